"""Gr and RGr: sections II-A and II-C of Belgacem, Charon and Hudry (2009)."""

from collections.abc import Iterator

import numpy as np

from rwa_bench.heuristics.occupancy import Flood, find_route, has_free_link, new_flood, occupancy_shape, span_of, toggle
from rwa_bench.heuristics.seating import Packed, Seating, new_seating, pack, route_of
from rwa_bench.instances.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.dijkstra import trace_route
from rwa_bench.instances.runtime.jit import kernel


def random_orders(size: int, seed: int) -> Iterator[Array]:
    """Seeded orders of the demands, from raw bits, which numpy keeps the same in every version."""
    bits = np.random.PCG64(seed)
    while True:
        yield np.argsort(bits.random_raw(size), kind="stable")


def greedy(problem: Problem, order: Array, budget: Budget) -> Packed | None:
    """Gr on the demands in this order; None if the budget expires first."""
    seating, flood = new_seating(problem), new_flood(problem)
    occupancy = np.zeros(occupancy_shape(problem), np.int64)
    waiting = order.astype(INDEX)
    progress = np.array([0, 0, 0, problem.size], np.int64)
    for work in budget.slices(16384):
        if _sweep(problem.graph, problem.reverse, problem.demands, seating, occupancy, flood, waiting, progress, work):
            return pack(seating)
    return None


@kernel
def _sweep(
    graph: Graph,
    reverse: Graph,
    demands: Demands,
    seating: Seating,
    occupancy: Array,
    flood: Flood,
    waiting: Array,
    progress: Array,
    work: int,
) -> bool:
    """Offer each wavelength in turn to all waiting demands. True once none is left."""
    layer, examined, put_aside, count = progress[0], progress[1], progress[2], progress[3]
    for _ in range(work):
        if examined == count:
            if put_aside == 0:
                return True
            layer, examined, put_aside, count = layer + 1, 0, 0, put_aside
            occupancy[:] = 0
        demand, examined = waiting[examined], examined + 1
        source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
        can_arrive = has_free_link(reverse, occupancy, span, target)
        if can_arrive and find_route(graph, occupancy, span, source, target, flood):
            seating.layer[demand] = layer
            seating.hops[demand] = trace_route(graph, flood.via, source, target, seating.route[demand])
            toggle(occupancy, span, route_of(seating, demand))
        else:
            waiting[put_aside], put_aside = demand, put_aside + 1
    progress[0], progress[1], progress[2], progress[3] = layer, examined, put_aside, count
    return False


def repeated_greedy(problem: Problem, seed: int, budget: Budget) -> Iterator[Packed]:
    """RGr: the best solution so far after each further random order. The first is Gr's for that seed."""
    best = None
    for order in random_orders(problem.size, seed):
        found = greedy(problem, order, budget)
        if found is None:
            return
        if best is None or found.width < best.width:
            best = found
        yield best
