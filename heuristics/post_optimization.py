"""The post-optimization of Gr+: section II-B of Belgacem, Charon and Hudry (2009)."""

from collections.abc import Callable

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Problem
from rwa_bench.heuristics.assignment import PackedAssignment, pack
from rwa_bench.heuristics.move_down import LayeredAssignment, move_down, new_attempt, new_layered_assignment
from rwa_bench.runtime.budget import Budget


def post_optimize(
    problem: Problem,
    start: PackedAssignment,
    budget: Budget,
    report: Callable[[int], None],
    *,
    patience: int = 4,
    highest: int | None = None,
) -> PackedAssignment:
    """Make passes over the `highest` layers (all by default) until `patience` in a row save no wavelength."""
    layers, attempt = new_layered_assignment(problem, start, budget), new_attempt(problem)
    wavelengths, idle_passes = start.wavelengths, 0
    while idle_passes < patience and not budget.expired:
        idle_passes += 1
        to_move = _one_pass(layers, highest)
        for part in budget.parts(len(to_move), 32):
            move_down(layers, attempt, to_move[part])
            if (remaining := int(np.count_nonzero(layers.layer_size))) < wavelengths:
                wavelengths, idle_passes = remaining, 0
                report(wavelengths)
    return pack(layers.assignment)


def _one_pass(layers: LayeredAssignment, highest: int | None) -> Array:
    """The demands to move, from the lowest layer up. It is known in advance, as no move changes a higher layer."""
    in_use, layer = np.flatnonzero(layers.layer_size), layers.assignment.layer
    staying = 1 if highest is None else max(1, len(in_use) - highest)
    order = np.lexsort((layers.arrival[:-1], layer)).astype(INDEX)
    to_move: Array = order[layer[order] > in_use[staying - 1]]
    return to_move
