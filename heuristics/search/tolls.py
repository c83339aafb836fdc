"""What each link would cost in evictions, in every layer, for the span of time in focus.

A link's row holds the weight of the demands on it. A turn's row holds the weight of those that use both of
its links: a route that takes the turn has paid for them already. The table follows the focus from one
demand to the next by adding and removing only the difference.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.heuristics.roster import Roster, list_overlapping
from rwa_bench.heuristics.search.lanes import LANES, everywhere, store
from rwa_bench.heuristics.seating import HOMELESS, Seating
from rwa_bench.instances.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.instances.runtime.jit import inlined, kernel

# A hub's turns would outnumber all other rows. It gets none, and a victim that crosses it is paid twice.
_HUB_DEGREE = 24

_FOCUS = np.dtype([(name, np.int64) for name in ("first", "last", "shift", "weight", "count")], align=True)
"""The range of instants, the bits dropped from each weight, and the weight and number of demands counted."""


class Turns(NamedTuple):
    """The turn from arc a to arc b has the row `row[base[a] + b]`."""

    base: Array
    row: Array
    rows: int
    """The number of rows, links included. The last one stays zero."""


class Timeline(NamedTuple):
    """The demands by first and by last instant, with where each instant begins in those orders."""

    by_first: Array
    first_at: Array
    by_last: Array
    last_at: Array


class Tolls(NamedTuple):
    table: Array
    """`[group, row, lane]`, where layer = 64 × group + lane."""
    focus: Array
    toll: Array
    """The weight with which each seated demand is counted."""
    turn_rows: Array
    """Beside each demand's route, the rows of its turns."""
    turns: Turns
    timeline: Timeline


def new_turns(problem: Problem) -> Turns:
    graph = problem.graph
    degree: Array = np.diff(graph.first.astype(np.int64))
    onward = np.where(degree <= _HUB_DEGREE, degree, 0)[graph.head]
    arcs, start = len(onward), np.cumsum(onward) - onward
    arc = np.repeat(np.arange(arcs), onward)
    following = np.arange(len(arc)) - start[arc] + graph.first[graph.head[arc]]
    counted = graph.head[following] != graph.tail[arc]
    pair = np.stack([graph.link[arc[counted]], graph.link[following[counted]]]).astype(np.int64)
    low, high = pair if problem.directed else np.sort(pair, axis=0)
    kinds, number = np.unique(low * graph.links + high, return_inverse=True)
    # All arcs into hubs share the first entries, which lead to the row of zeros.
    row = np.full(arcs + len(arc), graph.links + len(kinds), INDEX)
    row[arcs:][counted] = graph.links + number
    base = np.where(onward > 0, arcs + start - graph.first[graph.head], 0)
    return Turns(base, row, graph.links + len(kinds) + 1)


def aligned_zeros(*shape: int) -> Array:
    """Rows of lanes that begin on cache lines."""
    size = int(np.prod(shape)) * LANES
    room = np.zeros(size + LANES, np.uint16)
    skip = -room.ctypes.data % (2 * LANES) // 2
    return room[skip : skip + size].reshape(*shape, LANES)


def new_tolls(problem: Problem, turns: Turns, width: int) -> Tolls:
    orders: list[Array] = []
    for instant in (problem.demands.first, problem.demands.last):
        order = np.argsort(instant, kind="stable").astype(INDEX)
        orders += [order, np.searchsorted(instant[order], np.arange(len(problem.instants) + 1))]
    return Tolls(
        table=aligned_zeros(-(-width // LANES), turns.rows),
        focus=np.zeros(1, _FOCUS),
        toll=np.zeros(problem.size, np.int32),
        turn_rows=np.empty((problem.size, problem.nodes), INDEX),
        turns=turns,
        timeline=Timeline(*orders),
    )


@inlined
def turn_row(turns: Turns, arc: int, following: int) -> int:
    row: int = turns.row[np.uint64(turns.base[arc] + following)]
    return row


@inlined
def note_turns(tolls: Tolls, graph: Graph, seating: Seating, demand: int, source: int) -> None:
    node, previous = source, 0
    for hop in range(seating.hops[demand]):
        arc = graph.first[node] + 0
        while graph.link[arc] != seating.route[demand, hop]:
            arc += 1
        if hop:
            tolls.turn_rows[demand, hop] = turn_row(tolls.turns, previous, arc)
        node, previous = graph.head[arc], arc


@inlined
def count_in(tolls: Tolls, seating: Seating, demand: int, sign: int) -> None:
    """Add a demand that overlaps the focus to the table (sign 1), or take it out (sign -1)."""
    layer, focus = seating.layer[demand], tolls.focus[0]
    if layer == HOMELESS:
        return
    group, lane = tolls.table[INDEX(layer >> 6)], INDEX(layer & 63)
    toll = np.uint16(sign * (1 + (tolls.toll[demand] >> focus["shift"])))
    route, turn_rows = seating.route[demand], tolls.turn_rows[demand]
    group[route[0], lane] += toll
    for hop in range(INDEX(1), seating.hops[demand]):
        group[route[hop], lane] += toll
        group[turn_rows[hop], lane] += toll
    group[tolls.turns.rows - 1, lane] = 0
    focus["weight"] += sign * tolls.toll[demand]
    focus["count"] += sign


@kernel
def refocus(
    tolls: Tolls, seating: Seating, demands: Demands, roster: Roster, demand: int, shift: int, found: Array
) -> None:
    """Make the table that of this demand's span."""
    focus, timeline = tolls.focus[0], tolls.timeline
    first, last = demands.first[demand] + 0, demands.last[demand] + 0
    starting = timeline.first_at[focus["last"] + 1], timeline.first_at[last + 1]
    ending = timeline.last_at[focus["first"]], timeline.last_at[first]
    changes = abs(starting[1] - starting[0]) + abs(ending[1] - ending[0])
    if shift == focus["shift"] and changes <= timeline.first_at[last + 1] - timeline.last_at[first]:
        # Overlapping = started by the last instant, less those ended before the first.
        for other in timeline.by_first[min(starting) : max(starting)]:
            count_in(tolls, seating, other, 1 if starting[1] > starting[0] else -1)
        for other in timeline.by_last[min(ending) : max(ending)]:
            count_in(tolls, seating, other, -1 if ending[1] > ending[0] else 1)
    else:
        for group in range(len(tolls.table)):
            for row in range(tolls.turns.rows):
                store(tolls.table[group], row, everywhere(0))
        focus["shift"], focus["weight"], focus["count"] = shift, 0, 0
        for other in found[: list_overlapping(roster, demands, first, last, found)]:
            count_in(tolls, seating, other, 1)
    focus["first"], focus["last"] = first, last


def lose_focus(tolls: Tolls) -> None:
    """Have the next `refocus` build the table anew."""
    tolls.focus[0]["shift"] = -1
