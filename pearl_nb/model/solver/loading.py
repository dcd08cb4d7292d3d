"""Kernels that every solver uses: a row's losses, and the samples and sums that it hands on."""

import math

from pearl_nb.model.solver.compiling import compact, inlined, kernel
from pearl_nb.model.solver.lanes import LANES, load, store, total
from pearl_nb.model.solver.layout import (
    CONDUCTION,
    HIGHEST,
    LOWEST,
    SWITCHING,
    TERMS,
    Bins,
    Chip,
    Chips,
    Output,
    Plant,
    Rows,
)
from pearl_nb.model.units import Array

#: Standstill has no period. This many Hz sets the steps, and how often the losses are updated.
STILL = 10.0


@inlined
def take_row(plant: Plant, chips: Chips, rows: Rows, r: int) -> None:
    plant.still = rows.frequency[r] == 0
    plant.frequency = STILL if plant.still else rows.frequency[r]
    plant.node = int(rows.node[r])
    plant.share = rows.node[r] - plant.node
    plant.peak, plant.depth = rows.peak[r], rows.depth[r]
    plant.ambient, plant.level = rows.ambient[r], rows.level[r]
    for c in range(len(chips)):
        chips[c].rate = rows.rate[c, r]


@inlined
def weigh(plant: Plant, chips: Chips) -> None:
    """The weight of each loss term, and the mean losses, with the chips at `before`."""
    node, share = plant.node, plant.share
    for c in range(len(chips)):
        chip = chips[c]
        knee, ohmic, energy = chip.table[0, 0], chip.table[0, 1], chip.table[0, 2]
        if plant.feedback:
            j = 0
            while j < plant.knot_count - 2 and chip.before > plant.knots[j + 1]:
                j += 1
            up = (chip.before - plant.knots[j]) / (plant.knots[j + 1] - plant.knots[j])
            low, high = chip.table[j], chip.table[j + 1]
            knee = low[0] + up * (high[0] - low[0])
            ohmic = low[1] + up * (high[1] - low[1])
            energy = low[2] + up * (high[2] - low[2])
        knee, ohmic = knee * plant.peak, ohmic * plant.peak * plant.peak
        terms = (knee, knee * plant.depth, ohmic, ohmic * plant.depth, energy * chip.rate)
        low, high = chip.means[node], chip.means[node + 1]
        conduction = loss = 0.0
        for t in range(TERMS):
            plant.weights[c * TERMS + t] = plant.light_weights[c * TERMS + t] = terms[t]
            conduction += loss
            loss = terms[t] * (low[t] + share * (high[t] - low[t]))
        chip.conduction, chip.switching = conduction, loss


@kernel
def spread(plant: Plant, chips: Chips, shapes: Array) -> None:
    """The weighed loss in every step of the period."""
    compact()
    for c in range(len(chips)):
        chip = chips[c]
        for k in range(0, plant.steps, LANES):
            power = term = 0.0 * load(chip.power, k)
            for t in range(TERMS):
                low, high = load(shapes[plant.node, c, t], k), load(shapes[plant.node + 1, c, t], k)
                term = plant.weights[c * TERMS + t] * (low + plant.share * (high - low))
                power = power + term
            store(chip.power, k, power)
            store(chip.switched, k, term)
    if plant.still:
        _hold_worst_position(plant, chips)


@kernel
def _hold_worst_position(plant: Plant, chips: Chips) -> None:
    """Every chip takes its loss at the one rotor position that is worst for the watched chip."""
    compact()
    own, worst = chips[plant.watched].power, 0
    for k in range(plant.steps):
        worst = k if own[k] > own[worst] else worst
    for chip in chips:
        power, switched = chip.power[worst], chip.switched[worst]
        for k in range(0, plant.steps, LANES):
            store(chip.power, k, power)
            store(chip.switched, k, switched)
        chip.conduction, chip.switching = power - switched, switched


@kernel
def aim(plant: Plant, chips: Chips, ambient: float) -> None:
    """What `power` and ambient drive each mode towards in each step."""
    compact()
    for m in range(0, len(plant.rate), LANES):
        for k in range(plant.steps):
            target = ambient * load(plant.ambient_gain, m)
            for source in chips:
                target = target + source.power[k] * load(source.gain, m)
            store(plant.target[k], m, target)
    for chip in chips:
        for k in range(0, plant.steps, LANES):
            store(chip.offset, k, chip.direct_ambient * ambient)
            for c in range(len(chips)):
                store(
                    chip.offset, k, load(chip.offset, k) + chip.direct[c] * load(chips[c].power, k)
                )


@inlined
def settle(plant: Plant, chips: Chips) -> None:
    """Where the mean losses and ambient would take the modes and the junctions."""
    for m in range(0, len(plant.rate), LANES):
        settled = plant.ambient * load(plant.ambient_gain, m)
        for source in chips:
            settled = settled + (source.conduction + source.switching) * load(source.gain, m)
        store(plant.settled, m, settled)
    for chip in chips:
        base = chip.steady_ambient * plant.ambient
        for c in range(len(chips)):
            base += chip.steady[c] * (chips[c].conduction + chips[c].switching)
        chip.base = base


@kernel
def set_rise(plant: Plant, seconds: float, rise: Array) -> None:
    compact()
    for m in range(plant.size):
        x = plant.rate[m] * seconds
        rise[m] = -math.expm1(-x) if x < 40 else 1.0


@inlined
def set_step(plant: Plant) -> None:
    if plant.step_frequency != plant.frequency:
        plant.step_frequency = plant.frequency
        set_rise(plant, 1 / (plant.frequency * plant.steps), plant.step_rise)


@inlined
def relax(plant: Plant, modes: Array, rise: Array, target: Array) -> None:
    """One exact step of every mode."""
    for m in range(0, len(plant.rate), LANES):
        now = load(modes, m)
        store(modes, m, now + load(rise, m) * (load(target, m) - now))


@inlined
def dot(left: Array, right: Array) -> float:
    value = load(left, 0) * load(right, 0)
    for m in range(LANES, len(left), LANES):
        value = value + load(left, m) * load(right, m)
    return total(value)


@inlined
def emit(out: Output, chip: Chip, c: int, value: float, time: float, keep: bool) -> None:
    """Hand on one true sample of a junction's temperature.

    One that is not to be kept is written and then overwritten, which is faster than a branch.
    """
    out.samples[c, 0, chip.sample_count], out.samples[c, 1, chip.sample_count] = value, time
    chip.sample_count += keep
    chip.sums[HIGHEST], chip.sums[LOWEST] = (
        max(chip.sums[HIGHEST], value),
        min(chip.sums[LOWEST], value),
    )


@inlined
def add_losses(chip: Chip, seconds: float) -> None:
    chip.sums[CONDUCTION] += chip.conduction * seconds
    chip.sums[SWITCHING] += chip.switching * seconds


@inlined
def end_row(plant: Plant, chips: Chips, rows: Rows, r: int, bins: Bins) -> None:
    """Close the trace bin, if row r is its last."""
    if rows.bin[r + 1] == rows.bin[r]:
        return
    for m in range(plant.size):
        bins.modes[rows.bin[r], m] = plant.modes[m]
    for c in range(len(chips)):
        for field, fresh in enumerate((0.0, 0.0, -math.inf, math.inf)):
            bins.sums[rows.bin[r], c, field], chips[c].sums[field] = chips[c].sums[field], fresh
