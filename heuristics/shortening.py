"""Shorten the routes of a finished solution. The search takes any detour that helps, and then keeps it."""

import numpy as np

from rwa_bench.heuristics.occupancy import Flood, find_route, new_flood, occupancy_by_layer, span_of, toggle_seated
from rwa_bench.heuristics.seating import Packed, Seating, new_seating, pack, set_route, unpack
from rwa_bench.instances.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.dijkstra import fewest_hops, trace_route
from rwa_bench.instances.runtime.jit import kernel


def shorten(problem: Problem, solution: Packed, budget: Budget) -> Packed:
    """Move each demand to its shortest free route in any layer, until none gains. W never rises."""
    seating = unpack(solution, new_seating(problem))
    occupancy, fewest = occupancy_by_layer(problem, seating, solution.width, budget), fewest_hops(problem, budget)
    flood, candidate, total = new_flood(problem), np.zeros(problem.nodes, INDEX), None
    while seating.hops.sum() != total:
        total = seating.hops.sum()
        wasteful = np.flatnonzero(seating.hops > fewest).astype(INDEX)
        for part in budget.parts(len(wasteful), 8):
            _reroute(problem.graph, problem.demands, seating, occupancy, flood, candidate, wasteful[part])
    return pack(seating)


@kernel
def _reroute(
    graph: Graph, demands: Demands, seating: Seating, occupancy: Array, flood: Flood, candidate: Array, chosen: Array
) -> None:
    for demand in chosen:
        source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
        toggle_seated(occupancy, demands, seating, demand)
        for layer in range(len(occupancy)):
            if find_route(graph, occupancy[layer], span, source, target, flood):
                hops = trace_route(graph, flood.via, source, target, candidate)
                if hops < seating.hops[demand]:
                    seating.layer[demand] = layer
                    set_route(seating, demand, candidate[:hops])
        toggle_seated(occupancy, demands, seating, demand)
