"""The records that the kernels share.

A record has a fixed layout, so a kernel reaches every field through one pointer. The chips come
as a tuple, so their number and the modes' lanes are constants of the compiled code.

Indices are: m a mode, k a step of the period, t one of a chip's loss terms (as in `waveforms`),
`node` a tabulated φ, and `level` a current. Modes are padded to whole lanes with ones that nothing
drives or sees.
"""

from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pearl_nb.model.losses import STEPS
from pearl_nb.model.solver.lanes import LANES
from pearl_nb.model.units import Array

TERMS = 5
#: Interpolating between so many nodes in φ moves a mean loss by less than 0.01 %.
NODES, PAPER_NODES = 360, 1440
LEVELS = 36
RUNGS = 32
MAX_CHIPS, MAX_TERMS, MAX_KNOTS, MAX_STEPS = 5, 32, 64, 1000
#: With loss tables by temperature, a mean junction temperature past this is thermal runaway.
RUNAWAY = 1000.0
SPANS = 128


def _record(**fields: Any) -> np.dtype:
    """A number or a tuple of numbers is the shape of a float field."""
    described = {n: f if isinstance(f, list) else [float, f] for n, f in fields.items()}
    # Arrays start on a cache line, so that no load of lanes straddles one more than it must.
    formats = {name: np.dtype((kind, shape)) for name, (kind, shape) in described.items()}
    offsets, end = [], 0
    for kind in formats.values():
        end += -end % (64 if kind.shape else 8)
        offsets.append(end)
        end += kind.itemsize
    layout = {"names": list(formats), "formats": list(formats.values()), "offsets": offsets}
    return np.dtype({**layout, "itemsize": end + -end % 64, "aligned": True})  # type: ignore[call-overload]


REAL, WHOLE = [float, ()], [np.int64, ()]


@cache
def plant_record(width: int) -> np.dtype:
    """The network with room for `width` modes, and the row in hand."""
    return _record(
        size=WHOLE,  # modes, without the padding
        steps=WHOLE,
        feedback=WHOLE,
        knot_count=WHOLE,
        phase=REAL,  # in steps
        parked=REAL,  # the phase at which the rotor stopped
        elapsed=REAL,  # seconds into this period
        done=REAL,  # steps into this row
        ambient=REAL,
        frequency=REAL,
        still=WHOLE,
        watched=WHOLE,  # the chip for which a rotor at standstill is in its worst position
        split=WHOLE,  # whether the state is held in the three parts below
        node=WHOLE,
        share=REAL,  # of the way to the next node
        peak=REAL,  # Î
        depth=REAL,
        typical_depth=REAL,
        level=WHOLE,  # -1 where the memo does not hold for the row
        step_frequency=REAL,  # for which `step_rise` holds
        fade_frequency=REAL,  # for which `period_rise`, `ladder` and the chips' `fade` hold
        sampled_frequency=REAL,  # for which, in rows of so many periods, `sampled` holds
        sampled_periods=WHOLE,
        last_periods=WHOLE,  # of the row before
        sampled=LANES,  # the periods in which a short row is sampled
        knots=MAX_KNOTS,  # the temperatures of the loss tables
        weights=MAX_TERMS,  # [chip·TERMS + t]
        light_weights=[np.float32, (MAX_TERMS,)],
        light_distance=[np.float32, (width,)],
        rate=width,
        ambient_gain=width,
        modes=width,  # the true state, which is the sum of the next three
        settled=width,
        distance=width,
        ripple=width,
        seen=width,  # one junction's part of `distance`
        step_rise=width,  # 1 − exp(−rate·step)
        part_rise=width,
        period_rise=width,
        ahead=RUNGS,  # one junction's move after 1, 2, 4… periods
        ladder=(RUNGS // LANES, width, LANES),  # exp(−rate·t) − 1 after 1, 2, 4… periods
        span_seconds=SPANS,  # for which the next two hold
        span_decay=(SPANS, width),
        span_mean=(SPANS, width),
        target=(MAX_STEPS, width),  # where each mode is heading in each step
        typical=(LEVELS, MAX_TERMS),  # the `weights` for which the memo's turning steps are chosen
        memorised=[np.int8, (NODES + 2,)],
    )


@cache
def chip_record(width: int, terms: int) -> np.dtype:
    """One chip, with room for `terms` loss terms of all the chips."""
    return _record(
        before=REAL,  # the mean Tj over the period before
        heat=REAL,  # ∫Tj dt so far
        last=REAL,  # Tj now
        heading=REAL,
        rate=REAL,  # what multiplies the switching energy in this row
        conduction=REAL,  # mean W
        switching=REAL,
        ripple_loss=REAL,  # the mean loss for which `extremes` were found
        base=REAL,  # the settled mean Tj
        early=REAL,  # the envelope's last sample, its level, and the drift that led to it
        late=REAL,
        middle=REAL,
        drift=REAL,
        number=REAL,  # ripple cycles not yet handed on: Σn, Σn·ΔT⁴ and Σn·ΔT⁴·level
        stress=REAL,
        stress_level=REAL,
        way=WHOLE,  # 1 after a short row that ended on its peak, -1 on its valley, or else 0
        sample_count=WHOLE,
        ripple_count=WHOLE,
        direct_ambient=REAL,
        steady_ambient=REAL,
        sums=4,  # of this trace bin, by the names below
        turns=[np.int64, (4,)],  # the steps of the peak and valley, then of a lesser cycle or -1
        extremes=4,  # the ripple there
        direct=MAX_CHIPS,
        steady=MAX_CHIPS,
        gain=width,
        output=width,
        table=(MAX_KNOTS, 3),  # V₀, R and E
        power=MAX_STEPS,
        switched=MAX_STEPS,  # the switching part of `power`
        offset=MAX_STEPS,  # what reaches the junction without delay
        ripple=STEPS,
        fade=(STEPS, width),  # output·exp(−rate·t) at the end of step k
        # `fade` in each sampled period of a short row
        sampled_fade=[np.float32, (STEPS, width, LANES)],
        means=(PAPER_NODES + 2, TERMS),
        # The memo: the settled ripple of each loss term at the usual frequency.
        memo_turns=[np.int8, (NODES + 2, LEVELS, 4)],
        memo_modes=[np.float32, (NODES + 2, TERMS, width)],
        memo_ripple=[np.float32, (NODES + 2, STEPS, terms)],
    )


#: Energies in J, and extremes of Tj.
CONDUCTION, SWITCHING, HIGHEST, LOWEST = range(4)

Plant: TypeAlias = Any
Chip: TypeAlias = Any
Chips: TypeAlias = Any


class Rows(NamedTuple):
    """A block of the mission."""

    edges: Array
    frequency: Array
    node: Array  # φ as a fractional node
    peak: Array
    depth: Array
    rate: Array  # [chip, row]
    ambient: Array
    level: Any
    bin: Any  # the trace bin that each row adds to, and that of the row after the block


class Output(NamedTuple):
    """What is handed on to be counted."""

    samples: Array  # [chip, value or time, index]
    ripple: Array  # [chip, swing mean number heating-time or time, index]


class Bins(NamedTuple):
    """The trace's sums."""

    sums: Array  # [bin, chip, sum]
    modes: Array  # [bin, m] at the bin's end
