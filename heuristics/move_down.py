"""The step of the post-optimization: move one demand to a lower layer, re-seating those in its way."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rwa_bench.heuristics.occupancy import (
    Flood,
    find_route,
    new_flood,
    occupancy_by_layer,
    occupancy_shape,
    span_of,
    toggle,
    toggle_seated,
)
from rwa_bench.heuristics.roster import Roster, enrol, list_overlapping, list_rivals, new_roster, withdraw
from rwa_bench.heuristics.seating import Packed, Seating, new_seating, route_of, set_route, unpack
from rwa_bench.heuristics.witness import Remainder, find_cut, new_remainder, put_back, reset, shuts_out, take
from rwa_bench.instances.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.dijkstra import trace_route
from rwa_bench.instances.runtime.jit import inlined, kernel


class Layers(NamedTuple):
    """A solution by layer. An emptied layer keeps its number and is skipped, so nothing has to shift."""

    graph: Graph
    reverse: Graph
    demands: Demands
    seating: Seating
    roster: Roster
    occupancy: Array
    population: Array
    arrival: Array
    """When each demand entered its layer; the last element is the clock."""
    misfit: Array
    """Per demand, a bit for each layer known to have no route for it."""


class Attempt(NamedTuple):
    """Room for one attempt. `plan` seats the mover in row 0 and the evicted in the rows after it."""

    flood: Flood
    remainder: Remainder
    no_occupancy: Array
    shortest: Array
    found: Array
    moved: Array
    plan: Seating


def new_layers(problem: Problem, start: Packed, budget: Budget) -> Layers:
    """Only the seating is whole if the budget expires."""
    size, width, seating = problem.size, start.width, unpack(start, new_seating(problem))
    layers = Layers(
        problem.graph,
        problem.reverse,
        problem.demands,
        seating,
        new_roster(problem, width),
        occupancy_by_layer(problem, seating, width, budget),
        np.zeros(width, np.int64),
        np.zeros(size + 1, np.int64),
        np.zeros((size, (width + 63) // 64), np.int64),
    )
    for part in budget.parts(size, 1024):
        _enter_all(layers, part.start, part.stop)
    return layers


def new_attempt(problem: Problem) -> Attempt:
    return Attempt(
        flood=new_flood(problem),
        remainder=new_remainder(problem),
        no_occupancy=np.zeros(occupancy_shape(problem), np.int64),
        shortest=np.zeros(problem.nodes, INDEX),
        found=np.zeros(problem.size + 1, INDEX),
        moved=np.zeros(problem.size + 1, INDEX),
        plan=new_seating(problem),
    )


@kernel
def _enter_all(layers: Layers, first: int, stop: int) -> None:
    for demand in range(first, stop):
        _enter(layers, demand, layers.seating.layer[demand])


@kernel
def move_down(layers: Layers, attempt: Attempt, movers: Array) -> None:
    """Move each of these demands to the lowest layer that can be made to take it, if any."""
    for mover in movers:
        top, attempt.moved[0] = layers.seating.layer[mover], mover
        _plan_in(layers, attempt, 0, attempt.no_occupancy)
        shortest = attempt.shortest[: attempt.plan.hops[0]]
        for hop in range(len(shortest)):
            shortest[hop] = attempt.plan.route[0, hop]
        for layer in range(top):
            if layers.population[layer]:
                attempt.plan.layer[0] = layer
                count = _choose_evicted(layers, attempt, shortest, top)
                if count and _reseat(layers, attempt, count, top):
                    _commit(layers, attempt, count)
                    break


@inlined
def _choose_evicted(layers: Layers, attempt: Attempt, shortest: Array, top: int) -> int:
    """Keep each rival that leaves the mover a route, and evict the rest.

    Returns the rows of the plan, or 0 as soon as an evicted demand is sure to find no place.
    """
    demands, remainder, mover = layers.demands, attempt.remainder, attempt.moved[0]
    source, target, count = demands.source[mover], demands.target[mover], 1
    rivals = attempt.found[: list_rivals(layers.roster, demands, mover, attempt.plan.layer[0], attempt.found)]
    _sort_newest_first(rivals, layers.arrival)
    reset(remainder, shortest)
    for position in range(len(rivals) - 1, -1, -1):
        rival = rivals[position]
        route = route_of(layers.seating, rival)
        if take(remainder, rival, route):
            side, size = find_cut(layers.graph, layers.reverse, remainder, source, target)
            if size:
                attempt.moved[count] = rival
                grown_in = layers.reverse if side else layers.graph
                if shuts_out(grown_in, demands, remainder, side, size, rival) and not _first_fit(
                    layers, attempt, count, top, False
                ):
                    return 0
                put_back(remainder, rival, route)
                count += 1
    return count


@inlined
def _sort_newest_first(demands: Array, arrival: Array) -> None:
    """Insertion sort, since the roster gives them nearly in order."""
    for position in range(1, len(demands)):
        demand, slot = demands[position], position
        while slot and arrival[demands[slot - 1]] < arrival[demand]:
            demands[slot], slot = demands[slot - 1], slot - 1
        demands[slot] = demand


@inlined
def _reseat(layers: Layers, attempt: Attempt, count: int, top: int) -> bool:
    """Route the mover, and find every evicted demand a layer below `top`. On failure nothing has changed."""
    _toggle_evicted(layers, attempt, count)
    _plan_in(layers, attempt, 0, layers.occupancy[attempt.plan.layer[0]])
    for row in range(count):
        if row and not _first_fit(layers, attempt, row, top, True):
            for placed in range(row):
                _toggle_planned(layers, attempt, placed)
            _toggle_evicted(layers, attempt, count)
            return False
        _toggle_planned(layers, attempt, row)
    return True


@inlined
def _toggle_evicted(layers: Layers, attempt: Attempt, count: int) -> None:
    for demand in attempt.moved[1:count]:
        toggle_seated(layers.occupancy, layers.demands, layers.seating, demand)


@inlined
def _toggle_planned(layers: Layers, attempt: Attempt, row: int) -> None:
    span = span_of(layers.demands, attempt.moved[row])
    toggle(layers.occupancy[attempt.plan.layer[row]], span, route_of(attempt.plan, row))


@inlined
def _first_fit(layers: Layers, attempt: Attempt, row: int, top: int, underway: bool) -> bool:
    """Plan the lowest layer with a free route, skipping those known to have none.

    Before the attempt is `underway` the demand still sits in its own layer, and only the others are asked.
    """
    plan, misfit = attempt.plan, layers.misfit[attempt.moved[row]]
    for word in range((top + 63) >> 6):
        untested = ~misfit[word]
        while untested:
            bit = trailing_zeros(untested)
            layer, untested = 64 * word + bit, untested & (untested - 1)
            if layer >= top:
                return False
            changed = False
            for earlier in range(row if underway else 1):
                changed |= plan.layer[earlier] == layer
            asked = layers.population[layer] > 0 and (underway or not changed)
            if asked and _plan_in(layers, attempt, row, layers.occupancy[layer]):
                plan.layer[row] = layer
                return True
            if not changed:  # what this attempt has changed may be undone, so it proves nothing
                misfit[word] |= 1 << bit
    return False


@inlined
def _plan_in(layers: Layers, attempt: Attempt, row: int, occupancy: Array) -> bool:
    demands, demand = layers.demands, attempt.moved[row]
    source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
    if not find_route(layers.graph, occupancy, span, source, target, attempt.flood):
        return False
    attempt.plan.hops[row] = trace_route(layers.graph, attempt.flood.via, source, target, attempt.plan.route[row])
    return True


@inlined
def _commit(layers: Layers, attempt: Attempt, count: int) -> None:
    seating, mover = layers.seating, attempt.moved[0]
    toggle_seated(layers.occupancy, layers.demands, seating, mover)
    for row in range(count):
        demand = attempt.moved[row]
        _leave(layers, attempt, demand)
        set_route(seating, demand, route_of(attempt.plan, row))
        _enter(layers, demand, attempt.plan.layer[row])


@inlined
def _leave(layers: Layers, attempt: Attempt, demand: int) -> None:
    demands, layer = layers.demands, layers.seating.layer[demand]
    withdraw(layers.roster, demands, demand, layer)
    layers.population[layer] -= 1
    first, last = demands.first[demand], demands.last[demand]
    for other in attempt.found[: list_overlapping(layers.roster, demands, first, last, attempt.found)]:
        layers.misfit[other, layer >> 6] &= ~(1 << (layer & 63))


@inlined
def _enter(layers: Layers, demand: int, layer: int) -> None:
    enrol(layers.roster, layers.demands, demand, layer)
    layers.seating.layer[demand] = layer
    layers.population[layer] += 1
    layers.arrival[-1] += 1
    layers.arrival[demand] = layers.arrival[-1]
