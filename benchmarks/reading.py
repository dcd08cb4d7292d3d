"""Reading profiles: against pyarrow.csv, at ten times the length, and the memory of a long year.

    python benchmarks/reading.py

It writes about 1.5 GB to the temporary folder, and exits with 1 if a target is missed.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from pearl_nb import read_profile

MINUTES, SECONDS = 525_600, 31_536_000
#: A fresh process reports its own high-water mark, which ru_maxrss would inherit from this one.
MEMORY = """
import re, sys, time
from pearl_nb import read_profile
start = time.perf_counter()
rows = len(read_profile(sys.argv[1]))
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(rows, time.perf_counter() - start, int(peak) * 1024 / 1e9)
"""


def table(rows: int, step: int, stamped: bool, first: int = 0) -> pa.Table:
    random = np.random.default_rng(first)
    seconds = (first + np.arange(rows)) * step
    return pa.table(
        {
            "time": np.datetime64("2021-01-01", "s") + seconds if stamped else seconds * 1.0,
            "p": random.uniform(0, 5e4, rows).round(1),
            "q": random.uniform(-5e3, 5e3, rows).round(1),
            "t_ambient": random.uniform(0, 40, rows).round(2),
        }
    )


def write_clean(path: Path, rows: int, stamped: bool) -> None:
    pyarrow.csv.write_csv(table(rows, 60, stamped), path)


def write_german(path: Path, rows: int) -> None:
    """Semicolons, decimal commas and day-first dates: none of it on the fast path."""
    data = table(rows, 60, stamped=True)
    columns = {"Zeit": pc.strftime(data["time"], "%d.%m.%Y %H:%M")}
    for name in data.column_names[1:]:
        columns[name] = pc.replace_substring(data[name].cast(pa.string()), ".", ",")
    options = pyarrow.csv.WriteOptions(delimiter=";", quoting_style="none")
    pyarrow.csv.write_csv(pa.table(columns), path, options)


def best(read: Callable[[Path], object], path: Path, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        read(path)
        times.append(time.perf_counter() - start)
    return min(times)


def report(what: str, value: float, target: float, detail: str) -> bool:
    met = value <= target
    print(f"{what:<52}{value:6.2f} (at most {target:g}{'' if met else ', MISSED'})  {detail}")
    return met


def text(folder: Path) -> list[bool]:
    met, path = [], folder / "profile.csv"
    for name, stamped in (("seconds", False), ("ISO stamps", True)):
        ours = []
        for rows, repeats in ((MINUTES, 7), (10 * MINUTES, 3)):
            write_clean(path, rows, stamped)
            ours.append(best(read_profile, path, repeats))
            peer = best(pyarrow.csv.read_csv, path, repeats)
            detail = f"{ours[-1]:.3f} s against {peer:.3f} s"
            met.append(report(f"{rows} rows, {name}, over pyarrow.csv", ours[-1] / peer, 2, detail))
        met.append(report(f"ten years over one, {name}", ours[1] / ours[0], 15, ""))
    ours = []
    for rows in (MINUTES, 10 * MINUTES):
        write_german(path, rows)
        ours.append(best(read_profile, path, 2))
    detail = f"{ours[1]:.2f} s against {ours[0]:.2f} s"
    return [*met, report("ten years over one, decimal commas", ours[1] / ours[0], 15, detail)]


def parquet(folder: Path) -> list[bool]:
    if not Path("/proc/self/status").exists():
        print("The memory of a long year is measured on Linux only.")
        return []
    met, path, block = [], folder / "year.parquet", SECONDS // 30
    for name, stamped in (("seconds", False), ("stamps", True)):
        with pyarrow.parquet.ParquetWriter(path, table(1, 1, stamped).schema) as writer:
            for first in range(0, SECONDS, block):
                writer.write_table(table(block, 1, stamped, first))
        command = [sys.executable, "-c", MEMORY, str(path)]
        rows, seconds, peak = subprocess.check_output(command, text=True).split()
        what = f"{rows} rows of Parquet, {name}, peak GB"
        met.append(report(what, float(peak), 1.5, f"{float(seconds):.2f} s"))
    return met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        results = text(Path(scratch)) + parquet(Path(scratch))
    sys.exit(not all(results))
