"""Shorten the routes of a finished solution. The search takes any detour that saves a wavelength, and keeps it."""

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import fewest_hops, trace_route
from rwa_bench.heuristics.assignment import Assignment, PackedAssignment, new_assignment, pack, set_route, unpack
from rwa_bench.heuristics.occupancy import (
    BreadthFirst,
    find_route,
    new_breadth_first,
    occupancy_by_layer,
    span_of,
    toggle_assigned,
)
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import kernel


def shorten(problem: Problem, solution: PackedAssignment, budget: Budget) -> PackedAssignment:
    """Move each demand to its shortest free route in any layer, until none gains. W never rises."""
    assignment = unpack(solution, new_assignment(problem))
    occupancy, fewest = (
        occupancy_by_layer(problem, assignment, solution.wavelengths, budget),
        fewest_hops(problem, budget),
    )
    bfs, candidate, total = new_breadth_first(problem), np.zeros(problem.nodes, INDEX), None
    while assignment.hops.sum() != total:
        total = assignment.hops.sum()
        wasteful = np.flatnonzero(assignment.hops > fewest).astype(INDEX)
        for part in budget.parts(len(wasteful), 8):
            _reroute(problem.graph, problem.demands, assignment, occupancy, bfs, candidate, wasteful[part])
    return pack(assignment)


@kernel
def _reroute(
    graph: Graph,
    demands: Demands,
    assignment: Assignment,
    occupancy: Array,
    bfs: BreadthFirst,
    candidate: Array,
    chosen: Array,
) -> None:
    for demand in chosen:
        source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
        toggle_assigned(occupancy, demands, assignment, demand)
        for layer in range(len(occupancy)):
            if find_route(graph, occupancy[layer], span, source, target, bfs):
                hops = trace_route(graph, bfs.via, source, target, candidate)
                if hops < assignment.hops[demand]:
                    assignment.layer[demand] = layer
                    set_route(assignment, demand, candidate[:hops])
        toggle_assigned(occupancy, demands, assignment, demand)
