"""The penalty for taking each link in each layer: the weight of the demands that this would eject.

Only demands that overlap the *time window* count, and that is the span of the demand being assigned. When the window
moves to the next demand, only the difference is added and removed.

A link's row holds the weight of the demands on it. A demand that shares several links with a route must be counted
once, so each *link pair*, two links in a row, has a row with the weight of the demands that use both. A route's
penalty is the sum over its links less the sum over its link pairs.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.time_ranges import next_active, wraps
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment
from rwa_bench.heuristics.overlap_index import OverlapIndex, list_overlapping
from rwa_bench.heuristics.search.blocked_window import (
    BlockedWindow,
    Timeline,
    move_blocked,
    new_blocked_window,
    new_timeline,
)
from rwa_bench.heuristics.search.vectors import LANES, aligned_zeros, everywhere, load, store
from rwa_bench.runtime.compilation import inlined, kernel, signed

# The link pairs at a node of high degree would outnumber all other rows. It gets none, so a demand that passes
# through it is counted twice.
_HUB_DEGREE = 24

_WINDOW = np.dtype([(name, np.int64) for name in ("first", "last", "shift", "weight", "count", "table")], align=True)
"""The range of instants, the bits dropped from each weight, the weight and number of demands counted, and how often
the table has been built."""


class LinkPairs(NamedTuple):
    """The pair of arc a and then arc b has the row `row[base[a] + b]`."""

    base: Array
    row: Array
    rows: int
    """The number of rows, links included. The last one stays zero."""


class Penalties(NamedTuple):
    table: Array
    """`[group, row, lane]`, where layer = 64 × group + lane."""
    blocked: BlockedWindow
    window: Array
    counted_in: Array
    """Where demands wrap: the number of the table, for each that overlaps the window."""
    discounted_weight: Array
    """The weight with which each assigned demand is counted."""
    pair_rows: Array
    """Beside each demand's route, the rows of its link pairs."""
    pairs: LinkPairs
    timeline: Timeline
    """The repetitions of the demands that are not pinned, in order of time."""
    by_start: Array
    """The demands that are not pinned, by start. Each is listed once, however often it repeats."""


def new_link_pairs(problem: Problem) -> LinkPairs:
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
    return LinkPairs(base, row, graph.links + len(kinds) + 1)


def new_penalties(problem: Problem, pairs: LinkPairs, layers: int) -> Penalties:
    demands = problem.demands
    return Penalties(
        table=aligned_zeros(-(-layers // LANES), pairs.rows),
        blocked=new_blocked_window(problem, pairs.rows),
        window=np.array([(0, 0, -1, 0, 0, 0)], _WINDOW),
        counted_in=np.zeros(problem.size, np.int64),
        discounted_weight=np.zeros(problem.size, np.int32),
        pair_rows=np.empty((problem.size, problem.nodes), INDEX),
        pairs=pairs,
        timeline=new_timeline(*demands.repetitions(problem.is_unpinned), demands.horizon),
        by_start=problem.unpinned(np.argsort(demands.first, kind="stable")).astype(INDEX),
    )


@inlined
def pair_row(pairs: LinkPairs, arc: int, following: int) -> int:
    row: int = pairs.row[np.uint64(pairs.base[arc] + following)]
    return row


@inlined
def note_link_pairs(
    pairs: LinkPairs, pair_rows: Array, graph: Graph, assignment: Assignment, demand: int, source: int
) -> None:
    node, previous = source, 0
    for hop in range(assignment.hops[demand]):
        arc = signed(graph.first[node])
        while graph.link[arc] != assignment.route[demand, hop]:
            arc += 1
        if hop:
            pair_rows[demand, hop] = pair_row(pairs, previous, arc)
        node, previous = graph.head[arc], arc


@inlined
def count_penalty(penalties: Penalties, assignment: Assignment, demand: int, sign: int) -> None:
    """Add a demand that overlaps the window to the table (sign 1), or take it out (sign -1)."""
    layer, window = assignment.layer[demand], penalties.window[0]
    if layer == UNASSIGNED:
        return
    group, lane = penalties.table[INDEX(layer >> 6)], INDEX(layer & 63)
    penalty = np.uint16(sign * (1 + (penalties.discounted_weight[demand] >> window["shift"])))
    route, pair_rows = assignment.route[demand], penalties.pair_rows[demand]
    group[route[0], lane] += penalty
    for hop in range(INDEX(1), assignment.hops[demand]):
        group[route[hop], lane] += penalty
        group[pair_rows[hop], lane] += penalty
    group[penalties.pairs.rows - 1, lane] = 0
    window["weight"] += sign * penalties.discounted_weight[demand]
    window["count"] += sign


@inlined
def _recount(penalties: Penalties, assignment: Assignment, demands: Demands, demand: int, sign: int) -> None:
    """One of its repetitions has entered the window (sign 1) or left it (sign -1). It counts once, if any is inside."""
    if wraps(demands):
        window = penalties.window[0]
        overlaps = next_active(demands, demand, window["first"]) <= window["last"]
        if overlaps == (penalties.counted_in[demand] == window["table"]):
            return
        penalties.counted_in[demand], sign = window["table"] * overlaps, 1 if overlaps else -1
    count_penalty(penalties, assignment, demand, sign)


@kernel
def move_window(
    penalties: Penalties,
    assignment: Assignment,
    demands: Demands,
    overlap_index: OverlapIndex,
    demand: int,
    shift: int,
    found: Array,
) -> None:
    """Move the time window to this demand's span, and update the table. `shift` bits are dropped from each penalty."""
    window, timeline = penalties.window[0], penalties.timeline
    first, last = signed(demands.first[demand]), signed(demands.last[demand])
    starting = timeline.first_at[window["last"] + 1], timeline.first_at[last + 1]
    ending = timeline.last_at[window["first"]], timeline.last_at[first]
    changes = abs(starting[1] - starting[0]) + abs(ending[1] - ending[0])
    if penalties.blocked.blocked.layers:
        move_blocked(penalties.blocked, penalties.table, window["first"], window["last"], first, last)
    window["first"], window["last"] = first, last
    if shift == window["shift"] and changes <= timeline.first_at[last + 1] - timeline.last_at[first]:
        # Overlapping = started by the last instant, less those ended before the first.
        for other in timeline.by_first[min(starting) : max(starting)]:
            _recount(penalties, assignment, demands, other, 1 if starting[1] > starting[0] else -1)
        for other in timeline.by_last[min(ending) : max(ending)]:
            _recount(penalties, assignment, demands, other, -1 if ending[1] > ending[0] else 1)
    else:
        blocked = penalties.blocked.penalty
        for group in range(len(blocked)):
            for row in range(penalties.pairs.rows):
                store(penalties.table[group], row, load(blocked[group], row))
        for group in range(len(blocked), len(penalties.table)):
            for row in range(penalties.pairs.rows):
                store(penalties.table[group], row, everywhere(0))
        window["shift"], window["weight"], window["count"], window["table"] = shift, 0, 0, window["table"] + 1
        for other in found[: list_overlapping(overlap_index, demands, first, last, found)]:
            _recount(penalties, assignment, demands, other, 1)


def discard_window(penalties: Penalties) -> None:
    """Have the next `move_window` build the table anew."""
    penalties.window[0]["shift"] = -1
