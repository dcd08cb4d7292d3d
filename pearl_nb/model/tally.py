"""One chip's cycles and damage, added up as the temperatures stream past.

Damage is summed cycle by cycle. Only afterwards do like cycles share a row of the table, so the
table's bins never change the damage, and its size does not grow with the mission.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numba import njit

from pearl_nb.model.case import BaseCase
from pearl_nb.model.cycles import Counter, Counts, Cycles, Extractor, WholeTraceCounter
from pearl_nb.model.lifetime import cycle_damage
from pearl_nb.model.solver.compiling import OPTIONS
from pearl_nb.model.units import Array

#: A table row's key, and then its sums. Swing, mean and time are weighted by the number.
KEY, NUMBER, SWING, MEAN, TIME, DAMAGE = range(6)
RIPPLE, UNTESTED = 1, 2
#: Cycles evaluated at a time: few enough for NumPy's temporaries to stay in the cache.
SLICE = 2**14


def counter_for(case: BaseCase, extract: Extractor | None) -> Counts:
    period = case.profile.duration if case.method.start == "periodic" else None
    return WholeTraceCounter(extract, period) if extract else Counter(period)


def cycle_frequency(cycles: Cycles, at: Callable[[Array], Array]) -> Array:
    """The fundamental of each cycle: the higher of its two ends'.

    A cycle that ends as the motor stops is no ripple of that last, endless period.
    """
    first = at(cycles.start)
    return np.maximum(first, at(cycles.end)) if np.ndim(first) else first


def heating_times(
    cycles: Cycles, frequency: Array, *, steady: bool = False, halve: bool = True
) -> tuple[Array, Any]:
    """Each cycle's heating time, and whether it is ripple: shorter than a fundamental period.

    With `halve`, ripple takes half a period, because the count pairs its rise or its fall by the
    faintest drift. In a `steady` state all is ripple, however far apart rounding puts its ends.
    """
    apart = np.maximum(cycles.end - cycles.start, 1e-6)
    with np.errstate(divide="ignore"):
        period = np.where(frequency > 0, 1 / np.asarray(frequency), 0)
    short = apart < 0.995 * period
    ripple = short | (period > 0) if steady else short
    return np.where(ripple, period / 2, apart) if halve else apart, ripple


class Tally:
    """`edges` bound the time bins of `by_time`, and `frequency` gives the fundamental at a time."""

    def __init__(
        self,
        case: BaseCase,
        lifetime_factor: float,
        edges: Array,
        frequency: Callable[[Array], Array],
        extract: Extractor | None = None,
        steady: bool = False,
    ) -> None:
        self.case, self.lifetime_factor, self.frequency = case, lifetime_factor, frequency
        self.edges, self.steady = np.array(edges), steady
        self.by_time = np.zeros(len(edges) - 1)
        self._table, self._used = np.zeros((1024, 6)), 0
        if extract is None and case.method.counter == "rainflow":
            from rainflow import extract_cycles

            extract = extract_cycles
        self._counter = counter_for(case, extract)

    def feed(self, value: Array, time: Array, ripple: Array | None = None) -> None:
        """Samples to count, and ripple cycles as in `Piece`."""
        self._add_counted(self._counter.feed(value, time))
        if ripple is not None:
            self._add(ripple, np.ones(ripple.shape[1], dtype=bool))

    def finish(self) -> pd.DataFrame:
        """The table of cycles. Rows are about 4 % wide in swing, 2 K in mean and 40 % in time."""
        self._add_counted(self._counter.finish())
        rows = self._table[self._table[:, NUMBER] > 0]
        rows = rows[np.argsort(rows[:, KEY])]
        flags = rows[:, KEY].astype(np.int64)
        return pd.DataFrame(
            {
                "swing": rows[:, SWING] / rows[:, NUMBER],
                "mean": rows[:, MEAN] / rows[:, NUMBER],
                "heating_time": rows[:, TIME] / rows[:, NUMBER],
                "number": rows[:, NUMBER],
                "damage": rows[:, DAMAGE],
                "ripple": flags & RIPPLE > 0,
                "untested": flags & UNTESTED > 0,
            }
        )

    def _add_counted(self, cycles: Cycles) -> None:
        halve = self.case.method.losses != "pearl-2025"
        frequency = cycle_frequency(cycles, self.frequency)
        heating, ripple = heating_times(cycles, frequency, steady=self.steady, halve=halve)
        entries = _entries(cycles, heating, self.edges[-1])
        if self.steady and not halve:
            # With no drift, an exact count takes every rise and every fall as half a cycle.
            period = 1 / frequency
            entries[2], entries[3] = entries[2] / 2, np.clip(heating % period, 1e-6, period - 1e-6)
            self._add(entries, ripple)
            entries[3] = period - entries[3]
        self._add(entries, ripple)

    def _add(self, entries: Array, ripple: Any) -> None:
        """Entries are rows of swing, mean, number, heating time and time."""
        model, floor = self.case.lifetime, self.case.method.swing_floor
        for start in range(0, len(ripple), SLICE):
            swing, mean, number, heating, time = entries[:, start : start + SLICE]
            # At one frequency all ripple has one heating time, which need be evaluated only once.
            times = heating[:1] if heating[0] == heating[-1] and not np.ptp(heating) else heating
            damage = cycle_damage(
                model,
                swing,
                mean,
                times,
                number,
                lifetime_factor=self.lifetime_factor,
                swing_floor=floor,
            )
            flags = ripple[start : start + SLICE].view(np.uint8)
            flags = flags + np.uint8(UNTESTED) * model.untested(swing, mean, times)
            if 1.5 * (self._used + len(swing)) > len(self._table):
                self._table = _enlarged(
                    self._table, 1 << (2 * (self._used + len(swing))).bit_length()
                )
            keys = _keys(swing, mean, heating, flags)
            self._used += _gather(self._table, swing, mean, number, heating, damage, keys)
            _spread(self.by_time, self.edges, time, damage)


@njit(cache=True, nogil=True)
def _entries(cycles: Cycles, heating: Array, duration: float) -> Array:
    entries = np.empty((5, len(heating)))
    for k in range(len(heating)):
        swing = abs(cycles.change[k])
        peak = cycles.end[k] if cycles.change[k] > 0 else cycles.start[k]
        entries[0, k], entries[1, k], entries[3, k] = swing, cycles.mean[k], heating[k]
        # Below this a cycle is rounding in the solver, which a swing floor must not blow up.
        entries[2, k] = cycles.number[k] * (swing > 1e-6)
        # The cycles that close a repeating mission reach into its next pass.
        entries[4, k] = peak - duration if peak > duration else peak
    return entries


@njit(cache=True, nogil=True, inline="always")
def _row_of(table: Array, key: int) -> np.uint64:
    """The row that holds a key, or the free one for it. The table's length is a power of two."""
    last = len(table) - 1
    row = (key * 6364136223846793005 >> 36) & last
    while table[row, KEY] != key and table[row, KEY] != 0:
        row = (row + 1) & last
    return np.uint64(row)


@njit(cache=True, nogil=True)
def _enlarged(table: Array, size: int) -> Array:
    larger = np.zeros((size, table.shape[1]))
    for old in table:
        if old[KEY]:
            row = _row_of(larger, int(old[KEY]))
            for field in range(len(old)):
                larger[row, field] = old[field]
    return larger


@njit(cache=True, nogil=True)
def _keys(swing: Array, mean: Array, heating: Array, flags: Any) -> Any:
    keys = np.empty(len(swing), dtype=np.int64)
    for k in range(len(swing)):
        # A float's leading bits are a logarithmic bin: 16 to the octave, and 2 for the time.
        size = np.float64(max(swing[k], 0.1)).view(np.int64) >> 48
        time = np.float64(heating[k]).view(np.int64) >> 51
        level = int(mean[k] * 0.5 + 512) & 4095
        keys[k] = ((size << 12 | level) << 12 | time) << 2 | flags[k]
    return keys


@njit(cache=True, nogil=True, **OPTIONS)
def _gather(
    table: Array,
    swing: Array,
    mean: Array,
    number: Array,
    heating: Array,
    damage: Array,
    keys: Any,
) -> int:
    """Add cycles to their rows, and return how many rows are new."""
    new = 0
    for k in range(len(swing)):
        key = keys[k]
        row = _row_of(table, key)
        sums, weight = table[row], number[k]
        new += sums[KEY] == 0
        added = (weight, weight * swing[k], weight * mean[k], weight * heating[k], damage[k])
        sums[KEY] = key
        for field in range(len(added)):
            sums[NUMBER + field] += added[field]
    return new


@njit(cache=True, nogil=True)
def _spread(sums: Array, edges: Array, time: Array, damage: Array) -> None:
    """Book each damage to its time bin, which is mostly that of the cycle before."""
    bin, begins, ends, gathered = 0, edges[0], edges[1], 0.0
    for k in range(len(time)):
        if not begins < time[k] <= ends:
            sums[bin] += gathered
            # Try the bins close by before the whole axis.
            low, bin = max(bin - 1, 0), min(bin + 2, len(sums) - 1)
            if not edges[low] < time[k] <= edges[bin + 1]:
                low, bin = 0, len(sums) - 1
            while low < bin:
                middle = (low + bin) // 2
                low, bin = (middle + 1, bin) if edges[middle + 1] < time[k] else (low, middle)
            begins, ends, gathered = edges[bin], edges[bin + 1], 0.0
        gathered += damage[k]
    sums[bin] += gathered
