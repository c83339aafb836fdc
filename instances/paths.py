"""A route as links, and the same route as nodes."""

from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise

from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import CheckError, InputError, quoted


def nodes_along(network: Network, source: str, links: tuple[int, ...]) -> list[str]:
    path = [source]
    for link in links:
        u, v = network.links[link]
        path.append(v if path[-1] == u else u)
    return path


def links_between(network: Network, down: Collection[int] = ()) -> dict[tuple[str, str], list[int]]:
    between = defaultdict(list)
    for link, (u, v) in enumerate(network.links):
        if link in down:
            continue
        between[u, v].append(link)
        if not network.directed:
            between[v, u].append(link)
    return between


def links_of_path(
    network: Network, between: dict[tuple[str, str], list[int]], demand: Demand, nodes: list[str]
) -> tuple[int, ...]:
    """The links of a route given as nodes, where no parallel fibres make that ambiguous."""
    name = f"demand {quoted(demand.id)}"
    if nodes[:1] != [demand.source]:
        raise CheckError(f"{name}: the path does not begin at the source {quoted(network.shown_node(demand.source))}")
    for u, v in pairwise(nodes):
        if len(links := between.get((u, v), [])) != 1:
            first, second = quoted(network.shown_node(u)), quoted(network.shown_node(v))
            if not links:
                raise CheckError(f"{name}: there is no link from {first} to {second}")
            raise InputError(
                f"{name}: the parallel links {quoted(links)} join {first} and {second}, so give the route as links, "
                "which are positions in the network's links, and not as nodes"
            )
    return tuple(between[step][0] for step in pairwise(nodes))
