"""The cheapest route and layer for one demand: a shortest-path search over arcs, in 64 layers at once.

A label is the weight ejected so far plus the price of the detour so far. Arcs carry the labels, not nodes,
because the penalty of a link depends on the link before it.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Graph, Problem
from rwa_bench.heuristics.search.penalties import LinkPairs, pair_row
from rwa_bench.heuristics.search.vectors import (
    INFINITE,
    LANES,
    Lanes,
    aligned_zeros,
    everywhere,
    lesser,
    load,
    lowest,
    minus,
    plus,
    store,
    where_below,
)
from rwa_bench.runtime.compilation import inlined, signed


class Labels(NamedTuple):
    """Working arrays of the shortest-path search. A row is valid only while its stamp equals `clock[0]`."""

    of_arc: Array
    of_node: Array
    arc_stamp: Array
    node_stamp: Array
    clock: Array
    pending: Array
    """Per arc: the lowest of its labels that are not yet passed on; INFINITE while it is not queued."""
    queue: Array
    start: Array
    """One row: 0 for the layers that may be used, INFINITE for the others."""
    entering: Array
    entering_first: Array
    """The arcs into node v are `entering[entering_first[v] : entering_first[v + 1]]`."""


class RouteQuery(NamedTuple):
    """A demand's ends, and the price of its detours."""

    source: int
    target: int
    price: Array
    to_go: Array
    """Each node's least price to the target."""
    rate: int
    """Weight per 65536 of price."""


def new_labels(problem: Problem) -> Labels:
    arcs, nodes, head = len(problem.graph.head), problem.nodes, problem.graph.head
    entering = np.argsort(head, kind="stable").astype(INDEX)
    return Labels(
        of_arc=aligned_zeros(arcs),
        of_node=aligned_zeros(nodes),
        arc_stamp=np.zeros(arcs, np.int64),
        node_stamp=np.zeros(nodes, np.int64),
        clock=np.zeros(1, np.int64),
        pending=np.full(arcs, INFINITE, np.int32),
        queue=np.zeros(1 << arcs.bit_length(), INDEX),
        start=aligned_zeros(1),
        entering=entering,
        entering_first=np.searchsorted(head[entering], np.arange(nodes + 1)),
    )


@inlined
def detour_cost(graph: Graph, query: RouteQuery, arc: int) -> int:
    excess = query.price[graph.link[arc]] + query.to_go[graph.head[arc]] - query.to_go[graph.tail[arc]]
    detour: int = min((excess * query.rate + 0xFFFF) >> 16, INFINITE)
    return detour


@inlined
def cost_of_route(penalties: Array, labels: Labels, query: RouteQuery, route: Array, pair_rows: Array) -> int:
    """The cost of a known route in its cheapest layer, rounded up: a limit for the search to beat."""
    cost, price = plus(load(labels.start, 0), load(penalties, route[0])), query.price[route[0]]
    for hop in range(1, len(route)):
        cost = plus(cost, minus(load(penalties, route[hop]), load(penalties, pair_rows[hop])))
        price += query.price[route[hop]]
    total: int = lowest(cost) + ((price - query.to_go[query.source]) * query.rate >> 16) + len(route) + 1
    return total


@inlined
def search_group(
    graph: Graph, pairs: LinkPairs, penalties: Array, labels: Labels, query: RouteQuery, limit: int
) -> tuple[int, int]:
    """The least cost below `limit` in these 64 layers, and the route's last arc; else (limit, -1)."""
    labels.clock[0] += 1
    wrap, done, queued, last_arc = len(labels.queue) - 1, 0, 0, -1
    arc, node, least_label, current = -1, query.source, 0, load(labels.start, 0)
    while True:
        for onward in range(graph.first[node], graph.first[INDEX(node + 1)]):
            head, detour = graph.head[onward], detour_cost(graph, query, onward)
            if least_label + detour >= limit or head == query.source or (arc >= 0 and head == graph.tail[INDEX(arc)]):
                continue
            penalty = load(penalties, graph.link[onward])
            shared = load(penalties, pair_row(pairs, arc, onward) if arc >= 0 else pairs.rows - 1)
            offer = plus(plus(current, everywhere(detour)), minus(penalty, shared))
            lowest_improved = improve(labels, onward, head, offer, penalty, limit)
            if lowest_improved < limit:
                if head == query.target:
                    limit, last_arc = lowest_improved, signed(onward)
                else:
                    labels.queue[INDEX(queued & wrap)] = onward
                    queued += labels.pending[onward] == INFINITE
                    labels.pending[onward] = min(labels.pending[onward], lowest_improved)
        least_label = INFINITE
        while least_label >= limit:
            if done == queued:
                return limit, last_arc
            arc, done = signed(labels.queue[INDEX(done & wrap)]), done + 1
            least_label, labels.pending[INDEX(arc)] = signed(labels.pending[INDEX(arc)]), INFINITE
        node, current = graph.head[INDEX(arc)], load(labels.of_arc, arc)


@inlined
def _labels_at(labels: Labels, arc: int, head: int) -> tuple[Lanes, Lanes]:
    now = labels.clock[0]
    of_arc = plus(load(labels.of_arc, arc), everywhere(INFINITE * (labels.arc_stamp[arc] != now)))
    return of_arc, plus(load(labels.of_node, head), everywhere(INFINITE * (labels.node_stamp[head] != now)))


@inlined
def lowest_gain(labels: Labels, arc: int, head: int, offer: Lanes, penalty: Lanes) -> int:
    """The lowest of the offer's labels that would gain and can still matter."""
    of_arc, of_node = _labels_at(labels, arc, head)
    # Arriving by this arc saves at most its penalty on the next one. Beyond that, another way in is better.
    return lowest(where_below(offer, lesser(of_arc, plus(of_node, penalty)), offer))


@inlined
def improve(labels: Labels, arc: int, head: int, offer: Lanes, penalty: Lanes, limit: int) -> int:
    """Lower an arc's labels to the offer, if its `lowest_gain` is below the limit. Returns that."""
    lowest_improved = lowest_gain(labels, arc, head, offer, penalty)
    if lowest_improved < limit:
        of_arc, of_node = _labels_at(labels, arc, head)
        store(labels.of_arc, arc, lesser(of_arc, offer))
        store(labels.of_node, head, lesser(of_node, offer))
        labels.arc_stamp[arc] = labels.node_stamp[head] = labels.clock[0]
    return lowest_improved


@inlined
def lane_with(costs: Array, cost: int, random: int) -> int:
    for offset in range(LANES):
        lane = (random + offset) & (LANES - 1)
        if costs[lane] == cost:
            break
    return lane


@inlined
def trace_back(
    graph: Graph,
    pairs: LinkPairs,
    penalties: Array,
    labels: Labels,
    query: RouteQuery,
    arc: int,
    lane: int,
    route: Array,
) -> int:
    """Write the route that ends with this arc, and return its hops; 0 if the labels lead to none.

    Labels can mislead only where sums have overflowed. No node is visited twice in any case.
    """
    now, hops = labels.clock[0], 0
    labels.node_stamp[query.target] = 0
    while True:
        node, link = graph.tail[arc], graph.link[arc]
        route[hops], hops = link, hops + 1
        if node == query.source:
            break
        labels.node_stamp[node], least, best = 0, 2 * INFINITE, -1
        for before in labels.entering[labels.entering_first[node] : labels.entering_first[node + 1]]:
            origin = graph.tail[before]
            if labels.arc_stamp[before] == now and (origin == query.source or labels.node_stamp[origin] == now):
                cost = signed(labels.of_arc[before, lane]) - penalties[pair_row(pairs, before, arc), lane]
                if cost < least:
                    least, best = cost, signed(before)
        if best < 0:
            return 0
        arc = best
    for hop in range(hops // 2):
        route[hop], route[hops - 1 - hop] = route[hops - 1 - hop], route[hop]
    return hops
