"""The paper's graph H(s): the network without the links of the demands that stay in a layer. Does a route remain?

Some routes of the moving demand are known from earlier. Another is looked for only when each of them has lost a link.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Blocked, Demands, Problem
from rwa_bench.graphs.time_ranges import entries_around, wraps
from rwa_bench.heuristics.cuts import Cuts, separating
from rwa_bench.heuristics.known_sets import KnownSets, new_known_sets, row_of
from rwa_bench.heuristics.occupancy import Span
from rwa_bench.runtime.compilation import inlined, signed

WHOLE_WORD = Span(0, 0, -1, -1)
_FREE = 0


class ResidualGraph(NamedTuple):
    holder: Array
    """An occupancy of one word, read with `WHOLE_WORD`. Per link: the time range of the first demand that took it."""
    known_routes: KnownSets


def new_residual_graph(problem: Problem) -> ResidualGraph:
    links = problem.graph.links
    return ResidualGraph(np.zeros((1, links), np.int64), new_known_sets(problem.size, links))


@inlined
def time_range_of(demands: Demands, demand: int) -> int:
    """Its range of instants, as one number above 0. No two demands on a link of a layer have the same."""
    return (signed(demands.last[demand]) + 1) << 32 | signed(demands.first[demand])


@inlined
def reset(residual: ResidualGraph) -> None:
    for link in range(residual.holder.shape[1]):
        residual.holder[0, link] = _FREE


@inlined
def take(residual: ResidualGraph, row: int, time_range: int, route: Array) -> int:
    """Remove another demand's links, and return the row's known routes that use any of them."""
    lost = 0
    for link in route:
        holder = residual.holder[0, link]
        residual.holder[0, link] = time_range if holder == _FREE else holder
        lost |= residual.known_routes.containing[row, link]
    return lost


@inlined
def take_blocked(residual: ResidualGraph, row: int, blocked: Blocked, layer: int, first: int, last: int) -> int:
    """Take out the links that are blocked in a layer at any time from `first` to `last`."""
    lost, (start, stop) = 0, entries_around(blocked, layer, first, last)
    for entry in range(INDEX(start), INDEX(stop)):
        link, meets = blocked.link[entry], blocked.last[entry] >= first
        time_range = (signed(blocked.last[entry]) + 1) << 32 | signed(blocked.first[entry])
        holder = residual.holder[0, link]
        residual.holder[0, link] = time_range if meets & (holder == _FREE) else holder
        lost |= residual.known_routes.containing[row, link] if meets else 0
    return lost


@inlined
def put_back(residual: ResidualGraph, time_range: int, route: Array) -> None:
    for link in route:
        holder = residual.holder[0, link]
        residual.holder[0, link] = _FREE if holder == time_range else holder


@inlined
def cannot_return(residual: ResidualGraph, cuts: Cuts, moving: int, closed: int, other: int, route: Array) -> bool:
    """Must `other` cross a cut that it has just closed, with no way over but the link that the moving demand needs?"""
    row, time_range = row_of(cuts.known, moving), time_range_of(cuts.demands, other)
    containing, holder, blocking, crossed = (
        cuts.known.containing[row],
        residual.holder[0],
        closed & separating(cuts, row, other),
        0,
    )
    for link in route:
        own = containing[link] if holder[link] == time_range else 0
        blocking, crossed = blocking & ~(crossed & own), crossed | own
    if not blocking:
        return False
    first, last, are_open = signed(cuts.demands.first[other]), signed(cuts.demands.last[other]), 0
    instants, repeats = cuts.demands.instants, wraps(cuts.demands)
    for shared in range(len(holder)):
        begins, stop = holder[shared] & 0xFFFFFFFF, holder[shared] >> 32
        is_apart = (begins > last) | (stop <= first)
        if repeats:
            is_apart &= (stop == _FREE) | ((begins + instants > last) & (stop <= first + instants))
        are_open |= containing[shared] & -np.int64(is_apart)
    return bool(blocking & ~are_open)
