"""Ratings, checked as the mission streams past."""

from dataclasses import dataclass

import numpy as np

from pearl_nb.errors import InputError, RatingError
from pearl_nb.model.losses import TABULATED, LossModel, at_temperature
from pearl_nb.model.mission import Mission
from pearl_nb.model.operating_points import OperatingPoints, brief
from pearl_nb.model.parameters import Chip
from pearl_nb.model.profile import Profile
from pearl_nb.model.topology import blocked_share
from pearl_nb.model.units import Array

#: No silicon chip is rated above this, so it is worth a word even where no rating was given.
USUAL_LIMIT = 175.0


@dataclass(frozen=True)
class Excess:
    """A rating that was exceeded: when it first was, and the worst value."""

    part: str
    quantity: str
    unit: str
    limit: float
    first_time: float
    worst: float
    worst_time: float

    def describe(self, profile: Profile) -> str:
        remedy = REMEDIES.get(self.quantity, "Lower the load, or add devices in parallel.")
        first = (
            ""
            if self.first_time == self.worst_time
            else f" It is first exceeded at {profile.when(self.first_time)}."
        )
        unit = f" {self.unit}".rstrip()
        digits = 10 if f"{self.worst:.5g}" == f"{self.limit:.5g}" else 5
        return (
            f"{self.part}: {self.quantity} reaches {self.worst:.{digits}g}{unit} at "
            f"{profile.when(self.worst_time)}, over the limit of {self.limit:.5g}{unit}."
            f"{first} {remedy}"
        )


REMEDIES = {
    "modulation depth": "Raise dc_voltage, or lower ac_voltage, which is rms from phase to "
    "neutral.",
    "modulation depth needed": "The motor cannot reach this point: lower its torque or speed.",
    "DC voltage": "Lower dc_voltage, or choose another device.",
    "junction temperature": "Lower the load, or improve the cooling. Check that t_ambient is "
    "in °C, and the device in J, Ω and K/W.",
    "rms phase current": "The motor cannot reach this point: lower the torque.",
}


class Ratings:
    """Collects the excesses of one run."""

    def __init__(self, profile: Profile, limits: str) -> None:
        self.profile, self.limits = profile, limits
        self._found: dict[tuple[str, str], Excess] = {}

    @property
    def excesses(self) -> tuple[Excess, ...]:
        # Two threads add to these, so their order is set here.
        return tuple(excess for _, excess in sorted(self._found.items()))

    def check(
        self, part: str, quantity: str, unit: str, limit: float | None, values: Array, times: Array
    ) -> None:
        if limit is None or not len(values) or values.max() <= limit * (1 + 1e-9):
            return
        k, earlier = int(np.argmax(values)), self._found.get((part, quantity))
        first = earlier.first_time if earlier else float(times[np.argmax(values > limit)])
        if earlier is None or values[k] > earlier.worst:
            worst = float(values[k]), float(times[k])
            self._found[part, quantity] = Excess(part, quantity, unit, limit, first, *worst)

    def check_points(
        self, mission: Mission, losses: LossModel, start: int, points: OperatingPoints
    ) -> None:
        """The electrical ratings of a block that begins at row `start`."""
        case, times = mission.case, self.profile.time[start : start + len(points)]
        most = points.current.max()
        if not np.isfinite(most + points.modulation.max()) or not brief(points.dc_voltage).all():
            fed = (points.dc_voltage > 0) | (points.current == 0)
            if not (fed := fed & np.isfinite(points.current + points.modulation)).all():
                raise InputError(
                    f"{self.profile.source}: row {start + int(np.argmin(fed)) + 1} has a load but "
                    "no AC or DC voltage. Correct the row, or set that column to null under "
                    "profile.columns."
                )
        depth = "modulation depth needed" if mission.source == "motor" else "modulation depth"
        self.check("converter", depth, "", case.converter.max_modulation, points.modulation, times)
        blocked = points.dc_voltage * blocked_share(case.converter)
        self.check(
            ", ".join(case.device.chips), "DC voltage", "V", case.device.max_voltage, blocked, times
        )
        if case.motor and mission.source == "motor":
            phase = points.current * case.converter.parallel
            self.check("motor", "rms phase current", "A", case.motor.max_current, phase, times)
        # No chip carries more than the path's peak, so most blocks need no closer look.
        near = any((seat.chip.max_current or np.inf) < 2**0.5 * most for seat in losses.seats)
        for seat, rms in zip(
            losses.seats, losses.rms_current(points) if near else (), strict=False
        ):
            self.check(seat.name, "rms current", "A", seat.chip.max_current, rms, times)
        if any((seat.chip.max_peak_current or np.inf) < 2**0.5 * most for seat in losses.seats):
            for seat, peak in zip(losses.seats, losses.peak_current(points), strict=True):
                self.check(seat.name, "peak current", "A", seat.chip.max_peak_current, peak, times)

    def messages(self) -> list[str]:
        return [excess.describe(self.profile) for excess in self.excesses]

    def enforce(self, *, temperatures: bool = True) -> None:
        """With `limits: error`, refuse what has been found."""
        found = [e for e in self.excesses if temperatures or e.quantity != "junction temperature"]
        if found and self.limits == "error":
            lines = [excess.describe(self.profile) for excess in found]
            raise RatingError(
                "\n".join([*lines, "To run all the same, set method.limits to warn."])
            )


def check_range(name: str, chip: Chip | None, lowest: float, highest: float) -> list[str]:
    """Refuse a table that goes negative where the chip has been, and doubt an unrated heat."""
    for field in TABULATED if chip else ():
        values = at_temperature(getattr(chip, field), [lowest, highest])
        if values.min() < -1e-12:
            raise InputError(
                f"{name}: the table of {field}, extended, is {values.min():.3g} at "
                f"{(lowest, highest)[int(values.argmin())]:.0f} °C. Add a point near that "
                "temperature."
            )
    if highest > USUAL_LIMIT and (chip is None or chip.max_temperature is None):
        return [f"{name} reaches {highest:.0f} °C, and has no max_temperature to check."]
    return []
