"""The whole chain: profile, operating points, losses, temperatures, cycles, damage, life."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from pearl_nb.errors import RunawayError
from pearl_nb.model.case import BaseCase, Case, TemperatureCase
from pearl_nb.model.cycles import Extractor
from pearl_nb.model.lifetime import life_years
from pearl_nb.model.lifetime.base import Tested
from pearl_nb.model.losses import LossModel
from pearl_nb.model.mission import Mission
from pearl_nb.model.operating_points import OperatingPoints
from pearl_nb.model.parameters import Chip
from pearl_nb.model.ratings import Ratings, check_range
from pearl_nb.model.result import ChipResult, Result
from pearl_nb.model.solver.stream import Piece, Solver
from pearl_nb.model.sources import Measured, Simulated
from pearl_nb.model.tally import Tally
from pearl_nb.model.thermal import Network, thermal_network
from pearl_nb.model.waveforms import Shapes
from pearl_nb.threads import ahead

#: A result's trace has at most this many rows, so that memory does not grow with the profile.
TRACE_ROWS = 2**17
BLOCK = 2**15


def run_chain(
    case: Case | TemperatureCase,
    *,
    points: OperatingPoints | None = None,
    shapes: Shapes | None = None,
    network: Network | None = None,
    counter: Extractor | None = None,
    trace_rows: int = TRACE_ROWS,
    block: int = BLOCK,
    observe: Callable[[list[Piece]], None] | None = None,
) -> Result:
    """One pass of a case, without its optional sections.

    `points`, `shapes`, `network` and `counter` replace those stages with the caller's own.
    `observe` is handed the chips' temperatures as they stream past. `block` is the number of rows
    in hand at a time, and never changes a result.
    """
    profile = case.profile
    stride = -(-len(profile) // trace_rows)
    ratings = Ratings(profile, case.method.limits)
    source: Simulated | Measured
    if isinstance(case, Case):
        losses = LossModel(case.converter, case.device, case.method, shapes)
        network = network or thermal_network(
            case.converter, case.device, case.cooling, case.method.network
        )
        source = Simulated(Solver(Mission(case, points), losses, network, stride, block), ratings)
    else:
        source = Measured(case, stride, block)
    return count_source(case, source, ratings, stride, block, counter, observe)


def count_source(
    case: Case | TemperatureCase,
    source: Simulated | Measured,
    ratings: Ratings,
    stride: int,
    block: int,
    counter: Extractor | None,
    observe: Callable[[list[Piece]], None] | None,
) -> Result:
    """The chain from the temperatures on. A row of the trace covers `stride` of the profile."""
    profile = case.profile
    edges = np.append(profile.time[::stride], profile.duration)
    tallies = [
        Tally(
            case,
            chip.lifetime_factor if chip else 1.0,
            edges,
            source.frequency,
            counter,
            source.steady,
        )
        for chip in source.chips.values()
    ]
    stream = ahead(source.pieces()) if len(profile) > block else source.pieces()
    try:
        with closing(stream):
            for pieces in stream:
                for (name, chip), tally, piece in zip(
                    source.chips.items(), tallies, pieces, strict=True
                ):
                    limit = chip.max_temperature if chip else None
                    ratings.check(
                        name, "junction temperature", "°C", limit, piece.value, piece.time
                    )
                    tally.feed(*piece)
                if observe:
                    observe(pieces)
    except RunawayError as error:
        raise RunawayError("\n".join([str(error), *ratings.messages()])) from None
    ratings.enforce()
    shared, traces = source.traces(edges)
    chips = {
        name: _chip_result(case, tally, trace, np.diff(edges))
        for name, tally, trace in zip(source.chips, tallies, traces, strict=True)
    }
    warnings = [*case.warnings, *profile.warnings, *source.doubts(), *ratings.messages()]
    for name, chip in source.chips.items():
        warnings += _doubts(name, chip if isinstance(case, Case) else None, chips[name])
    if case.lifetime.source and case.lifetime.tested_ranges == Tested():
        warnings.append(
            "The lifetime model's source gives no tested ranges here, so it is not known how much "
            "of the life is an extrapolation. If you know them, give them as lifetime.tested."
        )
    times = {"time": edges[:-1], "duration": np.diff(edges), "clock": profile.clock[::stride]}
    return Result(
        profile.duration,
        chips,
        pd.DataFrame({**times, **shared}),
        origin=profile.origin,
        excesses=tuple(asdict(excess) for excess in ratings.excesses),
        warnings=tuple(dict.fromkeys(warnings)),
        **source.totals(chips),
    )


def _chip_result(case: BaseCase, tally: Tally, trace: dict[str, Any], seconds: Any) -> ChipResult:
    cycles, duration, cap = tally.finish(), case.profile.duration, case.method.life_cap
    each, ripple = cycles["damage"].to_numpy(), cycles["ripple"].to_numpy()
    damage = float(each.sum())
    life = life_years(damage, duration)
    means = {name: float(values @ seconds / duration) for name, values in trace.items()}
    stated = damage > 0 and case.lifetime.tested_ranges != Tested()
    return ChipResult(
        conduction_loss_w=means.get("conduction"),
        switching_loss_w=means.get("switching"),
        tj_mean_c=means["tj_mean"],
        tj_min_c=float(trace["tj_min"].min()),
        tj_max_c=float(trace["tj_max"].max()),
        damage=damage,
        slow_damage=float(each[~ripple].sum()),
        ripple_damage=float(each[ripple].sum()),
        untested_share=float(each[cycles["untested"].to_numpy()].sum() / damage)
        if stated
        else None,
        life_years=life,
        capped_life_years=min(life, cap) if cap else None,
        repeats=1 / damage if damage else float("inf"),
        lifetime_factor=tally.lifetime_factor,
        cycles=cycles,
        trace=pd.DataFrame({**trace, "damage": tally.by_time}),
    )


def _doubts(name: str, chip: Chip | None, result: ChipResult) -> list[str]:
    found = check_range(name, chip, result.tj_min_c, result.tj_max_c)
    if (result.untested_share or 0) > 0.5:
        found.append(
            f"{name}: {result.untested_share:.0%} of the damage comes from cycles outside the "
            "ranges that the lifetime model was tested on, so its life is an extrapolation."
        )
    return found
