"""Shortest weighted routes for the checkers of certificates: Dijkstra in unbounded integers."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from rwa_bench.instances.exact_times import EXACT
from rwa_bench.instances.lengths import Km
from rwa_bench.runtime.errors import CheckError, quoted

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


def check_weights(weights: Iterable[int]) -> None:
    for weight in weights:
        if type(weight) is not int or weight < 0:
            raise CheckError(f"the weight {quoted(weight)} is not a whole number from 0")


def odd_cut_links(instance: "Instance", nodes: Sequence[str]) -> list[int]:
    """A link that is down crosses no cut."""
    inside, links, down = set(nodes), instance.network.links, instance.links_down
    crossing = [link for link, (u, v) in enumerate(links) if (u in inside) != (v in inside) and link not in down]
    if len(crossing) % 2 == 0:
        raise CheckError(f"the cut around {quoted(list(nodes))} has an even number of links")
    return crossing


class WeightedRoutes:
    def __init__(self, instance: "Instance") -> None:
        network, self._max_hops, self._max_km = instance.network, instance.max_hops, instance.max_km
        self._ahead: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self._km = network.lengths if instance.max_km and network.lengths else [0] * len(network.links)
        for link, (u, v) in enumerate(network.links):
            if link in instance.links_down:
                continue
            self._ahead[u].append((v, link))
            if not network.directed:
                self._ahead[v].append((u, link))

    def nearest_first(self, source: str, weights: Sequence[int]) -> Iterator[tuple[int, str]]:
        """Each node with its distance over the routes within the instance's limit. It may come again, further off."""
        is_limited = self._max_hops or self._max_km
        return self._within_limit(source, weights) if is_limited else self._unlimited(source, weights)

    def _unlimited(self, source: str, weights: Sequence[int]) -> Iterator[tuple[int, str]]:
        settled: set[str] = set()
        heap = [(0, source)]
        while heap:
            distance, node = heapq.heappop(heap)
            if node not in settled:
                settled.add(node)
                yield distance, node
                for neighbour, link in self._ahead[node]:
                    if neighbour not in settled:
                        heapq.heappush(heap, (distance + weights[link], neighbour))

    def _within_limit(self, source: str, weights: Sequence[int]) -> Iterator[tuple[int, str]]:
        """A node comes again by each heavier route that saves km or hops."""
        kept: dict[str, list[tuple[Km, int]]] = defaultdict(list)
        heap: list[tuple[int, Km, int, str]] = [(0, 0, 0, source)]
        while heap:
            distance, km, hops, node = heapq.heappop(heap)
            if any(other_km <= km and other_hops <= hops for other_km, other_hops in reversed(kept[node])):
                continue
            kept[node].append((km, hops))
            yield distance, node
            for neighbour, link in self._ahead[node] if hops != self._max_hops else ():
                if (further := EXACT.add(km, self._km[link])) <= (self._max_km or 0):
                    heapq.heappush(heap, (distance + weights[link], further, hops + bool(self._max_hops), neighbour))
