"""FFD and BFD, after Skorin-Kapov (2007): layers are bins, and demands are items that go in by decreasing length."""

import math
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import trace_route
from rwa_bench.heuristics.assignment import Assignment, PackedAssignment, new_assignment, pack, set_route
from rwa_bench.heuristics.greedy import greedy
from rwa_bench.heuristics.occupancy import (
    BreadthFirst,
    all_layers_fit,
    find_route,
    has_free_link,
    new_breadth_first,
    occupancy_by_layer,
    shortest_within,
    span_of,
    toggle_assigned,
)
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import kernel


class _Items(NamedTuple):
    order: Array
    fewest_hops: Array
    most_hops: int
    """H: the larger of the network's diameter and the square root of its links."""
    most_layers: int


def first_fit_decreasing(problem: Problem, tie_order: Array, budget: Budget) -> PackedAssignment | None:
    """Filling one layer after another, as Gr does, puts each demand in the lowest layer that has room for it."""
    items = _items(problem, tie_order, budget)
    return greedy(problem, items.order, budget, items.most_hops)


def best_fit_decreasing(problem: Problem, tie_order: Array, budget: Budget) -> PackedAssignment | None:
    """None if the budget expires first. Raises `MemoryError` if the layers' tables would be too large."""
    items, assignment, bfs = _items(problem, tie_order, budget), new_assignment(problem), new_breadth_first(problem)
    if not all_layers_fit(problem, layers := problem.blocked.layers):
        raise MemoryError
    occupancy, in_use = occupancy_by_layer(problem, assignment, layers, Budget()), np.array([layers])
    candidate, done = np.zeros(problem.nodes, INDEX), 0
    for count in budget.slices(1024):
        if in_use[0] == len(occupancy):
            if not all_layers_fit(problem, room := max(64, 2 * len(occupancy))):
                raise MemoryError
            occupancy = np.concatenate([occupancy, np.zeros((room - len(occupancy), *occupancy.shape[1:]), np.int64)])
        part = items._replace(order=items.order[done : done + count])
        graphs = problem.graph, problem.reverse
        done += _best_fit(*graphs, problem.demands, part, assignment, occupancy, in_use, bfs, candidate)
        if done == len(items.order):
            return pack(assignment, problem.blocked.layers)
    return None


@kernel
def _best_fit(
    graph: Graph,
    reverse: Graph,
    demands: Demands,
    items: _Items,
    assignment: Assignment,
    occupancy: Array,
    in_use: Array,
    bfs: BreadthFirst,
    candidate: Array,
) -> int:
    """Returns how many it took up, which is fewer than all if `occupancy` has no room for another layer."""
    for position, demand in enumerate(items.order):
        if in_use[0] == len(occupancy):
            return position
        source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
        to_beat = items.most_hops + 1
        for layer in range(min(in_use[0] + 1, items.most_layers)):
            is_new = layer == in_use[0]
            if to_beat == items.fewest_hops[demand] or (is_new and to_beat <= items.most_hops):
                break
            taken = occupancy[layer]
            if has_free_link(reverse, taken, span, target) and find_route(graph, taken, span, source, target, bfs):
                hops = trace_route(graph, bfs.via, source, target, candidate)
                if hops < to_beat:
                    to_beat, assignment.layer[demand] = hops, layer
                    set_route(assignment, demand, candidate[:hops])
        if to_beat <= items.most_hops:
            toggle_assigned(occupancy, demands, assignment, demand)
            in_use[0] = max(in_use[0], assignment.layer[demand] + 1)
    return len(items.order)


def _items(problem: Problem, tie_order: Array, budget: Budget) -> _Items:
    by_source = np.argsort(problem.demands.source, kind="stable")
    first_of = np.searchsorted(problem.demands.source[by_source], np.arange(problem.nodes + 1))
    fewest, (hops, queue), diameter = np.zeros(problem.size, np.int64), np.zeros((2, problem.nodes), np.int64), 0
    for part in budget.parts(problem.nodes, 256):
        reach = _count_hops(
            problem.graph, problem.demands, by_source, first_of, part.start, part.stop, hops, queue, fewest
        )
        diameter = max(diameter, reach)
    if problem.instance.max_km:  # the route with the fewest hops may be too long
        fewest = np.array([len(route) for route in shortest_within(problem, np.arange(problem.size), budget)])
        diameter = max(diameter, int(fewest.max()))
    order = problem.unpinned(tie_order[np.argsort(-fewest[tie_order], kind="stable")]).astype(INDEX)
    return _Items(order, fewest, max(diameter, math.isqrt(problem.graph.links)), problem.most_layers)


@kernel
def _count_hops(
    graph: Graph,
    demands: Demands,
    by_source: Array,
    first_of: Array,
    first: int,
    stop: int,
    hops: Array,
    queue: Array,
    fewest: Array,
) -> int:
    """Set `fewest` for the demands from these nodes, and return the most hops from any of them to any node."""
    furthest = 0
    for source in range(first, stop):
        hops[:] = -1
        hops[source], queue[0] = 0, source
        done, queued = 0, 1
        while done < queued:
            node, done = queue[done], done + 1
            for arc in range(graph.first[node], graph.first[node + 1]):
                if hops[graph.head[arc]] < 0:
                    hops[graph.head[arc]], queue[queued], queued = hops[node] + 1, graph.head[arc], queued + 1
        furthest = max(furthest, hops[queue[queued - 1]])
        for demand in by_source[first_of[source] : first_of[source + 1]]:
            fewest[demand] = hops[demands.target[demand]]
    return furthest
