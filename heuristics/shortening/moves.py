"""The move: a demand takes a short route in some layer, and those that it ejects find other routes."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Problem
from rwa_bench.graphs.reach import is_within
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment, new_assignment, route_of, set_route
from rwa_bench.heuristics.channels import taken_layers, toggle_route
from rwa_bench.heuristics.overlap_index import (
    OverlapIndex,
    add_to_layer,
    list_clashing,
    new_overlap_index,
    remove_from_layer,
)
from rwa_bench.heuristics.random_bits import next_random, random_below
from rwa_bench.heuristics.shortening.free_routes import (
    FreeRoutes,
    excess_of_arc,
    find_shortest_free,
    layers_of,
)
from rwa_bench.runtime.compilation import inlined, kernel, signed
from rwa_bench.runtime.numba_internals import trailing_zeros

_MOST_FORCED = 4
"""The demands of one move that may eject others: the first, and those that then find no free route."""
_MOST_EJECTED = 3
"""The most demands that each of the forced demands may eject."""
_MOST_MOVED = 1 + _MOST_FORCED * _MOST_EJECTED
_DRAWS_FOR_A_DETOUR = 7
"""A move begins with the first of so many random demands that has an excess, or else with the last."""


class Undo(NamedTuple):
    """The demands that the present move has taken out, and what they had."""

    rows: Array
    demand: Array
    excess: Array
    assignment: Assignment


class Shortening(NamedTuple):
    routes: FreeRoutes
    assignment: Assignment
    excess: Array
    """0 for a pinned demand, since it can lose none."""
    overlap_index: OverlapIndex
    undo: Undo
    random: Array
    found: Array
    on_route: Array
    visited: Array
    blocked_layers: int


def new_shortening(problem: Problem, routes: FreeRoutes, seed: int) -> Shortening:
    layer, hops = np.zeros(_MOST_MOVED, np.int32), np.zeros(_MOST_MOVED, INDEX)
    before = Assignment(layer, hops, np.zeros((_MOST_MOVED, problem.nodes), INDEX))
    return Shortening(
        routes=routes,
        assignment=new_assignment(problem),
        excess=np.zeros(problem.size, np.int64),
        overlap_index=new_overlap_index(problem, routes.layers),
        undo=Undo(np.zeros(1, np.int64), np.zeros(_MOST_MOVED, np.int64), np.zeros(_MOST_MOVED, np.int64), before),
        random=np.array([seed], np.int64),
        found=np.zeros(problem.size + 1, INDEX),
        on_route=np.zeros(problem.graph.links, np.bool_),
        visited=np.zeros(problem.nodes, np.int64),
        blocked_layers=problem.blocked.layers,
    )


@kernel
def enter_all(state: Shortening, chosen: Array) -> None:
    routes = state.routes
    for each in chosen:
        demand = signed(each)
        excess = -routes.to_go[routes.demands.target[demand], routes.demands.source[demand]]
        for link in route_of(state.assignment, demand):
            excess += routes.lengths[link]
        _put(state, demand, signed(state.assignment.layer[demand]), excess)


@kernel
def descend(state: Shortening, chosen: Array) -> None:
    """Give each a shorter free route, if it has one."""
    for each in chosen:
        demand = signed(each)  # as from the moves, so that what both call is compiled once
        layer, excess = signed(state.assignment.layer[demand]), state.excess[demand]
        _take_out(state, demand)
        better, less = find_shortest_free(state.routes, state.assignment, demand, excess - 1)
        _put(state, demand, layer if better == UNASSIGNED else better, min(excess, less))


@kernel
def make_moves(state: Shortening, moves: int, temperature: float) -> None:
    for _ in range(moves):
        for _ in range(_DRAWS_FOR_A_DETOUR):
            demand = random_below(state.random, len(state.excess))
            if state.excess[demand]:
                break
        if state.routes.demands.pinned_hops[demand]:
            continue
        if not _move(state, demand, int(-temperature * np.log((next_random(state.random) + 1) / 2**31))):
            _undo(state)


@inlined
def _move(state: Shortening, first: int, allowed_rise: int) -> bool:
    """False if some demand finds no place within the excess that is allowed."""
    undo, done, forced = state.undo, 0, 0
    undo.rows[0] = 0
    spare = allowed_rise + _eject(state, first)
    while done < undo.rows[0]:
        demand, layer, excess = undo.demand[done], UNASSIGNED, 0
        if done:
            layer, excess = find_shortest_free(state.routes, state.assignment, demand, spare)
        if layer == UNASSIGNED:
            if forced == _MOST_FORCED:
                return False
            forced += 1
            excess = _draw_route(state, demand, spare if random_below(state.random, 2) else 0)
            if excess < 0:
                return False
            layer = _draw_layer(state, demand, undo.assignment.layer[done])
            clashing = list_clashing(
                state.overlap_index, state.routes.demands, state.assignment, demand, layer, state.on_route, state.found
            )
            if clashing > _MOST_EJECTED:
                return False
            for other in state.found[:clashing]:
                spare += _eject(state, other)
            if _is_blocked(state, demand, layer):
                return False
        _put(state, demand, layer, excess)
        spare, done = spare - excess, done + 1
    return True


@inlined
def _is_blocked(state: Shortening, demand: int, layer: int) -> bool:
    """For a route from which all demands that clash have been ejected."""
    taken = 0
    for link in route_of(state.assignment, demand)[: state.assignment.hops[demand] * (layer < state.blocked_layers)]:
        taken |= taken_layers(state.routes.taken, state.routes.demands, demand, layer >> 6, link)
    return bool(taken >> (layer & 63) & 1)


@inlined
def _draw_route(state: Shortening, demand: int, most_excess: int) -> int:
    """A random walk to the target. Returns its excess, or -1 if it gets stuck or exceeds the reach."""
    routes, graph, route = state.routes, state.routes.graph, state.assignment.route[demand]
    node, target = routes.demands.source[demand], routes.demands.target[demand]
    hops, excess, mark = 0, 0, state.random[0]  # which differs from walk to walk
    while node != target:
        state.visited[node], chosen, choices = mark, -1, 0
        for arc in range(graph.first[node], graph.first[node + INDEX(1)]):
            if excess + excess_of_arc(routes, arc, target) <= most_excess and state.visited[graph.head[arc]] != mark:
                choices += 1
                if random_below(state.random, choices) == 0:
                    chosen = signed(arc)
        if chosen < 0:
            return -1
        route[hops], node = graph.link[chosen], graph.head[chosen]
        hops, excess = hops + 1, excess + excess_of_arc(routes, chosen, target)
    state.assignment.hops[demand] = hops
    return excess if is_within(routes.reach, route[:hops]) else -1


@inlined
def _draw_layer(state: Shortening, demand: int, own: int) -> int:
    """One where the route is free, or else taken on one link only, or else any."""
    routes = state.routes
    group = random_below(state.random, routes.layers) >> 6
    once, twice = 0, 0
    for link in route_of(state.assignment, demand):
        taken = taken_layers(routes.taken, routes.demands, demand, group, link)
        twice, once = twice | (once & taken), once | taken
    layers = layers_of(routes, group)
    others = layers & ~(1 << (own & 63)) if own >> 6 == group else layers
    choices = (others & ~once) or (others & ~twice) or layers
    skipped = choices & (-1 << random_below(state.random, min(64, routes.layers - 64 * group)))
    layer: int = 64 * group + trailing_zeros(skipped or choices)
    return layer


@inlined
def _eject(state: Shortening, demand: int) -> int:
    """Returns the excess that this frees."""
    undo, row = state.undo, state.undo.rows[0]
    undo.demand[row], undo.excess[row], undo.rows[0] = demand, state.excess[demand], row + 1
    undo.assignment.layer[row] = state.assignment.layer[demand]
    set_route(undo.assignment, row, route_of(state.assignment, demand))
    _take_out(state, demand)
    excess: int = state.excess[demand]
    return excess


@inlined
def _undo(state: Shortening) -> None:
    """A demand may have been ejected twice; its first row has what it had."""
    undo = state.undo
    for demand in undo.demand[: undo.rows[0]]:
        if state.assignment.layer[demand] != UNASSIGNED:
            _take_out(state, demand)
    for row, demand in enumerate(undo.demand[: undo.rows[0]]):
        if state.assignment.layer[demand] == UNASSIGNED:
            set_route(state.assignment, demand, route_of(undo.assignment, row))
            _put(state, demand, signed(undo.assignment.layer[row]), undo.excess[row])


@inlined
def _take_out(state: Shortening, demand: int) -> None:
    layer = signed(state.assignment.layer[demand])
    toggle_route(state.routes.taken, state.routes.demands, demand, layer, route_of(state.assignment, demand))
    remove_from_layer(state.overlap_index, demand, layer)
    state.assignment.layer[demand] = UNASSIGNED


@inlined
def _put(state: Shortening, demand: int, layer: int, excess: int) -> None:
    toggle_route(state.routes.taken, state.routes.demands, demand, layer, route_of(state.assignment, demand))
    add_to_layer(state.overlap_index, demand, layer)
    state.assignment.layer[demand], state.excess[demand] = layer, excess
