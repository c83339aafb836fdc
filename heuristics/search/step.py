"""The step of the search: assign an unassigned demand where it ejects the least weight, or let it wait."""

import math

import numpy as np

from rwa_bench.graphs.arrays import Array, Graph
from rwa_bench.graphs.dijkstra import grow_tree
from rwa_bench.graphs.reach import is_within
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment, route_of, set_route
from rwa_bench.heuristics.overlap_index import OverlapIndex, add_to_layer, list_clashing, remove_from_layer
from rwa_bench.heuristics.random_bits import next_random
from rwa_bench.heuristics.search.blocked_window import is_blocked
from rwa_bench.heuristics.search.cheapest_route import RouteQuery, cost_of_route, lane_with, search_group, trace_back
from rwa_bench.heuristics.search.limited_route import search_group_within
from rwa_bench.heuristics.search.parameters import (
    DETOUR_DISCOUNT,
    HOP_PRICE,
    LEAST_DISCOUNTED_SHARE,
    MAX_WEIGHT,
    MOST_GROUPS,
    NOISE_ROWS,
    OLDEST_FIRST_EVERY,
    QUEUE_LOOKAHEAD,
    SAMPLE_EVERY,
)
from rwa_bench.heuristics.search.penalties import LinkPairs, count_penalty, move_window, note_link_pairs
from rwa_bench.heuristics.search.state import SearchState
from rwa_bench.heuristics.search.vectors import INFINITE, LANES
from rwa_bench.runtime.compilation import inlined, kernel, signed, view

BLOCKED = -1


def set_up(search: SearchState, chosen: Array) -> None:
    """Enter these demands of a new assignment in the overlap index or, if unassigned, in the queue."""
    # Compiling takes longer with every array that is passed, so kernels that need few arrays get only those.
    routes = search.penalties.pairs, search.penalties.pair_rows, search.graph, search.assignment, search.demands.source
    _set_up(*routes, search.overlap_index, search.queue, search.status, chosen)


@kernel
def _set_up(
    pairs: LinkPairs,
    pair_rows: Array,
    graph: Graph,
    assignment: Assignment,
    source: Array,
    overlap_index: OverlapIndex,
    queue: Array,
    statuses: Array,
    chosen: Array,
) -> None:
    for demand in chosen:
        note_link_pairs(pairs, pair_rows, graph, assignment, demand, source[demand])
        if assignment.layer[demand] == UNASSIGNED:
            _enqueue(queue, statuses, demand)
        else:
            add_to_layer(overlap_index, demand, assignment.layer[demand])


@kernel
def make_steps(search: SearchState, steps: int) -> None:
    """Make steps until all demands are assigned, or the weights need scaling down."""
    status = search.status[0]
    for _ in range(steps):
        if status["unassigned"] == 0 or status["needs_rescaling"]:
            return
        demand = dequeue(search)
        status["steps"] += 1
        shift = search.dropped_bits[demand]
        move_window(
            search.penalties,
            search.assignment,
            search.demands,
            search.overlap_index,
            demand,
            shift,
            search.scratch.found,
        )
        if status["steps"] % SAMPLE_EVERY == 0:
            _sample_congestion(search.penalties.table, search.graph.links, search.prices.busy)
        query = _query_for(search, demand)
        layer = route_cheapest(search, demand, query, most_cost(search, demand))
        search.ejected_from[demand] = UNASSIGNED
        if layer == UNASSIGNED or eject_clashing(search, demand, layer) == BLOCKED:
            _enqueue(search.queue, search.status, demand)
            raise_weight(search, demand, status["waiting_increment"])
        else:
            assign(search, demand, layer, query, DETOUR_DISCOUNT)


@kernel
def measure_cheapest_routes(search: SearchState, price: Array) -> None:
    for demand in range(len(price)):
        price[demand] = _prices_to(search, search.demands.target[demand])[search.demands.source[demand]]


@inlined
def _enqueue(queue: Array, statuses: Array, demand: int) -> None:
    status = statuses[0]
    queue[(status["oldest"] + status["unassigned"]) & (len(queue) - 1)] = demand
    status["unassigned"] += 1


@inlined
def dequeue(search: SearchState) -> int:
    """Of the oldest unassigned demands, the one nearest the time window, since moving that costs least."""
    status, window, queue, wrap = search.status[0], search.penalties.window[0], search.queue, len(search.queue) - 1
    oldest, nearest, least = status["oldest"], 0, 1 << 62
    for place in range(min(status["unassigned"], QUEUE_LOOKAHEAD if status["steps"] % OLDEST_FIRST_EVERY else 1)):
        other = queue[(oldest + place) & wrap]
        away = abs(search.demands.first[other] - window["first"]) + abs(search.demands.last[other] - window["last"])
        if away < least:
            nearest, least = place, away
    demand: int = queue[(oldest + nearest) & wrap]
    for place in range(nearest, 0, -1):
        queue[(oldest + place) & wrap] = queue[(oldest + place - 1) & wrap]
    status["oldest"] += 1
    status["unassigned"] -= 1
    return demand


@inlined
def _sample_congestion(table: Array, links: int, busy: Array) -> None:
    """Count for each link the layers in which it is taken within the time window."""
    for group in table:
        for link in range(links):
            taken = 0
            for lane in range(LANES):
                taken += group[link, lane] != 0
            busy[link] += taken


@inlined
def _query_for(search: SearchState, demand: int) -> RouteQuery:
    """The demand's ends, each node's price to its target, and the rate that turns prices into weights."""
    target = search.demands.target[demand]
    mean_weight = _mean_weight(search.penalties.window, search.weight[demand])
    hop = search.status[0]["detour_price"] * search.detour_factor[demand] * mean_weight
    rate = 1 + (int(hop * 65536 / HOP_PRICE) >> search.dropped_bits[demand])
    return RouteQuery(search.demands.source[demand], target, search.prices.of_link, _prices_to(search, target), rate)


@view
def _prices_to(search: SearchState, target: int) -> Array:
    prices = search.prices
    if not prices.is_known[target]:
        prices.is_known[target] = True
        grow_tree(search.reverse, prices.of_link, signed(target), len(prices.is_known), prices.tree)
        for node in range(len(prices.is_known)):
            prices.to_go[target, node] = min(prices.tree.distance[node], 1 << 30)
    to_go: Array = prices.to_go[target]
    return to_go


@inlined
def _mean_weight(windows: Array, own_weight: float) -> float:
    """The mean weight of a demand and of the assigned demands that overlap it."""
    mean: float = (windows[0]["weight"] + own_weight) / (windows[0]["count"] + 1)
    return mean


@inlined
def most_cost(search: SearchState, demand: int) -> int:
    """Metropolis's rule: a move that costs more than the demand weighs is made with probability exp(-excess / T)."""
    status = search.status[0]
    if not status["temperature"]:
        return INFINITE
    chance = -math.log((next_random(search.random) + 1) / 2**31)
    mean_weight = _mean_weight(search.penalties.window, search.weight[demand])
    excess = status["temperature"] * mean_weight * chance + status["layer_noise"] / 2
    most: int = 1 + (int(search.weight[demand] + excess) >> search.dropped_bits[demand])
    return most


@inlined
def route_cheapest(search: SearchState, demand: int, query: RouteQuery, limit: int) -> int:
    """Give the demand its cheapest route, and return the layer; UNASSIGNED if none costs less than the limit.

    If there is no limit and all costs overflow, it keeps its route and gets any layer.
    """
    graph, penalties, labels, wavelengths = (
        search.graph,
        search.penalties,
        search.labels,
        search.status[0]["layers"],
    )
    candidate, chosen = search.scratch.candidate, search.scratch.chosen
    groups, offset = (wavelengths + LANES - 1) // LANES, next_random(search.random)
    least, hops = min(limit, INFINITE), 0
    layer: int = offset % wavelengths if limit >= INFINITE else UNASSIGNED
    for tried in range(min(groups, MOST_GROUPS)):
        group = (offset + tried) % groups
        _set_first_labels(search, demand, group, (offset >> 8) + tried)
        table = penalties.table[group]
        known = cost_of_route(table, labels, query, route_of(search.assignment, demand), penalties.pair_rows[demand])
        cost, arc = search_group(graph, penalties.pairs, table, labels, query, min(least, known))
        if arc >= 0:
            lane = lane_with(labels.of_arc[arc], cost, next_random(search.random))
            length = trace_back(graph, penalties.pairs, table, labels, query, arc, lane, candidate)
            if search.limited.reach.is_limited and not is_within(search.limited.reach, candidate[:length]):
                cost, lane, length = search_group_within(
                    graph, penalties.pairs, table, labels, search.limited, query, min(least, known), offset, candidate
                )
            if length:
                least, layer, hops, candidate, chosen = cost, LANES * group + lane, length, chosen, candidate
        if least == 0:
            break
    if hops:
        set_route(search.assignment, demand, chosen[:hops])
    return layer


@inlined
def _set_first_labels(search: SearchState, demand: int, group: int, random: int) -> None:
    """What each layer of the group costs before any link: its noise, or INFINITE if it may not be used."""
    status, start, noise = search.status[0], search.labels.start[0], search.noise[random & (NOISE_ROWS - 1)]
    scale = np.uint16(int(status["layer_noise"]) >> search.dropped_bits[demand])
    for lane in range(LANES):
        start[lane] = noise[lane] * scale >> 8
    for lane in range(status["layers"] - LANES * group, LANES):
        start[lane] = INFINITE
    if search.ejected_from[demand] >> 6 == group:
        start[search.ejected_from[demand] & 63] = INFINITE


@inlined
def eject_clashing(search: SearchState, demand: int, layer: int) -> int:
    """Returns their number, and leaves them in `scratch.found`; or ejects none, and returns BLOCKED.

    The routes decide which demands are ejected, so the assignment is valid even if sums of penalties overflow.
    """
    assignment, status, scratch = search.assignment, search.status[0], search.scratch
    if is_blocked(search.penalties.blocked, layer, route_of(assignment, demand)):
        pairs, pair_rows = search.penalties.pairs, search.penalties.pair_rows
        note_link_pairs(pairs, pair_rows, search.graph, assignment, demand, search.demands.source[demand])
        return BLOCKED
    count = list_clashing(
        search.overlap_index, search.demands, assignment, demand, layer, scratch.on_route, scratch.found
    )
    for other in scratch.found[:count]:
        count_penalty(search.penalties, assignment, other, -1)
        remove_from_layer(search.overlap_index, other, layer)
        assignment.layer[other] = UNASSIGNED
        _enqueue(search.queue, search.status, other)
        raise_weight(search, other, status["increment"])
        if status["temperature"]:
            search.ejected_from[other] = layer
    return count


@inlined
def raise_weight(search: SearchState, demand: int, increment: float) -> None:
    search.weight[demand] += increment * search.size[demand]
    search.status[0]["needs_rescaling"] |= search.weight[demand] > MAX_WEIGHT


@inlined
def assign(search: SearchState, demand: int, layer: int, query: RouteQuery, discount: float) -> None:
    excess = -np.int64(query.to_go[query.source])
    for link in route_of(search.assignment, demand):
        excess += query.price[link]
    rate = query.rate << search.dropped_bits[demand]
    search.discount[demand] = max(
        LEAST_DISCOUNTED_SHARE,
        1 - discount * excess * rate / 65536 / search.weight[demand],
    )
    search.penalties.discounted_weight[demand] = int(search.weight[demand] * search.discount[demand])
    search.assignment.layer[demand] = layer
    add_to_layer(search.overlap_index, demand, layer)
    pairs, pair_rows = search.penalties.pairs, search.penalties.pair_rows
    note_link_pairs(pairs, pair_rows, search.graph, search.assignment, demand, query.source)
    count_penalty(search.penalties, search.assignment, demand, 1)
