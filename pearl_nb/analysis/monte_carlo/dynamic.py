"""The `dynamic` method: a new factor for every row of the profile, and a new count."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from pearl_nb.analysis.monte_carlo.draws import Draws, row_factors
from pearl_nb.analysis.monte_carlo.table import Table, origin_of
from pearl_nb.errors import InputError
from pearl_nb.model.case import BaseCase, Case
from pearl_nb.model.cycles import Cycles, Extractor
from pearl_nb.model.lifetime import LifetimeModel, cycle_damage
from pearl_nb.model.solver.stream import Piece
from pearl_nb.model.sources import ripple_frequency
from pearl_nb.model.tally import counter_for, cycle_frequency, heating_times
from pearl_nb.model.units import Array
from pearl_nb.threads import in_threads

#: Points counted at a time, which bounds the memory of a sample.
BLOCK = 2**17
#: Below this many points a sample is mostly Python, and threads only get in each other's way.
THREADED = 2**16


class NoisyTrace:
    """One chip's temperatures, each with its row, ready to be scaled and counted many times."""

    def __init__(
        self,
        case: BaseCase,
        pieces: Sequence[Piece],
        lifetime_factor: float,
        points: Any = None,
        counter: Extractor | None = None,
    ) -> None:
        self.case, self.lifetime_factor, self.counter = case, lifetime_factor, counter
        value, time, ripple = (np.concatenate(part, axis=-1) for part in zip(*pieces, strict=True))
        self.value, self.time, self.row = _by_row(case, value, time)
        self.one_each = np.array_equal(self.row, np.arange(len(case.profile)))
        self.ripple, self.ripple_row = _ripple_by_row(case, ripple)
        self.frequency = partial(ripple_frequency, origin_of(case, points))

    def damage(self, draws: Draws, scatter: float, threads: int | None = None) -> tuple[Array, int]:
        """Each sample's damage in one pass, and how many rows' factors were drawn again."""

        def sample(k: int) -> tuple[float, int]:
            own = draws[k]
            factors, redrawn = row_factors(
                float(own.stress["noise"]), scatter, len(self.case.profile)
            )
            return self.scaled_damage(factors, own.model(self.case.lifetime)), redrawn

        found = np.empty((len(draws), 2))

        def some(start: int) -> None:
            for k in range(start, min(start + 16, len(draws))):
                found[k] = sample(k)

        usual = None if len(self.value) > THREADED else 1
        in_threads(some, range(0, len(draws), 16), threads or usual)
        return found[:, 0] / draws.strength, int(found[:, 1].sum())

    def scaled_damage(self, factors: Array, model: LifetimeModel) -> float:
        """The damage when each row's temperatures in °C, ripple included, take its factor."""
        counter, total = counter_for(self.case, self.counter), 0.0
        for start in range(0, len(self.value), BLOCK):
            block = slice(start, start + BLOCK)
            scaled = self.value[block] * factors[block if self.one_each else self.row[block]]
            total += self._counted(counter.feed(scaled, self.time[block]), model)
        total += self._counted(counter.finish(), model)
        ripple, factor = self.ripple, factors[self.ripple_row]
        total += self._miner(
            model, ripple.swing * factor, ripple.mean * factor, ripple.heating_time, ripple.number
        )
        return total / self.lifetime_factor

    def _counted(self, cycles: Cycles, model: LifetimeModel) -> float:
        """By the chain's own rules for rounding and for heating times."""
        frequency = cycle_frequency(cycles, self.frequency)
        halve = self.case.method.losses != "pearl-2025"
        swing, (heating, _) = cycles.swing, heating_times(cycles, frequency, halve=halve)
        return self._miner(model, swing, cycles.mean, heating, cycles.number * (swing > 1e-6))

    def _miner(
        self, model: LifetimeModel, swing: Array, mean: Array, heating: Array, number: Array
    ) -> float:
        if not len(swing):
            return 0.0
        floor = self.case.method.swing_floor
        try:
            with np.errstate(all="ignore"):
                damage = cycle_damage(model, swing, mean, heating, number, swing_floor=floor)
        except InputError:
            raise InputError(
                f"monte_carlo: {model.model} gives no number of cycles for one of the samples. "
                "Lower stress_scatter or model_scatter."
            ) from None
        return float(damage.sum())


def _by_row(case: BaseCase, value: Array, time: Array) -> tuple[Array, Array, Any]:
    """The samples that can turn the trace whatever the factors are, and their rows."""
    profile = case.profile
    slack = min(1e-6, 1e-3 * float(np.diff(profile.edges).min()))
    if not isinstance(case, Case) or case.method.between_rows == "linear":
        return value, time, profile.row_at(time + slack)
    # A sample on an edge ends a row. A second one there is the jump with which the next begins.
    again = np.diff(time, prepend=0.0) < slack
    row = np.maximum.accumulate(profile.row_at(time + np.where(again, slack, -slack)))
    # Otherwise a row begins where the last one ended, but with its own factor.
    first = np.flatnonzero((np.diff(row, prepend=0) > 0) & ~again)
    first = first[first > 0]
    value, time = np.insert(value, first, value[first - 1]), np.insert(time, first, time[first - 1])
    row = np.insert(row, first, row[first])
    # A plateau turns at its last sample, whatever rounding does to it.
    moves = np.append((np.abs(np.diff(value)) > 1e-9) | (np.diff(row) > 0), True)
    value, time, row = value[moves], time[moves], row[moves]
    rise = np.diff(value)
    keep = np.ones(len(value), dtype=bool)
    keep[1:-1] = (rise[1:] * rise[:-1] <= 0) | (row[2:] != row[:-2])
    return value[keep], time[keep], row[keep]


def _ripple_by_row(case: BaseCase, ripple: Array) -> tuple[Table, Any]:
    """The ripple cycles that were counted already, as one entry for each row that has any."""
    swing, mean, number, heating, time = ripple
    floor, row = case.method.swing_floor, case.profile.row_at(time)
    damage = cycle_damage(case.lifetime, swing, mean, heating, number, swing_floor=floor)
    table = Table(swing, mean, heating, number, damage)
    if len(row):
        table, first = table.merged(row, case.lifetime, floor)
        row = row[first]
    return table, row
