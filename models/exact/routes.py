"""The routes that a demand can take in a solution that is good enough."""

import heapq
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from rwa_bench.graphs.arrays import Array, Graph, Problem
from rwa_bench.graphs.dijkstra import UNREACHED, grow_tree, new_tree
from rwa_bench.graphs.distances import distances
from rwa_bench.graphs.reach import keeps_limit, reach_of
from rwa_bench.models.bounds.weighting import WeightedBound
from rwa_bench.runtime.budget import Budget

# Partial routes tried per route wanted. Dead ends can be exponentially many.
_PARTIAL_ROUTES_PER_ROUTE = 60
# Under a reach limit a flow needs further rows, which make it much weaker than a list of routes.
_ROUTES_PER_ARC, _ROUTES_PER_ARC_UNDER_LIMIT, _MOST_ROUTES = 0.5, 2, 5000


class GiveUp(Exception):
    """The model would exceed its size limit or the time left, or its solver has failed."""


class RouteSet(NamedTuple):
    """A demand's routes as tuples of links or, where those are too many to list, the arcs that they use."""

    routes: list[tuple[int, ...]]
    arcs: list[int]


class Room(Protocol):
    """What a bound leaves for detours, in a solution that is good enough."""

    def limit(self, demand: int) -> tuple[Array, int]:
        """Weights of the links, and the most that this demand's route can weigh."""


class NoLimit:
    def __init__(self, problem: Problem) -> None:
        self._weights = np.zeros(problem.graph.links, np.int64)

    def limit(self, demand: int) -> tuple[Array, int]:
        return self._weights, 0


class WavelengthRoom:
    """A demand active at the certificate's instant has room for only so much detour.

    W layers offer `W × offered` of weighted length, and the shortest routes within the reach already need `needed`.
    """

    def __init__(self, problem: Problem, certified: WeightedBound, wavelengths: int) -> None:
        self._problem, self._instant, self._weights = problem, certified.instant, certified.lengths
        self._room = wavelengths * certified.offered - int(certified.needed[certified.instant])

    def limit(self, demand: int) -> tuple[Array, int]:
        is_counted = self._problem.demands.are_active(demand, self._instant)
        return self._weights if is_counted else np.zeros_like(self._weights), int(self._shortest[demand]) + self._room

    @cached_property
    def _shortest(self) -> Array:
        """At least each demand's part in `needed`.

        A route may weigh that part plus the room, since every other demand takes at least its own part. More than the
        part only admits further routes; less would cut some off. `needed` may hold a 0 where its budget expired, or a
        lower estimate where labels ran out, and the same search without a budget gives no less. So none may stop this.
        """
        shortest, active = np.zeros(self._problem.size, np.int64), self._problem.active(self._instant)
        shortest[active] = distances(self._problem, active, self._weights, Budget())
        return shortest


class RouteEnumerator:
    def __init__(self, problem: Problem, room: Room, budget: Budget) -> None:
        self._problem, self._room, self._budget = problem, room, budget
        self._hops = np.ones(problem.graph.links, np.int64)
        self._tree, self._reach, graph = new_tree(problem.graph), reach_of(problem), problem.graph
        self._first, self._head, self._link = graph.first.tolist(), graph.head.tolist(), graph.link.tolist()
        self.never_as_flow: set[int] = set()
        """The demands whose routes `every` must list, or give up."""

    def best(self, demand: int, count: int) -> RouteSet:
        """Some routes: those with the least weighted detour, then the fewest hops."""
        routes, _ = self._enumerate(demand, count)
        return RouteSet(routes, [])

    def every(self, demand: int) -> RouteSet:
        """All routes that the room and the reach limit leave."""
        graph, demands, reach = self._problem.graph, self._problem.demands, self._reach
        source, target = int(demands.source[demand]), int(demands.target[demand])
        weights, heaviest = self._room.limit(demand)
        allowed = self._through(weights, source, target) <= min(heaviest, UNREACHED - 1)
        if reach.is_limited:
            allowed &= self._through(self._hops, source, target) <= reach.most_hops
            allowed &= self._through(reach.km, source, target) <= reach.most_km
        arcs = np.flatnonzero(allowed & (graph.head != source) & (graph.tail != target)).tolist()
        count = int(len(arcs) * (_ROUTES_PER_ARC_UNDER_LIMIT if reach.is_limited else _ROUTES_PER_ARC)) + 2
        routes, complete = self._enumerate(demand, _MOST_ROUTES if demand in self.never_as_flow else count)
        if not complete and demand in self.never_as_flow:
            raise GiveUp("a demand has too many routes to list, and the lengths have too many decimals for a flow")
        return RouteSet(routes, []) if complete else RouteSet([], arcs)

    def are_within_reach(self, routes: Mapping[int, tuple[int, ...]]) -> bool:
        """A flow may exceed a limit in km by rounding. Its demand then gets a list of routes in the next model."""
        too_long = {demand for demand, route in routes.items() if not keeps_limit(self._reach, route)}
        if too_long and too_long <= self.never_as_flow:
            raise GiveUp
        self.never_as_flow |= too_long
        return not too_long

    def near_shortest(self, demand: int, detour: int) -> RouteSet:
        """Like `every`, but of the arcs only those on a route with at most `detour` more hops than the fewest."""
        routes, arcs = self.every(demand)
        demands = self._problem.demands
        through = self._through(self._hops, int(demands.source[demand]), int(demands.target[demand]))
        most_hops = min(through[arcs], default=0) + detour
        return RouteSet(routes, [arc for arc in arcs if through[arc] <= most_hops])

    def _through(self, lengths: Array, source: int, target: int) -> Array:
        """For each arc, the shortest way from source to target that takes it."""
        graph = self._problem.graph
        before, after = self._distances(graph, lengths, source), self._to_go(lengths, target)
        through: Array = before[graph.tail] + lengths[graph.link] + after[graph.head]
        return through

    def _distances(self, graph: Graph, lengths: Array, root: int) -> Array:
        grow_tree(graph, lengths, root, self._problem.nodes, self._tree)
        return self._tree.distance.copy()

    def _to_go(self, lengths: Array, target: int) -> Array:
        return self._distances(self._problem.reverse, lengths, target)

    def _enumerate(self, demand: int, count: int) -> tuple[list[tuple[int, ...]], bool]:
        """Best first over partial simple routes. Returns up to `count` routes, and whether they are all."""
        if pinned := self._problem.pins.get(demand):
            return [pinned.links], True
        source, target = int(self._problem.demands.source[demand]), int(self._problem.demands.target[demand])
        (weights, heaviest), reach = self._room.limit(demand), self._reach
        # One key orders by weighted length, then by hops: no simple route has `nodes` hops.
        scale = self._problem.nodes
        lengths = weights * scale + self._hops
        to_go, step = self._to_go(lengths, target).tolist(), lengths.tolist()
        longest = min((heaviest + 1) * scale + scale, UNREACHED) - 1
        routes: list[tuple[int, ...]] = []
        heap: list[tuple[int, int, tuple[int, ...], tuple[int, ...], int]] = [(to_go[source], 0, (), (source,), 0)]
        for _ in range(_PARTIAL_ROUTES_PER_ROUTE * count + scale):
            if not heap or len(routes) == count or self._budget.expired:
                break
            estimate, depth, links, nodes, km = heapq.heappop(heap)
            node = nodes[-1]
            if node == target:
                if estimate // scale <= heaviest:
                    routes.append(links)
                continue
            for arc in range(self._first[node], self._first[node + 1]):
                head, link = self._head[arc], self._link[arc]
                onward = estimate - to_go[node] + step[link] + to_go[head]
                further = km + int(reach.km[link]) if reach.most_km else 0
                if onward <= longest and head not in nodes and self._can_arrive(head, target, len(nodes), further):
                    heapq.heappush(heap, (onward, depth - 1, (*links, link), (*nodes, head), further))
        return routes, not heap

    def _can_arrive(self, node: int, target: int, hops: int, km: int) -> bool:
        reach = self._reach
        return not reach.is_limited or bool(
            hops + reach.hops_to[target, node] <= reach.most_hops and km + reach.km_to[target, node] <= reach.most_km
        )
