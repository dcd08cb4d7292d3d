"""A case's profile as operating points: the one arrow in which grid, PV and drives differ."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pearl_nb.errors import InputError
from pearl_nb.model import pv
from pearl_nb.model.case import Case
from pearl_nb.model.motor import RPM, Motor, MotorState, motor_state, road_load
from pearl_nb.model.operating_points import (
    OperatingPoints,
    direct_points,
    grid_points,
    setting,
    turning,
)
from pearl_nb.model.profile import is_junction, source_of
from pearl_nb.model.units import Array

SETTINGS = ("dc_voltage", "switching_frequency")
VOLTAGES = ("dc_voltage", "ac_voltage")
#: The largest share of the peak power that can be a standby draw.
STANDBY = 0.01


class Mission:
    """Operating points for any rows on demand, so that a long profile needs no second copy.

    `given` replaces them with the caller's own, one for each row.
    """

    def __init__(self, case: Case, given: OperatingPoints | None = None) -> None:
        self.case, self.profile, self.given = case, case.profile, given
        if given is not None and len(given) != len(self.profile):
            raise InputError(
                f"there are {len(given)} operating points for {len(self.profile)} rows."
            )
        self.source = "given" if given is not None else self._source()

    def _source(self) -> str:
        profile, case = self.profile, self.case
        equipped = [name for name in ("motor", "pv") if getattr(case, name)]
        source = source_of([name for name in profile.columns if not is_junction(name)], equipped)
        if source in ("motor", "pv") and source not in equipped:
            needs = "pv: {rated_power: …}" if source == "pv" else "a motor"
            raise InputError(f"{profile.source}: this profile needs {needs} in the case. Add it.")
        if source:
            return source
        raise InputError(
            f"{profile.source}: nothing says what the converter does. Give the column p; or ghi or "
            "poa; or torque and speed; or current, cos_phi and modulation_index. Other headers "
            "are named under profile.columns."
        )

    def points(self, rows: Any = slice(None)) -> OperatingPoints:
        """The operating points of a slice of rows, or of an array of row numbers."""
        if self.given is not None:
            return self.given[rows]
        profile, converter = self.profile, self.case.converter
        columns = {name: profile[name][rows] for name in SETTINGS if name in profile}
        columns["frequency"] = self.frequency(rows)
        if self.source == "motor":
            state = MotorState(*(part[rows] for part in self.motor))
            dc = setting(converter, "dc_voltage", columns.get("dc_voltage"))
            size = np.abs(state.voltage)
            depth = np.divide(2 * size, dc, out=np.where(size > 0, np.inf, 0), where=dc > 0)
            return direct_points(
                converter, np.abs(state.current) / 2**0.5, state.phi, depth, **columns
            )
        if self.source == "direct":
            current, cos_phi, depth = (
                profile[n][rows] for n in ("current", "cos_phi", "modulation_index")
            )
            return direct_points(converter, current, np.arccos(cos_phi), depth, **columns)
        if "ac_voltage" in profile:
            columns["ac_voltage"] = profile["ac_voltage"][rows]
        return grid_points(converter, *self.power(rows), **columns)

    def power(self, rows: Any = slice(None)) -> tuple[Array, Array]:
        """Active and reactive power, for a grid or PV mission."""
        if self.case.pv and self.source == "pv":
            return pv.pv_power(self.profile, self.case.pv, rows)[-2:]
        p = self.profile["p"][rows]
        q = self.profile["q"][rows] if "q" in self.profile else np.broadcast_to(0.0, p.shape)
        if not self.standby_limit:
            return p, q
        given = {n: self.profile[n][rows] for n in VOLTAGES if n in self.profile}
        points = grid_points(self.case.converter, p, q, frequency=1, switching_frequency=1, **given)
        able = (points.modulation > 0) & (points.modulation <= self.case.converter.max_modulation)
        is_on = able | (np.hypot(p, q) > self.standby_limit)
        return p * is_on, q * is_on

    @cached_property
    def standby_limit(self) -> float:
        """The VA up to which a row is idle if its logged voltages could not carry a load at all.

        At night an inverter draws a few watts while its DC link is down.
        """
        if self.source != "grid" or not any(name in self.profile for name in VOLTAGES):
            return 0.0
        return STANDBY * float(max(self.profile["p"].max(), -self.profile["p"].min()))

    def frequency(self, rows: Any) -> Array:
        """The fundamental frequency: one number where it is constant."""
        profile, case = self.profile, self.case
        if self.given is not None:
            return self.given.frequency[rows]
        if self.source == "motor":
            return turning(self.motor.frequency[rows])
        if "frequency" in profile:
            return turning(profile["frequency"][rows])
        if self.source == "direct" and case.motor and "speed" in profile:
            return turning(profile["speed"][rows] * case.motor.pole_pairs / 60)
        if case.converter.frequency is None and case.method.ripple == "none":
            # Without ripple the period only sets how often the losses are updated.
            return np.asarray(50.0)
        return setting(case.converter, "frequency", None)

    def slow_rows(self, hertz: float) -> Iterator[OperatingPoints]:
        """The loaded rows at up to this frequency, a block at a time."""
        if not np.ndim(usual := self.frequency(slice(0, 1))) and usual > hertz:
            return
        for start in range(0, len(self.profile), 2**16):
            rows = np.arange(start, min(start + 2**16, len(self.profile)))
            rows = rows[np.broadcast_to(self.frequency(rows) <= hertz, rows.shape)]
            if len(rows) and (points := self.points(rows)).current.any():
                yield points[points.current > 0]

    def sample(self) -> Any:
        """A few thousand rows spread over the profile, out of step with its days."""
        rows = len(self.profile)
        return (
            np.arange(rows)
            if rows <= 4096
            else np.sort(np.arange(4096) * 0.6180339887 % 1 * rows).astype(int)
        )

    @cached_property
    def shaft(self) -> tuple[Array, Array]:
        """Torque (N·m) and speed (rpm) of every row."""
        profile, vehicle = self.profile, self.case.vehicle
        if "road_speed" not in profile or ("torque" in profile and "speed" in profile):
            return profile["torque"], profile["speed"]
        if vehicle is None or not (vehicle.mass or "torque" in profile):
            raise InputError(
                f"{profile.source}: road_speed needs a vehicle in the case, with wheel_radius and "
                "gear_ratio, and with a mass unless there is a torque column."
            )
        if "torque" in profile:
            return profile["torque"], profile["road_speed"] / vehicle.metres_per_radian / RPM
        return road_load(vehicle, profile.edges, profile["road_speed"])

    @cached_property
    def motor(self) -> MotorState:
        converter, motor = self.case.converter, self.case.motor
        assert isinstance(motor, Motor)
        if converter.phases != 3:
            raise InputError(
                f"converter.topology: a motor needs three phases, not a {converter.topology}."
            )
        dc = setting(converter, "dc_voltage", self.profile.columns.get("dc_voltage"))
        return motor_state(motor, *self.shaft, converter.max_modulation * dc / 2)

    def distance(self) -> float | None:
        """The metres driven, where the profile or the vehicle tells."""
        profile, vehicle = self.profile, self.case.vehicle
        if "road_speed" in profile:
            return float(np.abs(profile["road_speed"]) @ np.diff(profile.edges))
        if vehicle and "speed" in profile:
            return (
                float(np.abs(profile["speed"]) @ np.diff(profile.edges))
                * RPM
                * vehicle.metres_per_radian
            )
        return None
