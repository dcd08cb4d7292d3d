"""What is valid in a case, yet may well not be what its author meant."""

from collections.abc import Iterator

import numpy as np

from pearl_nb.model import pv
from pearl_nb.model.mission import Mission
from pearl_nb.model.units import DAY, HOUR, Array
from pearl_nb.words import in_words

#: s. From junction to case even a large module settles within a few seconds.
SLOWEST_CHIP = 20.0


def mission_doubts(mission: Mission) -> list[str]:
    checks = (_unused, _units, _sampling, _daylight, _creeping)
    return [text for check in checks for text in check(mission)]


def _unused(mission: Mission) -> Iterator[str]:
    case, profile, source = mission.case, mission.profile, mission.source
    for name in ("pv", "motor"):
        used = source in (name, "given") or (name == "motor" and source == "direct")
        if getattr(case, name) and not used:
            yield f"The {name} section is not used: the profile is a {source} one."
    if source == "direct" and case.motor:
        yield "The profile's own currents are used, and not those of the motor model."
    if source == "pv" and "p" in profile:
        yield "Power comes from the weather and the pv section, not from the column p."
    for name in ("dc_voltage", "ac_voltage", "frequency", "switching_frequency"):
        if source != "given" and name in profile and (constant := getattr(case.converter, name)):
            values = np.abs(profile[name][mission.sample()])
            if not 0.98 * values.min() <= constant <= 1.02 * values.max():
                yield (
                    f"converter.{name} is {constant:g}, and is not used: the profile has that "
                    f"column, at up to {values.max():.4g}. To use the constant, set "
                    f"profile.columns.{name} to null."
                )


def _units(mission: Mission) -> Iterator[str]:
    points = mission.points(mission.sample())
    if (points.switching_frequency < 6 * points.frequency)[points.current > 0].any():
        yield (
            "There are fewer than 6 switchings in a fundamental period, where losses averaged "
            "over a switching period do not hold. switching_frequency is in Hz, not kHz."
        )
    case = mission.case
    terms = {f"{name}.foster": chip.foster for name, chip in case.device.chips.items()}
    for name, foster in {
        **terms,
        "cooling.interface": case.cooling.interface,
        "cooling.sink": case.cooling.sink,
    }.items():
        if len(foster.r) == 2 and foster.r[0] == 0 and foster.r[1].is_integer() and foster.r[1]:
            yield (
                f"{name}.r is read as two terms, 0 and {foster.r[1]:g} K/W. If it is one number, "
                "write its decimals with a point."
            )
    for name, chip in case.device.chips.items():
        if (slowest := max(chip.foster.tau)) > SLOWEST_CHIP:
            yield (
                f"{name} has a time constant of {slowest:g} s, which is very long for a chip, and "
                "hides its ripple. foster.tau is in s, not ms."
            )


def _sampling(mission: Mission) -> Iterator[str]:
    profile = mission.profile
    is_log = len(profile) >= 24 or (len(profile) >= 6 and profile.origin is not None)
    if profile.step >= 1800 and is_log and mission.source in ("grid", "pv"):
        yield (
            f"The rows are {profile.step / 60:g} minutes long. Such averages hide the fast "
            "changes that make thermal cycles, so the life is likely too long."
        )


def _daylight(mission: Mission) -> Iterator[str]:
    case, profile, rows = mission.case, mission.profile, mission.sample()
    tilted = mission.source == "pv" and case.pv and case.pv.tilt and "poa" not in profile
    if tilted and (dark := pv.light_in_the_dark(profile, rows)) > 0.01:
        yield (
            f"{dark:.0%} of the irradiance falls while the sun is down. Check profile.site "
            "(east and north are positive) and the time zone."
        )
    if mission.source not in ("grid", "pv") or profile.origin is None:
        return
    start = (profile.origin - profile.origin.normalize()).total_seconds()
    power = mission.power(rows)[0]
    if profile.duration < 6 * HOUR or not _follows_the_sun(power, start + profile.clock[rows]):
        return
    peak = np.abs(power).max()
    if profile.duration < DAY - HOUR and np.abs(power[[0, -1]]).max() <= 0.1 * peak:
        yield (
            f"The profile looks like a solar day, but repeats every {in_words(profile.duration)}, "
            "so its daily cycle comes too often. Add the night, or set profile.duration to 86400."
        )
    if power.max() <= 0.02 * peak:
        yield (
            "p is negative by day, which is taken as power drawn from the grid. If it is "
            "generation, set profile.columns.p.scale to -1."
        )


def _follows_the_sun(power: Array, clock: Array) -> bool:
    by_day = np.abs(clock % DAY - 12.5 * HOUR) < 6.5 * HOUR
    return bool(np.abs(power[by_day]).sum() > 0.9 * np.abs(power).sum())


def _creeping(mission: Mission) -> Iterator[str]:
    """One leg is modelled, and in less than a turn it may never carry the peak of the current."""
    if mission.case.method.ripple == "none":
        return
    slow = (points.current[points.frequency > 0] for points in mission.slow_rows(1.0))
    heaviest = max((current.max(initial=0) for current in slow), default=0)
    if not heaviest:
        return
    turns = 0.0
    for start in range(0, len(mission.profile), 2**16):
        points = mission.points(slice(start, start + 2**16))
        seconds = np.diff(mission.profile.edges[start : start + 2**16 + 1])
        heavy = points.current >= 0.7 * heaviest
        # A standstill under as much current is given the worst position, which covers this.
        if ((points.frequency == 0) & (points.current >= heaviest)).any():
            return
        turns += float(points.frequency[heavy] @ seconds[heavy])
    if turns < 1 - 1e-6:
        yield (
            f"Under its heaviest load the current goes through only {turns:.2g} of a period, so "
            "another leg may run far hotter than the one modelled, and the life may be far too "
            "long. For the worst rotor position, give those rows a speed or frequency of 0."
        )
