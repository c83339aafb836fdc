"""Shorter routes at the same cost: each demand takes its shortest route that lifts no link above a limit."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.distances import Router, distances, link_lengths, measure_shortest, new_router
from rwa_bench.graphs.reach import is_within
from rwa_bench.heuristics.assignment import Assignment, route_of, set_route
from rwa_bench.heuristics.loads.tables import Loads, add_load, instant_of, loads_of
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import kernel, signed

_MOST_PASSES = 4


class _Descent(NamedTuple):
    graph: Graph
    demands: Demands
    loads: Loads
    limit: Array
    lengths: Array
    """Both per link."""
    router: Router
    highest: Array
    open_lengths: Array
    """Per link, for the demand being routed: the highest load in its time, and the length or a prohibitive one."""


def shorten_within_loads(problem: Problem, routes: Assignment, is_summed: bool, budget: Budget) -> None:
    """The limit is each link's own peak if the cost is their sum, and else the highest peak."""
    loads, lengths = loads_of(problem, routes), link_lengths(problem)
    limit = loads.peak.copy() if is_summed else np.full_like(loads.peak, loads.peak.max())
    working = new_router(problem), np.zeros(len(lengths), np.int32), np.zeros_like(lengths)
    descent = _Descent(problem.graph, problem.demands, loads, limit, lengths, *working)
    by_start = problem.unpinned(np.argsort(problem.demands.first, kind="stable")).astype(INDEX)
    shortest = distances(problem, np.arange(problem.size), lengths, budget)
    for _ in range(_MOST_PASSES):
        if not sum(_shorten(descent, routes, shortest, by_start[part]) for part in budget.parts(len(by_start))):
            return


@kernel
def _shorten(descent: _Descent, routes: Assignment, shortest: Array, chosen: Array) -> int:
    """Returns how many routes became shorter."""
    demands, router, highest, shortened = descent.demands, descent.router, descent.highest, 0
    for each in chosen:
        demand, length = signed(each), 0
        for link in route_of(routes, demand):
            length += descent.lengths[link]
        if length <= shortest[demand]:
            continue
        highest[:] = 0
        for count in range(signed(demands.first[demand]), signed(demands.last[demand]) + 1):
            row = descent.loads.load[instant_of(demands, count)]
            for link in range(len(highest)):
                highest[link] = max(highest[link], row[link])
        for link in range(len(highest)):
            descent.open_lengths[link] = descent.lengths[link] if highest[link] < descent.limit[link] else length
        for link in route_of(routes, demand):
            descent.open_lengths[link] = descent.lengths[link]
        source, target = signed(demands.source[demand]), signed(demands.target[demand])
        least, hops = measure_shortest(descent.graph, source, target, descent.open_lengths, router, router.route)
        if least < length and (not router.reach.is_limited or is_within(router.reach, router.route[:hops])):
            add_load(descent.loads, demands, routes, demand, -1)
            set_route(routes, demand, router.route[:hops])
            add_load(descent.loads, demands, routes, demand, 1)
            shortened += 1
    return shortened
