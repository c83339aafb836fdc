"""The channels that are blocked at any time of the search's time window, as a table of penalties."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Blocked, Problem
from rwa_bench.heuristics.occupancy import Span, blocked_by_layer, is_free, span_between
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
    occupancy: Array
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
    return BlockedWindow(blocked, timeline, blocked_by_layer(problem, blocked.layers), penalty)


@inlined
def move_blocked(window: BlockedWindow, table: Array, old_first: int, old_last: int, first: int, last: int) -> None:
    """Bring `window.penalty` from one range of instants to another, and make the same changes in `table`."""
    blocked, timeline, span = window.blocked, window.timeline, span_between(first, last)
    starting = timeline.first_at[old_last + 1], timeline.first_at[last + 1]
    ending = timeline.last_at[old_first], timeline.last_at[first]
    links = window.occupancy.shape[2]
    if abs(starting[1] - starting[0]) + abs(ending[1] - ending[0]) > blocked.layers * links:
        for layer in range(blocked.layers):
            for link in range(links):
                _update(window, table, span, layer, link)
        return
    for entry in timeline.by_first[min(starting) : max(starting)]:
        _update(window, table, span, signed(blocked.layer[entry]), signed(blocked.link[entry]))
    for entry in timeline.by_last[min(ending) : max(ending)]:
        _update(window, table, span, signed(blocked.layer[entry]), signed(blocked.link[entry]))


@inlined
def _update(window: BlockedWindow, table: Array, span: Span, layer: int, link: int) -> None:
    group, lane = INDEX(layer >> 6), INDEX(layer & 63)
    change = window.penalty[group, link, lane] ^ (0 if is_free(window.occupancy[layer], span, link) else _PENALTY)
    window.penalty[group, link, lane] ^= change
    table[group, link, lane] ^= change


@inlined
def is_blocked(window: BlockedWindow, layer: int, route: Array) -> bool:
    penalty = 0
    for link in route[: len(route) * (layer < window.blocked.layers)]:
        penalty |= window.penalty[layer >> 6, link, layer & 63]
    return penalty != 0
