"""Gr and RGr: sections II-A and II-C of Belgacem, Charon and Hudry (2009)."""

from collections.abc import Iterator

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Blocked, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import trace_route
from rwa_bench.heuristics.assignment import Assignment, PackedAssignment, cost_of, new_assignment, pack, route_of
from rwa_bench.heuristics.occupancy import (
    BreadthFirst,
    block_layer,
    find_route,
    has_free_link,
    new_breadth_first,
    occupancy_shape,
    span_of,
    toggle,
)
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import kernel


def random_orders(size: int, seed: int) -> Iterator[Array]:
    """Seeded orders of the demands, from raw bits, which numpy keeps the same in every version."""
    bits = np.random.PCG64(seed)
    while True:
        yield np.argsort(bits.random_raw(size), kind="stable")


def greedy(problem: Problem, order: Array, budget: Budget, most_hops: int | None = None) -> PackedAssignment | None:
    """Gr on the demands in this order, with routes of up to `most_hops`; None if the budget expires first."""
    assignment, bfs = new_assignment(problem), new_breadth_first(problem)
    occupancy = np.zeros(occupancy_shape(problem), np.int64)
    waiting = problem.unpinned(order).astype(INDEX)
    progress = np.array([-1, 0, len(waiting), 0], np.int64)  # as after a layer that took none
    for work in budget.slices(16384):
        if _sweep(
            problem.graph,
            problem.reverse,
            problem.demands,
            assignment,
            occupancy,
            bfs,
            waiting,
            problem.blocked,
            progress,
            most_hops or problem.nodes,
            problem.most_layers,
            work,
        ):
            return pack(assignment, problem.blocked.layers)
    return None


@kernel
def _sweep(
    graph: Graph,
    reverse: Graph,
    demands: Demands,
    assignment: Assignment,
    occupancy: Array,
    bfs: BreadthFirst,
    waiting: Array,
    blocked: Blocked,
    progress: Array,
    most_hops: int,
    most_layers: int,
    work: int,
) -> bool:
    """Offer each wavelength in turn to all waiting demands. True once none is left, or no wavelength."""
    layer, examined, put_aside, count = progress[0], progress[1], progress[2], progress[3]
    for _ in range(work):
        if examined == count:
            if put_aside == 0 or layer + 1 == most_layers:
                return True
            layer, examined, put_aside, count = layer + 1, 0, 0, put_aside
            occupancy[:] = 0
            if layer < blocked.layers:
                block_layer(occupancy, blocked, layer)
        demand, examined = waiting[examined], examined + 1
        source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
        can_arrive = has_free_link(reverse, occupancy, span, target)
        hops = most_hops + 1
        if can_arrive and find_route(graph, occupancy, span, source, target, bfs):
            hops = trace_route(graph, bfs.via, source, target, assignment.route[demand])
        if hops <= most_hops:
            assignment.layer[demand], assignment.hops[demand] = layer, hops
            toggle(occupancy, demands, demand, route_of(assignment, demand))
        else:
            waiting[put_aside], put_aside = demand, put_aside + 1
    progress[0], progress[1], progress[2], progress[3] = layer, examined, put_aside, count
    return False


def repeated_greedy(problem: Problem, seed: int, budget: Budget) -> Iterator[PackedAssignment]:
    """RGr: the best solution so far after each further random order. The first is Gr's for that seed."""
    best = None
    for order in random_orders(problem.size, seed):
        found = greedy(problem, order, budget)
        if found is None:
            return
        if best is None or cost_of(problem, found) < cost_of(problem, best):
            best = found
        yield best
