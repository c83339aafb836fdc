"""Each link's load at each instant."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.heuristics.assignment import Assignment, route_of
from rwa_bench.runtime.compilation import inlined, kernel, signed


class Loads(NamedTuple):
    load: Array
    """`[instant, link]`."""
    peak: Array
    instants_with: Array
    """`[link, load]`: how many instants have that load."""


def loads_of(problem: Problem, routes: Assignment) -> Loads:
    instants, links = problem.demands.instants, problem.graph.links
    loads = Loads(
        np.zeros((instants, links), np.int32), np.zeros(links, np.int64), np.zeros((links, problem.peak + 1), np.int32)
    )
    _count(loads, problem.demands, routes)
    return loads


@kernel
def _count(loads: Loads, demands: Demands, routes: Assignment) -> None:
    """From the changes at each start and end, so that a long demand takes no longer than a short one."""
    load = loads.load
    for demand in range(len(routes.hops)):
        first, stop = signed(demands.first[demand]), signed(demands.last[demand]) + 1
        for link in route_of(routes, demand):
            load[first, link] += 1
            load[0, link] += stop >= demands.instants
            load[instant_of(demands, stop), link] -= 1
    for instant in range(len(load)):
        for link in range(load.shape[1]):
            load[instant, link] += load[instant - 1, link] if instant else 0
            loads.instants_with[link, load[instant, link]] += 1
            loads.peak[link] = max(loads.peak[link], load[instant, link])


@inlined
def add_load(loads: Loads, demands: Demands, routes: Assignment, demand: int, change: int) -> None:
    for link in route_of(routes, demand):
        for count in range(signed(demands.first[demand]), signed(demands.last[demand]) + 1):
            change_load(loads, instant_of(demands, count), link, change)


@inlined
def instant_of(demands: Demands, count: int) -> int:
    """From an instant that counts on into the next period."""
    instant: int = INDEX(count if count < demands.instants else count - demands.instants)  # type: ignore[assignment]
    return instant


@inlined
def change_load(loads: Loads, instant: int, link: int, change: int) -> None:
    old = loads.load[instant, link]
    loads.load[instant, link] = new = old + change
    loads.instants_with[link, INDEX(old)] -= 1
    loads.instants_with[link, INDEX(new)] += 1
    if new > loads.peak[link] or not loads.instants_with[link, INDEX(loads.peak[link])]:
        loads.peak[link] = new
