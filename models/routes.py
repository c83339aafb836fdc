"""The routes that a demand can take in a solution with W wavelengths."""

import heapq
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array, Graph, Problem
from rwa_bench.graphs.dijkstra import UNREACHED, grow_tree, new_tree
from rwa_bench.models.weighting import WeightedBound
from rwa_bench.runtime.budget import Budget

# Partial routes tried per route wanted. Dead ends can be exponentially many.
_PARTIAL_ROUTES_PER_ROUTE = 60


class RouteSet(NamedTuple):
    """A demand's routes as tuples of links or, where those are too many to list, the arcs that they use."""

    routes: list[tuple[int, ...]]
    arcs: list[int]


class RouteEnumerator:
    """A demand active at the certificate's instant has room for only so much detour.

    W layers offer `W × offered` of weighted length, and the shortest routes already need `needed`.
    """

    def __init__(self, problem: Problem, certified: WeightedBound, wavelengths: int, budget: Budget) -> None:
        self._problem, self._instant, self._budget = problem, certified.instant, budget
        self._room = wavelengths * certified.offered - int(certified.needed[certified.instant])
        self._weighted, self._hops = certified.lengths, np.ones(problem.graph.links, np.int64)
        self._tree, graph = new_tree(problem.graph), problem.graph
        self._first, self._head, self._link = graph.first.tolist(), graph.head.tolist(), graph.link.tolist()

    def best(self, demand: int, count: int) -> RouteSet:
        """Some routes: those with the least weighted detour, then the fewest hops."""
        routes, _ = self._enumerate(demand, count)
        return RouteSet(routes, [])

    def every(self, demand: int) -> RouteSet:
        """All routes that the certificate leaves."""
        graph, demands = self._problem.graph, self._problem.demands
        source, target, lengths = (int(demands.source[demand]), int(demands.target[demand]), self._lengths(demand))
        before, after = self._distances(graph, lengths, source), self._to_go(lengths, target)
        through = before[graph.tail] + lengths[graph.link] + after[graph.head]
        allowed = through <= min(int(after[source]) + self._room, UNREACHED - 1)
        arcs = np.flatnonzero(allowed & (graph.head != source) & (graph.tail != target)).tolist()
        routes, complete = self._enumerate(demand, len(arcs) // 2 + 2)
        return RouteSet(routes, []) if complete else RouteSet([], arcs)

    def _lengths(self, demand: int) -> Array:
        demands = self._problem.demands
        is_limited = demands.first[demand] <= self._instant <= demands.last[demand]
        return self._weighted if is_limited else np.zeros_like(self._weighted)

    def _distances(self, graph: Graph, lengths: Array, root: int) -> Array:
        grow_tree(graph, lengths, root, self._problem.nodes, self._tree)
        return self._tree.distance.copy()

    def _to_go(self, lengths: Array, target: int) -> Array:
        return self._distances(self._problem.reverse, lengths, target)

    def _enumerate(self, demand: int, count: int) -> tuple[list[tuple[int, ...]], bool]:
        """Best first over partial simple routes. Returns up to `count` routes, and whether they are all."""
        source, target = int(self._problem.demands.source[demand]), int(self._problem.demands.target[demand])
        weights = self._lengths(demand)
        # One key orders by weighted length, then by hops: no simple route has `nodes` hops.
        scale = self._problem.nodes
        lengths = weights * scale + self._hops
        to_go, step = self._to_go(lengths, target).tolist(), lengths.tolist()
        longest = min((to_go[source] // scale + self._room + 1) * scale + scale, UNREACHED) - 1
        routes: list[tuple[int, ...]] = []
        heap: list[tuple[int, int, tuple[int, ...], tuple[int, ...]]] = [(to_go[source], 0, (), (source,))]
        for _ in range(_PARTIAL_ROUTES_PER_ROUTE * count + scale):
            if not heap or len(routes) == count or self._budget.expired:
                break
            estimate, depth, links, nodes = heapq.heappop(heap)
            node = nodes[-1]
            if node == target:
                if estimate // scale <= to_go[source] // scale + self._room:
                    routes.append(links)
                continue
            for arc in range(self._first[node], self._first[node + 1]):
                head, link = self._head[arc], self._link[arc]
                onward = estimate - to_go[node] + step[link] + to_go[head]
                if onward <= longest and head not in nodes:
                    heapq.heappush(heap, (onward, depth - 1, (*links, link), (*nodes, head)))
        return routes, not heap
