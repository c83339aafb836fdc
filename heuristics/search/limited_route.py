"""The cheapest route and layer within the reach limit, for a demand whose cheapest of all exceeds it.

Routes are extended shortest first, each with its cost in 64 layers. One is kept if in some layer it is cheaper than
every shorter one over the same arc.
"""

from typing import NamedTuple

from rwa_bench.graphs.arrays import Array, Graph, Problem
from rwa_bench.graphs.heap import pop, push
from rwa_bench.graphs.reach import Reach, RouteLabels, can_arrive, extend, new_route_labels, reach_of, write_route
from rwa_bench.heuristics.search.cheapest_route import Labels, RouteQuery, detour_cost, improve, lane_with, lowest_gain
from rwa_bench.heuristics.search.parameters import PARAMETERS
from rwa_bench.heuristics.search.penalties import LinkPairs, pair_row
from rwa_bench.heuristics.search.vectors import aligned_zeros, everywhere, load, minus, plus, store
from rwa_bench.runtime.compilation import inlined, kernel, signed


class LimitedRoutes(NamedTuple):
    reach: Reach
    labels: RouteLabels
    cost: Array
    """`[label, lane]`."""


def new_limited_routes(problem: Problem) -> LimitedRoutes:
    reach = reach_of(problem)
    room = PARAMETERS.labels_per_arc * len(problem.graph.head) if reach.is_limited else 1
    return LimitedRoutes(reach, new_route_labels(room), aligned_zeros(room))


@kernel
def search_group_within(
    graph: Graph,
    pairs: LinkPairs,
    penalties: Array,
    cheapest: Labels,
    routes: LimitedRoutes,
    query: RouteQuery,
    limit: int,
    random: int,
    route: Array,
) -> tuple[int, int, int]:
    """Write the route with the least cost below `limit`. Returns that cost, its lane, and its hops or 0."""
    reach, labels, heap, target = routes.reach, routes.labels, routes.labels.heap, query.target
    cheapest.clock[0] += 1
    store(routes.cost, 0, load(cheapest.start, 0))
    count, size, best, label, least = 1, 0, 0, 0, 0
    while True:
        arc, current = signed(labels.arc[label]), load(routes.cost, label)
        node = graph.head[arc] if label else query.source
        for onward in range(graph.first[node], graph.first[node + 1]):
            head, detour = graph.head[onward], detour_cost(graph, query, onward)
            if least + detour >= limit or count == len(labels.arc):
                continue
            if not can_arrive(graph, reach, labels, label, onward, target) or _visits(graph, labels, label, head):
                continue
            penalty = load(penalties, graph.link[onward])
            shared = load(penalties, pair_row(pairs, arc, onward) if label else pairs.rows - 1)
            offer = plus(plus(current, everywhere(detour)), minus(penalty, shared))
            cost = lowest_gain(cheapest, onward, head, offer, penalty)
            if cost < limit:
                extend(graph, reach, labels, label, onward, count)
                store(routes.cost, count, offer)
                if head == target:
                    limit, best = cost, count
                elif reach.most_km:
                    size = push(heap, size, labels.km[count] + reach.km_to[target, head], count)
                else:
                    size = push(heap, size, labels.hops[count] + reach.hops_to[target, head], count)
                count += 1
        least = limit
        while least >= limit:
            if not size:
                return limit, lane_with(routes.cost[best], limit, random), write_route(graph, labels, best, route)
            label, size = signed(heap.items[0]), pop(heap, size)
            last = labels.arc[label]
            least = improve(
                cheapest, last, graph.head[last], load(routes.cost, label), load(penalties, graph.link[last]), limit
            )


@inlined
def _visits(graph: Graph, labels: RouteLabels, label: int, node: int) -> bool:
    while label:
        if graph.tail[labels.arc[label]] == node:
            return True
        label = labels.before[label]
    return False
