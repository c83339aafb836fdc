"""The rows of the flow LP with rejection. A *resource* is a link or an odd cut, with a capacity at each instant."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.models.bounds.weighting import crossing_links

_MOST_ROWS = 4_000_000


class Resources(NamedTuple):
    """The resources are numbered with the links first.

    A route uses a cut once for every two of the cut's links that it takes.
    """

    capacity: Array
    inside: Array
    """`[cut, node]`: whether the node is inside the cut."""
    first_cut: Array
    cut: Array
    """The cuts that link e crosses are `cut[first_cut[e] : first_cut[e + 1]]`."""


def new_resources(problem: Problem, insides: Sequence[Array]) -> Resources:
    """A layer has room for half of the links of an odd cut that offer the layer, rounded down."""
    crossing = [crossing_links(problem, inside) for inside in insides]
    links = np.concatenate([np.zeros(0, np.int64), *crossing])
    cuts = np.repeat(np.arange(len(crossing), dtype=INDEX), list(map(len, crossing)))
    order = np.argsort(links, kind="stable")
    is_offered = ~problem.is_missing
    on_all_links = problem.most_layers - is_offered.shape[1]
    of_cuts = [on_all_links * (len(own) // 2) + (is_offered[own].sum(axis=0) // 2).sum() for own in crossing]
    capacity = np.concatenate([on_all_links + is_offered.sum(axis=1), of_cuts]).astype(np.int64)
    first_cut = np.searchsorted(links[order], np.arange(problem.graph.links + 1))
    return Resources(capacity, np.array(insides, bool).reshape(-1, problem.nodes), first_cut, cuts[order])


def odd_nodes(problem: Problem) -> list[Array]:
    """A cut around each node with an odd number of links.

    Parity proves nothing for one-way links, or at a node with one link.
    """
    degree = np.diff(problem.graph.first)
    chosen = np.flatnonzero((degree % 2 == 1) & (degree > 1) & (not problem.directed))
    return [np.arange(problem.nodes) == node for node in chosen]


def busiest_instants(problem: Problem, instants: Array, hops: Array, resources: int) -> Array:
    """The instants to price.

    If there are too many, only the busiest of every few is kept; any choice gives a true bound.
    """
    if (stride := -(-len(instants) * resources // _MOST_ROWS)) <= 1:
        return instants
    load = np.pad(problem.total_per_instant(hops)[instants], (0, -len(instants) % stride)).reshape(-1, stride)
    busiest: Array = instants[stride * np.arange(len(load)) + load.argmax(axis=1)]
    return busiest


def among(demands: Demands, instants: Array) -> Demands:
    """The demands, with their times as positions among the priced `instants`.

    Here `last` is the position after a demand's last priced instant, so a range may be empty. A pinned demand gets an
    empty range, because it has nothing to choose and only takes capacity away.
    """
    count, twice = len(instants), np.concatenate([instants, instants + demands.instants])
    first, stop = np.searchsorted(twice, demands.first), np.searchsorted(twice, demands.last, side="right")
    stop = np.where(demands.pinned_hops, first, stop)
    turned = count * (first >= count) * demands.wraps
    first, stop = (first - turned).astype(INDEX), (stop - turned).astype(INDEX)
    return demands._replace(first=first, last=stop, instants=count, horizon=max(count, int(stop.max(initial=0))))


def pinned_use(problem: Problem, resources: Resources, instants: Array) -> Array:
    """`[resource, instant]`: the capacity that the pinned lightpaths take."""
    use, links = np.zeros((len(resources.capacity), len(instants)), np.int64), problem.graph.links
    for demand, (_, route) in problem.pins.items():
        crossed = Counter(
            cut for k in route for cut in resources.cut[resources.first_cut[k] : resources.first_cut[k + 1]]
        )
        active = problem.demands.are_active(demand, instants)
        for resource, count in (*Counter(route).items(), *((links + cut, n // 2) for cut, n in crossed.items())):
            use[resource] += count * active
    return use
