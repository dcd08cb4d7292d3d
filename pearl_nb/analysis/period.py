"""One fundamental period of an operating point that has been held until everything has settled."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pearl_nb.errors import RunawayError
from pearl_nb.model.case import Case
from pearl_nb.model.losses import LossModel, chip_losses
from pearl_nb.model.operating_points import OperatingPoints
from pearl_nb.model.thermal import junction_temperatures, thermal_network
from pearl_nb.model.waveforms import paper_current


def settled_period(
    case: Case, point: OperatingPoints, ambient: float, about: Mapping[str, float] | None = None
) -> dict[str, pd.DataFrame]:
    """By chip, and by the current's phase (°): current (A), conduction and switching (W), tj (°C).

    The current is the chip's own, averaged over a switching period. `point` is a single row.
    `about` gives the chips' mean temperatures, for a load that was not held so long.
    """
    model = LossModel(case.converter, case.device, case.method)
    network = thermal_network(case.converter, case.device, case.cooling, case.method.network)
    mean = np.full(len(network.chips), float(ambient))
    for _ in range(500):
        by_chip = about or dict(zip(network.chips, mean, strict=True))
        losses = chip_losses(
            point, case.converter, case.device, case.method, junction_temperature=by_chip
        )
        inputs = [*(loss.total.mean() for loss in losses.values()), ambient]
        mean, before = network.steady[: len(mean)] @ inputs, mean
        if np.abs(mean - before).max() < 1e-4:
            break
    else:
        raise RunawayError("thermal runaway: the losses of this operating point do not settle.")
    steps, periods = model.pattern
    step = periods / steps / (point.frequency[0] or 1.0)
    tj = junction_temperatures(
        network, {n: loss.total[0] for n, loss in losses.items()}, step, ambient
    )
    if about:
        tj = {name: values - values.mean() + about[name] for name, values in tj.items()}
    phase = pd.Index(np.degrees(model.theta), name="phase")
    return {
        name: pd.DataFrame(
            {
                "current": current,
                "conduction": loss.conduction[0],
                "switching": loss.switching[0],
                "tj": tj[name],
            },
            phase,
        )
        for (name, loss), current in zip(losses.items(), _currents(model, point), strict=True)
    }


def _currents(model: LossModel, point: OperatingPoints) -> np.ndarray:
    if model.is_paper:
        signs = [1 if seat.role == "igbt" else -1 for seat in model.seats]
        shares = np.array([paper_current(sign, model.theta, point.phi) for sign in signs])
    else:
        shapes = model.shape_table(point.phi, model.true_shapes())[0]
        shares = shapes[:, 0] + point.modulation * shapes[:, 1]
    return 2**0.5 * point.current * shares
