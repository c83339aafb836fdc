"""What the online rules share: which channels a request could hold, and the record of its answer."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Problem
from rwa_bench.graphs.arrivals import Arrivals, Channels, Reservations, arrivals_of, new_channels
from rwa_bench.graphs.shortest_routes import RouteLists, k_shortest_routes
from rwa_bench.heuristics.assignment import Assignment, PackedAssignment, new_assignment, pack, set_route
from rwa_bench.runtime.budget import MEMORY_LIMIT, Budget
from rwa_bench.runtime.compilation import inlined, view

_BYTES_PER_CHANNEL = 32


class Trace(NamedTuple):
    arrivals: Arrivals
    channels: Channels
    reservations: Reservations
    assignment: Assignment
    passed: Array
    """An array of one number: how many reservations have begun."""
    layers_to_try: Array
    """Its one element is one more than the layers used so far, if there are so many. The layers above are all alike."""


def new_trace(problem: Problem, tries_all_layers: bool = False) -> Trace:
    """Raises MemoryError."""
    layers = (problem.available or 0) if tries_all_layers else problem.most_layers
    if _BYTES_PER_CHANNEL * layers * problem.graph.links > MEMORY_LIMIT:
        raise MemoryError
    to_try = layers if tries_all_layers else min(problem.blocked.layers + 1, layers)
    return Trace(
        arrivals_of(problem),
        *new_channels(problem, layers),
        new_assignment(problem),
        np.zeros(1, np.int64),
        np.array([to_try]),
    )


def answer_all(trace: Trace, answer: Callable[[int, int], None], budget: Budget) -> PackedAssignment | None:
    """`answer` takes a range of arrivals. None if the budget expires first."""
    done, count = 0, len(trace.arrivals.demand)
    for part in budget.parts(count, 256):
        answer(part.start, done := part.stop)
    return pack(trace.assignment, kept_layers=trace.channels.free_from.shape[1]) if done == count else None


def routes_within_reach(problem: Problem, k: int, budget: Budget) -> RouteLists | None:
    """The routes that `Instance.routes` lists, for every pair of ends. None if the budget expires first."""
    instance = problem.instance
    if not instance.limit:
        return k_shortest_routes(problem, k, budget)
    ends = problem.demands.source.astype(np.int64) * problem.nodes + problem.demands.target
    _, one_demand, pair_of_demand = np.unique(ends, return_index=True, return_inverse=True)
    listed = [instance.routes(instance.demands[demand], k) for demand in one_demand.tolist() if not budget.expired]
    if len(listed) < len(one_demand):
        return None
    routes = list(chain(*listed))
    first_route, first_link = (np.cumsum([0, *map(len, each)]) for each in (listed, routes))
    return RouteLists(pair_of_demand, first_route, first_link, np.fromiter(chain(*routes), INDEX))


@view
def links_of(routes: RouteLists, route: int) -> Array:
    return routes.links[routes.first_link[route] : routes.first_link[route + 1]]


@inlined
def pass_reservations(trace: Trace, arrival: int) -> None:
    """Mark the reserved channels as in use, if their reservation has begun by this arrival."""
    held = trace.reservations
    while trace.passed[0] < len(held.first) and held.first[trace.passed[0]] <= trace.arrivals.first[arrival]:
        entry = trace.passed[0]
        _hold(trace.channels, held.link[entry], held.layer[entry], held.first[entry], held.last[entry])
        trace.channels.reserved_from[held.link[entry], held.layer[entry]] = held.next_first[entry]
        trace.passed[0] += 1


@inlined
def _hold(channels: Channels, link: int, layer: int, first: int, last: int) -> None:
    channels.free_from[link, layer] = max(channels.free_from[link, layer], last + 1)
    if channels.period:
        channels.repeated_from[link, layer] = min(channels.repeated_from[link, layer], first + channels.period)


@inlined
def is_free(trace: Trace, arrival: int, link: int, layer: int) -> bool:
    channels, last = trace.channels, trace.arrivals.last[arrival]
    is_ready: bool = channels.free_from[link, layer] <= trace.arrivals.first[arrival]
    is_spare: bool = last < min(channels.reserved_from[link, layer], channels.repeated_from[link, layer])
    return is_ready & is_spare


@inlined
def serve(trace: Trace, arrival: int, layer: int, links: Array) -> None:
    demand = trace.arrivals.demand[arrival]
    for link in links:
        _hold(trace.channels, link, layer, trace.arrivals.first[arrival], trace.arrivals.last[arrival])
    set_route(trace.assignment, demand, links)
    trace.assignment.layer[demand] = layer
    trace.layers_to_try[0] = max(trace.layers_to_try[0], min(layer + 2, trace.channels.free_from.shape[1]))
