"""An instance as integer arrays, the form in which solvers read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Instance, Time
from rwa_bench.instances.results import Cost, Lightpath
from rwa_bench.instances.values import common_unit, exact_cost
from rwa_bench.runtime.collector import collector_paused

Array = NDArray[Any]
# Indices are unsigned because numba then leaves out its test for negative ones.
INDEX = np.uint32


class Graph(NamedTuple):
    """Arcs by tail, then by link: those out of node u are `first[u]` up to `first[u + 1]`."""

    first: Array
    tail: Array
    head: Array
    link: Array
    links: int


class Demands(NamedTuple):
    """Each demand is active from instant `first` to instant `last`, both included.

    Where the schedule repeats, `last` may lie beyond the `instants`, and counts on into the next period. Tables over
    time then reach to the `horizon`: a demand reads its own range, and writes each of its repetitions.
    """

    source: Array
    target: Array
    first: Array
    last: Array
    pinned_hops: Array
    """0 unless it is pinned."""
    instants: int
    horizon: int

    @property
    def wraps(self) -> bool:
        return self.horizon > self.instants

    @property
    def spans(self) -> Array:
        """The number of each one's instants."""
        spans: Array = self.last.astype(np.int64) - self.first + 1
        return spans

    def are_active(self, chosen: Any, instant: Any) -> Array:
        last = self.last[chosen]
        active: Array = (self.first[chosen] <= instant) & (last >= instant)
        return active | (last >= instant + self.instants) if self.wraps else active

    def repetitions(self, is_chosen: Array) -> tuple[Array, Array, Array]:
        """For each repetition of a chosen demand that meets the horizon: its demand, its first and its last instant."""
        shifts = self.instants * np.arange(-self.wraps, self.wraps + 1)
        first, last = (np.add.outer(instant.astype(np.int64), shifts).ravel() for instant in (self.first, self.last))
        kept = np.flatnonzero((last >= 0) & (first < self.horizon) & np.repeat(is_chosen, len(shifts)))
        return (kept // len(shifts)).astype(INDEX), np.maximum(first[kept], 0), np.minimum(last[kept], self.horizon - 1)


class Blocked(NamedTuple):
    """The channels that no demand may take. An entry is a link of a layer, from instant `first` to instant `last`.

    The pinned lightpaths block their channels, and a link blocks those that it does not offer. The entries are sorted
    by layer, then by start.
    """

    layer: Array
    link: Array
    first: Array
    last: Array
    latest: Array
    """The highest `last` of the layer's entries up to this one."""
    first_entry: Array
    """The entries of layer k reach from `first_entry[k]` up to `first_entry[k + 1]`."""
    layers: int
    """Up to the highest with an entry. Only the layers above them are interchangeable."""


@dataclass(frozen=True)
class Problem:
    """Time is reduced to its instants: the moments at which the set of active demands is maximal.

    Two demands overlap exactly if they share an instant.
    """

    instance: Instance
    ends: Array
    """The two nodes of each link."""
    graph: Graph
    reverse: Graph
    demands: Demands
    instants: Sequence[Time | None]
    start_rank: Array
    """Each demand's start among the distinct times; -1 if it is permanent."""
    values: Array
    """Whole numbers, in `value_unit`."""
    value_unit: Cost
    pins: Mapping[int, Lightpath]
    """By demand. Each keeps its place in an assignment, and no solver moves it."""
    blocked: Blocked
    is_missing: Array
    """`[link, layer]`, up to the highest layer that a working link does not offer. It is part of `blocked` too."""

    @property
    def nodes(self) -> int:
        return len(self.graph.first) - 1

    @property
    def size(self) -> int:
        return len(self.demands.source)

    @property
    def directed(self) -> bool:
        return self.instance.network.directed

    @property
    def available(self) -> int | None:
        """N, where demands may be rejected."""
        return self.instance.objective.available

    @property
    def most_layers(self) -> int:
        """N, or fewer if that many layers could never be needed. Without N, as many as could ever be needed."""
        enough = self.blocked.layers + self.size - len(self.pins)
        return min(self.available or enough, enough)

    @cached_property
    def peak(self) -> int:
        """The most demands at one time. That, not the length of the horizon, is what makes a model hard."""
        return int(self.total_per_instant(np.ones(self.size, np.int64)).max())

    @cached_property
    def highest_pin(self) -> int:
        """No solution has a lower W."""
        return self.instance.highest_pin

    @property
    def least_bound(self) -> int:
        """A bound that needs no weights. A pin's wavelength raises W, but no load."""
        return 1 if self.instance.objective.depends_on_routes else max(self.highest_pin, 1)

    @property
    def is_unpinned(self) -> Array:
        is_unpinned: Array = self.demands.pinned_hops == 0
        return is_unpinned

    def unpinned(self, order: Array) -> Array:
        free: Array = order[self.demands.pinned_hops[order] == 0]
        return free

    def value_of(self, units: int) -> Cost:
        return exact_cost(int(units) * self.value_unit)

    def only(self, is_kept: Array) -> "Problem":
        """A problem of the kept demands alone, which must include the pinned demands.

        Its `instance` still has all demands.
        """
        columns = {name: column[is_kept] for name, column in self.demands._asdict().items() if np.ndim(column)}
        position = np.cumsum(is_kept) - 1
        return replace(
            self,
            demands=self.demands._replace(**columns),
            start_rank=self.start_rank[is_kept],
            values=self.values[is_kept],
            pins={int(position[demand]): lightpath for demand, lightpath in self.pins.items()},
        )

    def active(self, instant: int) -> Array:
        return np.flatnonzero(self.demands.are_active(slice(None), instant))

    def total_per_instant(self, values: Array) -> Array:
        """For each instant, the sum of a value over its active demands."""
        change = np.zeros(2 * len(self.instants) + 1, values.dtype)
        np.add.at(change, self.demands.first, values)
        np.subtract.at(change, self.demands.last + 1, values)
        total: Array = np.cumsum(change[:-1]).reshape(2, -1).sum(axis=0)
        return total


def problem_of(instance: Instance) -> Problem:
    """The instance's arrays, made once and kept with it.

    They do not mark the links that are down, so a solver needs the instance that `instances/reduction.py` leaves.
    """
    cache = vars(instance)
    if "_problem" not in cache:
        cache["_problem"] = _index(instance)
    problem: Problem = cache["_problem"]
    return problem


@collector_paused()
def _index(instance: Instance) -> Problem:
    network = instance.network
    number = {node: position for position, node in enumerate(network.nodes)}
    ends = np.array([(number[u], number[v]) for u, v in network.links], INDEX).reshape(-1, 2)
    source = np.array([number[demand.source] for demand in instance.demands], INDEX)
    target = np.array([number[demand.target] for demand in instance.demands], INDEX)
    first, last, instants, start_rank = (
        _instants_on_circle(instance, instance.period) if instance.period else _instants(instance)
    )
    graph = _graph(network, ends)
    reverse = _graph(network, ends[:, ::-1]) if network.directed else graph
    unit: Cost = 1
    values = np.ones(len(source), np.int64)
    if instance.values and instance.objective.may_reject:
        unit = common_unit(instance.demand_values)
        values[:] = [int(value // unit) for value in instance.demand_values]
    pins = {k: instance.pinned[d.id] for k, d in enumerate(instance.demands) if d.id in instance.pinned}
    pinned_hops = np.zeros(len(source), INDEX)
    pinned_hops[list(pins)] = [len(lightpath.links) for lightpath in pins.values()]
    horizon = max(int(last.max(initial=0)) + 1, len(instants))
    demands = Demands(source, target, first, last, pinned_hops, len(instants), horizon)
    is_missing = _missing_channels(instance)
    blocked = _blocked_by(pins, demands, is_missing)
    return Problem(
        instance, ends, graph, reverse, demands, instants, start_rank, values, unit, pins, blocked, is_missing
    )


def _missing_channels(instance: Instance) -> Array:
    layers = max(instance.missing_channels.values(), default=1).bit_length() - 1
    is_missing = np.zeros((len(instance.network.links), layers), bool)
    for link, bits in instance.missing_channels.items():
        packed = np.frombuffer((bits >> 1).to_bytes(layers // 8 + 1, "little"), np.uint8)
        is_missing[link] = np.unpackbits(packed, count=layers, bitorder="little")
    return is_missing


def _blocked_by(pins: Mapping[int, Lightpath], demands: Demands, is_missing: Array) -> Blocked:
    pinned, firsts, lasts = (column.tolist() for column in demands.repetitions(demands.pinned_hops > 0))
    entries = [
        (pins[demand].wavelength - 1, first, last, link)
        for demand, first, last in zip(pinned, firsts, lasts, strict=True)
        for link in pins[demand].links
    ]
    link, layer = np.nonzero(is_missing)
    for_ever = np.column_stack([layer, np.zeros_like(link), np.full_like(link, demands.horizon - 1), link])
    rows = np.concatenate([np.array(entries, np.int64).reshape(-1, 4), for_ever]).astype(INDEX)
    layer, first, last, link = rows[np.lexsort(rows.T[::-1])].T.copy()
    layers = int(layer[-1]) + 1 if len(layer) else 0
    offset = layer.astype(np.int64) * demands.horizon
    latest = np.maximum.accumulate(offset + last) - offset
    return Blocked(layer, link, first, last, latest, np.searchsorted(layer, np.arange(layers + 1)), layers)


def _graph(network: Network, ends: Array) -> Graph:
    tail, head, link = ends[:, 0], ends[:, 1], np.arange(len(ends), dtype=INDEX)
    if not network.directed:
        tail, head, link = np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(link, 2)
    order = np.lexsort((link, tail))
    first = np.searchsorted(tail[order], np.arange(len(network.nodes) + 1)).astype(INDEX)
    return Graph(first, tail[order], head[order], link[order], len(ends))


_Timing = tuple[Array, Array, Sequence[Time | None], Array]
"""Each demand's first and last instant, the instants' times, and the ranks of the starts."""


def _one_instant(size: int) -> _Timing:
    return np.zeros(size, INDEX), np.zeros(size, INDEX), [None], np.full(size, -1)


def _instants(instance: Instance) -> _Timing:
    demands = instance.demands
    times = sorted({time for d in demands for time in (d.start, d.end) if time is not None})
    if not times:
        return _one_instant(len(demands))
    rank = {time: position for position, time in enumerate(times)}
    trim = instance.intervals == "half-open"
    start_rank = np.array([-1 if d.start is None else rank[d.start] for d in demands])
    start = np.maximum(start_rank, 0)
    end = np.array([len(times) if d.end is None else rank[d.end] - trim for d in demands])
    starts = np.unique(start)
    # The active set is maximal at the last start before each end.
    instants = starts[np.unique(np.searchsorted(starts, end, side="right") - 1)]
    first = np.searchsorted(instants, start).astype(INDEX)
    last = (np.searchsorted(instants, end, side="right") - 1).astype(INDEX)
    return first, last, [times[position] for position in instants], start_rank


def _instants_on_circle(instance: Instance, period: Time) -> _Timing:
    def exact(time: Time) -> int | Fraction:
        return time if isinstance(time, int) else Fraction(time)

    demands, length, timed = instance.demands, exact(period), {}
    for position, demand in enumerate(demands):
        if demand.start is not None and demand.end is not None and exact(demand.end) - exact(demand.start) < length:
            timed[position] = exact(demand.start) % length, exact(demand.end) % length
    if not timed:
        return _one_instant(len(demands))
    rank = {time: k for k, time in enumerate(sorted({time for ends in timed.values() for time in ends}))}
    start, end = np.array([(rank[a], rank[b]) for a, b in timed.values()]).T
    end = end + len(rank) * (end < start) - (instance.intervals == "half-open")
    starts, starter = np.unique(start, return_index=True)
    # As on a line, but the last start before an early end is the period's latest.
    maximal = np.unique((np.searchsorted(starts, end % len(rank), side="right") - 1) % len(starts))
    twice, count, chosen = np.append(starts[maximal], starts[maximal] + len(rank)), len(maximal), list(timed)
    first, last, start_rank = np.zeros(len(demands), int), np.full(len(demands), count - 1), np.full(len(demands), -1)
    first[chosen], last[chosen] = np.searchsorted(twice, start), np.searchsorted(twice, end, side="right") - 1
    start_rank[chosen], turned = start, count * (first >= count)
    instants = [demands[chosen[k]].start for k in starter[maximal].tolist()]
    return (first - turned).astype(INDEX), (last - turned).astype(INDEX), instants, start_rank
