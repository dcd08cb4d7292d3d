"""A table for the eye (HTML, rounded) and for a spreadsheet (CSV, in full)."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import pandas as pd
from markupsafe import Markup

from pearl_nb.workbook.parameters import is_number
from pearl_nb.workbook.text import fill

LONGEST = 50  # rows shown in full
ENDS = 10  # rows shown at each end of a longer table


def _grouped(value: float, decimals: int) -> str:
    text = f"{value:,.{decimals}f}" if abs(value) >= 1e4 else f"{value:.{decimals}f}"
    return text.replace(",", "\N{NARROW NO-BREAK SPACE}")


def _decimals(values: Sequence[float]) -> int | None:
    """Decimals that suit a whole column, or None where its values lie too far apart."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if not sizes or (max(sizes) < 1e7 and all(size == round(size) for size in sizes)):
        return 0
    if min(sizes) < 1e-3 or max(sizes) >= 1e7 or max(sizes) > 300 * min(sizes):
        return None
    # Three digits of the smallest value, less the zeros that every value would end in.
    most = max(3 - math.floor(math.log10(max(sizes))), 2 - math.floor(math.log10(min(sizes))), 0)
    return next(
        places
        for places in range(most + 1)
        if all(round(size, places) == round(size, most) for size in sizes)
    )


def _shown(value: Any, decimals: int | None) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not is_number(value):
        return str(value)
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if isinstance(value, numbers.Integral):
        decimals = decimals or 0
    places = _decimals([value]) if decimals is None else decimals
    text = f"{value:.2e}" if places is None else _grouped(value + 0, places)
    return text.replace("-", "−")


def formatted(values: Sequence[Any]) -> list[str]:
    """One column as it is shown. Among text, each number stands for itself."""
    figures = [value for value in values if is_number(value)]
    mixed = any(isinstance(value, str) for value in values)
    decimals = None if mixed else _decimals(figures)
    return [_shown(value, decimals) for value in values]


def flat(table: Any) -> pd.DataFrame:
    """Anything that pandas can tabulate, with one header row and its labels as columns."""
    frame = pd.DataFrame(table)
    frame.columns = pd.Index(
        [
            ", ".join(str(part) for part in name if part != "")
            if isinstance(name, tuple)
            else str(name)
            for name in frame.columns
        ]
    )
    if frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index):
        return frame.reset_index(drop=True)
    names = ["" if name is None else str(name) for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)


def to_html(frame: pd.DataFrame) -> Markup:
    omitted = len(frame) - 2 * ENDS if len(frame) > LONGEST else 0
    shown = pd.concat([frame.head(ENDS), frame.tail(ENDS)]) if omitted else frame
    columns = [column.tolist() for _, column in shown.items()]
    return fill(
        "table.html",
        headers=list(frame.columns),
        numeric=[any(map(is_number, column)) for column in columns],
        rows=list(zip(*map(formatted, columns), strict=True)),
        omitted=omitted,
        ends=ENDS,
    )


def _inert(value: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    risky = isinstance(value, str) and value.lstrip(" \n").startswith(tuple("=+-@\t\r"))
    return f"'{value}" if risky else value


def to_csv(frame: pd.DataFrame) -> str:
    safe = frame.rename(columns=_inert)
    for position, (_, column) in enumerate(frame.items()):
        if column.dtype.kind == "O":
            safe.isetitem(position, pd.Series(map(_inert, column), frame.index, dtype=object))
    # Only the terminator's own characters make the writer quote a cell, so it must hold both.
    return safe.to_csv(index=False, lineterminator="\r\n")
