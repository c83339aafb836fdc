"""The post-optimization of Gr+: section II-B of Belgacem, Charon and Hudry (2009)."""

from collections.abc import Callable

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Problem
from rwa_bench.heuristics.assignment import UNASSIGNED, PackedAssignment, pack
from rwa_bench.heuristics.move_down import LayeredAssignment, move_down, new_attempt, new_layered_assignment
from rwa_bench.instances.results import Cost
from rwa_bench.runtime.budget import Budget


def post_optimize(
    problem: Problem,
    start: PackedAssignment,
    budget: Budget,
    report: Callable[[Cost], None],
    *,
    patience: int = 4,
    highest: int | None = None,
) -> PackedAssignment:
    """Make passes over the `highest` layers (all by default) until `patience` in a row gain nothing.

    Rejected demands are one more layer, without routes, above those that there are.
    """
    rejected = layer_count(problem, start) - 1 if problem.available else None
    if rejected:
        start = start._replace(layer=np.where(start.layer == UNASSIGNED, rejected, start.layer))
    layers = new_layered_assignment(problem, start, layer_count(problem, start), budget)
    layers.layer_size[: rejected or problem.blocked.layers] += 1  # these stay, even when they are empty
    layer, attempt = layers.assignment.layer, new_attempt(problem)

    def cost() -> Cost:
        return (
            problem.value_of(problem.values[layer == rejected].sum())
            if rejected
            else int(np.count_nonzero(layers.layer_size))
        )

    least, idle_passes = cost(), 0
    while idle_passes < patience and least > (0 if rejected else problem.highest_pin) and not budget.expired:
        idle_passes += 1
        to_move = problem.unpinned(_one_pass(layers, highest))
        if rejected:  # the most valuable first
            to_move = to_move[
                np.argsort(np.where(layer[to_move] == rejected, -problem.values[to_move], -np.inf), kind="stable")
            ]
        for part in budget.parts(len(to_move), 32):
            move_down(layers, attempt, to_move[part])
            if (now := cost()) < least:
                least, idle_passes = now, 0
                report(least)
    layer[layer == rejected] = UNASSIGNED
    return pack(layers.assignment, problem.blocked.layers)


def layer_count(problem: Problem, start: PackedAssignment) -> int:
    if not problem.available:
        return start.wavelengths
    enough = max(start.wavelengths, problem.blocked.layers) + int(np.count_nonzero(start.layer == UNASSIGNED))
    return min(problem.most_layers, enough) + 1


def _one_pass(layers: LayeredAssignment, highest: int | None) -> Array:
    """The demands to move, from the lowest layer up. It is known in advance, as no move changes a higher layer."""
    in_use, layer = np.flatnonzero(layers.layer_size), layers.assignment.layer
    staying = 1 if highest is None else max(1, len(in_use) - highest)
    order = np.lexsort((layers.arrival[:-1], layer)).astype(INDEX)
    to_move: Array = order[layer[order] > in_use[staying - 1]]
    return to_move
