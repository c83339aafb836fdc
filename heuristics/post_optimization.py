"""The post-optimization of Gr+: section II-B of Belgacem, Charon and Hudry (2009)."""

from collections.abc import Callable

import numpy as np

from rwa_bench.heuristics.move_down import Layers, move_down, new_attempt, new_layers
from rwa_bench.heuristics.seating import Packed, pack
from rwa_bench.instances.arrays import INDEX, Array, Problem
from rwa_bench.instances.runtime.budget import Budget


def post_optimize(
    problem: Problem,
    start: Packed,
    budget: Budget,
    report: Callable[[int], None],
    *,
    patience: int = 4,
    highest: int | None = None,
) -> Packed:
    """Make passes over the `highest` layers (all by default) until `patience` in a row save no wavelength."""
    layers, attempt = new_layers(problem, start, budget), new_attempt(problem)
    width, idle_passes = start.width, 0
    while idle_passes < patience and not budget.expired:
        idle_passes += 1
        movers = _one_pass(layers, highest)
        for part in budget.parts(len(movers), 32):
            move_down(layers, attempt, movers[part])
            if (remaining := int(np.count_nonzero(layers.population))) < width:
                width, idle_passes = remaining, 0
                report(width)
    return pack(layers.seating)


def _one_pass(layers: Layers, highest: int | None) -> Array:
    """The demands to move, from the lowest layer up. It is known in advance, as no move changes a higher layer."""
    in_use, layer = np.flatnonzero(layers.population), layers.seating.layer
    staying = 1 if highest is None else max(1, len(in_use) - highest)
    order = np.lexsort((layers.arrival[:-1], layer)).astype(INDEX)
    movers: Array = order[layer[order] > in_use[staying - 1]]
    return movers
