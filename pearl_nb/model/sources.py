"""The two places that junction temperatures come from: the solver, or the profile itself."""

from collections.abc import Generator, Mapping
from functools import partial
from typing import Any

import numpy as np

from pearl_nb.errors import InputError
from pearl_nb.model.case import TemperatureCase
from pearl_nb.model.doubts import mission_doubts
from pearl_nb.model.mission import STANDBY, Mission
from pearl_nb.model.operating_points import OperatingPoints
from pearl_nb.model.parameters import Chip
from pearl_nb.model.profile import Profile, is_junction
from pearl_nb.model.ratings import Ratings
from pearl_nb.model.result import ChipResult
from pearl_nb.model.solver.layout import CONDUCTION, HIGHEST, LOWEST, SWITCHING
from pearl_nb.model.solver.stream import Piece, Solver
from pearl_nb.model.units import HOUR, Array

Columns = dict[str, Array]


def bin_means(profile: Profile, values: Array, stride: int) -> Array:
    """The time average of a column over every `stride` rows, without a copy of the whole."""
    span, parts = stride * max(2**16 // stride, 1), []
    for start in range(0, len(profile), span):
        seconds = np.diff(profile.edges[start : start + span + 1])
        firsts = np.arange(0, len(seconds), stride)
        weighted = np.add.reduceat(values[start : start + span] * seconds, firsts)
        parts.append(weighted / np.add.reduceat(seconds, firsts))
    return np.concatenate(parts)


def row_frequency(origin: Mission | TemperatureCase, rows: Any) -> Array:
    """The fundamental frequency: one number where it is constant, and zero where it is unknown."""
    if isinstance(origin, Mission):
        return origin.frequency(rows)
    if "frequency" in origin.profile:
        return np.abs(origin.profile["frequency"][rows])
    return np.asarray((origin.converter and origin.converter.frequency) or 0.0)


def ripple_frequency(origin: Mission | TemperatureCase, time: Array) -> Array:
    """The same for samples of the temperature, and zero where no ripple is modelled."""
    if isinstance(origin, Mission) and origin.case.method.ripple == "none":
        return np.zeros(())
    if not np.ndim(usual := row_frequency(origin, slice(0, 1))):
        return usual
    # A simulated sample ends its row, and a measured one starts it.
    return row_frequency(origin, origin.profile.row_at(time - 1e-7 * isinstance(origin, Mission)))


class Simulated:
    """Temperatures from the solver, with the electrical ratings and the energy on the way."""

    def __init__(self, solver: Solver, ratings: Ratings) -> None:
        self.solver, self.ratings = solver, ratings
        self.mission, self.profile = solver.mission, solver.profile
        self.chips: dict[str, Chip | None] = {s.name: s.chip for s in solver.losses.seats}
        if solver.network.chips != tuple(self.chips):
            raise InputError(f"the network is for {solver.network.chips}, not {tuple(self.chips)}.")
        self.steady = (
            solver.method.start == "periodic"
            and solver.method.ripple != "none"
            and self.mission.source in ("grid", "direct")
            and all(v[0] == v[len(v) // 2] and not np.ptp(v) for v in self.profile.columns.values())
        )
        self.frequency = partial(ripple_frequency, self.mission)
        self._net = self._gross = 0.0
        self._standby, self._solvers = 0, [solver]

    def pieces(self) -> Generator[list[Piece], None, None]:
        """No one rotor position is worst for all chips, so a standstill takes a run for each."""
        if self.solver.method.ripple == "none" or next(self.mission.slow_rows(0), None) is None:
            yield from self.solver.run(self._inspect)
            return
        nothing = Piece(np.empty(0), np.empty(0), np.empty((5, 0)))
        self._solvers = [self.solver.watching(c) for c in range(len(self.chips))]
        for watched, solver in enumerate(self._solvers):
            for pieces in solver.run(self._inspect if watched == 0 else lambda start, points: None):
                yield [piece if c == watched else nothing for c, piece in enumerate(pieces)]

    def _inspect(self, start: int, points: OperatingPoints) -> None:
        self.ratings.check_points(self.mission, self.solver.losses, start, points)
        self.ratings.enforce(temperatures=False)
        motor, stop = self.mission.case.motor, start + len(points)
        power = points.power * (motor.windings if motor else 1)
        if self.mission.source == "direct" and "p" in self.profile:
            power = self.profile["p"][start:stop]
        if self.mission.standby_limit:
            self._standby += int((self.profile["p"][start:stop] != points.power).sum())
        energy = power * np.diff(self.profile.edges[start : stop + 1])
        self._net += float(energy.sum())
        self._gross += float(np.abs(energy).sum())

    def traces(self, edges: Array) -> tuple[Columns, list[Columns]]:
        (shared, chips), *others = (self._traces(solver, edges) for solver in self._solvers)
        for c, (_, own) in enumerate(others, 1):
            chips[c] = own[c]
        return shared, chips

    def _traces(self, solver: Solver, edges: Array) -> tuple[Columns, list[Columns]]:
        """The network is linear, so its means follow from mean inputs and the change of state."""
        network, seconds = solver.network, np.diff(edges)[:, None]
        ambient = self.profile["t_ambient"]
        if solver.method.between_rows == "linear":
            last = ambient[0] if solver.method.start == "periodic" else ambient[-1]
            ambient = (ambient + np.append(ambient[1:], last)) / 2
        ambient = bin_means(self.profile, ambient, solver.stride)
        conduction, switching = (
            solver.bins[..., CONDUCTION] / seconds,
            solver.bins[..., SWITCHING] / seconds,
        )
        stored = np.diff(solver.bin_modes, axis=0, prepend=solver.first_modes[None]) / seconds
        means = np.column_stack([conduction + switching, ambient]) @ network.steady.T
        means -= stored @ (network.output / network.rate).T
        shared = {"t_ambient": ambient, "t_case": means[:, -2], "t_sink": means[:, -1]}
        return shared, [
            {
                "tj_min": np.minimum(solver.bins[:, c, LOWEST], means[:, c]),
                "tj_mean": means[:, c],
                "tj_max": np.maximum(solver.bins[:, c, HIGHEST], means[:, c]),
                "conduction": conduction[:, c],
                "switching": switching[:, c],
            }
            for c in range(len(self.chips))
        ]

    def totals(self, chips: Mapping[str, ChipResult]) -> dict[str, Any]:
        watts = sum((c.conduction_loss_w or 0) + (c.switching_loss_w or 0) for c in chips.values())
        lost, metres = (
            watts * self.mission.case.switches * self.profile.duration,
            self.mission.distance(),
        )
        energy = {
            "lost_kwh": lost / HOUR / 1000,
            "net_kwh": self._net / HOUR / 1000,
            "throughput_kwh": self._gross / HOUR / 1000,
            "efficiency": 1 - lost / self._gross if self._gross > lost else None,
            "net_efficiency": 1 - lost / abs(self._net) if abs(self._net) > lost else None,
        }
        return {"energy": energy, "distance_km": metres and metres / 1000}

    def doubts(self) -> list[str]:
        method, found = self.solver.method, mission_doubts(self.mission)
        if method.losses == "average" and self.mission.case.converter.modulation == "svm":
            found.append("The average losses are those of spwm; waveform losses model svm itself.")
        if self._standby:
            found.append(
                f"{self._standby} rows have under {STANDBY:.0%} of the peak power, at voltages "
                "that could carry no load. They are taken for standby, with no loss in the chips."
            )
        if method.losses == "average" and len(self._solvers) > 1:
            found.append(
                "At standstill, average losses understate the DC loss of the hottest chip. "
                "Waveform losses model it."
            )
        if method.ripple == "none":
            found.append(
                "The ripple at the fundamental frequency is left out, and so is its damage."
            )
        return found


class Measured:
    """The profile's own `tj` or `tj_NAME` columns, each a sample at its row's start."""

    steady = False

    def __init__(self, case: TemperatureCase, stride: int, block: int) -> None:
        self.case, self.profile, self.stride, self.block = case, case.profile, stride, block
        self.frequency = partial(ripple_frequency, case)
        found = {n: v for n, v in self.profile.columns.items() if is_junction(n)}
        if not found:
            raise InputError(f"{self.profile.source}: there is no column tj. Add it.")
        self.columns = {name.removeprefix("tj_"): values for name, values in found.items()}
        known = {n.lower(): chip for n, chip in case.device.chips.items()} if case.device else {}
        only = next(iter(known.values())) if len(known) == 1 else None
        self.chips = {name: known.get(name.lower(), only) for name in self.columns}

    def pieces(self) -> Generator[list[Piece], None, None]:
        for start in range(0, len(self.profile), self.block):
            rows = slice(start, start + self.block)
            yield [
                Piece(v[rows], self.profile.time[rows], np.empty((5, 0)))
                for v in self.columns.values()
            ]

    def traces(self, edges: Array) -> tuple[Columns, list[Columns]]:
        firsts = np.arange(0, len(self.profile), self.stride)
        return {}, [
            {
                "tj_min": np.minimum.reduceat(values, firsts),
                "tj_mean": bin_means(self.profile, values, self.stride),
                "tj_max": np.maximum.reduceat(values, firsts),
            }
            for values in self.columns.values()
        ]

    def totals(self, chips: Mapping[str, ChipResult]) -> dict[str, Any]:
        return {}

    def doubts(self) -> list[str]:
        return [
            f"{name} is no chip of the device, so it has a lifetime factor of 1 and no rating. "
            f"Name its column tj_{next(iter(self.case.device.chips))}, for example."
            for name, chip in self.chips.items()
            if self.case.device and chip is None
        ]
