"""The reach limit as arrays, and the partial routes of a search that keeps to it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Graph, Problem
from rwa_bench.graphs.dijkstra import distances_to_targets
from rwa_bench.graphs.heap import Heap, new_heap
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, signed

NO_LABEL = -1


class Reach(NamedTuple):
    """Lengths are exact, in a unit that makes them whole. Without a limit in km they are all 0, as is `most_km`."""

    is_limited: bool
    most_hops: int
    most_km: int
    km: Array
    hops_to: Array
    km_to: Array
    """`[target, node]`: the least that the rest of a route needs. Empty without a limit."""


class RouteLabels(NamedTuple):
    """A label is a route from the source: its last arc, the label before that, and its totals. Label 0 is empty."""

    arc: Array
    before: Array
    hops: Array
    km: Array
    heap: Heap


def reach_of(problem: Problem) -> Reach:
    """Made once, and kept with the problem."""
    cache = vars(problem)
    if "_reach" not in cache:
        cache["_reach"] = _new_reach(problem)
    reach: Reach = cache["_reach"]
    return reach


def _new_reach(problem: Problem) -> Reach:
    instance, km, most_km = problem.instance, np.zeros(problem.graph.links, np.int64), 0
    if not instance.limit:
        return Reach(False, problem.nodes, 0, km, *np.zeros((2, 0, 0), np.int64))
    km_to = np.zeros((problem.nodes, problem.nodes), np.int64)
    if instance.max_km:
        lengths, limit = [Fraction(length) for length in instance.network.lengths or ()], Fraction(instance.max_km)
        scale = math.lcm(*(length.denominator for length in lengths))
        scale *= 1 if limit * scale >= 1 else 2  # a limit of 0 would mean none
        most_km = max(1, math.floor(limit * scale))
        km[:] = [min(int(length * scale), most_km + 1) for length in lengths]
        km_to = distances_to_targets(problem, km, Budget())
    hops_to = distances_to_targets(problem, np.ones_like(km), Budget())
    return Reach(True, min(instance.max_hops or problem.nodes, problem.nodes), most_km, km, hops_to, km_to)


def keeps_limit(reach: Reach, route: Sequence[int] | Array) -> bool:
    """`is_within`, outside kernels."""
    return len(route) <= reach.most_hops and sum(reach.km[list(route)].tolist()) <= reach.most_km


def new_route_labels(room: int) -> RouteLabels:
    before, hops = np.zeros((2, room), np.int32)
    return RouteLabels(np.zeros(room, INDEX), before, hops, np.zeros(room, np.int64), new_heap(room))


@inlined
def is_within(reach: Reach, route: Array) -> bool:
    km = 0
    for link in route:
        km = min(km + reach.km[link], reach.most_km + 1)
    return len(route) <= reach.most_hops and km <= reach.most_km


@inlined
def can_arrive(graph: Graph, reach: Reach, labels: RouteLabels, label: int, arc: int, target: int) -> bool:
    """Could a route that continues the label by this arc keep the limit?"""
    head = graph.head[arc]
    km = labels.km[label] + reach.km[graph.link[arc]] + reach.km_to[target, head]
    fits: bool = (labels.hops[label] + reach.hops_to[target, head] < reach.most_hops) & (km <= reach.most_km)
    return fits


@inlined
def extend(graph: Graph, reach: Reach, labels: RouteLabels, label: int, arc: int, new: int) -> None:
    labels.arc[new], labels.before[new] = arc, label
    labels.hops[new], labels.km[new] = labels.hops[label] + 1, labels.km[label] + reach.km[graph.link[arc]]


@inlined
def write_route(graph: Graph, labels: RouteLabels, label: int, route: Array) -> int:
    """Returns its hops."""
    hops = signed(labels.hops[label])
    for hop in range(hops - 1, -1, -1):
        route[hop], label = graph.link[labels.arc[label]], labels.before[label]
    return hops
