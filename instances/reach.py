"""A limit on the hops or km of a route, and which nodes can be reached within it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rwa_bench.instances.exact_times import EXACT
from rwa_bench.instances.lengths import Km, exact_km, shown_km
from rwa_bench.instances.network import Network
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.settings import check_whole

_MOST_HOPS = 999_999_999
_NODES_SHOWN = 12


class ReachLimit(NamedTuple):
    """False if there is none."""

    hops: int | None = None
    km: Km | None = None

    def __bool__(self) -> bool:
        return self.hops is not None or self.km is not None

    def __str__(self) -> str:
        parts = [shown_hops(self.hops) if self.hops else "", f"{shown_km(self.km)} km" if self.km else ""]
        return " and ".join(filter(None, parts))


def shown_hops(hops: int) -> str:
    return "1 hop" if hops == 1 else f"{hops} hops"


def checked_limit(max_hops: int | None, max_km: object) -> ReachLimit:
    check_whole(
        None if max_hops is None else 0 if isinstance(max_hops, bool) else max_hops, "--max-hops", most=_MOST_HOPS
    )
    try:
        km = None if max_km is None else exact_km(max_km)
    except ValueError as error:
        raise InputError(f"--max-km: {error}") from None
    if km == 0:
        raise InputError("--max-km must be above 0")
    return ReachLimit(None if max_hops is None else int(max_hops), km)


class PartialRoute(NamedTuple):
    node: str
    hops: int
    km: Km
    before: "PartialRoute | None"


class Reachable:
    """Shortest routes within a limit: in km if that is limited or `in_km` asks for it, else in hops."""

    def __init__(self, network: Network, limit: ReachLimit, in_km: bool = False) -> None:
        self._limit = limit
        self._ahead: dict[str, list[tuple[str, Km]]] = defaultdict(list)
        lengths = network.lengths if (limit.km or in_km) and network.lengths else [0] * len(network.links)
        for (u, v), km in zip(network.links, lengths, strict=True):
            self._ahead[u].append((v, km))
            if not network.directed:
                self._ahead[v].append((u, km))

    def routes_from(self, source: str) -> dict[str, PartialRoute]:
        """Bellman-Ford, a hop at a time."""
        best = {source: PartialRoute(source, 0, 0, None)}
        improved, hops, most_km = dict(best), 0, self._limit.km
        while improved and hops != self._limit.hops:
            front, improved, hops = improved, {}, hops + 1
            for route in front.values():
                for node, length in self._ahead[route.node]:
                    km = EXACT.add(route.km, length) if length else route.km
                    if (node not in best or km < best[node].km) and (most_km is None or km <= most_km):
                        best[node] = improved[node] = PartialRoute(node, hops, km, route)
        return best


def reach_faults(network: Network, ends: Sequence[tuple[str, str]], limit: ReachLimit) -> list[tuple[int, str]]:
    """The position of each pair of ends that has a route, but none within the limit; and its shortest."""
    by_source = defaultdict(list)
    for position, (source, _) in enumerate(ends if limit else ()):
        by_source[source].append(position)
    within = Reachable(network, limit)
    faults: list[tuple[int, str]] = []
    for source, positions in by_source.items():
        reached = within.routes_from(source)
        if beyond := [position for position in positions if ends[position][1] not in reached]:
            targets = [ends[position][1] for position in beyond]
            faults += zip(beyond, _causes(network, source, targets, limit), strict=True)
    return sorted(faults)


def _causes(network: Network, source: str, targets: list[str], limit: ReachLimit) -> Iterator[str]:
    fewest_hops = Reachable(network, ReachLimit()).routes_from(source)
    least_km = Reachable(network, ReachLimit(), in_km=True).routes_from(source) if limit.km else fewest_hops
    for target in targets:
        by_hops = not limit.km or (limit.hops and fewest_hops[target].hops > limit.hops)
        route = (fewest_hops if by_hops else least_km)[target]
        nodes, step = list[str](), route
        while step.before:
            nodes, step = [network.shown_node(step.node), *nodes], step.before
        nodes = [network.shown_node(source), *nodes]
        if len(nodes) > _NODES_SHOWN:
            nodes[_NODES_SHOWN // 2 : -_NODES_SHOWN // 2] = ["..."]
        length = shown_hops(route.hops) if by_hops else f"{shown_km(route.km)} km in {shown_hops(route.hops)}"
        ends = f"{quoted(nodes[0])} to {quoted(nodes[-1])}"
        yield f"no route from {ends} is within {limit}; the shortest has {length}: {' > '.join(nodes)}"
