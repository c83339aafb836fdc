"""When each link of a layer is taken, and the shortest route over the links that are free.

A layer's occupancy is a table `[word, link]` with a bit per instant. Asking whether a link is free costs a
few words, whatever the number of demands.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Blocked, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import trace_route
from rwa_bench.graphs.reach import Reach, RouteLabels, can_arrive, extend, new_route_labels, reach_of
from rwa_bench.graphs.time_ranges import repetition, wraps
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment, route_of
from rwa_bench.runtime.budget import MEMORY_LIMIT, Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed


class Span(NamedTuple):
    """A range of instants, as its first and last word and the bits that it has in them."""

    first_word: int
    last_word: int
    first_bits: int
    last_bits: int


class BreadthFirst(NamedTuple):
    """Working arrays of a breadth-first search. A node is seen if its mark equals `clock[0]`."""

    mark: Array
    clock: Array
    onward: Array
    queue: Array
    """Rows of `onward`."""
    via: Array
    reach: Reach
    labels: RouteLabels
    latest: Array
    """Under a reach limit: each node's latest label, which has the least km so far."""


def occupancy_shape(problem: Problem) -> tuple[int, int]:
    return (problem.demands.horizon + 63) // 64, problem.graph.links


def all_layers_fit(problem: Problem, layers: int) -> bool:
    """Whether the occupancy of all layers, and a bit per demand and layer, stay within the memory limit."""
    words, links = occupancy_shape(problem)
    return layers * (8 * words * links + problem.size // 8) <= MEMORY_LIMIT


def occupancy_by_layer(problem: Problem, assignment: Assignment, layers: int, budget: Budget) -> Array:
    """The table `[layer, word, link]` of a solution. Demands are missing from it if the budget expires."""
    occupancy = np.zeros((layers, *occupancy_shape(problem)), np.int64)
    for layer in range(min(layers, problem.blocked.layers)):
        block_layer(occupancy[layer], problem.blocked, layer)
    movable = assignment._replace(layer=np.where(problem.is_unpinned, assignment.layer, np.int32(UNASSIGNED)))
    for part in budget.parts(problem.size, 1024) if layers else ():
        _occupy(occupancy, problem.demands, movable, part.start, part.stop)
    return occupancy


@kernel
def block_layer(occupancy: Array, blocked: Blocked, layer: int) -> None:
    """Take the channels that are blocked in this layer."""
    for entry in range(blocked.first_entry[layer], blocked.first_entry[layer + 1]):
        span = _span(signed(blocked.first[entry]), signed(blocked.last[entry]))
        for word in range(span.first_word, span.last_word + 1):
            occupancy[INDEX(word), blocked.link[entry]] |= _bits_in(span, word)


@kernel
def _occupy(occupancy: Array, demands: Demands, assignment: Assignment, first: int, stop: int) -> None:
    for demand in range(first, stop):
        if assignment.layer[demand] != UNASSIGNED:
            toggle_assigned(occupancy, demands, assignment, demand)


def shortest_within(problem: Problem, chosen: Array, budget: Budget) -> Iterator[Array]:
    """Each one's route of fewest hops within the reach limit, in an empty layer. Empty once the budget expires."""
    bfs, empty = new_breadth_first(problem), np.zeros(occupancy_shape(problem), np.int64)
    route = np.zeros(problem.nodes, INDEX)
    for demand in chosen.tolist():
        yield route[
            : 0 if budget.expired else _route_in(problem.graph, problem.demands, demand, empty, bfs, route)
        ].copy()


@kernel
def _route_in(graph: Graph, demands: Demands, demand: int, occupancy: Array, bfs: BreadthFirst, route: Array) -> int:
    source, target = demands.source[demand], demands.target[demand]
    find_route(graph, occupancy, span_of(demands, demand), source, target, bfs)
    return trace_route(graph, bfs.via, source, target, route)


def onward_arcs(graph: Graph) -> Array:
    """A range of arcs for each arc, out of its head, and after those for each node, out of that.

    The way back is left out where it lies at an end of the range. In a sparse network that saves most guessed branches.
    """
    start, stop = graph.first[graph.head].astype(np.int64), graph.first[graph.head + 1].astype(np.int64)
    start += (start < stop) & (graph.head[np.minimum(start, len(start) - 1)] == graph.tail)
    stop -= (start < stop) & (graph.head[stop - 1] == graph.tail)
    return np.column_stack([np.append(start, graph.first[:-1]), np.append(stop, graph.first[1:])]).astype(INDEX)


def new_breadth_first(problem: Problem) -> BreadthFirst:
    room, reach = problem.nodes + 1, reach_of(problem)
    # A node has at most one label for each number of hops.
    labels = new_route_labels(room * (reach.most_hops if reach.most_km else 1))
    (mark, latest), (queue, via) = np.zeros((2, room), np.int64), np.zeros((2, room), INDEX)
    return BreadthFirst(mark, np.zeros(1, np.int64), onward_arcs(problem.graph), queue, via, reach, labels, latest)


@inlined
def span_of(demands: Demands, demand: int) -> Span:
    return _span(signed(demands.first[demand]), signed(demands.last[demand]))


@inlined
def _span(first: int, last: int) -> Span:
    first_bits, last_bits = -1 << (first & 63), ~(-2 << (last & 63))
    if first >> 6 == last >> 6:
        first_bits = last_bits = first_bits & last_bits
    return Span(first >> 6, last >> 6, first_bits, last_bits)


@inlined
def _bits_in(span: Span, word: int) -> int:
    return span.first_bits if word == span.first_word else span.last_bits if word == span.last_word else -1


@inlined
def toggle(occupancy: Array, demands: Demands, demand: int, route: Array) -> None:
    """Take a free route for a demand's time, or give a taken one back."""
    _toggle_span(occupancy, span_of(demands, demand), route)
    for turn in range(-1, 2 if wraps(demands) else -1, 2):
        first, last = repetition(demands, demand, turn)
        if first <= last:
            _toggle_span(occupancy, _span(first, last), route)


@inlined
def _toggle_span(occupancy: Array, span: Span, route: Array) -> None:
    for word in range(span.first_word, span.last_word + 1):
        bits = _bits_in(span, word)
        for link in route:
            occupancy[INDEX(word), link] ^= bits


@inlined
def toggle_assigned(by_layer: Array, demands: Demands, assignment: Assignment, demand: int) -> None:
    """Toggle a demand's route in its own layer."""
    toggle(by_layer[assignment.layer[demand]], demands, demand, route_of(assignment, demand))


@inlined
def is_free(occupancy: Array, span: Span, link: int) -> bool:
    taken = occupancy[INDEX(span.first_word), link] & span.first_bits
    taken |= occupancy[INDEX(span.last_word), link] & span.last_bits
    word = span.first_word + 1
    while word < span.last_word and not taken:
        taken, word = occupancy[INDEX(word), link], word + 1
    return not taken


@inlined
def has_free_link(graph: Graph, occupancy: Array, span: Span, node: int) -> bool:
    """For the target in the reverse graph, this is a quick test that saves many searches which would fail."""
    free = False
    for arc in range(graph.first[node], graph.first[node + INDEX(1)]):
        free |= is_free(occupancy, span, graph.link[arc])
    return free


@inlined
def find_route(graph: Graph, occupancy: Array, span: Span, source: int, target: int, bfs: BreadthFirst) -> bool:
    """Is there a free route? If so, `bfs.via` holds the shortest, ties going to lower link numbers."""
    if bfs.reach.is_limited:
        return _find_route_within(graph, occupancy, span, signed(source), signed(target), bfs)
    bfs.clock[0] += 1
    now, mark, queue = bfs.clock[0], bfs.mark, bfs.queue
    mark[source], queue[0] = now, len(graph.head) + signed(source)
    done, queued = 0, 1
    while done < queued:
        arrival, done = queue[INDEX(done)], done + 1
        for arc in range(bfs.onward[arrival, 0], bfs.onward[arrival, 1]):
            head = graph.head[arc]
            if (mark[head] != now) & is_free(occupancy, span, graph.link[arc]):
                mark[head], bfs.via[head] = now, arc
                if head == target:
                    return True
                queue[INDEX(queued)], queued = arc, queued + 1
    return False


@kernel
def _find_route_within(graph: Graph, occupancy: Array, span: Span, source: int, target: int, bfs: BreadthFirst) -> bool:
    """It misses no route: a node is visited again whenever more hops lead there in fewer km."""
    bfs.clock[0] += 1
    now, reach, labels = bfs.clock[0], bfs.reach, bfs.labels
    bfs.mark[source], bfs.latest[source] = now, 0
    label, count = 0, 1
    while label < count:
        node = signed(graph.head[labels.arc[label]]) if label else source
        for arc in range(graph.first[node], graph.first[node + 1]):
            head, link = graph.head[arc], graph.link[arc]
            is_seen, latest = bfs.mark[head] == now, bfs.latest[head]
            if is_seen and labels.km[latest] <= labels.km[label] + reach.km[link]:
                continue
            if not (can_arrive(graph, reach, labels, label, arc, target) and is_free(occupancy, span, link)):
                continue
            if head == target:
                bfs.via[head] = arc
                while label:
                    bfs.via[graph.head[labels.arc[label]]], label = labels.arc[label], labels.before[label]
                return True
            if not is_seen or labels.hops[latest] <= labels.hops[label]:
                latest, count = count, count + 1
            extend(graph, reach, labels, label, arc, latest)
            bfs.mark[head], bfs.latest[head] = now, latest
        label += 1
    return False
