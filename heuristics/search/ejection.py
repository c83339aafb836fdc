"""The step of the search: seat a homeless demand where it evicts the least weight."""

import numpy as np

from rwa_bench.heuristics.roster import enrol, list_rivals, withdraw
from rwa_bench.heuristics.search.board import HOP_PRICE, Board
from rwa_bench.heuristics.search.cheapest import Trip, cost_of_route, pick_lane, search_group, trace_back
from rwa_bench.heuristics.search.lanes import INFINITE, LANES
from rwa_bench.heuristics.search.tolls import count_in, note_turns, refocus
from rwa_bench.heuristics.seating import HOMELESS, route_of, set_route
from rwa_bench.instances.arrays import Array
from rwa_bench.instances.runtime.dijkstra import grow_tree
from rwa_bench.instances.runtime.jit import inlined, kernel

HEAVIEST = 4095
"""Sixteen such weights fit in one cell of the tolls."""

_NEAREST_AMONG, _OLDEST_EVERY = 32, 8
SAMPLE_EVERY = 32
_MOST_GROUPS = 8
_DETOUR_DISCOUNT = 0.4


@kernel
def set_up(board: Board, chosen: Array) -> None:
    """Enter these demands of a new seating in the roster, or in the pool."""
    for demand in chosen:
        note_turns(board.tolls, board.graph, board.seating, demand, board.demands.source[demand])
        if board.seating.layer[demand] == HOMELESS:
            _join_pool(board, demand)
        else:
            enrol(board.roster, board.demands, demand, board.seating.layer[demand])


@kernel
def walk(board: Board, steps: int) -> None:
    """Make steps until all demands are seated, or the weights need scaling down."""
    state = board.state[0]
    for _ in range(steps):
        if state["homeless"] == 0 or state["too_heavy"]:
            return
        demand = _leave_pool(board)
        state["steps"] += 1
        shift = board.coarseness[demand]
        refocus(board.tolls, board.seating, board.demands, board.roster, demand, shift, board.scratch.found)
        if state["steps"] % SAMPLE_EVERY == 0:
            _sample_congestion(board)
        trip = _trip_of(board, demand)
        layer = _route_cheapest(board, demand, trip)
        _evict_rivals(board, demand, layer)
        _seat(board, demand, layer, trip)


@inlined
def _random(board: Board) -> int:
    """31 bits from Knuth's MMIX generator."""
    state = board.state[0]
    state["random"] = state["random"] * 6364136223846793005 + 1442695040888963407
    bits: int = (state["random"] >> 33) & 0x7FFFFFFF
    return bits


@inlined
def _join_pool(board: Board, demand: int) -> None:
    state = board.state[0]
    board.pool[(state["oldest"] + state["homeless"]) & (len(board.pool) - 1)] = demand
    state["homeless"] += 1


@inlined
def _leave_pool(board: Board) -> int:
    """Among the oldest, the one nearest the focus, which is the quickest to move to; now and then the oldest."""
    state, focus, pool, wrap = board.state[0], board.tolls.focus[0], board.pool, len(board.pool) - 1
    oldest, nearest, least = state["oldest"], 0, 1 << 62
    for place in range(min(state["homeless"], _NEAREST_AMONG if state["steps"] % _OLDEST_EVERY else 1)):
        other = pool[(oldest + place) & wrap]
        away = abs(board.demands.first[other] - focus["first"]) + abs(board.demands.last[other] - focus["last"])
        if away < least:
            nearest, least = place, away
    demand: int = pool[(oldest + nearest) & wrap]
    for place in range(nearest, 0, -1):
        pool[(oldest + place) & wrap] = pool[(oldest + place - 1) & wrap]
    state["oldest"] += 1
    state["homeless"] -= 1
    return demand


@inlined
def _sample_congestion(board: Board) -> None:
    for group in board.tolls.table:
        for link in range(board.graph.links):
            taken = 0
            for lane in range(LANES):
                taken += group[link, lane] != 0
            board.prices.busy[link] += taken


@inlined
def _trip_of(board: Board, demand: int) -> Trip:
    prices, focus, target = board.prices, board.tolls.focus[0], board.demands.target[demand]
    if not prices.is_known[target]:
        prices.is_known[target] = True
        grow_tree(board.reverse, prices.of_link, target + 0, len(prices.is_known), prices.tree)
        for node in range(len(prices.is_known)):
            prices.to_go[target, node] = min(prices.tree.distance[node], 1 << 30)
    mean_weight = (focus["weight"] + board.weight[demand]) / (focus["count"] + 1)
    hop = board.state[0]["hop_share"] * board.detour_factor[demand] * mean_weight
    rate = 1 + int(hop * 65536 / HOP_PRICE)
    return Trip(board.demands.source[demand], target, prices.of_link, prices.to_go[target], rate)


@inlined
def _route_cheapest(board: Board, demand: int, trip: Trip) -> int:
    """Give the demand its cheapest route, and return the layer. If all costs overflow, it keeps its route."""
    graph, tolls, labels, width = board.graph, board.tolls, board.labels, board.state[0]["width"]
    candidate, chosen = board.scratch.candidate, board.scratch.chosen
    groups, offset = (width + LANES - 1) // LANES, _random(board)
    least, hops = INFINITE, 0
    layer: int = offset % width
    for turn in range(min(groups, _MOST_GROUPS)):
        group = (offset + turn) % groups
        for lane in range(LANES):
            labels.start[0, lane] = 0 if LANES * group + lane < width else INFINITE
        table = tolls.table[group]
        known = cost_of_route(table, labels, trip, route_of(board.seating, demand), tolls.turn_rows[demand])
        cost, arc = search_group(graph, tolls.turns, table, labels, trip, min(least, known))
        if arc >= 0:
            lane = pick_lane(labels, arc, cost, _random(board))
            length = trace_back(graph, tolls.turns, table, labels, trip, arc, lane, candidate)
            if length:
                least, layer, hops, candidate, chosen = cost, LANES * group + lane, length, chosen, candidate
        if least == 0:
            break
    if hops:
        set_route(board.seating, demand, chosen[:hops])
    return layer


@inlined
def _evict_rivals(board: Board, demand: int, layer: int) -> None:
    """The routes decide who goes, never the tolls, so a seating is valid whatever their sums do."""
    seating, state, on_route, found = (board.seating, board.state[0], board.scratch.on_route, board.scratch.found)
    for link in route_of(seating, demand):
        on_route[link] = True
    for rival in found[: list_rivals(board.roster, board.demands, demand, layer, found)]:
        clashes = False
        for link in route_of(seating, rival):
            clashes |= on_route[link]
        if clashes:
            count_in(board.tolls, seating, rival, -1)
            withdraw(board.roster, board.demands, rival, layer)
            seating.layer[rival] = HOMELESS
            _join_pool(board, rival)
            board.weight[rival] += state["increment"] * board.size[rival]
            state["too_heavy"] |= board.weight[rival] > HEAVIEST
    for link in route_of(seating, demand):
        on_route[link] = False


@inlined
def _seat(board: Board, demand: int, layer: int, trip: Trip) -> None:
    excess = -np.int64(trip.to_go[trip.source])
    for link in route_of(board.seating, demand):
        excess += trip.price[link]
    board.discount[demand] = max(0.1, 1 - _DETOUR_DISCOUNT * excess * trip.rate / 65536 / board.weight[demand])
    board.tolls.toll[demand] = int(board.weight[demand] * board.discount[demand])
    board.seating.layer[demand] = layer
    enrol(board.roster, board.demands, demand, layer)
    note_turns(board.tolls, board.graph, board.seating, demand, trip.source)
    count_in(board.tolls, board.seating, demand, 1)
