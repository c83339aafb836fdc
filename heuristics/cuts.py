"""Has a demand any free route, and if not, which cuts are in its way?

The same few cuts stop a demand again and again, so its known ones are tested first. Only then is a route looked for.
Any will do, so that search grows from both ends. If there is none, the side that runs out of nodes gives a new cut.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.heuristics.known_sets import KnownSets, add_set, all_in, new_known_sets, row_of
from rwa_bench.heuristics.occupancy import Span, is_free, onward_arcs
from rwa_bench.runtime.compilation import inlined, signed


class Cuts(NamedTuple):
    """Side 0 of a search grows from the source, side 1 from the target. Their nodes are marked clock + side."""

    graph: Graph
    reverse: Graph
    demands: Demands
    known: KnownSets
    """A cut's elements are its links and, numbered after those, the nodes on the source's side."""
    clock: Array
    mark: Array
    via: Array
    onward: Array
    queue: Array
    """Per side: `onward_arcs`, and rows of that."""
    meeting: Array
    """The source side's node, the link and the target side's node at which the two met."""
    links: Array
    """Room for a route or a cut."""


def new_cuts(problem: Problem) -> Cuts:
    nodes, links = problem.nodes, problem.graph.links
    return Cuts(
        problem.graph,
        problem.reverse,
        problem.demands,
        known=new_known_sets(problem.size, links + nodes),
        clock=np.zeros(1, np.int64),
        mark=np.zeros(nodes, np.int64),
        via=np.zeros(nodes, INDEX),
        onward=np.stack([onward_arcs(problem.graph), onward_arcs(problem.reverse)]),
        queue=np.zeros((2, nodes), INDEX),
        meeting=np.zeros(3, INDEX),
        links=np.zeros(links + 1, INDEX),
    )


@inlined
def closed_cuts(cuts: Cuts, demand: int, occupancy: Array, span: Span) -> int:
    """Some of the demand's known cuts that have no free link. It is 0 only if there is a free route."""
    row = row_of(cuts.known, demand)
    containing, first, last = cuts.known.containing[row], occupancy[span.first_word], occupancy[span.last_word]
    # A link that is taken in none of three words passes for free. That can only cost a search.
    middle = occupancy[(span.first_word + span.last_word) >> 1]
    middle_bits, are_open = -1 if span.last_word - span.first_word > 1 else 0, 0
    for link in range(cuts.graph.links):
        taken = (first[link] & span.first_bits) | (middle[link] & middle_bits) | (last[link] & span.last_bits)
        are_open |= containing[link] & -np.int64(taken == 0)
    closed = all_in(cuts.known, row) & ~are_open
    return closed if closed else _search(cuts, demand, row, occupancy, span)


@inlined
def _search(cuts: Cuts, demand: int, row: int, occupancy: Array, span: Span) -> int:
    source, target = cuts.demands.source[demand], cuts.demands.target[demand]
    cuts.clock[0] += 2
    cuts.mark[source], cuts.mark[target] = cuts.clock[0], cuts.clock[0] + 1
    cuts.queue[0, 0], cuts.queue[1, 0] = len(cuts.graph.head) + signed(source), len(cuts.graph.head) + signed(target)
    done, ahead, behind = 0, 1, 1
    while True:
        ahead = _expand(cuts, cuts.graph, occupancy, span, 0, done, ahead)
        if not ahead:
            return 0
        if done + 1 == ahead:
            return _add_cut(cuts, cuts.graph, row, 0, ahead)
        behind = _expand(cuts, cuts.reverse, occupancy, span, 1, done, behind)
        if not behind:
            return 0
        done += 1
        if done == behind:
            return _add_cut(cuts, cuts.reverse, row, 1, behind)


@inlined
def _expand(cuts: Cuts, graph: Graph, occupancy: Array, span: Span, side: int, position: int, count: int) -> int:
    """Reach out from one node. Returns the side's new size, or 0 if it has met the other side."""
    arrival, own = cuts.queue[side, INDEX(position)], cuts.clock[0] + side
    for arc in range(cuts.onward[side, arrival, 0], cuts.onward[side, arrival, 1]):
        head = graph.head[arc]
        if is_free(occupancy, span, graph.link[arc]) & (cuts.mark[head] != own):
            if cuts.mark[head] == own ^ 1:
                cuts.meeting[2 * side], cuts.meeting[1], cuts.meeting[2 - 2 * side] = (
                    graph.tail[arc],
                    graph.link[arc],
                    head,
                )
                return 0
            cuts.mark[head], cuts.via[head] = own, arc
            cuts.queue[side, INDEX(count)], count = arc, count + 1
    return count


@inlined
def _add_cut(cuts: Cuts, graph: Graph, row: int, side: int, size: int) -> int:
    own, count = cuts.clock[0] + side, 0
    for arrival in cuts.queue[side, :size]:
        for arc in range(cuts.onward[side, arrival, 0], cuts.onward[side, arrival, 1]):
            cuts.links[INDEX(count)] = graph.link[arc]
            count += cuts.mark[graph.head[arc]] != own
    bit, with_source = add_set(cuts.known, row, cuts.links[:count]), cuts.known.containing[row, graph.links :]
    for other in range(len(with_source)):
        with_source[other] |= bit & -np.int64((cuts.mark[other] == own) != side)
    return bit


@inlined
def list_route(cuts: Cuts) -> int:
    """After `closed_cuts` has found none: list and count the links of a free route, in no order."""
    cuts.links[0] = cuts.meeting[1]
    return _list_way_back(cuts, cuts.reverse, 1, _list_way_back(cuts, cuts.graph, 0, 1))


@inlined
def _list_way_back(cuts: Cuts, graph: Graph, side: int, count: int) -> int:
    node = cuts.meeting[2 * side]
    while node != cuts.queue[side, 0] - len(graph.head):
        arc = cuts.via[node]
        cuts.links[INDEX(count)], count, node = graph.link[arc], count + 1, graph.tail[arc]
    return count


@inlined
def separating(cuts: Cuts, row: int, other: int) -> int:
    """The known cuts of which every route of `other` has a link."""
    with_source = cuts.known.containing[row, cuts.graph.links :]
    start, end = with_source[cuts.demands.source[other]], with_source[cuts.demands.target[other]]
    is_directed = len(cuts.graph.head) == cuts.graph.links
    separate: int = start & ~end if is_directed else start ^ end
    return separate
