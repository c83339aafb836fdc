"""Dijkstra's shortest weighted routes, whatever the reach limit."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Graph, Problem
from rwa_bench.graphs.heap import Heap, new_heap, pop, push
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed

UNREACHED = 1 << 60


class Tree(NamedTuple):
    """Distances from one node and the arc that reaches each node, with room to compute them."""

    distance: Array
    via: Array
    heap: Heap


def new_tree(graph: Graph) -> Tree:
    nodes = len(graph.first) - 1
    return Tree(np.zeros(nodes, np.int64), np.zeros(nodes, INDEX), new_heap(len(graph.head)))


@kernel
def grow_tree(graph: Graph, lengths: Array, root: int, goal: int, tree: Tree) -> None:
    """Dijkstra on integer link lengths, until `goal` is settled. A goal that is no node reaches them all."""
    distance = tree.distance
    for node in range(len(distance)):
        distance[node] = UNREACHED
    distance[root] = 0
    size = push(tree.heap, 0, 0, root)
    while size:
        reached, node = tree.heap.keys[0], tree.heap.items[0]
        size = pop(tree.heap, size)
        if node == goal:
            return
        if reached == distance[node]:
            for arc in range(graph.first[node], graph.first[node + 1]):
                head, further = graph.head[arc], reached + lengths[graph.link[arc]]
                if further < distance[head]:
                    distance[head], tree.via[head] = further, arc
                    size = push(tree.heap, size, further, signed(head))


@inlined
def trace_route(graph: Graph, via: Array, source: int, target: int, route: Array) -> int:
    """Write the links by which `via` leads from source to target, and return their number."""
    hops, node = 0, target
    while node != source:
        hops, node = hops + 1, graph.tail[via[node]]
    node = target
    for hop in range(hops - 1, -1, -1):
        route[hop], node = graph.link[via[node]], graph.tail[via[node]]
    return hops


def distances_to_targets(problem: Problem, lengths: Array, budget: Budget) -> Array:
    """`[target, node]`. The rows of nodes that are no demand's target stay 0, as do others if the budget expires."""
    table, tree = np.zeros((problem.nodes, problem.nodes), np.int64), new_tree(problem.graph)
    for target in np.unique(problem.demands.target).tolist():
        if not budget.expired:
            grow_tree(problem.reverse, lengths, target, problem.nodes, tree)
            table[target] = tree.distance
    return table
