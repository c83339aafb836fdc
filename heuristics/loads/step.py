"""The step of the search on loads: one demand gets its cheapest route.

Each link and instant has the weight exp(multiplier + sharpness × load). The logarithm of a sum of such weights is a
*soft maximum* of the loads. The network load has one for each link, and the maximum link load one for all links.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array, Demands, Graph
from rwa_bench.graphs.distances import Router, find_shortest
from rwa_bench.graphs.reach import is_within
from rwa_bench.heuristics.assignment import Assignment, route_of, set_route
from rwa_bench.heuristics.loads.tables import Loads, change_load, instant_of
from rwa_bench.heuristics.random_bits import random_below
from rwa_bench.runtime.compilation import inlined, kernel, signed

STATUS = np.dtype(
    [
        ("is_summed", np.bool_),  # whether the cost is the sum of the links' peaks, and not the highest
        ("least_cost", np.int64),
        ("steps", np.int64),
        ("steps_to_best", np.int64),
        ("changed", np.int64),  # the number of demands in that list
        ("sweep", np.int64),  # within the cycle
        ("cycle", np.int64),  # its sweeps
        ("sharpness", np.float64),
        ("top", np.float64),  # the logarithm of the weight of which the links' scales are shares
    ],
    align=True,
)
_UNIT_LENGTH = 2.0**30
_SHUFFLED = 4096
"""The demands of a block. The tables of its time stay in the processor's cache."""
_LEAST_EXPONENT, _LEAST_MULTIPLIER, _LEAST_WEIGHT, _MOST_DRIFT = -40.0, -30.0, 1e-30, 1e6


class Schedule(NamedTuple):
    """The constants of the search, which are the same for all instances of an objective."""

    first_sharpness: float
    last_sharpness: float
    """At the two ends of a cycle."""
    first_exponent: float
    """A cycle begins with no higher product of sharpness and peak, since high loads must be levelled gently."""
    learning: float
    least_learning: float
    """After a sweep, a multiplier loses `least_learning` + `learning` × sharpness per lightpath below the peak."""
    forgetting: float
    """The share of each multiplier that is taken back after a sweep."""
    hop_price: float
    """Added to each link's rise, so that detours over links with room are not free."""
    first_cycle: int
    longest_cycle: int
    """In sweeps."""


class Weights(NamedTuple):
    multiplier: Array
    weight: Array
    """Both `[instant, link]`. A link's weights are kept near 1, by leaving out a factor of their own."""
    scale: Array
    """Per link: that factor."""
    total: Array
    during: Array
    """Per link: the sum of its weights over all instants, and over those of the demand being routed."""


class LoadState(NamedTuple):
    graph: Graph
    demands: Demands
    schedule: Schedule
    routes: Assignment
    loads: Loads
    weights: Weights
    router: Router
    lengths: Array
    on_route: Array
    order: Array
    """The demands that are not pinned, in blocks by start."""
    best: Assignment
    changed: Array
    is_changed: Array
    """The demands that may differ from `best`, as a list and as flags."""
    random: Array
    status: Array


@kernel
def make_steps(state: LoadState, steps: int, enough: int) -> None:
    """Until the cost is no more than `enough`."""
    status = state.status[0]
    for _ in range(steps):
        if status["least_cost"] <= enough:
            return
        position = status["steps"] % len(state.order)
        if not position:
            begin_sweep(state)
        status["steps"] += 1
        _reroute(state, signed(state.order[position]))
        cost = _cost(state)
        if cost < status["least_cost"]:
            _keep_as_best(state, cost)


@inlined
def _cost(state: LoadState) -> int:
    highest, total = 0, 0
    for peak in state.loads.peak:
        highest, total = max(highest, peak), total + peak
    return total if state.status[0]["is_summed"] else highest


@inlined
def _keep_as_best(state: LoadState, cost: int) -> None:
    status = state.status[0]
    for demand in state.changed[: status["changed"]]:
        state.is_changed[demand] = False
        set_route(state.best, demand, route_of(state.routes, demand))
    status["changed"], status["least_cost"], status["steps_to_best"] = 0, cost, status["steps"]


@inlined
def _reroute(state: LoadState, demand: int) -> None:
    status, router = state.status[0], state.router
    old, on_route = route_of(state.routes, demand), state.on_route
    for link in old:
        on_route[link] = True
    _price_links(state, demand)
    source, target = signed(state.demands.source[demand]), signed(state.demands.target[demand])
    found = router.route[: find_shortest(state.graph, source, target, state.lengths, router, router.route)]
    new = found if not router.reach.is_limited or is_within(router.reach, found) else old
    # Most steps keep most links, so only the others are updated.
    for link in new:
        if not on_route[link]:
            _add_to_link(state, demand, signed(link), 1)
        on_route[link] = False
    for link in old:
        if on_route[link]:
            _add_to_link(state, demand, signed(link), -1)
        on_route[link] = False
    set_route(state.routes, demand, new)
    if not state.is_changed[demand]:
        state.is_changed[demand], state.changed[status["changed"]] = True, demand
        status["changed"] += 1


@kernel
def _add_to_link(state: LoadState, demand: int, link: int, change: int) -> None:
    demands, weights, total = state.demands, state.weights, state.weights.total[link]
    factor = np.float32(np.exp(change * state.status[0]["sharpness"]))
    for count in range(signed(demands.first[demand]), signed(demands.last[demand]) + 1):
        instant = instant_of(demands, count)
        change_load(state.loads, instant, link, change)
        old = weights.weight[instant, link]
        weights.weight[instant, link] = new = max(old * factor, np.float32(_LEAST_WEIGHT))
        total += np.float64(new) - np.float64(old)
    weights.total[link] = total
    if not 1 / _MOST_DRIFT < total < _MOST_DRIFT * demands.instants:
        _weigh(state, link, link + 1)


@inlined
def _price_links(state: LoadState, demand: int) -> None:
    """Each link's length is what the demand would add to the soft maximum, if it were taken out first."""
    demands, weights, status, during = state.demands, state.weights, state.status[0], state.weights.during
    during[:] = 0
    for count in range(signed(demands.first[demand]), signed(demands.last[demand]) + 1):
        row = weights.weight[instant_of(demands, count)]
        for link in range(len(during)):
            during[link] += row[link]
    growth, overall = np.expm1(status["sharpness"]), 0.0
    for link in range(len(during)):
        overall += weights.scale[link] * weights.total[link]
    for link in range(len(during)):
        total = weights.total[link]
        own = min(np.float64(during[link]), total)
        if state.on_route[link]:
            own, total = own / (1 + growth), total - own * growth / (1 + growth)
        if status["is_summed"]:
            rise = np.log(np.float32(1 + growth * own / total)) / status["sharpness"]
        else:
            rise = weights.scale[link] * own / overall
        state.lengths[link] = 1 + int(_UNIT_LENGTH * (rise + state.schedule.hop_price))


@kernel
def _weigh(state: LoadState, first: int, stop: int) -> None:
    """Work out the weights of a range of links from their loads."""
    weights, load, status, highest = state.weights, state.loads.load, state.status[0], state.weights.scale
    sharpness = status["sharpness"]
    for link in range(first, stop):
        highest[link], weights.total[link] = -np.inf, 0
    for instant in range(len(load)):
        for link in range(first, stop):
            highest[link] = max(highest[link], weights.multiplier[instant, link] + sharpness * load[instant, link])
    for instant in range(len(load)):
        for link in range(first, stop):
            exponent = weights.multiplier[instant, link] + sharpness * load[instant, link] - highest[link]
            weights.weight[instant, link] = np.exp(np.float32(max(exponent, _LEAST_EXPONENT)))
            weights.total[link] += weights.weight[instant, link]
    for link in range(first, stop):
        weights.scale[link] = np.exp(min(max(highest[link] - status["top"], -600.0), 600.0))


@kernel
def begin_sweep(state: LoadState) -> None:
    status, schedule, order = state.status[0], state.schedule, state.order
    _update_multipliers(state, schedule.least_learning + schedule.learning * status["sharpness"])
    if status["sweep"] == status["cycle"]:
        status["sweep"], status["cycle"] = 0, min(2 * status["cycle"], schedule.longest_cycle)
    progress, status["sweep"] = status["sweep"] / (status["cycle"] - 1), status["sweep"] + 1
    peak = _highest_peak(state.loads)
    first = min(schedule.first_sharpness, schedule.first_exponent / peak)
    status["sharpness"] = first * (schedule.last_sharpness / first) ** progress
    status["top"] = status["sharpness"] * peak
    _weigh(state, signed(0), state.graph.links)
    for position in range(len(order) - 1, 0, -1):
        other = position - random_below(state.random, position % _SHUFFLED + 1)
        order[position], order[other] = order[other], order[position]


@inlined
def _highest_peak(loads: Loads) -> int:
    highest = 0
    for peak in loads.peak:
        highest = max(highest, peak)
    return highest


@inlined
def _update_multipliers(state: LoadState, learning: float) -> None:
    """The highest multiplier of each soft maximum is 0. The first sweep has none, since the start may be poor."""
    multiplier, loads, highest = state.weights.multiplier, state.loads, state.weights.during
    if not state.status[0]["steps"]:
        return
    is_summed, highest_peak, kept = state.status[0]["is_summed"], _highest_peak(loads), 1 - state.schedule.forgetting
    highest[:], overall = -np.inf, -np.inf
    for instant in range(len(multiplier)):
        for link in range(len(highest)):
            below = (loads.peak[link] if is_summed else highest_peak) - loads.load[instant, link]
            multiplier[instant, link] = kept * multiplier[instant, link] - learning * below
            highest[link] = max(highest[link], multiplier[instant, link])
    for link in range(len(highest)):
        overall = max(overall, highest[link])
    for instant in range(len(multiplier)):
        for link in range(len(highest)):
            shifted = multiplier[instant, link] - (highest[link] if is_summed else overall)
            multiplier[instant, link] = max(shifted, _LEAST_MULTIPLIER)
