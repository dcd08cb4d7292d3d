"""What a PV system earns over the life of its chips."""

from typing import Any

import numpy as np
import pandas as pd

from pearl_nb.errors import InputError
from pearl_nb.model.units import YEAR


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
