"""The paper's graph H(s): the network without the links of the demands that stay in a layer. Does a route remain?

One route is kept as known, and another is looked for only when a demand takes one of its links. Any route will do, so
that search grows from both ends. If there is none, the side that runs out of nodes gives a cut. Most lie near an end.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.heuristics.overlap_index import overlaps
from rwa_bench.runtime.compilation import inlined, signed

FREE = -1


class ResidualGraph(NamedTuple):
    """Row 0 of `queue` grows from the source, row 1 from the target. Their nodes are marked clock + row."""

    holder: Array
    """Per link: the first demand that took it, or FREE."""
    known_route: Array
    """Per link: the clock at which it was last put on the known route."""
    clock: Array
    """The time of the latest search, and of the latest that found a route."""
    mark: Array
    via: Array
    queue: Array


def new_residual_graph(problem: Problem) -> ResidualGraph:
    links, nodes = problem.graph.links, problem.nodes
    return ResidualGraph(
        np.full(links, FREE, np.int32),
        np.zeros(links, np.int64),
        np.zeros(2, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, INDEX),
        np.zeros((2, nodes), INDEX),
    )


@inlined
def reset(residual: ResidualGraph, known_route: Array) -> None:
    """Put every link back, and take this route as the known one."""
    for link in range(len(residual.holder)):
        residual.holder[link] = FREE
    set_known_route(residual, known_route)


@inlined
def set_known_route(residual: ResidualGraph, known_route: Array) -> None:
    residual.clock[0] += 2
    residual.clock[1] = residual.clock[0]
    for link in known_route:
        residual.known_route[link] = residual.clock[1]


@inlined
def take(residual: ResidualGraph, other: int, route: Array) -> bool:
    """Remove another demand's links. True if that cuts the known route."""
    cuts, current = False, residual.clock[1]
    for link in route:
        holder = residual.holder[link]
        residual.holder[link] = other if holder == FREE else holder
        cuts |= residual.known_route[link] == current
    return cuts


@inlined
def put_back(residual: ResidualGraph, other: int, route: Array) -> None:
    for link in route:
        holder = residual.holder[link]
        residual.holder[link] = FREE if holder == other else holder


@inlined
def find_cut(graph: Graph, reverse: Graph, residual: ResidualGraph, source: int, target: int) -> tuple[int, int]:
    """The side that ran out of nodes, and its number of nodes; or (-1, 0), having found a new known route."""
    residual.clock[0] += 2
    now = residual.clock[0]
    residual.mark[source], residual.mark[target] = now, now + 1
    residual.queue[0, 0], residual.queue[1, 0] = source, target
    done, ahead, behind, meeting = 0, 1, 1, -1
    while True:
        ahead, meeting = _expand(graph, residual, 0, done, ahead)
        if meeting >= 0:
            near, far, link = graph.tail[meeting], graph.head[meeting], graph.link[meeting]
            break
        if done + 1 == ahead:
            return 0, ahead
        behind, meeting = _expand(reverse, residual, 1, done, behind)
        if meeting >= 0:
            near, far, link = reverse.head[meeting], reverse.tail[meeting], reverse.link[meeting]
            break
        done += 1
        if done == behind:
            return 1, behind
    residual.clock[1] = residual.known_route[link] = now
    _mark_known_route(graph, residual, near, source)
    _mark_known_route(reverse, residual, far, target)
    return -1, 0


@inlined
def _expand(graph: Graph, residual: ResidualGraph, side: int, position: int, count: int) -> tuple[int, int]:
    """Reach out from one node. Returns the side's new size, and the arc that met the other side or -1."""
    node, own = residual.queue[side, INDEX(position)], residual.clock[0] + side
    for arc in range(graph.first[node], graph.first[INDEX(node + 1)]):
        head = graph.head[arc]
        if (residual.holder[graph.link[arc]] == FREE) & (residual.mark[head] != own):
            if residual.mark[head] == own ^ 1:
                return count, signed(arc)
            residual.mark[head], residual.via[head] = own, arc
            residual.queue[side, INDEX(count)], count = head, count + 1
    return count, -1


@inlined
def _mark_known_route(graph: Graph, residual: ResidualGraph, node: int, root: int) -> None:
    while node != root:
        arc = residual.via[node]
        residual.known_route[graph.link[arc]], node = residual.clock[1], graph.tail[arc]


@inlined
def is_sure_to_be_blocked(
    graph: Graph, demands: Demands, residual: ResidualGraph, side: int, size: int, other: int
) -> bool:
    """Must `other` cross the cut just found, with no way over but the one link that the moving demand needs?

    `graph` is the one in which that side was grown.
    """
    own, first, last = residual.clock[0] + side, demands.first[other], demands.last[other]
    from_inside = residual.mark[demands.source[other]] == own
    if from_inside == (residual.mark[demands.target[other]] == own):
        return False
    directed = len(graph.head) == graph.links
    if directed and from_inside == side:  # it crosses the other way, on other fibres
        return False
    openings = 0
    for node in residual.queue[side, :size]:
        for arc in range(graph.first[node], graph.first[INDEX(node + 1)]):
            if residual.mark[graph.head[arc]] != own:
                holder = residual.holder[graph.link[arc]]
                openings += (holder == other) | (not overlaps(demands, holder, first, last))
    return openings == 1
