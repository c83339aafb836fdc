"""Shortest weighted routes, for the heuristics and the bounds alike."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed

UNREACHED = 1 << 60


class Tree(NamedTuple):
    """Distances from one node and the arc that reaches each node, with room to compute them."""

    distance: Array
    via: Array
    heap_key: Array
    heap_node: Array


def new_tree(graph: Graph) -> Tree:
    nodes, room = len(graph.first) - 1, len(graph.head) + 2
    return Tree(np.zeros(nodes, np.int64), np.zeros(nodes, INDEX), np.zeros(room, np.int64), np.zeros(room, INDEX))


@kernel
def grow_tree(graph: Graph, lengths: Array, root: int, goal: int, tree: Tree) -> None:
    """Dijkstra on integer link lengths, until `goal` is settled. A goal that is no node reaches them all."""
    distance = tree.distance
    for node in range(len(distance)):
        distance[node] = UNREACHED
    distance[root] = 0
    size = _push(tree, 0, 0, root)
    while size:
        reached, node = tree.heap_key[0], tree.heap_node[0]
        size = _pop(tree, size)
        if node == goal:
            return
        if reached == distance[node]:
            for arc in range(graph.first[node], graph.first[node + 1]):
                head, further = graph.head[arc], reached + lengths[graph.link[arc]]
                if further < distance[head]:
                    distance[head], tree.via[head] = further, arc
                    size = _push(tree, size, further, signed(head))


@inlined
def _push(tree: Tree, size: int, key: int, node: int) -> int:
    keys, nodes, slot = tree.heap_key, tree.heap_node, size
    while slot and keys[(slot - 1) >> 1] > key:
        parent = (slot - 1) >> 1
        keys[slot], nodes[slot], slot = keys[parent], nodes[parent], parent
    keys[slot], nodes[slot] = key, node
    return size + 1


@inlined
def _pop(tree: Tree, size: int) -> int:
    keys, nodes, slot, size = tree.heap_key, tree.heap_node, 0, size - 1
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[slot], nodes[slot], slot = keys[child], nodes[child], child
    keys[slot], nodes[slot] = keys[size], nodes[size]
    return size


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


def distances(problem: Problem, chosen: Array, lengths: Array, budget: Budget) -> Array:
    """Each chosen demand's distance, by one Dijkstra per source. It is left at 0 if the budget expires."""
    order = np.argsort(problem.demands.source[chosen], kind="stable")
    by_source, tree = chosen[order].astype(INDEX), new_tree(problem.graph)
    found = np.zeros(len(chosen), np.int64)
    for part in budget.parts(len(chosen)):
        _measure(problem.graph, problem.demands, by_source[part], lengths, tree, found[part])
    found[order] = found.copy()
    return found


def fewest_hops(problem: Problem, budget: Budget) -> Array:
    """The links on each demand's shortest route."""
    return distances(problem, np.arange(problem.size), np.ones(problem.graph.links, np.int64), budget)


@kernel
def _measure(graph: Graph, demands: Demands, chosen: Array, lengths: Array, tree: Tree, found: Array) -> None:
    root = -1
    for position, demand in enumerate(chosen):
        if demands.source[demand] != root:
            root = signed(demands.source[demand])
            grow_tree(graph, lengths, root, len(tree.distance), tree)
        found[position] = tree.distance[demands.target[demand]]


def shortest_route(problem: Problem, demand: int, lengths: Array, tree: Tree) -> Array:
    route = np.empty(problem.nodes, INDEX)
    source, target = int(problem.demands.source[demand]), int(problem.demands.target[demand])
    return route[: _find(problem.graph, source, target, lengths, tree, route)].copy()


@kernel
def _find(graph: Graph, source: int, target: int, lengths: Array, tree: Tree, route: Array) -> int:
    grow_tree(graph, lengths, source, target, tree)
    return trace_route(graph, tree.via, source, target, route)
