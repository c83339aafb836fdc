"""The paper's graph H(s) while rivals are examined: is there still a route, and if not, where is the cut?

Any route will do as a witness, so the search grows from both ends. Most cuts lie close to one of them.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.heuristics.roster import overlaps
from rwa_bench.instances.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.instances.runtime.jit import inlined

FREE = -1


class Remainder(NamedTuple):
    """Row 0 of `queue` grows from the source, row 1 from the target. Their nodes are marked clock + row."""

    holder: Array
    """Per link: the first rival that took it, or FREE."""
    witness: Array
    """Per link: the clock at which it was last put on the witness."""
    clock: Array
    """The time of the latest search, and of the latest that found a witness."""
    mark: Array
    via: Array
    queue: Array


def new_remainder(problem: Problem) -> Remainder:
    links, nodes = problem.graph.links, problem.nodes
    return Remainder(
        np.full(links, FREE, np.int32),
        np.zeros(links, np.int64),
        np.zeros(2, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, INDEX),
        np.zeros((2, nodes), INDEX),
    )


@inlined
def reset(remainder: Remainder, witness: Array) -> None:
    """Put every link back, and take this route as the witness."""
    for link in range(len(remainder.holder)):
        remainder.holder[link] = FREE
    remainder.clock[0] += 2
    remainder.clock[1] = remainder.clock[0]
    for link in witness:
        remainder.witness[link] = remainder.clock[1]


@inlined
def take(remainder: Remainder, rival: int, route: Array) -> bool:
    """Remove a rival's links. True if that cuts the witness."""
    cuts, current = False, remainder.clock[1]
    for link in route:
        holder = remainder.holder[link]
        remainder.holder[link] = rival if holder == FREE else holder
        cuts |= remainder.witness[link] == current
    return cuts


@inlined
def put_back(remainder: Remainder, rival: int, route: Array) -> None:
    for link in route:
        holder = remainder.holder[link]
        remainder.holder[link] = FREE if holder == rival else holder


@inlined
def find_cut(graph: Graph, reverse: Graph, remainder: Remainder, source: int, target: int) -> tuple[int, int]:
    """The side that is shut in and its number of nodes; or (-1, 0), having found a new witness."""
    remainder.clock[0] += 2
    now = remainder.clock[0]
    remainder.mark[source], remainder.mark[target] = now, now + 1
    remainder.queue[0, 0], remainder.queue[1, 0] = source, target
    done, ahead, behind, meeting = 0, 1, 1, -1
    while True:
        ahead, meeting = _expand(graph, remainder, 0, done, ahead)
        if meeting >= 0:
            near, far, link = graph.tail[meeting], graph.head[meeting], graph.link[meeting]
            break
        if done + 1 == ahead:
            return 0, ahead
        behind, meeting = _expand(reverse, remainder, 1, done, behind)
        if meeting >= 0:
            near, far, link = reverse.head[meeting], reverse.tail[meeting], reverse.link[meeting]
            break
        done += 1
        if done == behind:
            return 1, behind
    remainder.clock[1] = remainder.witness[link] = now
    _mark_witness(graph, remainder, near, source)
    _mark_witness(reverse, remainder, far, target)
    return -1, 0


@inlined
def _expand(graph: Graph, remainder: Remainder, side: int, position: int, count: int) -> tuple[int, int]:
    """Reach out from one node. Returns the side's new size, and the arc that met the other side or -1."""
    node, own = remainder.queue[side, INDEX(position)], remainder.clock[0] + side
    for arc in range(graph.first[node], graph.first[INDEX(node + 1)]):
        head = graph.head[arc]
        if (remainder.holder[graph.link[arc]] == FREE) & (remainder.mark[head] != own):
            if remainder.mark[head] == own ^ 1:
                return count, arc + 0
            remainder.mark[head], remainder.via[head] = own, arc
            remainder.queue[side, INDEX(count)], count = head, count + 1
    return count, -1


@inlined
def _mark_witness(graph: Graph, remainder: Remainder, node: int, root: int) -> None:
    while node != root:
        arc = remainder.via[node]
        remainder.witness[graph.link[arc]], node = remainder.clock[1], graph.tail[arc]


@inlined
def shuts_out(graph: Graph, demands: Demands, remainder: Remainder, side: int, size: int, rival: int) -> bool:
    """Must this rival cross the cut just found, with no way over but the one link that the mover needs?

    `graph` is the one in which that side was grown.
    """
    own, first, last = remainder.clock[0] + side, demands.first[rival], demands.last[rival]
    from_inside = remainder.mark[demands.source[rival]] == own
    if from_inside == (remainder.mark[demands.target[rival]] == own):
        return False
    directed = len(graph.head) == graph.links
    if directed and from_inside == side:  # it crosses the other way, on other fibres
        return False
    openings = 0
    for node in remainder.queue[side, :size]:
        for arc in range(graph.first[node], graph.first[INDEX(node + 1)]):
            if remainder.mark[graph.head[arc]] != own:
                holder = remainder.holder[graph.link[arc]]
                openings += (holder == rival) | (not overlaps(demands, holder, first, last))
    return openings == 1
