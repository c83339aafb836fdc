"""An instance as a trace: its demands in order of arrival, and what an online method may know of the channels.

Demands come by start, so one number says until when a channel is in use. Two more say when it will be needed again: by
a pinned lightpath, and where the schedule repeats by its first lightpath of the next period.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem

NEVER = np.iinfo(np.int32).max


class Arrivals(NamedTuple):
    """The unpinned demands, by start and then by position. Their instants count on into the next period."""

    demand: Array
    first: Array
    last: Array


class Reservations(NamedTuple):
    """The blocked channels by their first instant. `next_first` is that of the same channel's next entry."""

    link: Array
    layer: Array
    first: Array
    last: Array
    next_first: Array


class Channels(NamedTuple):
    """Instants by `[link, layer]`. A request can hold a channel from `free_from`, and until before the other two."""

    free_from: Array
    reserved_from: Array
    repeated_from: Array
    period: int
    """In instants; 0 unless the schedule repeats."""


def arrivals_of(problem: Problem) -> Arrivals:
    demands, order = problem.demands, problem.unpinned(np.argsort(problem.start_rank, kind="stable"))
    first, last = demands.first[order].astype(np.int32), demands.last[order].astype(np.int32)
    # A demand that starts after the period's last instant has been given the instants of the next period.
    is_turned = first < np.maximum.accumulate(first)
    return Arrivals(order, first + demands.instants * is_turned, last + demands.instants * is_turned)


def new_channels(problem: Problem, layers: int) -> tuple[Channels, Reservations]:
    blocked, instants = problem.blocked, problem.demands.instants
    kept = np.flatnonzero(blocked.first < instants)
    kept = kept[np.lexsort((blocked.first[kept], blocked.layer[kept], blocked.link[kept]))]
    link, layer, first, last = (
        column[kept].astype(np.int64) for column in (blocked.link, blocked.layer, blocked.first, blocked.last)
    )
    next_first = np.full(len(kept), NEVER, np.int64)
    next_first[:-1] = np.where((link[1:] == link[:-1]) & (layer[1:] == layer[:-1]), first[1:], NEVER)
    shape = problem.graph.links, layers
    reserved_from, order = np.full(shape, NEVER, np.int32), np.argsort(first, kind="stable")
    np.minimum.at(reserved_from, (link, layer), first.astype(np.int32))
    channels = Channels(
        np.zeros(shape, np.int32),
        reserved_from,
        np.full(shape, NEVER, np.int32),
        instants if problem.instance.period else 0,
    )
    return channels, Reservations(link[order], layer[order], first[order], last[order], next_first[order])
