"""Routes, without wavelengths, that keep the highest link load low.

A routing within the bound shows that an instant cannot raise it, which spares most instants their LP.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.distances import Router, find_shortest, new_router
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed

_LENGTH_AT_CEILING = 2.0**24
_STEEPEST = 1.0
_REPAIR_ROUNDS = 8


class Routing(NamedTuple):
    """A route per demand (no hops: not routed now), and the loads that they make."""

    hops: Array
    route: Array
    load: Array
    lengths: Array


class Balancer:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        load, lengths = np.zeros((2, problem.graph.links), np.int64)
        route = np.empty((problem.size, problem.nodes), INDEX)
        for demand, (_, links) in problem.pins.items():
            route[demand, : len(links)] = links
        self.routing = Routing(np.zeros(problem.size, INDEX), route, load, lengths)
        self.router = new_router(problem)
        self.active = np.zeros(0, INDEX)

    @property
    def peak(self) -> int:
        return int(self.routing.load.max())

    def route_of(self, demand: int) -> Array:
        return self.routing.route[demand, : self.routing.hops[demand]]

    def route_lengths(self, lengths: Array) -> Array:
        """The weighted length of each active demand's route."""
        found = np.zeros(len(self.active), np.int64)
        _measure(self.routing, self.active, lengths, found)
        return found

    def move_to(self, instant: int, arriving: Array, ceiling: int, budget: Budget) -> None:
        """Drop the demands that are not active at this instant, and route the arriving ones."""
        stays = self._problem.demands.are_active(self.active, instant)
        _unroute(self.routing, self.active[~stays])
        arriving = arriving[self.routing.hops[arriving] == 0].astype(INDEX)
        self.active = np.concatenate([self.active[stays], arriving])
        few = len(arriving) < ceiling
        self._reroute(arriving, ceiling, _STEEPEST / 2 if few else 2 / ceiling, 0, budget)

    def level(self, ceiling: int, budget: Budget) -> Array:
        """Reroute everything, with lengths that rise ever more steeply with the load.

        Returns the mean of those lengths, which is a fair guess at the LP's dual.
        """
        steepness, weights = 4 / max(self.peak, 4), np.zeros(len(self.routing.load))
        while self.peak > ceiling and steepness < 2 * _STEEPEST:
            self._reroute(self.active, self.peak, min(steepness, _STEEPEST), 0, budget)
            weights += steepness * self.routing.lengths / self.routing.lengths.sum()
            steepness *= 1.5
        return weights

    def repair(self, ceiling: int, budget: Budget) -> bool:
        """Reroute only what crosses the fullest links. True if no load is left above the ceiling."""
        for attempt in range(_REPAIR_ROUNDS):
            if self.peak > ceiling:
                self._reroute(self.active, ceiling, _STEEPEST, ceiling + 1 - attempt % 2, budget)
        return self.peak <= ceiling

    def _reroute(self, chosen: Array, ceiling: int, steepness: float, crowded: int, budget: Budget) -> None:
        graph, demands = self._problem.graph, self._problem.demands
        for part in budget.parts(len(chosen)):
            _reroute(graph, demands, self.routing, self.router, chosen[part], ceiling, steepness, crowded)


@kernel
def _measure(routing: Routing, chosen: Array, lengths: Array, found: Array) -> None:
    for position, demand in enumerate(chosen):
        for link in routing.route[demand, : routing.hops[demand]]:
            found[position] += lengths[link]


@kernel
def _unroute(routing: Routing, chosen: Array) -> None:
    for demand in chosen:
        for link in routing.route[demand, : routing.hops[demand]]:
            routing.load[link] -= 1
        routing.hops[demand] = 0


@kernel
def _reroute(
    graph: Graph,
    demands: Demands,
    routing: Routing,
    router: Router,
    chosen: Array,
    ceiling: int,
    steepness: float,
    crowded: int,
) -> None:
    """Give a shortest route to each chosen demand that meets a load of at least `crowded`."""
    for link in range(graph.links):
        _add_load(routing, link, 0, ceiling, steepness)
    for demand in chosen:
        route, highest = routing.route[demand], 0
        for link in route[: routing.hops[demand]]:
            highest = max(highest, routing.load[link])
        if highest < crowded:
            continue
        for link in route[: routing.hops[demand]]:
            _add_load(routing, link, -1, ceiling, steepness)
        source, target = signed(demands.source[demand]), signed(demands.target[demand])
        routing.hops[demand] = demands.pinned_hops[demand]
        if not routing.hops[demand]:
            routing.hops[demand] = find_shortest(graph, source, target, routing.lengths, router, route)
        for link in route[: routing.hops[demand]]:
            _add_load(routing, link, 1, ceiling, steepness)


@inlined
def _add_load(routing: Routing, link: int, change: int, ceiling: int, steepness: float) -> None:
    routing.load[link] += change
    exponent = min(steepness * (routing.load[link] - ceiling), 14.0)
    routing.lengths[link] = 1 + int(_LENGTH_AT_CEILING * np.exp(exponent))
