"""The shortest simple routes within a reach limit, in plain Python, for the authors of heuristics.

Routes are ordered by hops, then by their link numbers in dictionary order, as `graphs/shortest_routes.py` orders them
for the compiled methods. This is Yen's method in Lawler's form: every route that is not yet listed begins with exactly
one *prefix*, and a prefix is completed only when its lower bound comes first.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice

from rwa_bench.instances.exact_times import add
from rwa_bench.instances.lengths import Km
from rwa_bench.instances.network import Network
from rwa_bench.instances.reach import ReachLimit

Route = tuple[int, ...]
_Nodes = tuple[str, ...]
_LeastKm = dict[str, list[tuple[int, Km]]]
"""For each node: the hops of its routes to the target, rising, each with the km that fewer hops do not reach."""


class ShortestRoutes:
    """It keeps the routes that it has listed."""

    def __init__(self, network: Network, limit: ReachLimit, down: Collection[int] = ()) -> None:
        self._most_hops, self._most_km = limit.hops or len(network.nodes), limit.km or 0
        self._km = network.lengths if limit.km and network.lengths else [0] * len(network.links)
        self._ahead: dict[str, list[tuple[int, str]]] = defaultdict(list)
        self._behind: dict[str, list[tuple[int, str]]] = defaultdict(list) if network.directed else self._ahead
        for link, (u, v) in enumerate(network.links):
            if link not in down:
                self._ahead[u].append((link, v))
                self._behind[v].append((link, u))
        self._to_target: dict[str, _LeastKm] = {}
        self._listed: dict[tuple[str, str, int], tuple[Route, ...]] = {}

    def between(self, source: str, target: str, k: int) -> tuple[Route, ...]:
        if (routes := self._listed.get((source, target, k))) is None:
            routes = self._listed[source, target, k] = tuple(islice(self._in_order(source, target), k))
        return routes

    def _in_order(self, source: str, target: str) -> Iterator[Route]:
        if target not in self._to_target:
            self._to_target[target] = self._least_km(target, ())
        unhindered = self._to_target[target]
        # An entry is a prefix with a lower bound on its hops, or a whole route with the length of its prefix.
        waiting: list[tuple[int, Route, _Nodes, int | None]] = [(0, (), (source,), None)]
        while waiting:
            _, links, nodes, fixed = heapq.heappop(waiting)
            if fixed is None:
                whole = self._completed(links, nodes, unhindered)
                if whole and len(set(whole[1])) < len(whole[1]):
                    whole = self._completed(links, nodes, self._least_km(target, nodes[:-1]))
                if whole:
                    heapq.heappush(waiting, (len(whole[0]), *whole, len(links)))
                continue
            yield links
            for hop in range(fixed, len(links)):
                km = self._total_km(links[:hop])
                for link, head in self._ahead[nodes[hop]]:
                    if link != links[hop] and head not in nodes[: hop + 1]:
                        least = self._fewest_hops(head, hop + 1, add(km, self._km[link]), unhindered)
                        if least is not None:
                            heapq.heappush(waiting, (least, (*links[:hop], link), (*nodes[: hop + 1], head), None))

    def _least_km(self, target: str, avoided: Collection[str]) -> _LeastKm:
        """Bellman-Ford, a hop at a time."""
        least: _LeastKm = {target: [(0, 0)]}
        front: dict[str, Km] = {target: 0}
        for hops in range(1, self._most_hops + 1):
            improved: dict[str, Km] = {}
            for node, so_far in front.items():
                for link, tail in self._behind[node]:
                    km = add(so_far, self._km[link])
                    is_gain = (tail not in least or km < least[tail][-1][1]) and km <= improved.get(tail, self._most_km)
                    if is_gain and tail not in avoided:
                        improved[tail] = km
            for node, km in improved.items():
                least.setdefault(node, []).append((hops, km))
            if not (front := improved):
                break
        return least

    def _total_km(self, links: Route) -> Km:
        total: Km = 0
        for link in links if self._most_km else ():
            total = add(total, self._km[link])
        return total

    def _fewest_hops(self, node: str, hops: int, km: Km, least: _LeastKm) -> int | None:
        """Of a whole route within the limit that has come to this node in so many hops and km."""
        for more_hops, more_km in least.get(node, ()):
            if add(km, more_km) <= self._most_km:
                return hops + more_hops if hops + more_hops <= self._most_hops else None
        return None

    def _completed(self, links: Route, nodes: _Nodes, least: _LeastKm) -> tuple[Route, _Nodes] | None:
        """The first way on from a prefix. It may return to a node of the prefix, unless `least` avoids those nodes."""
        km = self._total_km(links)
        if (hops := self._fewest_hops(nodes[-1], len(links), km, least)) is None:
            return None
        while len(links) < hops:
            link, head = next(
                (link, head)
                for link, head in self._ahead[nodes[-1]]
                if self._fewest_hops(head, len(links) + 1, add(km, self._km[link]), least) == hops
            )
            links, nodes, km = (*links, link), (*nodes, head), add(km, self._km[link])
        return links, nodes
