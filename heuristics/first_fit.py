"""KSP-FF and FF-KSP: each demand, in order of start, takes one of its k shortest routes and the first free layer."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array, Demands, Problem
from rwa_bench.graphs.reach import keeps_limit, reach_of
from rwa_bench.graphs.shortest_routes import RouteLists, k_shortest_routes
from rwa_bench.heuristics.assignment import Assignment, PackedAssignment, new_assignment, pack, set_route
from rwa_bench.heuristics.occupancy import Span, is_free, occupancy_by_layer, shortest_within, span_of, toggle_assigned
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel


class _Layers(NamedTuple):
    free_from: Array
    """`[link, layer]`: the instant after the channel's last demand.

    Demands come by start, so no earlier time matters.
    """
    route_free_from: Array
    """For each layer, the instant from which all links of one route are free."""
    occupancy: Array
    """Each layer's full table over time.

    It replaces `free_from` where pins or repetitions take a channel out of the order by start, and otherwise has no
    layers.
    """
    in_use: Array
    """An array of one number: the layers that have been opened so far."""
    most: int


def first_fit(problem: Problem, order: Array, k: int, layer_first: bool, budget: Budget) -> PackedAssignment | None:
    """`order` must be by start.

    With `layer_first`, a lower layer wins over a shorter route. Returns None if time runs out.
    """
    if not (routes := k_shortest_routes(problem, k, budget)):
        return None
    if problem.instance.limit:
        routes = _within_reach(problem, routes, budget)
    demands, assignment, order, done = problem.demands, new_assignment(problem), problem.unpinned(order), 0
    room = 64 + problem.blocked.layers
    layers = _Layers(
        np.zeros((problem.graph.links, room), np.int32),
        np.zeros(room, np.int32),
        occupancy_by_layer(problem, assignment, room if problem.blocked.layers or demands.wraps else 0, Budget()),
        np.array([problem.blocked.layers]),
        problem.most_layers,
    )
    for count in budget.slices(4096):
        done += _assign(demands, routes, layers, assignment, order[done : done + count], layer_first)
        if done == len(order):
            return pack(assignment, problem.blocked.layers)
        if (room := len(layers.route_free_from)) == layers.in_use[0]:
            layers = layers._replace(
                free_from=np.pad(layers.free_from, ((0, 0), (0, room))),
                route_free_from=np.zeros(2 * room, np.int32),
                occupancy=np.concatenate([layers.occupancy, np.zeros_like(layers.occupancy)]),
            )
    return None


def _within_reach(problem: Problem, routes: RouteLists, budget: Budget) -> RouteLists:
    """Drop the routes beyond the reach limit.

    A pair that loses all its routes gets its shortest route within the limit.
    """
    reach, kept, first_route = reach_of(problem), [], [0]
    _, one_demand = np.unique(routes.pair_of_demand, return_index=True)
    for pair, shortest in enumerate(shortest_within(problem, one_demand, budget)):
        bounds = routes.first_link[routes.first_route[pair] : routes.first_route[pair + 1] + 1]
        listed = (routes.links[first:stop] for first, stop in pairwise(bounds))
        kept += [route for route in listed if keeps_limit(reach, route)] or [shortest]
        first_route.append(len(kept))
    first_link = np.cumsum([0, *map(len, kept)])
    return RouteLists(routes.pair_of_demand, np.array(first_route), first_link, np.concatenate(kept))


@kernel
def _assign(
    demands: Demands, routes: RouteLists, layers: _Layers, assignment: Assignment, chosen: Array, layer_first: bool
) -> int:
    """Returns how many of the chosen demands it has handled.

    It stops early if the tables have no room for another layer.
    """
    for position, demand in enumerate(chosen):
        in_use, pair = layers.in_use[0], routes.pair_of_demand[demand]
        if in_use == len(layers.route_free_from):
            return position
        best_route, best_layer = routes.first_route[pair], in_use
        for route in range(routes.first_route[pair], routes.first_route[pair + 1]):
            links = routes.links[routes.first_link[route] : routes.first_link[route + 1]]
            if len(layers.occupancy):
                layer = _lowest_unoccupied_layer(layers.occupancy, links, span_of(demands, demand), best_layer)
            else:
                layer = _lowest_free_layer(layers, links, demands.first[demand], best_layer)
            if layer < best_layer:
                best_route, best_layer = route, layer
                if layer == 0 or not layer_first:
                    break
        if best_layer == layers.most:
            continue
        links = routes.links[routes.first_link[best_route] : routes.first_link[best_route + 1]]
        for link in links:
            layers.free_from[link, best_layer] = demands.last[demand] + 1
        set_route(assignment, demand, links)
        assignment.layer[demand], layers.in_use[0] = best_layer, max(in_use, best_layer + 1)
        if len(layers.occupancy):
            toggle_assigned(layers.occupancy, demands, assignment, demand)
    return len(chosen)


@inlined
def _lowest_unoccupied_layer(occupancy: Array, links: Array, span: Span, below: int) -> int:
    for layer in range(below):
        hop = 0
        while hop < len(links) and is_free(occupancy[layer], span, links[hop]):
            hop += 1
        if hop == len(links):
            return layer
    return below


@inlined
def _lowest_free_layer(layers: _Layers, links: Array, instant: int, below: int) -> int:
    """The lowest free layer under `below`, or `below` itself if there is none."""
    latest = layers.route_free_from
    for layer in range(below):
        latest[layer] = 0
    for link in links:
        free_from = layers.free_from[link]
        for layer in range(below):
            latest[layer] = max(latest[layer], free_from[layer])
    for layer in range(below):
        if latest[layer] <= instant:
            return layer
    return below
