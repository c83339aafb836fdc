"""The move of the post-optimization: put one demand in a lower layer, and reassign those that it ejects."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Blocked, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import trace_route
from rwa_bench.heuristics.assignment import Assignment, PackedAssignment, new_assignment, route_of, set_route, unpack
from rwa_bench.heuristics.cuts import Cuts, closed_cuts, list_route, new_cuts
from rwa_bench.heuristics.known_sets import add_set, all_in, row_of
from rwa_bench.heuristics.occupancy import (
    BreadthFirst,
    find_route,
    new_breadth_first,
    occupancy_by_layer,
    span_of,
    toggle,
    toggle_assigned,
)
from rwa_bench.heuristics.overlap_index import (
    OverlapIndex,
    add_to_layer,
    list_overlapping,
    list_overlapping_in_layer,
    new_overlap_index,
    remove_from_layer,
)
from rwa_bench.heuristics.residual_graph import (
    WHOLE_WORD,
    ResidualGraph,
    cannot_return,
    new_residual_graph,
    put_back,
    reset,
    take,
    take_blocked,
    time_range_of,
)
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed
from rwa_bench.runtime.numba_internals import trailing_zeros


class LayeredAssignment(NamedTuple):
    """A solution by layer. An emptied layer keeps its number and is skipped, so nothing has to shift."""

    graph: Graph
    demands: Demands
    assignment: Assignment
    overlap_index: OverlapIndex
    occupancy: Array
    blocked: Blocked
    layer_size: Array
    arrival: Array
    """When each demand entered its layer; the last element is the clock."""
    full_layers: Array
    """Per demand, a bit for each layer known to have no route for it."""


class Attempt(NamedTuple):
    """Working arrays of one move. `plan` assigns the moving demand in row 0, and the ejected in the rows after it."""

    bfs: BreadthFirst
    residual: ResidualGraph
    cuts: Cuts
    found: Array
    moved: Array
    plan: Assignment


def new_layered_assignment(
    problem: Problem, start: PackedAssignment, layer_count: int, budget: Budget
) -> LayeredAssignment:
    """If the budget expires, only its `assignment` is complete."""
    size, assignment = problem.size, unpack(start, new_assignment(problem))
    layers = LayeredAssignment(
        problem.graph,
        problem.demands,
        assignment,
        new_overlap_index(problem, layer_count),
        occupancy_by_layer(problem, assignment, layer_count, budget),
        problem.blocked,
        np.zeros(layer_count, np.int64),
        np.zeros(size + 1, np.int64),
        np.zeros((size, (layer_count + 63) // 64), np.int64),
    )
    for part in budget.parts(size, 1024):
        _enter_all(layers, part.start, part.stop)
    return layers


def new_attempt(problem: Problem) -> Attempt:
    return Attempt(
        bfs=new_breadth_first(problem),
        residual=new_residual_graph(problem),
        cuts=new_cuts(problem),
        found=np.zeros(problem.size + 1, INDEX),
        moved=np.zeros(problem.size + 1, INDEX),
        plan=new_assignment(problem),
    )


@kernel
def _enter_all(layers: LayeredAssignment, first: int, stop: int) -> None:
    for demand in range(first, stop):
        _enter(layers, demand, layers.assignment.layer[demand])


@kernel
def move_down(layers: LayeredAssignment, attempt: Attempt, to_move: Array) -> None:
    """Move each of these demands to the lowest layer that can be made to take it, if any."""
    for moving in to_move:
        top, attempt.moved[0] = layers.assignment.layer[moving], moving
        for layer in range(top):
            if layers.layer_size[layer]:
                attempt.plan.layer[0] = layer
                count = _choose_ejected(layers, attempt, top)
                if count and _reassign(layers, attempt, count, top):
                    _commit(layers, attempt, count)
                    break


@inlined
def _choose_ejected(layers: LayeredAssignment, attempt: Attempt, top: int) -> int:
    """Keep each overlapping demand that leaves the moving one a route, and eject the rest.

    Returns the number of rows in the plan, or 0 as soon as an ejected demand is sure to find no place.
    """
    demands, residual, moving = layers.demands, attempt.residual, attempt.moved[0]
    overlapping = attempt.found[
        : list_overlapping_in_layer(layers.overlap_index, demands, moving, attempt.plan.layer[0], attempt.found)
    ]
    _sort_newest_first(overlapping, layers.arrival)
    reset(residual)
    row = row_of(residual.known_routes, moving)
    remaining, count = all_in(residual.known_routes, row), 1
    if attempt.plan.layer[0] < layers.blocked.layers:
        first, last = signed(demands.first[moving]), signed(demands.last[moving])
        remaining &= ~take_blocked(residual, row, layers.blocked, signed(attempt.plan.layer[0]), first, last)
        if not remaining:
            remaining, _ = _another_route(layers, attempt, row)
        if not remaining:
            return 0
    for position in range(len(overlapping) - 1, -1, -1):
        other = overlapping[position]
        route, time_range = route_of(layers.assignment, other), time_range_of(demands, other)
        left, closed = remaining & ~take(residual, row, time_range, route), 0
        if not left:
            left, closed = _another_route(layers, attempt, row)
        if left:
            remaining = left
            continue
        attempt.moved[count] = other
        is_expelled = cannot_return(residual, attempt.cuts, moving, closed, other, route)
        if is_expelled and not _first_fit(layers, attempt, count, top, False):
            return 0
        put_back(residual, time_range, route)
        count += 1
    return count


@inlined
def _another_route(layers: LayeredAssignment, attempt: Attempt, row: int) -> tuple[int, int]:
    """The bit of a new known route in the residual graph, or 0 if there is none; and the cuts that are closed."""
    closed = closed_cuts(attempt.cuts, attempt.moved[0], attempt.residual.holder, WHOLE_WORD)
    hops = 0 if closed else _list_remaining_route(layers, attempt)
    return add_set(attempt.residual.known_routes, row, attempt.cuts.links[:hops]) if hops else 0, closed


@inlined
def _list_remaining_route(layers: LayeredAssignment, attempt: Attempt) -> int:
    """Some route remains. Returns its hops, or 0 if none is within the reach limit."""
    if not attempt.bfs.reach.is_limited:
        return list_route(attempt.cuts)
    return _route_in_residual(layers, attempt, attempt.cuts.links)


@inlined
def _route_in_residual(layers: LayeredAssignment, attempt: Attempt, route: Array) -> int:
    source, target = layers.demands.source[attempt.moved[0]], layers.demands.target[attempt.moved[0]]
    if not find_route(layers.graph, attempt.residual.holder, WHOLE_WORD, source, target, attempt.bfs):
        return 0
    return trace_route(layers.graph, attempt.bfs.via, source, target, route)


@inlined
def _sort_newest_first(demands: Array, arrival: Array) -> None:
    """Insertion sort, since the overlap index gives them nearly in order."""
    for position in range(1, len(demands)):
        demand, slot = demands[position], position
        while slot and arrival[demands[slot - 1]] < arrival[demand]:
            demands[slot], slot = demands[slot - 1], slot - 1
        demands[slot] = demand


@inlined
def _reassign(layers: LayeredAssignment, attempt: Attempt, count: int, top: int) -> bool:
    """Route the moving demand, and find every ejected demand a layer below `top`. On failure nothing has changed."""
    _toggle_ejected(layers, attempt, count)
    attempt.plan.hops[0] = _route_in_residual(layers, attempt, attempt.plan.route[0])
    for row in range(count):
        if row and not _first_fit(layers, attempt, row, top, True):
            for placed in range(row):
                _toggle_planned(layers, attempt, placed)
            _toggle_ejected(layers, attempt, count)
            return False
        _toggle_planned(layers, attempt, row)
    return True


@inlined
def _toggle_ejected(layers: LayeredAssignment, attempt: Attempt, count: int) -> None:
    for demand in attempt.moved[1:count]:
        toggle_assigned(layers.occupancy, layers.demands, layers.assignment, demand)


@inlined
def _toggle_planned(layers: LayeredAssignment, attempt: Attempt, row: int) -> None:
    toggle(layers.occupancy[attempt.plan.layer[row]], layers.demands, attempt.moved[row], route_of(attempt.plan, row))


@inlined
def _first_fit(layers: LayeredAssignment, attempt: Attempt, row: int, top: int, underway: bool) -> bool:
    """Plan the lowest layer that has a free route, and skip the layers that are known to have none.

    Before the attempt is `underway`, the demand is still in its own layer. Only the other layers are tried then, and no
    route is planned.
    """
    plan, full_layers = attempt.plan, layers.full_layers[attempt.moved[row]]
    for word in range((top + 63) >> 6):
        untested = ~full_layers[word]
        while untested:
            bit = trailing_zeros(untested)
            layer, untested = 64 * word + bit, untested & (untested - 1)
            if layer >= top:
                return False
            changed = False
            for earlier in range(row if underway else 1):
                changed |= plan.layer[earlier] == layer
            is_tried = layers.layer_size[layer] > 0 and (underway or not changed)
            if is_tried and _fits(layers, attempt, row, layer, underway):
                plan.layer[row] = layer
                return True
            if not changed:  # what this attempt has changed may be undone, so it proves nothing
                full_layers[word] |= 1 << bit
    return False


@inlined
def _fits(layers: LayeredAssignment, attempt: Attempt, row: int, layer: int, needs_route: bool) -> bool:
    demand, occupancy = attempt.moved[row], layers.occupancy[layer]
    if closed_cuts(attempt.cuts, demand, occupancy, span_of(layers.demands, demand)):
        return False
    return not (needs_route or attempt.bfs.reach.is_limited) or _plan_in(layers, attempt, row, occupancy)


@inlined
def _plan_in(layers: LayeredAssignment, attempt: Attempt, row: int, occupancy: Array) -> bool:
    demands, demand = layers.demands, attempt.moved[row]
    source, target, span = demands.source[demand], demands.target[demand], span_of(demands, demand)
    if not find_route(layers.graph, occupancy, span, source, target, attempt.bfs):
        return False
    attempt.plan.hops[row] = trace_route(layers.graph, attempt.bfs.via, source, target, attempt.plan.route[row])
    return True


@inlined
def _commit(layers: LayeredAssignment, attempt: Attempt, count: int) -> None:
    assignment, moving = layers.assignment, attempt.moved[0]
    toggle_assigned(layers.occupancy, layers.demands, assignment, moving)
    for row in range(count):
        demand = attempt.moved[row]
        _leave(layers, attempt, demand)
        set_route(assignment, demand, route_of(attempt.plan, row))
        _enter(layers, demand, attempt.plan.layer[row])


@inlined
def _leave(layers: LayeredAssignment, attempt: Attempt, demand: int) -> None:
    demands, layer = layers.demands, layers.assignment.layer[demand]
    remove_from_layer(layers.overlap_index, demand, layer)
    layers.layer_size[layer] -= 1
    first, last = demands.first[demand], demands.last[demand]
    for other in attempt.found[: list_overlapping(layers.overlap_index, demands, first, last, attempt.found)]:
        layers.full_layers[other, layer >> 6] &= ~(1 << (layer & 63))


@inlined
def _enter(layers: LayeredAssignment, demand: int, layer: int) -> None:
    add_to_layer(layers.overlap_index, demand, layer)
    layers.assignment.layer[demand] = layer
    layers.layer_size[layer] += 1
    layers.arrival[-1] += 1
    layers.arrival[demand] = layers.arrival[-1]
