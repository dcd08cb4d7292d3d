"""A whole mission through the solver, block by block, from either start."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from pearl_nb.errors import InputError, RunawayError
from pearl_nb.model.losses import LossModel
from pearl_nb.model.mission import Mission
from pearl_nb.model.operating_points import OperatingPoints
from pearl_nb.model.solver import setup
from pearl_nb.model.solver.advance import ROOM, advance
from pearl_nb.model.solver.layout import RUNAWAY, Bins, Output, Rows
from pearl_nb.model.solver.linear import advance_linearly
from pearl_nb.model.thermal import Network
from pearl_nb.model.units import Array
from pearl_nb.threads import ahead

#: The state forgets its start within this many of the slowest time constant, feedback allowed for.
MEMORY = 30

#: Sees each block's first row and operating points before they are solved.
Inspector: TypeAlias = Callable[[int, OperatingPoints], None]


class Piece(NamedTuple):
    """One chip's temperature over a stretch of the mission, reduced to what makes cycles."""

    value: Array  #: °C at true samples, among which are all turning points left to be counted
    time: Array
    ripple: Array  #: counted already: rows of swing, mean, number, heating time and time


class Solver:
    """Yields a `Piece` for each chip at a time, and leaves the trace in `bins` and `bin_modes`."""

    def __init__(
        self, mission: Mission, losses: LossModel, network: Network, stride: int, block: int
    ) -> None:
        self.mission, self.losses, self.network = mission, losses, network
        self.stride, self.block = stride, block
        self.profile, self.method = mission.profile, losses.method
        if losses.is_paper and np.ndim(mission.frequency(slice(0, 1))):
            raise InputError("method.losses: pearl-2025 needs a constant converter.frequency.")
        self.typical = setup.typical_point(mission.points(mission.sample()))
        self.plant, self.chips, self.shapes = setup.make_records(losses, network, self.typical)
        count = -(-len(self.profile) // stride)
        self.bins = np.zeros((count, len(self.chips), 4))
        self.bin_modes = np.zeros((count, len(network.rate)))
        self.modes = self.plant["modes"][0, : len(network.rate)]
        self.first_modes = self.modes.copy()

    def watching(self, chip: int) -> "Solver":
        """A fresh solver, in which a rotor at standstill is in the worst position for this chip."""
        other = Solver(self.mission, self.losses, self.network, self.stride, self.block)
        other.plant["watched"] = chip
        return other

    def run(self, inspect: Inspector) -> Iterator[list[Piece]]:
        # The first block is looked at before the run-up, so that a refusal comes at once.
        blocks = self._blocks(0, inspect)
        blocks = chain([next(blocks)], blocks)
        setup.start_cold(self.plant, self.chips, self.profile["t_ambient"][0])
        if self.method.start == "periodic":
            self._repeat()
        self.first_modes = self.modes.copy()
        self.chips["sums"] = 0, 0, -np.inf, np.inf
        if self.method.between_rows == "hold":
            self.chips["sums"][:, 2:] = self.chips["last"][:, None]
            yield [
                Piece(np.array([tj]), np.zeros(1), np.empty((5, 0))) for tj in self.chips["last"]
            ]
        for rows in ahead(blocks) if len(self.profile) > self.block else blocks:
            yield from self._solve(rows)

    def _blocks(self, first: int, inspect: Inspector | None) -> Iterator[Rows]:
        """Without `inspect` the rows are a run-up, and close no trace bin."""
        count = len(self.profile)
        for start in range(first, count, self.block):
            stop = min(start + self.block, count)
            index: slice | np.ndarray = slice(start, stop)
            if self.method.between_rows == "linear":
                # A row heads for the next. The last holds, unless the mission then repeats.
                after = stop % count if self.method.start == "periodic" else min(stop, count - 1)
                index = np.append(np.arange(start, stop), after)
            points, bins = self.mission.points(index), np.zeros(stop + 1 - start, dtype=np.int64)
            if inspect:
                inspect(start, points[: stop - start])
                bins[:] = np.arange(start, stop + 1) // self.stride
                bins[-1] += stop == count
            edges, ambient = self.profile.edges[start : stop + 1], self.profile["t_ambient"][index]
            yield setup.make_rows(self.losses, self.typical, points, edges, ambient, bins)

    def _solve(self, rows: Rows) -> Iterator[list[Piece]]:
        plant, chips, bins = self.plant, self.chips, Bins(self.bins, self.bin_modes)
        leaps = self.method.solver == "multiscale" and not self.losses.is_paper
        r, count = 0, len(rows.edges) - 1
        room = max(2 * count + 64, 2**15) + ROOM
        while r < count:
            out = Output(np.empty((len(chips), 2, room)), np.empty((len(chips), 5, room)))
            chips["sample_count"] = chips["ripple_count"] = 0
            if self.method.between_rows == "linear":
                r = advance_linearly(plant[0], tuple(chips), rows, out, bins)
            else:
                r = advance(plant[0], tuple(chips), self.shapes, rows, r, leaps, out, bins)
            if plant["feedback"][0] and not chips["before"].max() < RUNAWAY:
                raise self._runaway(
                    f"passes {RUNAWAY:g} °C near {self.profile.when(rows.edges[r])}"
                )
            yield [
                Piece(
                    out.samples[c, 0, :samples],
                    out.samples[c, 1, :samples],
                    out.ripple[c, :, :cycles],
                )
                for c, (samples, cycles) in enumerate(
                    zip(chips["sample_count"], chips["ripple_count"], strict=True)
                )
            ]

    def _repeat(self) -> None:
        """Move to the state in which the mission ends, when it also starts in that one."""
        profile, plant, chips, rate = self.profile, self.plant, self.chips, self.network.rate
        output = self.network.output[: len(chips)]
        first = int(profile.row_at(profile.duration - MEMORY / rate.min(initial=1e3)))
        seconds = profile.duration - profile.edges[first]
        frequency = self.mission.frequency(slice(first, None)) / self.losses.pattern[1]
        # The run-up ends at phase 0, so that no chip is heated twice where the ends meet.
        turns = round(float(np.sum(frequency * np.diff(profile.edges[first:]))), 6)
        for _ in range(200):
            plant["phase"], start = -turns % 1 * plant["steps"], self.modes.copy()
            for rows in self._blocks(first, None):
                for _ in self._solve(rows):
                    pass
            plant["phase"] = plant["elapsed"] = chips["heat"] = 0.0
            # Each mode closes in on its periodic state geometrically: go to the limit at once.
            moved = self.modes - start
            limit = moved / -np.expm1(-rate * seconds)
            self.modes[:] = start + limit
            chips["before"] += output @ (limit - moved)
            chips["last"] += output @ (limit - moved)
            if first or not plant["feedback"][0] or np.abs(output @ limit).max() < 0.005:
                return
        if np.abs(output @ limit).max() > 0.1:
            raise self._runaway("gets hotter with every repeat of the profile")

    def _runaway(self, what: str) -> RunawayError:
        name = self.network.chips[int(np.argmax(self.chips["before"]))]
        return RunawayError(
            f"thermal runaway: {name} {what}, because its losses rise with temperature faster than "
            "the cooling removes them. Lower the load, or improve the cooling. Check too that the "
            "device is in J, Ω and K/W, not in thousandths."
        )
