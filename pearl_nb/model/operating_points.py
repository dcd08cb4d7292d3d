"""What each device path carries, row by row."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from pearl_nb.errors import InputError
from pearl_nb.model.parameters import Converter
from pearl_nb.model.units import Array

#: Hz. A period of over three hours is a rounding error in a speed of zero.
STANDSTILL = 1e-4


def brief(column: Array) -> Array:
    """One value of a constant column, which is a broadcast view, to spare sums over all rows."""
    return column[:1] if column.strides == (0,) else column


def turning(frequency: Array) -> Array:
    """The size of a frequency, and zero at standstill."""
    return np.where(np.abs(frequency) < STANDSTILL, 0.0, np.abs(frequency))


@dataclass(frozen=True)
class OperatingPoints:
    """One value per row in every field; a number stands for a constant."""

    current: Array  #: A rms in one device path
    phi: Array  #: rad by which the voltage leads the current
    modulation: Array
    frequency: Array  #: Hz; zero is standstill
    dc_voltage: Array
    switching_frequency: Array
    power: Array  #: W of active power that the converter delivers

    def __post_init__(self) -> None:
        names = [field.name for field in fields(self)]
        columns = (np.atleast_1d(np.asarray(getattr(self, name), dtype=float)) for name in names)
        for name, values in zip(names, np.broadcast_arrays(*columns), strict=True):
            object.__setattr__(self, name, values)
        if len(self) and brief(self.frequency).min() < STANDSTILL:
            object.__setattr__(self, "frequency", turning(self.frequency))

    def __len__(self) -> int:
        return len(self.current)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def setting(converter: Converter, name: str, column: ArrayLike | None) -> Array:
    """A column where there is one, and otherwise the converter's constant."""
    value = getattr(converter, name) if column is None else column
    if value is None:
        raise InputError(f"converter.{name}: is missing. Give it there or as a profile column.")
    return np.asarray(value, dtype=float)


def volts_per_modulation(converter: Converter, dc_voltage: Array) -> Array:
    """The rms AC voltage at a modulation depth of 1."""
    return dc_voltage / (2**0.5 if converter.topology == "full-bridge" else 8**0.5)


def grid_points(
    converter: Converter,
    p: ArrayLike,
    q: ArrayLike = 0.0,
    *,
    dc_voltage: ArrayLike | None = None,
    ac_voltage: ArrayLike | None = None,
    frequency: ArrayLike | None = None,
    switching_frequency: ArrayLike | None = None,
) -> OperatingPoints:
    """I = √(P² + Q²)/(n·V_ac·parallel) and φ = atan2(Q, P), in all four quadrants.

    `p` (W) is positive into the grid, and `q` (var) when capacitive. The keywords replace the
    converter's constants. With no AC voltage, the largest that the modulation allows is taken.
    """
    p, q = np.asarray(p, dtype=float), np.asarray(q, dtype=float)
    dc = setting(converter, "dc_voltage", dc_voltage)
    unit = volts_per_modulation(converter, dc)
    if ac_voltage is None and converter.ac_voltage is None:
        ac = converter.max_modulation * unit
    else:
        ac = setting(converter, "ac_voltage", ac_voltage)
    apparent = np.sqrt(p * p + q * q)
    # An idle converter may log no voltage at all, and is then neither loaded nor overmodulated.
    with np.errstate(divide="ignore", invalid="ignore"):
        current = np.where(
            apparent == 0, 0, apparent / (converter.phases * converter.parallel * ac)
        )
        modulation = np.where(apparent == 0, 0, ac / unit)
    return OperatingPoints(
        current,
        np.arctan2(q, p),
        modulation,
        setting(converter, "frequency", frequency),
        dc,
        setting(converter, "switching_frequency", switching_frequency),
        p,
    )


def direct_points(
    converter: Converter,
    current: ArrayLike,
    phi: ArrayLike,
    modulation: ArrayLike,
    *,
    dc_voltage: ArrayLike | None = None,
    frequency: ArrayLike | None = None,
    switching_frequency: ArrayLike | None = None,
) -> OperatingPoints:
    """From the phase current (A rms, which devices in parallel share), φ (rad) and the depth."""
    current, phi = np.asarray(current, dtype=float), np.asarray(phi, dtype=float)
    depth = np.asarray(modulation, dtype=float)
    dc = setting(converter, "dc_voltage", dc_voltage)
    ac = depth * volts_per_modulation(converter, dc)
    return OperatingPoints(
        current / converter.parallel,
        phi,
        depth,
        setting(converter, "frequency", frequency),
        dc,
        setting(converter, "switching_frequency", switching_frequency),
        converter.phases * ac * current * np.cos(phi),
    )
