"""Shorten the routes of a finished solution. The search takes any detour that helps, and then keeps it."""

import numpy as np

from rwa_bench.heuristics.occupancy import Flood, find_route, new_flood, occupancy_shape, span_of, toggle
from rwa_bench.heuristics.seating import Packed, Seating, new_seating, pack, route_of, set_route, unpack
from rwa_bench.instances.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.dijkstra import distances, trace_route
from rwa_bench.instances.runtime.jit import kernel


def shorten(problem: Problem, solution: Packed, budget: Budget) -> Packed:
    """Move each demand to its shortest free route in any layer, until none gains. W never rises."""
    seating, everyone = unpack(solution, new_seating(problem)), np.arange(problem.size, dtype=INDEX)
    occupancy = np.zeros((solution.width, *occupancy_shape(problem)), np.int64)
    for part in budget.parts(problem.size, 1024):
        _occupy(problem.demands, seating, occupancy, everyone[part])
    fewest = distances(problem, everyone, np.ones(problem.graph.links, np.int64), budget)
    flood, candidate, total = new_flood(problem), np.zeros(problem.nodes, INDEX), None
    while seating.hops.sum() != total:
        total = seating.hops.sum()
        wasteful = everyone[seating.hops > fewest]
        for part in budget.parts(len(wasteful), 8):
            _reroute(problem.graph, problem.demands, seating, occupancy, flood, candidate, wasteful[part])
    return pack(seating)


@kernel
def _occupy(demands: Demands, seating: Seating, occupancy: Array, chosen: Array) -> None:
    for demand in chosen:
        toggle(occupancy[seating.layer[demand]], span_of(demands, demand), route_of(seating, demand))


@kernel
def _reroute(
    graph: Graph, demands: Demands, seating: Seating, occupancy: Array, flood: Flood, candidate: Array, chosen: Array
) -> None:
    for demand in chosen:
        source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
        toggle(occupancy[seating.layer[demand]], span, route_of(seating, demand))
        for layer in range(len(occupancy)):
            if find_route(graph, occupancy[layer], span, source, target, flood):
                hops = trace_route(graph, flood.via, source, target, candidate)
                if hops < seating.hops[demand]:
                    seating.layer[demand] = layer
                    set_route(seating, demand, candidate[:hops])
        toggle(occupancy[seating.layer[demand]], span, route_of(seating, demand))
