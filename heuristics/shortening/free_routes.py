"""A demand's shortest free route in any layer. A word has a bit per layer, so one search covers 64 of them."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import distances_to_targets
from rwa_bench.graphs.heap import pop, push
from rwa_bench.graphs.reach import Reach, RouteLabels, can_arrive, extend, new_route_labels, reach_of, write_route
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment
from rwa_bench.heuristics.channels import channels_by_instant, taken_layers
from rwa_bench.runtime.budget import MEMORY_LIMIT, Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed
from rwa_bench.runtime.numba_internals import trailing_zeros

_LABELS_PER_ARC = 8


class FreeRoutes(NamedTuple):
    graph: Graph
    demands: Demands
    reach: Reach
    lengths: Array
    to_go: Array
    """`[target, node]`: the length of the shortest way."""
    layers: int
    taken: Array
    """See `channels.py`."""
    labels: RouteLabels
    free: Array
    """Per label: the layers in which its route is free."""
    reached: Array
    """Per node: the layers in which a shorter route has come there."""


def most_layers(problem: Problem) -> int:
    """That fit in memory."""
    return 64 * (MEMORY_LIMIT // 2 // (8 * problem.graph.links * problem.demands.horizon))


def new_free_routes(problem: Problem, lengths: Array, layers: int, budget: Budget) -> FreeRoutes:
    room = _LABELS_PER_ARC * len(problem.graph.head) + 2
    return FreeRoutes(
        graph=problem.graph,
        demands=problem.demands,
        reach=reach_of(problem),
        lengths=lengths,
        to_go=distances_to_targets(problem, lengths, budget),
        layers=layers,
        taken=channels_by_instant(problem, layers),
        labels=new_route_labels(room),
        free=np.zeros(room, np.int64),
        reached=np.zeros(problem.nodes, np.int64),
    )


@inlined
def layers_of(routes: FreeRoutes, group: int) -> int:
    count = routes.layers - 64 * group
    return -1 if count >= 64 else (1 << count) - 1


@inlined
def excess_of_arc(routes: FreeRoutes, arc: int, target: int) -> int:
    graph, to_go = routes.graph, routes.to_go[target]
    excess: int = routes.lengths[graph.link[arc]] + to_go[graph.head[arc]] - to_go[graph.tail[arc]]
    return excess


@kernel
def find_shortest_free(routes: FreeRoutes, assignment: Assignment, demand: int, most_excess: int) -> tuple[int, int]:
    """Write its route into the assignment. Returns the lowest layer that has it and its excess, or UNASSIGNED."""
    graph, labels, heap = routes.graph, routes.labels, routes.labels.heap
    source, target = routes.demands.source[demand], routes.demands.target[demand]
    layer, least = UNASSIGNED, most_excess + 1
    for group in range(len(routes.taken)):
        routes.free[0] = layers_of(routes, group)
        count, size = 1, push(heap, 0, 0, 0)
        while size and heap.keys[0] < least:
            excess, label = heap.keys[0], signed(heap.items[0])
            size, node = pop(heap, size), graph.head[labels.arc[label]] if label else source
            free = routes.free[label] & ~routes.reached[node]
            if free and label:
                free &= ~taken_layers(routes.taken, routes.demands, demand, group, graph.link[labels.arc[label]])
            if not free:
                continue
            if node == target:
                layer, least = 64 * group + trailing_zeros(free), excess
                assignment.hops[demand] = write_route(graph, labels, label, assignment.route[demand])
                break
            routes.reached[node] |= free
            for arc in range(graph.first[node], graph.first[node + INDEX(1)]):
                further = excess + excess_of_arc(routes, arc, target)
                if further >= least or not free & ~routes.reached[graph.head[arc]] or count == len(routes.free):
                    continue
                if not routes.reach.is_limited or can_arrive(graph, routes.reach, labels, label, arc, target):
                    extend(graph, routes.reach, labels, label, arc, count)
                    routes.free[count] = free
                    size, count = push(heap, size, further, count), count + 1
        routes.reached[source] = 0
        for label in range(1, count):
            routes.reached[graph.head[labels.arc[label]]] = 0
    return layer, least
