"""Our own online rule: the cheapest lightpath at prices that the past suggests, unless it costs more than it is worth.

docs/search.md explains it. It uses the holding times of the request and of the lightpaths in service.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.graphs.shortest_routes import RouteLists
from rwa_bench.heuristics.assignment import PackedAssignment
from rwa_bench.heuristics.online.trace import (
    Trace,
    answer_all,
    is_free,
    links_of,
    new_trace,
    pass_reservations,
    routes_within_reach,
    serve,
)
from rwa_bench.instances.periods import within_period
from rwa_bench.instances.problem import FOR_EVER
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed


class PriceParameters(NamedTuple):
    """The constants of the method. Times are in mean holding times, and use is a share of a link's channels."""

    steepness: float = 0.95
    """A link's price is exp(this × √N × (its mean use − 1)), since its load varies by about √N channels."""
    memory: float = 20.0
    """The time over which that mean is taken."""
    surcharge: float = 1.5
    surcharge_steepness: float = 0.4
    surcharge_time: float = 0.45
    """For about `surcharge_time`, the price has a surcharge of `surcharge` × exp(`surcharge_steepness` × √N × (present
    use − mean use)).
    """
    hop_price: float = 0.01
    fragmentation: float = 0.5
    """A channel costs so much more if its wavelength is free on all links, and again if it is on the adjacent ones."""
    worth: float = 20.0
    """The most that a request of mean value may cost."""
    scarcity: float = 10.0
    scarcity_decay: float = 0.5
    """A request's cost is multiplied by 1 + `scarcity` × exp(−`scarcity_decay` × the other wavelengths that it could
    take).
    """


PARAMETERS = PriceParameters()
_ROUTES_UNDER_A_LIMIT = 20
_TAKEN = np.float32(1e30)
_LEAST_WEIGHT = 1e-6


class _Requests(NamedTuple):
    """By arrival. A request without both times has an infinite duration."""

    start: Array
    duration: Array
    value: Array


class _Past(NamedTuple):
    mean_use: Array
    """By link."""
    busy_until: Array
    """`[link, layer]`: the end of the last request that it was given to."""
    totals: Array
    """The sum and the number of the finite durations, and the sum of the values."""


class _Prices(NamedTuple):
    """The prices that one request sees."""

    of_link: Array
    of_channel: Array
    """`[link, layer]`; `_TAKEN` unless the request could hold it."""
    free_at_node: Array
    """`[node, layer]`, and in a last row the whole network: its links' weights × their shares of free time."""
    weight_at_node: Array


class _Routing(NamedTuple):
    ends: Array
    is_directed: bool
    listed: RouteLists
    is_listed: bool
    """Under a reach limit it chooses among listed routes, and else among all."""
    distance: Array
    """`[node, layer]`."""
    route: Array


def by_shadow_prices(problem: Problem, budget: Budget) -> PackedAssignment | None:
    is_listed = bool(problem.instance.limit)
    if not (listed := routes_within_reach(problem, _ROUTES_UNDER_A_LIMIT, budget) if is_listed else _no_routes()):
        return None
    trace, nodes = new_trace(problem), problem.nodes
    links, layers = shape = trace.channels.free_from.shape
    past = _Past(np.zeros(links), np.full(shape, -np.inf), np.zeros(3))
    prices = _Prices(
        np.zeros(links), np.zeros(shape, np.float32), np.zeros((nodes + 1, layers), np.float32), np.zeros(nodes + 1)
    )
    routing = _Routing(
        problem.ends, problem.directed, listed, is_listed, np.zeros((nodes, layers), np.float32), np.zeros(nodes, INDEX)
    )
    requests, available = _requests(problem, trace), problem.available or 0
    answer = partial(_answer, trace, problem.demands, requests, past, prices, routing, available, PARAMETERS)
    return answer_all(trace, answer, budget)


def _no_routes() -> RouteLists:
    none = np.zeros(0, np.int64)
    return RouteLists(none, none, none, np.zeros(0, INDEX))


def _requests(problem: Problem, trace: Trace) -> _Requests:
    """Times count from the first start, so that large ones lose no digits."""
    instance = problem.instance
    demands, period = [instance.demands[k] for k in trace.arrivals.demand.tolist()], instance.period
    starts = [None if d.start is None else within_period(d.start, period) for d in demands]
    origin = next((start for start in starts if start is not None), 0)
    durations = [
        math.inf if d.start is None or d.end is None or d.end_text == FOR_EVER else float(d.end - d.start)
        for d in demands
    ]
    return _Requests(
        np.array([0.0 if start is None else float(start - origin) for start in starts]),
        np.array(durations, float),
        np.array([float(instance.values.get(demand.id, 1)) for demand in demands]),
    )


@kernel
def _answer(
    trace: Trace,
    demands: Demands,
    requests: _Requests,
    past: _Past,
    prices: _Prices,
    routing: _Routing,
    available: int,
    parameters: PriceParameters,
    begin: int,
    end: int,
) -> None:
    for arrival in range(begin, end):
        pass_reservations(trace, arrival)
        holding, step = _note_request(requests, past, arrival, parameters)
        _price_links(trace, arrival, past, prices, available, holding, step, parameters)
        _price_channels(trace, arrival, requests, past, prices, routing.ends, parameters)
        demand = trace.arrivals.demand[arrival]
        if routing.is_listed:
            layer, hops, choices = _cheapest_listed(trace, prices.of_channel, routing, signed(demand))
        else:
            source, target = signed(demands.source[demand]), signed(demands.target[demand])
            layer, hops, choices = _cheapest(trace, prices.of_channel, routing, source, target)
        if not choices:
            continue
        choices += available - trace.layers_to_try[0]
        cost = 0.0
        for link in routing.route[:hops]:
            cost += prices.of_link[link] * holding
        cost *= 1 + parameters.scarcity * math.exp(-parameters.scarcity_decay * (choices - 1))
        if cost <= parameters.worth * requests.value[arrival] * (arrival + 1) / past.totals[2]:
            serve(trace, arrival, layer, routing.route[:hops])
            for link in routing.route[:hops]:
                past.busy_until[link, layer] = requests.start[arrival] + requests.duration[arrival]


@inlined
def _note_request(requests: _Requests, past: _Past, arrival: int, parameters: PriceParameters) -> tuple[float, float]:
    """Returns its duration in mean holding times, and the share by which the mean use moves towards the present one."""
    duration, totals = requests.duration[arrival], past.totals
    if duration < math.inf:
        totals[0], totals[1] = totals[0] + duration, totals[1] + 1
    totals[2] += requests.value[arrival]
    mean = totals[0] / totals[1] if totals[0] > 0 else math.inf
    elapsed = (requests.start[arrival] - requests.start[max(arrival - 1, 0)]) / mean
    holding = duration / mean if max(duration, mean) < math.inf else 1.0
    return max(holding, 1e-9), min(max(elapsed / parameters.memory, 1 / (arrival + 1)), 1.0)


@inlined
def _price_links(
    trace: Trace,
    arrival: int,
    past: _Past,
    prices: _Prices,
    available: int,
    holding: float,
    step: float,
    parameters: PriceParameters,
) -> None:
    root = math.sqrt(available)
    early_share = parameters.surcharge_time * (1 - math.exp(-holding / parameters.surcharge_time)) / holding
    for link in range(len(prices.of_link)):
        taken = 0
        for layer in range(trace.layers_to_try[0]):
            taken += not is_free(trace, arrival, link, layer)
        use = taken / available
        mean = past.mean_use[link] = past.mean_use[link] + step * (use - past.mean_use[link])
        usual = parameters.steepness * root * (mean - 1)
        present = usual + parameters.surcharge_steepness * root * (use - mean)
        prices.of_link[link] = math.exp(usual) + parameters.surcharge * early_share * math.exp(present)


@inlined
def _price_channels(
    trace: Trace,
    arrival: int,
    requests: _Requests,
    past: _Past,
    prices: _Prices,
    ends: Array,
    parameters: PriceParameters,
) -> None:
    """A wavelength that is free on other busy links, for much of the request's time, is kept for longer routes."""
    layers, whole, free, weights = (
        trace.layers_to_try[0],
        len(prices.weight_at_node) - 1,
        prices.free_at_node,
        prices.weight_at_node,
    )
    start, duration = requests.start[arrival], min(max(requests.duration[arrival], 1e-300), 1e300)
    for node in range(whole + 1):
        weights[node] = 0
        for layer in range(layers):
            free[node, layer] = 0
    for link in range(len(ends)):
        weight, own = past.mean_use[link] ** 2 + _LEAST_WEIGHT, prices.of_channel[link]
        for layer in range(layers):
            own[layer] = weight * (1 - min(max(past.busy_until[link, layer] - start, 0.0) / duration, 1.0))
        for node in (signed(ends[link, 0]), signed(ends[link, 1]), signed(whole)):
            weights[node] += weight
            for layer in range(layers):
                free[node, layer] += own[layer]
    for link in range(len(ends)):
        u, v, own = ends[link, 0], ends[link, 1], prices.of_channel[link]
        price, twice = (
            np.float32(prices.of_link[link] + parameters.hop_price),
            2 * (past.mean_use[link] ** 2 + _LEAST_WEIGHT),
        )
        anywhere = np.float32(price * parameters.fragmentation / weights[whole])
        nearby = np.float32(price * parameters.fragmentation / max(weights[u] + weights[v] - twice, _LEAST_WEIGHT))
        for layer in range(layers):
            beside = max(free[u, layer] + free[v, layer] - own[layer] - own[layer], np.float32(0))
            cost = price + anywhere * free[whole, layer] + nearby * beside
            own[layer] = cost if is_free(trace, arrival, link, layer) else _TAKEN


@inlined
def _cheapest(trace: Trace, price: Array, routing: _Routing, source: int, target: int) -> tuple[int, int, int]:
    """Bellman-Ford in all layers at once. Returns the layer, the route's hops, and how many layers have a route."""
    distance, ends, layers = routing.distance, routing.ends, trace.layers_to_try[0]
    for node in range(len(distance)):
        for layer in range(layers):
            distance[node, layer] = 0 if node == target else _TAKEN
    is_changed, sweeps = True, 0
    while is_changed:
        is_changed, sweeps = False, sweeps + 1
        for place in range(len(ends)):
            link = place if sweeps % 2 else len(ends) - 1 - place
            is_changed |= _relax(distance[ends[link, 0]], distance[ends[link, 1]], price[link], layers)
            if not routing.is_directed:
                is_changed |= _relax(distance[ends[link, 1]], distance[ends[link, 0]], price[link], layers)
    best, choices = _least_and_count(distance[source], layers)
    node, hops = source, 0
    while choices and node != target:
        chosen, onward, least = 0, 0, math.inf
        for link in range(len(ends)):
            u, v = signed(ends[link, 0]), signed(ends[link, 1])
            if u == node or (v == node and not routing.is_directed):
                other = u + v - node
                if distance[other, best] + price[link, best] < least:
                    chosen, onward, least = link, other, distance[other, best] + price[link, best]
        routing.route[hops], hops, node = chosen, hops + 1, onward
    return best, hops, choices


@inlined
def _relax(tail: Array, head: Array, price: Array, layers: int) -> bool:
    is_changed = False
    for layer in range(layers):
        through = head[layer] + price[layer]
        is_changed |= through < tail[layer]
        tail[layer] = min(tail[layer], through)
    return is_changed


@inlined
def _least_and_count(costs: Array, layers: int) -> tuple[int, int]:
    best, count = 0, 0
    for layer in range(layers):
        best, count = layer if costs[layer] < costs[best] else best, count + (costs[layer] < _TAKEN)
    return best, count


@inlined
def _cheapest_listed(trace: Trace, price: Array, routing: _Routing, demand: int) -> tuple[int, int, int]:
    """Like `_cheapest`, but over the demand's listed routes."""
    listed, layers, least, hops = routing.listed, trace.layers_to_try[0], routing.distance[0], 0
    pair, cheapest = listed.pair_of_demand[demand], _TAKEN
    for layer in range(layers):
        least[layer] = _TAKEN
        for route in range(listed.first_route[pair], listed.first_route[pair + 1]):
            links, cost = links_of(listed, route), np.float32(0)
            for link in links:
                cost += price[link, layer]
            least[layer] = min(least[layer], cost)
            if cost < cheapest:
                cheapest, hops = cost, len(links)
                for hop in range(hops):
                    routing.route[hop] = links[hop]
    best, choices = _least_and_count(least, layers)
    return best, hops, choices
