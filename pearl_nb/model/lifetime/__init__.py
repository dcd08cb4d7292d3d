"""Cycles to failure from a cycle's swing, level and heating time, and Miner's rule."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Discriminator, Tag

from pearl_nb.errors import InputError, nearest
from pearl_nb.model.lifetime.base import LifetimeModel
from pearl_nb.model.lifetime.curves import Curves
from pearl_nb.model.lifetime.formulas import Cips2008, CoffinMansonArrhenius, Semikron, Skim63
from pearl_nb.model.units import YEAR, Array

MODELS = ("coffin-manson-arrhenius", "semikron", "cips-2008", "skim63", "curves")


def _named(data: Any) -> Any:
    if isinstance(data, LifetimeModel):
        return data
    if not isinstance(data, Mapping) or "model" not in data:
        raise ValueError(f"needs a model: one of {', '.join(MODELS)}.")
    if data["model"] not in MODELS:
        raise ValueError(f"unknown model {data['model']!r}. {nearest(data['model'], MODELS)}")
    return data


#: The type of a field that takes any model's mapping, or an instance of a user's own subclass.
Lifetime = Annotated[
    Annotated[CoffinMansonArrhenius, Tag("<coffin-manson-arrhenius>")]
    | Annotated[Semikron, Tag("<semikron>")]
    | Annotated[Cips2008, Tag("<cips-2008>")]
    | Annotated[Skim63, Tag("<skim63>")]
    | Annotated[Curves, Tag("<curves>")]
    | Annotated[LifetimeModel, Tag("<instance>")],
    Discriminator(lambda v: f"<{v['model']}>" if isinstance(v, Mapping) else "<instance>"),
    BeforeValidator(_named),
]


def cycle_damage(
    model: LifetimeModel,
    swing: Array,
    mean: Array,
    heating_time: Array,
    count: Array,
    *,
    lifetime_factor: float = 1.0,
    swing_floor: float | None = None,
) -> Array:
    """Each entry's count/N_f, whose sum is Miner's damage. Swings below the floor take it."""
    if swing_floor:
        swing = np.maximum(swing, swing_floor)
    damage = np.exp(-np.log(lifetime_factor) - model.log_cycles(swing, mean, heating_time)) * count
    if not np.isfinite(damage.sum()):
        k = int(np.argmin(np.isfinite(damage)))
        raise InputError(
            f"lifetime: {model.model} gives no number of cycles for a swing of {swing[k]:.4g} K "
            f"about {mean[k]:.4g} °C. Check its coefficients."
        )
    return damage


def life_years(damage: float, duration: float) -> float:
    """The time to a damage of 1, if `duration` seconds do `damage`. Infinite with no damage."""
    return float(duration) / YEAR / float(damage) if damage > 0 else float("inf")
