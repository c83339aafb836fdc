"""The step with rejection: the ejection search's own, with a choice of demand and a record of the best."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array, Demands
from rwa_bench.graphs.dijkstra import grow_tree
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment, route_of, set_route
from rwa_bench.heuristics.random_bits import next_random
from rwa_bench.heuristics.search.cheapest_route import RouteQuery
from rwa_bench.heuristics.search.penalties import move_window
from rwa_bench.heuristics.search.state import SearchState
from rwa_bench.heuristics.search.step import (
    BLOCKED,
    assign,
    dequeue,
    eject_clashing,
    most_cost,
    raise_weight,
    route_cheapest,
)
from rwa_bench.runtime.compilation import inlined, kernel, signed

TALLY = np.dtype(
    [
        ("rejected", np.int64),  # the value of the unassigned demands
        ("least_rejected", np.int64),
        ("steps_to_best", np.int64),
        ("changed", np.int64),  # the number of demands in that list
        ("next", np.int64),  # the place in the order of start from which the next rejected demand is sought
        ("discount", np.float64),  # these two are parameters
        ("rejected_every", np.int64),
    ],
    align=True,
)


class TimedPrices(NamedTuple):
    """A link's price for a demand is a sum over the demand's time. Demands of one time and target are of a *kind*."""

    demands: Demands
    """With the first row of `sums` that counts for each, and the one after the last."""
    sums: Array
    """`[row, link]`."""
    per_hop: Array
    """Per demand: what is added for every link."""
    kind: Array
    cached_kind: Array
    """A kind has the slot `kind % slots`, in this and in the next two."""
    of_link: Array
    to_go: Array


class Rejection(NamedTuple):
    values: Array
    prices: TimedPrices
    eagerness: Array
    """Of 2 ** 31: the chance that a rejected demand is tried when its turn comes."""
    most_weight: Array
    best: Assignment
    changed: Array
    is_changed: Array
    """The demands that may differ from `best`, as a list and as flags."""
    tally: Array


@kernel
def make_steps(search: SearchState, rejection: Rejection, steps: int, enough: int) -> None:
    """Make steps until no more than `enough` is rejected."""
    status, tally = search.status[0], rejection.tally[0]
    for _ in range(steps):
        if tally["least_rejected"] <= enough:
            return
        demand = _next_demand(search, rejection)
        status["steps"] += 1
        search.weight[demand] = min(search.weight[demand], rejection.most_weight[demand])
        shift, found = search.dropped_bits[demand], search.scratch.found
        move_window(search.penalties, search.assignment, search.demands, search.overlap_index, demand, shift, found)
        query = _query_for(search, rejection.prices, demand)
        layer = route_cheapest(search, demand, query, most_cost(search, demand))
        search.ejected_from[demand] = UNASSIGNED
        clashing = 0 if layer == UNASSIGNED else eject_clashing(search, demand, layer)
        if layer == UNASSIGNED or clashing == BLOCKED:
            raise_weight(search, demand, status["waiting_increment"])
        else:
            for ejected in search.scratch.found[:clashing]:
                _note_change(rejection, ejected, rejection.values[ejected])
            _note_change(rejection, demand, -rejection.values[demand])
            assign(search, demand, layer, query, tally["discount"])
        if tally["rejected"] < tally["least_rejected"]:
            _keep_as_best(search, rejection)


@inlined
def _next_demand(search: SearchState, rejection: Rejection) -> int:
    """Usually a demand that was just ejected. Now and then it is a rejected demand, since a chain of even exchanges
    need never end.

    The rejected demands come in order of start, so that moving the time window costs little.
    """
    status, tally, by_start = search.status[0], rejection.tally[0], search.penalties.by_start
    tries = len(by_start) if status["steps"] % tally["rejected_every"] == 0 else 0
    while tries > 0 or not status["unassigned"]:
        demand, tries = signed(by_start[tally["next"]]), tries - 1
        tally["next"] = tally["next"] + 1 if tally["next"] + 1 < len(by_start) else 0
        is_rejected = search.assignment.layer[demand] == UNASSIGNED and search.ejected_from[demand] == UNASSIGNED
        if is_rejected and next_random(search.random) < rejection.eagerness[demand]:
            return demand
    return signed(dequeue(search))


@inlined
def _note_change(rejection: Rejection, demand: int, rejected: int) -> None:
    tally = rejection.tally[0]
    tally["rejected"] += rejected
    if not rejection.is_changed[demand]:
        rejection.is_changed[demand], rejection.changed[tally["changed"]] = True, demand
        tally["changed"] += 1


@inlined
def _query_for(search: SearchState, prices: TimedPrices, demand: int) -> RouteQuery:
    demands, slot, tree = prices.demands, prices.kind[demand] % len(prices.cached_kind), search.prices.tree
    of_link, to_go = prices.of_link[slot], prices.to_go[slot]
    if prices.cached_kind[slot] != prices.kind[demand]:
        prices.cached_kind[slot] = prices.kind[demand]
        before, after = prices.sums[demands.first[demand]], prices.sums[demands.last[demand]]
        for link in range(len(of_link)):
            of_link[link] = after[link] - before[link] + prices.per_hop[demand]
        grow_tree(search.reverse, of_link, signed(demands.target[demand]), len(to_go), tree)
        for node in range(len(to_go)):
            to_go[node] = min(tree.distance[node], 1 << 30)
    rate = 1 + (int(search.status[0]["detour_price"] * 65536) >> search.dropped_bits[demand])
    return RouteQuery(demands.source[demand], demands.target[demand], of_link, to_go, rate)


@inlined
def _keep_as_best(search: SearchState, rejection: Rejection) -> None:
    tally = rejection.tally[0]
    for demand in rejection.changed[: tally["changed"]]:
        rejection.is_changed[demand], rejection.best.layer[demand] = False, search.assignment.layer[demand]
        set_route(rejection.best, demand, route_of(search.assignment, demand))
    tally["changed"], tally["least_rejected"], tally["steps_to_best"] = 0, tally["rejected"], search.status[0]["steps"]
