"""The channels that are blocked at any time of the search's time window, as a table of penalties."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Blocked, Problem
from rwa_bench.graphs.time_ranges import entries_around
from rwa_bench.heuristics.search.vectors import LANES, aligned_zeros
from rwa_bench.runtime.compilation import inlined, signed

_PENALTY = 0x8000
"""The top bit, so that adding it and taking it away are the same."""


class Timeline(NamedTuple):
    """Ranges of instants by their first and by their last, with where each instant begins in those orders."""

    by_first: Array
    first_at: Array
    by_last: Array
    last_at: Array


class BlockedWindow(NamedTuple):
    blocked: Blocked
    timeline: Timeline
    meeting: Array
    """`[layer, link]`: the entries that meet the window."""
    penalty: Array
    """`[group, row, lane]`, like the search's own table."""


def new_timeline(owner: Array, first: Array, last: Array, horizon: int) -> Timeline:
    orders = []
    for instant in (first, last):
        order = np.argsort(instant, kind="stable")
        orders += [owner[order], np.searchsorted(instant[order], np.arange(horizon + 1))]
    return Timeline(*orders)


def new_blocked_window(problem: Problem, rows: int) -> BlockedWindow:
    """At the first instant."""
    blocked = problem.blocked
    timeline = new_timeline(np.arange(len(blocked.link), dtype=INDEX), *blocked[2:4], problem.demands.horizon)
    penalty = aligned_zeros(-(-blocked.layers // LANES), rows)
    at_once = blocked.first == 0
    penalty[blocked.layer[at_once] // LANES, blocked.link[at_once], blocked.layer[at_once] % LANES] = _PENALTY
    meeting = np.zeros((blocked.layers, problem.graph.links), np.int32)
    np.add.at(meeting, (blocked.layer[at_once], blocked.link[at_once]), 1)
    return BlockedWindow(blocked, timeline, meeting, penalty)


@inlined
def move_blocked(window: BlockedWindow, table: Array, old_first: int, old_last: int, first: int, last: int) -> None:
    """Bring `window.penalty` from one range of instants to another, and make the same changes in `table`."""
    blocked, timeline = window.blocked, window.timeline
    starting = timeline.first_at[old_last + 1], timeline.first_at[last + 1]
    ending = timeline.last_at[old_first], timeline.last_at[first]
    inside = starting[0] - ending[0] + starting[1] - ending[1]
    if abs(starting[1] - starting[0]) + abs(ending[1] - ending[0]) <= inside + blocked.layers:
        # Inside = started by the last instant, less those ended before the first.
        for entry in timeline.by_first[min(starting) : max(starting)]:
            _count(window, table, entry, 1 if starting[1] > starting[0] else -1)
        for entry in timeline.by_last[min(ending) : max(ending)]:
            _count(window, table, entry, -1 if ending[1] > ending[0] else 1)
        return
    for layer in range(blocked.layers):
        for sign, begins, ends in ((1, first, last), (-1, signed(old_first), signed(old_last))):
            start, stop = entries_around(blocked, layer, begins, ends)
            for other in range(start, stop):
                _count(window, table, INDEX(other), sign * (blocked.last[other] >= begins))  # type: ignore[arg-type]


@inlined
def _count(window: BlockedWindow, table: Array, entry: int, change: int) -> None:
    layer, link = window.blocked.layer[entry], window.blocked.link[entry]
    before = window.meeting[layer, link]
    window.meeting[layer, link] = before + change
    if (before > 0) != (before + change > 0):
        window.penalty[INDEX(layer >> 6), link, INDEX(layer & 63)] ^= _PENALTY
        table[INDEX(layer >> 6), link, INDEX(layer & 63)] ^= _PENALTY


@inlined
def is_blocked(window: BlockedWindow, layer: int, route: Array) -> bool:
    penalty = 0
    for link in route[: len(route) * (layer < window.blocked.layers)]:
        penalty |= window.penalty[layer >> 6, link, layer & 63]
    return penalty != 0
