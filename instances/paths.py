"""A route as links, and the same route as nodes."""

from collections import defaultdict
from itertools import pairwise

from rwa_bench.instances.errors import CheckError, InputError, quoted
from rwa_bench.instances.problem import Demand, Network


def nodes_along(network: Network, source: str, links: tuple[int, ...]) -> list[str]:
    path = [source]
    for link in links:
        u, v = network.links[link]
        path.append(v if path[-1] == u else u)
    return path


def links_between(network: Network) -> dict[tuple[str, str], list[int]]:
    between = defaultdict(list)
    for link, (u, v) in enumerate(network.links):
        between[u, v].append(link)
        if not network.directed:
            between[v, u].append(link)
    return between


def links_of_path(between: dict[tuple[str, str], list[int]], demand: Demand, nodes: list[str]) -> tuple[int, ...]:
    """The links of a route given as nodes, where no parallel fibres make that ambiguous."""
    name = f"demand {quoted(demand.id)}"
    if nodes[:1] != [demand.source]:
        raise CheckError(f"{name}: the path does not begin at the source {quoted(demand.source)}")
    for u, v in pairwise(nodes):
        if not between.get((u, v)):
            raise CheckError(f"{name}: there is no link from {quoted(u)} to {quoted(v)}")
        if len(between[u, v]) > 1:
            raise InputError(f"{name}: parallel links join {quoted(u)} and {quoted(v)}, so give its links")
    return tuple(between[step][0] for step in pairwise(nodes))
