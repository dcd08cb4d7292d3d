"""One page and one CSV over all of a batch's runs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pearl_nb.files import write_text
from pearl_nb.workbook import pages, provenance, tables
from pearl_nb.workbook.parameters import is_number
from pearl_nb.workbook.plan import Plan
from pearl_nb.workbook.results import Record
from pearl_nb.workbook.text import fill

TABLE = "comparison.csv"


def claim(folder: Path) -> None:
    """The page is written first, so a table without one is somebody else's."""
    pages.claim(folder / pages.INDEX, "batch")
    if not (folder / pages.INDEX).exists():
        pages.claim(folder / TABLE, "batch")


def _cell(value: Any) -> Any:
    value = provenance.recorded(value)
    if value in ("inf", "-inf"):
        return float(value)
    return str(value) if isinstance(value, dict | list) else value


def _columns(rows: list[Mapping[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [_cell(row.get(name)) for row in rows] for name in names}


def write(folder: Path, plan: Plan, records: Mapping[str, Record]) -> None:
    sets, runs = list(plan.sets.values()), [records[key] for key in plan.sets]
    # A set that leaves a parameter alone shows the value that it ran with.
    varied = dict.fromkeys(name for one in sets for name in one.own if name != "name")
    used = [run["parameters"] | plan.shared | one.own for one, run in zip(sets, runs, strict=True)]
    inputs = _columns([{name: values.get(name) for name in varied} for values in used])
    numbers = _columns([run["numbers"] for run in runs])
    numbers = {f"{k} (result)" if k in inputs else k: column for k, column in numbers.items()}
    shown = [
        (name, tables.formatted(column), any(map(is_number, column)))
        for name, column in (inputs | numbers).items()
    ]
    write_text(folder / pages.INDEX, fill("batch.html", plan=plan, runs=records, columns=shown))

    columns = [
        ("name", [one.name for one in sets]),
        ("status", [run["status"] for run in runs]),
        *inputs.items(),
        *numbers.items(),
        ("notes", [" | ".join(run["notes"]) for run in runs]),
        ("cause", [run["message"] for run in runs]),
        ("folder", list(plan.sets)),
    ]
    series = [pd.Series(values, name=name, dtype=object) for name, values in columns]
    write_text(folder / TABLE, tables.to_csv(pd.concat(series, axis=1)))
