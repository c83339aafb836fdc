"""The k shortest simple routes between pairs of nodes: by hops, then by link numbers in dictionary order.

This is Yen's method in Lawler's form. A *branch* follows a route that was found for some hops, and then takes another
arc. Each simple route that is not yet found continues exactly one branch. A branch is ranked by a lower bound, the
shortest way on that never turns straight back, and is searched only when it comes first.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Graph, Problem
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed

_FAR = 1 << 30
_NO_NODE = -1


class RouteLists(NamedTuple):
    """Pair p has the routes `first_route[p]` up to `first_route[p + 1]`, and likewise a route has its links."""

    pair_of_demand: Array
    first_route: Array
    first_link: Array
    links: Array


class _ToTarget(NamedTuple):
    """Row 0 has each node's hops to the target and its next node. Row 1 has the fewest by any other next node."""

    hops: Array
    next_node: Array
    queue: Array


class _Branches(NamedTuple):
    route: Array
    kept_hops: Array
    arc: Array
    least_hops: Array


class _Work(NamedTuple):
    graph: Graph
    reverse: Graph
    to_target: _ToTarget
    branches: _Branches
    arcs: Array
    """`[route, hop]`: the routes of the present pair."""
    mark: Array
    """Per node: `clock[0]` if it is on the route being built, or was reached by its search."""
    clock: Array
    queue: Array
    via: Array


def k_shortest_routes(problem: Problem, k: int, budget: Budget) -> RouteLists | None:
    """For each pair of ends that the demands have. None if the budget expires first."""
    nodes, demands = problem.nodes, problem.demands
    keys, pair_of_demand = np.unique(demands.target.astype(np.int64) * nodes + demands.source, return_inverse=True)
    targets, sources = np.divmod(keys, nodes)
    work = _Work(
        problem.graph,
        problem.reverse,
        _ToTarget(np.empty((2, nodes), np.int32), np.empty((2, nodes), np.int32), np.empty(2 * nodes, np.int32)),
        _Branches(*np.empty((4, k * len(problem.graph.head) + 1), np.int32)),
        np.empty((k, nodes), INDEX),
        np.zeros(nodes, np.int64),
        np.zeros(1, np.int64),
        np.empty(nodes, INDEX),
        np.empty(nodes, INDEX),
    )
    lists = RouteLists(
        pair_of_demand,
        np.zeros(len(keys) + 1, np.int64),
        np.zeros(k * len(keys) + 1, np.int64),
        np.empty(k * (8 * len(keys) + nodes), INDEX),
    )
    done = 0
    for count in budget.slices(1024):
        stop = min(done + count, len(keys))
        done = _list_routes(work, sources, targets, done, stop, lists)
        if done == len(keys):
            return lists
        if done < stop:
            lists = lists._replace(links=np.concatenate([lists.links, np.empty_like(lists.links)]))
    return None


@kernel
def _list_routes(work: _Work, sources: Array, targets: Array, first: int, stop: int, lists: RouteLists) -> int:
    """Returns the pair that it got to, which is before `stop` if `lists.links` may be too short."""
    for pair in range(first, stop):
        begins = lists.first_route[pair]
        if lists.first_link[begins] + work.arcs.size > len(lists.links):
            return pair
        if pair == first or targets[pair] != targets[pair - 1]:
            _measure_to(work.reverse, targets[pair], work.to_target)
        branches, found = _add_branches(work, 0, 0, 0, 0, sources[pair]), 0
        while found < len(work.arcs) and branches:
            best = _first_branch(work, branches)
            hops, kept = _complete(work, best, found, targets[pair]), work.branches.kept_hops[best]
            if work.branches.least_hops[best] < hops < _FAR:
                work.branches.least_hops[best] = hops
                continue
            branches -= 1
            _move_branch(work.branches, branches, best)
            if hops < _FAR:
                position = lists.first_link[begins + found]
                for hop in range(hops):
                    lists.links[position + hop] = work.graph.link[work.arcs[found, hop]]
                lists.first_link[begins + found + 1] = position + hops
                if found + 1 < len(work.arcs):
                    branches = _add_branches(work, branches, found, kept + 1, hops, sources[pair])
                found += 1
        lists.first_route[pair + 1] = begins + found
    return stop


@inlined
def _measure_to(reverse: Graph, target: int, to_target: _ToTarget) -> None:
    """Breadth first, where a node is reached at most twice: from two different neighbours."""
    hops, next_node, queue = to_target.hops, to_target.next_node, to_target.queue
    for node in range(hops.shape[1]):
        hops[0, node] = hops[1, node] = _FAR
    hops[0, target] = hops[1, target] = 0
    next_node[0, target], queue[0] = _NO_NODE, 2 * target
    done, queued = 0, 1
    while done < queued:
        reached, row, done = INDEX(queue[done] >> 1), INDEX(queue[done] & 1), done + 1
        for arc in range(reverse.first[reached], reverse.first[INDEX(reached + 1)]):
            before = reverse.head[arc]
            if hops[1, before] < _FAR or before == next_node[row, reached]:
                continue
            free_row = INDEX(hops[0, before] < _FAR)
            if free_row == 0 or next_node[0, before] != reached:
                hops[free_row, before], next_node[free_row, before] = hops[row, reached] + 1, reached
                queue[queued], queued = 2 * before + free_row, queued + 1


@inlined
def _hops_after(work: _Work, arc: int) -> int:
    """The fewest hops from the arc's head to the target, without turning straight back."""
    head, to_target = work.graph.head[arc], work.to_target
    hops: int = to_target.hops[INDEX(to_target.next_node[0, head] == work.graph.tail[arc]), head]
    return hops


@inlined
def _set_branch(branches: _Branches, slot: int, route: int, kept_hops: int, arc: int, least_hops: int) -> None:
    branches.route[slot], branches.kept_hops[slot] = route, kept_hops
    branches.arc[slot], branches.least_hops[slot] = arc, least_hops


@inlined
def _move_branch(branches: _Branches, old: int, new: int) -> None:
    _set_branch(
        branches, new, branches.route[old], branches.kept_hops[old], branches.arc[old], branches.least_hops[old]
    )


@inlined
def _add_branches(work: _Work, count: int, route: int, first: int, hops: int, source: int) -> int:
    """Those that leave a route after `first` or more hops. Without any route, the arcs out of the source."""
    graph, node = work.graph, source
    work.clock[0] += 1
    for kept in range(max(hops, 1)):
        work.mark[node] = work.clock[0]
        taken = signed(work.arcs[route, kept]) if hops else -1
        if kept >= first:
            for arc in range(graph.first[node], graph.first[node + 1]):
                if arc != taken and work.mark[graph.head[arc]] != work.clock[0] and _hops_after(work, arc) < _FAR:
                    _set_branch(work.branches, count, route, kept, arc, kept + 1 + _hops_after(work, arc))
                    count += 1
        node = signed(graph.head[max(taken, 0)])
    return count


@inlined
def _first_branch(work: _Work, count: int) -> int:
    least_hops, best = work.branches.least_hops, 0
    for other in range(1, count):
        if least_hops[other] < least_hops[best] or (
            least_hops[other] == least_hops[best] and _precedes(work, other, best)
        ):
            best = other
    return best


@inlined
def _precedes(work: _Work, one: int, other: int) -> bool:
    """In dictionary order. Two branches differ before either ends, and a node's arcs are sorted by link."""
    hop = 0
    while _arc_of(work, one, hop) == _arc_of(work, other, hop):
        hop += 1
    return _arc_of(work, one, hop) < _arc_of(work, other, hop)


@inlined
def _arc_of(work: _Work, branch: int, hop: int) -> int:
    if hop == work.branches.kept_hops[branch]:
        return signed(work.branches.arc[branch])
    return signed(work.arcs[work.branches.route[branch], hop])


@inlined
def _complete(work: _Work, branch: int, row: int, target: int) -> int:
    """Write the branch's first route into a row of `arcs`, and return its hops; `_FAR` if it has none."""
    graph, arcs, fixed = work.graph, work.arcs[row], work.branches.kept_hops[branch] + 1
    for hop in range(fixed):
        arcs[hop] = _arc_of(work, branch, hop)
    now, hops = _mark_route(work, arcs, fixed), fixed
    # Nearly always the way that gave the lower bound is a simple route.
    while graph.head[arcs[hops - 1]] != target:
        last = arcs[hops - 1]
        arc, left = graph.first[graph.head[last]], _hops_after(work, last) - 1
        while graph.head[arc] == graph.tail[last] or _hops_after(work, arc) != left:
            arc = INDEX(arc + 1)
        if work.mark[graph.head[arc]] == now:
            return _search_around(work, arcs, fixed, target)
        work.mark[graph.head[arc]], arcs[hops], hops = now, arc, hops + 1
    return int(hops)


@inlined
def _mark_route(work: _Work, arcs: Array, hops: int) -> int:
    work.clock[0] += 1
    now: int = work.clock[0]
    work.mark[work.graph.tail[arcs[0]]] = now
    for hop in range(hops):
        work.mark[work.graph.head[arcs[hop]]] = now
    return now


@inlined
def _search_around(work: _Work, arcs: Array, fixed: int, target: int) -> int:
    """Continue the first `fixed` arcs by a breadth-first search that avoids their nodes."""
    graph, now, origin = work.graph, _mark_route(work, arcs, fixed), work.graph.head[arcs[fixed - 1]]
    work.queue[0], done, queued = origin, 0, 1
    while done < queued and work.mark[target] != now:
        node, done = work.queue[INDEX(done)], done + 1
        for arc in range(graph.first[node], graph.first[INDEX(node + 1)]):
            head = graph.head[arc]
            if work.mark[head] != now:
                work.mark[head], work.via[head] = now, arc
                work.queue[INDEX(queued)], queued = head, queued + 1
    if work.mark[target] != now:
        return _FAR
    hops, node = fixed, INDEX(target)
    while node != origin:
        hops, node = hops + 1, graph.tail[work.via[node]]
    node = INDEX(target)
    for hop in range(hops - 1, fixed - 1, -1):
        arcs[hop], node = work.via[node], graph.tail[work.via[node]]
    return hops
