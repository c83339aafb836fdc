"""What the formulations with and without wavelengths share."""

from collections.abc import Collection, Iterator

import numpy as np

from rwa_bench.graphs.arrays import Array, Demands, Problem
from rwa_bench.graphs.reach import reach_of


def maximal_sets(demands: Demands, chosen: Array) -> Iterator[Array]:
    """Masks over the chosen demands. Any of them that are active together are all in one of these sets."""
    starts, last = np.unique(demands.first[chosen]), demands.last[chosen] % demands.instants
    for instant in starts[np.unique(np.searchsorted(starts, last, side="right") - 1)]:
        yield demands.are_active(chosen, instant)


def length_limits(problem: Problem, largest_coefficient: int) -> Iterator[tuple[list[int], int]]:
    """For hops and for km, where they are limited: each link's length, and the most that a route may have."""
    reach = reach_of(problem)
    if reach.most_hops < problem.nodes:
        yield [1] * len(reach.km), reach.most_hops
    if reach.most_km:
        # Rounding down loses no route, though it may admit one that is too long.
        unit = -(-reach.most_km // largest_coefficient)
        yield (reach.km // unit).tolist(), reach.most_km // unit


def arcs_of_route(problem: Problem, demand: int, arcs: Collection[int]) -> list[int]:
    """A simple route within a flow, which may also hold cycles and other routes from the same source."""
    graph, demands = problem.graph, problem.demands
    route_to: dict[int, list[int]] = {demands.source[demand]: []}
    reached = 0
    while reached < (reached := len(route_to)):
        for arc in arcs:
            if graph.tail[arc] in route_to and graph.head[arc] not in route_to:
                route_to[graph.head[arc]] = [*route_to[graph.tail[arc]], arc]
    return route_to.get(demands.target[demand], [])
