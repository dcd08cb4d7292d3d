"""Design questions, each answered by sweeps: limits, spreads, profit, and what matters most."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, Literal

import numpy as np
import pandas as pd

from pearl_nb.analysis.sweep import QUANTILES, outcome, sweep, value_of, varied
from pearl_nb.errors import InputError, nearest
from pearl_nb.model.case import Case
from pearl_nb.model.parameters import Foster
from pearl_nb.model.section import Section
from pearl_nb.model.units import YEAR, ZERO_CELSIUS
from pearl_nb.threads import in_threads
from pearl_nb.words import number

__all__ = ["Design", "economics", "find_design", "life_spread", "sensitivities"]

#: What can be a target, and the section of the case that it needs.
MEASURES = {
    "life_years": None,
    **dict.fromkeys(QUANTILES, "monte_carlo"),
    "degradation.life_years": "degradation",
}
#: By the end of a field's name, for messages.
UNITS = {
    **dict.fromkeys(("sink.resistance", "interface.resistance", "foster.resistance"), " K/W"),
    "capacitance": " J/K",
    "frequency": " Hz",
    "voltage": " V",
    "rated_power": " VA",
}
#: A search ends with the life this near its target, or with so small a share of the value in doubt.
NEAR, NARROW = 1e-3, 1e-4


@dataclass(frozen=True, eq=False)
class Design:
    """What `find_design` found. `value`, `years` and `case` are None where no design meets it.

    `bound_by` is what stops the value from going further: the "target", a "rating", or the end of
    the "range". `tried` has every simulated point, as a sweep does, and whether it `meets`.
    """

    value: float | None
    years: float | None
    bound_by: Literal["target", "rating", "range"] | None
    message: str
    case: Case | None = field(repr=False)
    tried: pd.DataFrame = field(repr=False)

    def __str__(self) -> str:
        return self.message


def find_design(
    case: Case,
    name: str,
    between: tuple[float, float],
    target: float,
    *,
    measure: str = "life_years",
    goal: Literal["largest", "smallest"] = "largest",
    points: int = 9,
) -> Design:
    """The largest or smallest value of a field that lasts `target` years within every rating.

    Life need not fall steadily with a field. So the range is first scanned at `points` values, and
    only the step past the best of them is narrowed. A window narrower than a step can be missed.
    """
    _check_search(case, name, between, target, measure, goal, points)
    # Sections that the measure does not need would only cost time.
    lean = case.replace({s: None for s in ("monte_carlo", "degradation") if s != MEASURES[measure]})
    whole = isinstance(value_of(case, name), int)

    def attempt(values: Any) -> pd.DataFrame:
        table = sweep(lean, {name: values})
        table = table.reindex(columns=list(dict.fromkeys([*table, measure])))
        return table.assign(meets=(table["exceeded"] == "") & (table[measure] >= target))

    def ordered(*tables: pd.DataFrame) -> pd.DataFrame:
        return pd.concat(tables).sort_values(name, ascending=goal == "largest", ignore_index=True)

    tried = ordered(attempt(_scan(name, between, points, whole)))
    if not tried["meets"].any():
        return Design(None, None, None, _none(tried, name, target, measure), None, tried)
    for _ in range(60):
        best = int(np.flatnonzero(tried["meets"])[-1])
        value = _next(tried.iloc[best : best + 2], name, measure, target, whole)
        if value is None:
            break
        tried = ordered(tried, attempt([value]))
    return _design(case, tried, name, target, measure, goal)


def _check_search(
    case: Case, name: str, between: Any, target: float, measure: str, goal: str, points: int
) -> None:
    if measure not in MEASURES:
        raise InputError(f"measure: unknown {measure!r}. {nearest(measure, MEASURES)}")
    if (section := MEASURES[measure]) and not getattr(case, section):
        raise InputError(f"measure: {measure} needs a {section} section in the case. Add one.")
    if goal not in ("largest", "smallest"):
        raise InputError(f"goal: should be largest or smallest (got {goal!r}).")
    if not isinstance(target, int | float | np.number) or not 0 < target < np.inf:
        raise InputError(f"target: should be a number of years above zero (got {target!r}).")
    pair = np.shape(between) == (2,) and np.asarray(between).dtype.kind in "iuf"
    if not (pair and -np.inf < between[0] < between[1] < np.inf):
        raise InputError(f"{name}: give the range to search as [low, high] (got {between!r}).")
    if points < 2:
        raise InputError(f"points: the scan needs at least 2 (got {points}).")


def _scan(name: str, between: tuple[float, float], points: int, whole: bool) -> Any:
    low, high = (np.ceil(between[0]), np.floor(between[1])) if whole else between
    if low > high:
        raise InputError(f"{name}: takes whole numbers, and {list(between)} holds none.")
    values = (np.geomspace if low > 0 and high > 10 * low else np.linspace)(low, high, points)
    return np.unique(values.round().astype(int)) if whole else values


def _next(pair: pd.DataFrame, name: str, measure: str, target: float, whole: bool) -> Any:
    """A value to try between one that meets the target and one that does not, if any is left."""
    if len(pair) < 2:
        return None
    (good, bad), (long, short) = pair[name], pair[measure]
    if whole:
        return int(good + bad) // 2 if abs(bad - good) > 1 else None
    is_short = 0 < short < target and long < np.inf
    if abs(bad - good) <= NARROW * max(abs(good), abs(bad)) and not (
        is_short and long > target * (1 + NEAR) and abs(bad - good) > 1e-9 * abs(good)
    ):
        return None
    if not is_short:
        return (good + bad) / 2
    # A life that is flat about the target must not end the search far from where it falls.
    if long <= target * (1 + NEAR) and abs(bad - good) <= 0.01 * abs(good):
        return None
    # Life is near a straight line on a logarithmic scale. The margin keeps both ends moving.
    share = np.log(long / (target * (1 + NEAR / 2))) / np.log(long / short)
    return good + (bad - good) * float(np.clip(share, 0.05, 0.95))


def _none(tried: pd.DataFrame, name: str, target: float, measure: str) -> str:
    rated = tried[tried["exceeded"] == ""]
    text = (
        f"No {name} from {number(tried[name].min())} to {_amount(name, tried[name].max())} gives "
        f"{_words(measure)} of {number(target)} years. "
    )
    if rated.empty:
        return text + f"Every value tried exceeds a rating ({tried['exceeded'].iloc[0]})."
    best = rated.loc[rated[measure].idxmax()]
    years, value = number(best[measure]), _amount(name, best[name])
    return text + f"The best within the ratings is {years} years, at {value}."


def _design(
    case: Case, tried: pd.DataFrame, name: str, target: float, measure: str, goal: str
) -> Design:
    best = int(np.flatnonzero(tried["meets"])[-1])
    value, years = tried[name].iloc[best].item(), float(tried[measure].iloc[best])
    beyond = tried["exceeded"].iloc[best + 1] if best + 1 < len(tried) else None
    bound: Any = "range" if beyond is None else "rating" if beyond else "target"
    text = f"The {goal} {name} for {_words(measure)} of {number(target)} years is "
    text += _amount(name, value)
    text += f", which gives {number(years)} years." if years < np.inf else ", where nothing wears."
    if beyond is None:
        text += " That is the end of the range searched, so the limit lies beyond it."
    elif beyond:
        text += f" A rating stops it there, before the target does ({beyond})."
    if not tried["meets"].iloc[:best].all():
        worse = number(tried[name].iloc[:best][~tried["meets"].iloc[:best]].iloc[-1])
        text += f" Not every value short of it will do: {worse} does not."
    return Design(value, years, bound, text, varied(case, {name: value}), tried)


def _amount(name: str, value: float) -> str:
    return number(value) + next((unit for end, unit in UNITS.items() if name.endswith(end)), "")


def _words(measure: str) -> str:
    if measure in QUANTILES:
        return f"a {measure.removesuffix('_years').upper()} life"
    return "a life" if measure == "life_years" else "a life with degradation"


def life_spread(case: Case, name: str, scatter: float, *, points: int = 7) -> pd.DataFrame:
    """The life at 999 equally likely values of a normally distributed field.

    `scatter` is the standard deviation over the case's value. The life is interpolated, on a
    logarithmic scale, between `points` simulations. `exceeded` is that of the nearest of them.
    """
    from scipy.interpolate import PchipInterpolator

    if not 0 < scatter <= 0.3:
        raise InputError(
            f"scatter: should be above 0 and at most 0.3, or {name} turns negative (got {scatter})."
        )
    nominal = value_of(case, name)
    if not isinstance(nominal, float) or not nominal:
        raise InputError(f"{name}: is {nominal!r:.60}. A spread needs a number other than zero.")
    share = np.arange(1, 1000) / 1000
    values = nominal + abs(nominal) * scatter * np.array([NormalDist().inv_cdf(s) for s in share])
    table = sweep(_lean(case), {name: np.linspace(values[0], values[-1], max(points, 2))})
    finite = table[np.isfinite(table["life_years"])]
    nearest_row = np.abs(np.subtract.outer(values, table[name].to_numpy())).argmin(axis=1)
    life = table["life_years"].to_numpy()[nearest_row]
    if len(finite) > 1:
        curve = PchipInterpolator(finite[name], np.log(finite["life_years"]), extrapolate=False)
        life = np.exp(curve(values))
    exceeded = table["exceeded"].to_numpy()[nearest_row]
    return pd.DataFrame({"share": share, name: values, "life_years": life, "exceeded": exceeded})


def economics(
    table: pd.DataFrame,
    *,
    price: float = 0.10,
    cost: Any = 6700.0,
    service_years: float = 25.0,
) -> pd.DataFrame:
    """A sweep's table with yearly energy, payback and net profit, as in Fogsgaard (2023).

    `price` is for a kWh and `cost` for the system: one number, or one for each row. Nothing is
    discounted or replaced. `net_profit` is over the chips' whole life, as in the thesis, and
    `service_profit` stops after `service_years` if the chips last longer.
    """
    if not price >= 0 or not np.all(np.asarray(cost) >= 0) or not service_years > 0:
        raise InputError("give a price and a cost from zero up, and service_years above zero.")
    missing = pd.Series(np.nan, index=table.index)
    energy = table.get("net_kwh", missing) * YEAR / table.get("duration_s", missing)
    income, life = price * energy, table["life_years"]
    return table.assign(
        kwh_per_year=energy,
        payback_years=(cost / income).mask(income <= 0, np.inf),
        net_profit=(income * life).mask(income == 0, 0.0) - cost,
        service_profit=income * life.clip(upper=service_years) - cost,
    )


def sensitivities(case: Case, *, step: float = 0.02) -> pd.DataFrame:
    """Every number that the life depends on, the strongest first.

    `elasticity` is the per cent by which the life moves for one per cent more of the parameter,
    from a `step` to each side that the case allows. A table, or a list of Foster terms, is scaled
    as one. Ambient is scaled in kelvin, and a count moves by one. What is zero has no per cent, and
    is left out.
    """
    if not 0 < step < 0.5:
        raise InputError(f"step: should be a share above 0 and below 0.5 (got {step}).")
    case = _lean(case)
    values = dict(_parameters(case))
    centre = outcome(case)
    if not 0 < centre["life_years"] < np.inf:
        reason = centre["exceeded"] or "nothing wears"
        raise InputError(f"the case has no life to rank its parameters by: {reason}.")

    def row(name: str) -> dict[str, Any]:
        sides = [_side(case, name, values[name], sign * step) or (1.0, centre) for sign in (-1, 1)]
        (low, less), (high, more) = sides
        slope = np.log(more["life_years"] / less["life_years"]) / (np.log(high / low) or np.nan)
        return {
            "parameter": name,
            "elasticity": slope,
            "exceeded": more["exceeded"] or less["exceeded"],
        }

    table = pd.DataFrame(in_threads(row, list(values)))
    return table.sort_values("elasticity", key=abs, ascending=False, ignore_index=True)


def _lean(case: Case) -> Case:
    return case.replace({"monte_carlo": None, "degradation": None})


def _side(case: Case, name: str, value: Any, step: float) -> tuple[float, dict[str, Any]] | None:
    """The factor on a parameter and the outcome, or None where the case does not allow it."""
    factor = 1 + step
    if name == "profile.t_ambient":
        changed = (value + ZERO_CELSIUS) * factor - ZERO_CELSIUS
    elif isinstance(value, int):
        changed = value + (1 if step > 0 else -1)
        factor = changed / value
    elif isinstance(value, Mapping):
        changed = {key: factor * entry for key, entry in value.items()}
    else:
        changed = factor * (value if isinstance(value, float) else np.asarray(value))
    try:
        found = outcome(varied(case, {name: changed}))
    except InputError:
        return None
    return (factor, found) if 0 < found["life_years"] < np.inf else None


def _parameters(case: Case) -> Iterator[tuple[str, Any]]:
    for name in ("converter", "device", "cooling", "pv", "motor", "vehicle", "lifetime"):
        yield from _numbers(name, getattr(case, name))
    for name, values in case.profile.columns.items():
        if name == "t_ambient" or values.any():
            yield f"profile.{name}", values


def _numbers(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Ratings and tested ranges move no life, and are passed over."""
    if isinstance(value, Foster):
        yield from ((f"{path}.{n}", v) for n, v in (("r", value.r), ("tau", value.tau)) if any(v))
    elif isinstance(value, Section):
        for name in value.model_dump():
            if not name.startswith(("max_", "tested")):
                yield from _numbers(f"{path}.{name}", value.get(name))
    elif isinstance(value, Mapping) and all(isinstance(v, Section) for v in value.values()):
        for name, entry in value.items():
            yield from _numbers(f"{path}.{name}", entry)
    elif isinstance(value, Mapping | int | float) and not isinstance(value, bool) and value:
        yield path, value
