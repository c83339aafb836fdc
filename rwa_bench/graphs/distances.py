"""Each demand's shortest weighted route among the routes within the reach limit.

Dijkstra's route is taken if it keeps to the limit. Otherwise partial routes, called *labels*, are extended in order of
weight. A node keeps each label that has fewer km or fewer hops than all its lighter labels. If there are too many
labels, the search stops, and the distance that it returns is a lower bound on the true distance.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import Tree, grow_tree, new_tree, trace_route
from rwa_bench.graphs.heap import pop, push
from rwa_bench.graphs.reach import (
    NO_LABEL,
    Reach,
    RouteLabels,
    can_arrive,
    extend,
    is_within,
    new_route_labels,
    reach_of,
    write_route,
)
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed

_LABELS_PER_ARC = 64
_UNITS_PER_MEAN_LINK = 10**6
# Most weights of a certificate are 0, so the low bits of a key put the shorter of two equal routes first.
_TIE_BITS = 6
_MOST_WEIGHT = (1 << (62 - _TIE_BITS)) - 1


class Router(NamedTuple):
    """The arrays that one search works in. They are reused from one search to the next."""

    reach: Reach
    tree: Tree
    labels: RouteLabels
    weight: Array
    last_kept: Array
    """For each node, the label that it kept last."""
    kept_before: Array
    """For each label, the label that its node kept before it."""
    route: Array


def new_router(problem: Problem) -> Router:
    reach = reach_of(problem)
    room = _LABELS_PER_ARC * len(problem.graph.head) if reach.is_limited else 1
    weight, kept_before = np.zeros((2, room), np.int64)
    last_kept, route = np.zeros(problem.nodes, np.int64), np.zeros(problem.nodes, INDEX)
    return Router(reach, new_tree(problem.graph), new_route_labels(room), weight, last_kept, kept_before, route)


def distances(problem: Problem, chosen: Array, lengths: Array, budget: Budget) -> Array:
    """Each chosen demand's shortest distance; for a pinned demand, the length of its own route.

    Distances that the budget leaves no time for stay 0.
    """
    demands, router = problem.demands, new_router(problem)
    order = np.argsort(demands.source[chosen].astype(np.int64) * problem.nodes + demands.target[chosen])
    by_ends, found = chosen[order].astype(INDEX), np.zeros(len(chosen), np.int64)
    for part in budget.parts(len(chosen)):
        _measure(problem.graph, demands, by_ends[part], lengths, router, found[part])
    found[order] = found.copy()
    if len(pinned := np.flatnonzero(demands.pinned_hops[chosen])):
        links = [link for demand in chosen[pinned].tolist() for link in problem.pins[demand].links]
        hops = demands.pinned_hops[chosen[pinned]].astype(np.int64)
        found[pinned] = np.add.reduceat(lengths[links], np.cumsum(hops) - hops)
    return found


def link_lengths(problem: Problem) -> Array:
    """Whole, positive lengths for shortening routes: scaled km if the network states lengths, and otherwise 1 for each
    link.
    """
    km = np.array(problem.instance.network.lengths or (), float)
    if not km.any():
        return np.ones(problem.graph.links, np.int64)
    lengths: Array = np.maximum(np.rint(km * (_UNITS_PER_MEAN_LINK / km.mean())), 1).astype(np.int64)
    return lengths


def fewest_hops(problem: Problem, budget: Budget) -> Array:
    """The number of links on each demand's shortest route."""
    return distances(problem, np.arange(problem.size), np.ones(problem.graph.links, np.int64), budget)


@kernel
def _measure(graph: Graph, demands: Demands, chosen: Array, lengths: Array, router: Router, found: Array) -> None:
    root = -1
    for position, demand in enumerate(chosen):
        target, is_new_root = signed(demands.target[demand]), demands.source[demand] != root
        if is_new_root:
            root = signed(demands.source[demand])
            grow_tree(graph, lengths, root, len(router.route), router.tree)
        if not router.reach.is_limited:
            found[position] = router.tree.distance[target]
        elif is_new_root or target != demands.target[chosen[position - 1]]:
            found[position], _ = _route_within(graph, lengths, root, target, router, router.route)
        else:
            found[position] = found[position - 1]


def shortest_route(problem: Problem, demand: int, lengths: Array, router: Router) -> Array:
    source, target = int(problem.demands.source[demand]), int(problem.demands.target[demand])
    return router.route[: _find_one(problem.graph, source, target, lengths, router, router.route)].copy()


@kernel
def _find_one(graph: Graph, source: int, target: int, lengths: Array, router: Router, route: Array) -> int:
    return find_shortest(graph, source, target, lengths, router, route)


@inlined
def find_shortest(graph: Graph, source: int, target: int, lengths: Array, router: Router, route: Array) -> int:
    """Write the shortest route into `route`, and return its hops.

    Use it only for bounds: if the labels run out, the route may exceed the limit.
    """
    return measure_shortest(graph, source, target, lengths, router, route)[1]


@inlined
def measure_shortest(
    graph: Graph, source: int, target: int, lengths: Array, router: Router, route: Array
) -> tuple[int, int]:
    """Like `find_shortest`, but it returns the distance and the hops."""
    grow_tree(graph, lengths, source, target, router.tree)
    if not router.reach.is_limited:
        return router.tree.distance[target], trace_route(graph, router.tree.via, source, target, route)
    return _route_within(graph, lengths, source, target, router, route)


@kernel
def _route_within(
    graph: Graph, lengths: Array, source: int, target: int, router: Router, route: Array
) -> tuple[int, int]:
    """Returns the distance within the limit, and the hops of the route that it writes.

    `router.tree` must have been grown from the source.
    """
    reach, labels, heap = router.reach, router.labels, router.labels.heap
    hops, unlimited = trace_route(graph, router.tree.via, source, target, route), router.tree.distance[target]
    if is_within(reach, route[:hops]):
        return unlimited, hops
    router.last_kept[:] = NO_LABEL
    count, size = 1, push(heap, 0, 0, 0)
    while size:
        label, size = signed(heap.items[0]), pop(heap, size)
        node, weight = signed(graph.head[labels.arc[label]]) if label else source, router.weight[label]
        if node == target:
            return weight, write_route(graph, labels, label, route)
        if _is_dominated(router, node, label):
            continue
        router.kept_before[label], router.last_kept[node] = router.last_kept[node], label
        for arc in range(graph.first[node], graph.first[node + 1]):
            if count == len(labels.arc):
                return max(weight, unlimited), hops
            if can_arrive(graph, reach, labels, label, arc, target):
                extend(graph, reach, labels, label, arc, count)
                if not _is_dominated(router, graph.head[arc], count):
                    router.weight[count] = min(weight + lengths[graph.link[arc]], _MOST_WEIGHT)
                    size, count = push(heap, size, _key(router, count), count), count + 1
    return unlimited, hops


@inlined
def _is_dominated(router: Router, node: int, label: int) -> bool:
    """Whether the node has kept a label that is as good. No kept label is heavier, so km and hops decide.

    Without a limit on hops, hops are ignored here, although `can_arrive` still compares them with the number of nodes.
    No route is lost by that. Write a best route as a kept label followed by the shortest possible remainder. The two
    parts share no node, or an earlier part of the label would allow a shorter remainder. So the route has fewer hops
    than there are nodes, and passes that comparison.
    """
    labels, other, counts_hops = router.labels, router.last_kept[node], router.reach.most_hops < len(router.route)
    while other != NO_LABEL:
        if labels.km[other] <= labels.km[label] and (labels.hops[other] <= labels.hops[label] or not counts_hops):
            return True
        other = router.kept_before[other]
    return False


@inlined
def _key(router: Router, label: int) -> int:
    reach, labels = router.reach, router.labels
    used = labels.km[label] / reach.most_km if reach.most_km else labels.hops[label] / reach.most_hops
    key: int = (router.weight[label] << _TIE_BITS) + int(used * ((1 << _TIE_BITS) - 1))
    return key
