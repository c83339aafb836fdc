"""The online rules of the literature. docs/methods.md defines each, and names its source."""

from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import trace_route
from rwa_bench.graphs.shortest_routes import RouteLists
from rwa_bench.heuristics.assignment import PackedAssignment
from rwa_bench.heuristics.occupancy import BreadthFirst, Span, find_route, new_breadth_first
from rwa_bench.heuristics.online.trace import (
    Trace,
    answer_all,
    is_free,
    links_of,
    new_trace,
    pass_reservations,
    routes_within_reach,
    serve,
)
from rwa_bench.heuristics.random_bits import random_below
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed

_NONE = -1


class Rule(IntEnum):
    FIRST_FIT = 0
    RANDOM_FIT = 1
    MOST_USED = 2
    LEAST_LOADED = 3


class _Scratch(NamedTuple):
    is_free: Array
    """Per layer: on all links of one route."""
    random: Array


def on_listed_routes(problem: Problem, rule: Rule, k: int, seed: int, budget: Budget) -> PackedAssignment | None:
    if not (routes := routes_within_reach(problem, k, budget)):
        return None
    trace = new_trace(problem, tries_all_layers=rule == Rule.RANDOM_FIT)
    random = (np.random.PCG64(seed).random_raw(1) >> 1).astype(np.int64)
    scratch = _Scratch(np.zeros(trace.channels.free_from.shape[1], bool), random)
    return answer_all(trace, partial(_answer_on_routes, trace, routes, int(rule), scratch), budget)


@kernel
def _answer_on_routes(trace: Trace, routes: RouteLists, rule: int, scratch: _Scratch, begin: int, end: int) -> None:
    """The route is the first with a free wavelength, or the least loaded. Then the rule picks the wavelength."""
    for arrival in range(begin, end):
        pass_reservations(trace, arrival)
        pair, chosen, most_free = routes.pair_of_demand[trace.arrivals.demand[arrival]], _NONE, 0
        for route in range(routes.first_route[pair], routes.first_route[pair + 1]):
            free = _mark_free_layers(trace, arrival, links_of(routes, route), scratch.is_free)
            if free > most_free:
                chosen, most_free = route, free
                if rule != Rule.LEAST_LOADED:
                    break
        if chosen == _NONE:
            continue
        if rule == Rule.LEAST_LOADED:
            _mark_free_layers(trace, arrival, links_of(routes, chosen), scratch.is_free)
        if rule == Rule.MOST_USED:
            layer = _most_used_layer(trace, arrival, scratch.is_free)
        else:
            skipped = random_below(scratch.random, most_free) if rule == Rule.RANDOM_FIT else 0
            layer = _free_layer_after(skipped, scratch.is_free)
        serve(trace, arrival, layer, links_of(routes, chosen))


@inlined
def _mark_free_layers(trace: Trace, arrival: int, links: Array, marks: Array) -> int:
    """Returns their number."""
    layers, count = trace.layers_to_try[0], 0
    for layer in range(layers):
        marks[layer] = True
    for link in links:
        for layer in range(layers):
            marks[layer] &= is_free(trace, arrival, link, layer)
    for layer in range(layers):
        count += marks[layer]
    return count


@inlined
def _free_layer_after(skipped: int, marks: Array) -> int:
    layer = 0
    while skipped or not marks[layer]:
        skipped, layer = skipped - marks[layer], layer + 1
    return layer


@inlined
def _most_used_layer(trace: Trace, arrival: int, marks: Array) -> int:
    best, most_links = _NONE, -1
    for layer in range(trace.layers_to_try[0]):
        if marks[layer]:
            links = 0
            for link in range(len(trace.channels.free_from)):
                links += not is_free(trace, arrival, link, layer)
            if links > most_links:
                best, most_links = layer, links
    return best


def on_shortest_free_routes(problem: Problem, budget: Budget) -> PackedAssignment | None:
    trace, taken = new_trace(problem), np.zeros((1, problem.graph.links), np.int64)
    searching = problem.graph, problem.demands, taken, new_breadth_first(problem), np.zeros((2, problem.nodes), INDEX)
    return answer_all(trace, partial(_answer_by_search, trace, *searching), budget)


@kernel
def _answer_by_search(
    trace: Trace, graph: Graph, demands: Demands, taken: Array, bfs: BreadthFirst, routes: Array, begin: int, end: int
) -> None:
    """`taken` is one layer's occupancy, at a single instant. `routes` has the best route so far, and the last."""
    for arrival in range(begin, end):
        pass_reservations(trace, arrival)
        demand = trace.arrivals.demand[arrival]
        source, target, chosen, fewest_hops = demands.source[demand], demands.target[demand], _NONE, routes.shape[1]
        for layer in range(trace.layers_to_try[0]):
            for link in range(graph.links):
                taken[0, link] = not is_free(trace, arrival, link, layer)
            if find_route(graph, taken, Span(signed(0), signed(0), signed(1), signed(1)), source, target, bfs):
                hops = trace_route(graph, bfs.via, source, target, routes[1])
                if hops < fewest_hops:
                    chosen, fewest_hops = layer, hops
                    for hop in range(hops):
                        routes[0, hop] = routes[1, hop]
        if chosen != _NONE:
            serve(trace, arrival, chosen, routes[0, :fewest_hops])
