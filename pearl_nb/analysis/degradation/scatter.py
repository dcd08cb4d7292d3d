"""Monte Carlo lives with feedback, from the same draws as those without.

A sample goes through the same states as the device with no scatter, at its own speed. That speed
is found at a few of the stages, as a sample's exponents make it more or less sensitive to wear.
"""

from dataclasses import replace

import numpy as np

from pearl_nb.analysis.degradation.ageing import Ageing, Stage
from pearl_nb.analysis.degradation.march import Life, March
from pearl_nb.analysis.monte_carlo import LifeDistribution, life_distribution
from pearl_nb.analysis.monte_carlo.population import Population
from pearl_nb.analysis.monte_carlo.table import sample_damage
from pearl_nb.model.case import Case
from pearl_nb.model.lifetime import LifetimeModel
from pearl_nb.model.units import YEAR, Array

#: The speeds are found at the stages nearest these shares of the life, and at the first.
SHARES = (0.6, 0.98)


def scattered_lives(
    case: Case, ageing: Ageing, life: Life, linear: LifeDistribution | None
) -> LifeDistribution:
    """In a sample any chip may be the first to fail, so each is followed to its own end."""
    if linear is None:
        own_pass = ageing.new.result if ageing.solder_model == case.lifetime else None
        linear = life_distribution(case, own_pass, **ageing.options)
    lives, notes = {}, []
    for c, name in enumerate(ageing.names):
        own = life if life.end is None or life.end.chip == c else March(ageing, c).run()
        if own.end is None:
            lives[name] = np.full(linear.samples, np.inf)
            continue
        by_wires = own.end.cause in ("on-state-voltage", "lift-off")
        model = ageing.wire_model if by_wires else ageing.solder_model
        lives[name] = _years(case, ageing, own, name, model, linear)
        if missing := set(linear.draws[name].coefficients) - {
            *model.coefficients,
            "lifetime_factor",
        }:
            notes.append(
                f"degradation: the B-lives lack the scatter of {', '.join(sorted(missing))}, which "
                f"{model.model} does not have. Scatter lifetime_factor instead."
            )
        if (
            own.end is life.end
            and own.end.cause in ("rating", "runaway")
            and linear.settings.stress
        ):
            notes.append(
                f"degradation: every sample reaches the {own.end.cause} at the same wear here. "
                "A hotter one would do so sooner, so the B-lives are too long."
            )
    lives["switch"] = np.min(list(lives.values()), axis=0)
    return LifeDistribution(
        linear.settings,
        lives,
        linear.draws,
        linear.redrawn,
        linear.switches,
        linear.life_cap,
        notes=tuple(dict.fromkeys(notes)),
    )


def _years(
    case: Case,
    ageing: Ageing,
    life: Life,
    chip: str,
    model: LifetimeModel,
    linear: LifeDistribution,
) -> Array:
    passes, _, wear = (np.array(column) for column in zip(*life.moments, strict=True))
    known = np.array([stage.wear for stage in life.stages])
    wanted = np.interp(np.multiply(SHARES, passes[-1]), passes, wear)
    chosen = sorted({0, *(int(np.abs(known - at).argmin()) for at in wanted)})
    speeds = [_log_speed(case, ageing, life.stages[k], chip, model, linear) for k in chosen]
    place = np.interp((wear[1:] + wear[:-1]) / 2, known[chosen], np.arange(len(chosen)))
    total = np.zeros(linear.samples)
    for span, (k, part) in zip(np.diff(passes), (divmod(at, 1) for at in place), strict=True):
        low, high = speeds[int(k)], speeds[min(int(k) + 1, len(speeds) - 1)]
        total += span * np.exp(part * (low - high) - low)
    return total * case.profile.duration / YEAR


def _log_speed(
    case: Case,
    ageing: Ageing,
    stage: Stage,
    chip: str,
    model: LifetimeModel,
    linear: LifeDistribution,
) -> Array:
    """ln of each sample's damage over that of the device with no scatter, at one stage."""
    draws, counted = linear.draws[chip], stage.result.chips[chip]
    other = None if model == ageing.solder_model else model
    plain = replace(draws[:1], stress={}, coefficients={})
    usual = sample_damage(ageing.case, counted, plain, other)[0]
    if stage is ageing.new and model == case.lifetime == ageing.solder_model:
        with np.errstate(divide="ignore"):
            damage = case.profile.duration / YEAR / linear.lives[chip]
    elif "noise" in draws.stress:
        settings = linear.settings.replace({"model_scatter": 0.0})
        worn = ageing.worn_case(stage.state).model_copy(
            update={"lifetime": model, "monte_carlo": settings}
        )
        damage = Population(worn, stage.result, **ageing.options).damage(chip, draws)[0]
    else:
        damage = sample_damage(ageing.case, counted, draws, other)
    return np.log(np.clip(damage / usual, 1e-200, 1e200))
