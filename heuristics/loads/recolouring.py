"""An ejection search over the layers alone. A demand takes the layer in which it ejects the least weight."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment, route_of
from rwa_bench.heuristics.random_bits import random_below
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import inlined, kernel, signed

_LEAST_PATIENCE, _PATIENCE_PER_DEMAND = 20_000, 200
"""The steps in which a layer must be emptied."""
_MOST_WORK = 1_000_000_000
"""In all, counted in the entries that are looked at. It takes a few seconds."""
_PROHIBITIVE = 1 << 50
_STATUS = np.dtype([(name, np.int64) for name in ("waiting", "steps", "work")], align=True)


class _LinkUsers(NamedTuple):
    """An entry for each link of each route and for each blocked channel, sorted by link and then by first instant."""

    owner: Array
    """A demand; or the number of demands plus a layer, for a blocked channel."""
    first: Array
    last: Array
    latest: Array
    """The highest `last` of the link's entries up to this one."""
    first_entry: Array


class _State(NamedTuple):
    demands: Demands
    routes: Assignment
    users: _LinkUsers
    layer: Array
    weight: Array
    seen_at: Array
    """`layer`, `weight` and `seen_at` have an entry for each owner."""
    found: Array
    cost: Array
    """Per layer."""
    waiting: Array
    random: Array
    status: Array


def save_layers(problem: Problem, routes: Assignment, enough: int, seed: int, budget: Budget) -> None:
    """Until there are `enough` layers, or one cannot be emptied."""
    size, kept, layers = problem.size, problem.blocked.layers, int(routes.layer.max()) + 1
    layer, status = np.append(routes.layer, np.arange(kept, dtype=np.int32)), np.zeros(1, _STATUS)
    weight, seen_at, found, waiting = np.zeros((4, len(layer)), np.int64)
    weight[size:], random = _PROHIBITIVE, np.array([seed], np.int64)
    working = weight, seen_at, found, np.zeros(layers, np.int64), waiting, random, status
    state = _State(problem.demands, routes, _link_users(problem, routes), layer, *working)
    while layers > enough:
        emptied, layers = kept + np.argmin(np.bincount(layer, minlength=layers)[kept:]), layers - 1
        ejected = np.flatnonzero(layer == emptied)
        layer[layer == layers], layer[ejected] = emptied, UNASSIGNED
        waiting[: len(ejected)], status["waiting"], weight[:size] = ejected, len(ejected), 1 + weight[:size] // 2
        last_step = status[0]["steps"] + _LEAST_PATIENCE + _PATIENCE_PER_DEMAND * size
        for work in budget.slices():
            if (
                not _make_steps(state, layers, min(status[0]["steps"] + work, last_step))
                or status["steps"] == last_step
            ):
                break
        if status["waiting"]:
            return
        routes.layer[:] = layer[:size]


def _link_users(problem: Problem, routes: Assignment) -> _LinkUsers:
    demand, first, last = problem.demands.repetitions(problem.is_unpinned)
    hops, blocked = routes.hops[demand].astype(np.int64), problem.blocked
    owner, hop = np.repeat(demand, hops), np.arange(hops.sum()) - np.repeat(np.cumsum(hops) - hops, hops)
    link = np.append(routes.route[owner, hop], blocked.link).astype(np.int64)
    owner = np.append(owner, problem.size + blocked.layer).astype(INDEX)
    first, last = np.append(np.repeat(first, hops), blocked.first), np.append(np.repeat(last, hops), blocked.last)
    order = np.lexsort((first, link))
    offset = link[order] * problem.demands.horizon
    latest = np.maximum.accumulate(offset + last[order]) - offset
    first_entry = np.searchsorted(link[order], np.arange(problem.graph.links + 1))
    return _LinkUsers(owner[order], first[order].astype(INDEX), last[order].astype(INDEX), latest, first_entry)


@kernel
def _make_steps(state: _State, layers: int, until: int) -> bool:
    """False once no demand waits, or the work is used up."""
    status, cost = state.status[0], state.cost
    while status["waiting"] and status["steps"] < until and status["work"] < _MOST_WORK:
        status["steps"] += 1
        place, status["waiting"] = random_below(state.random, status["waiting"]), status["waiting"] - 1
        demand, state.waiting[place] = state.waiting[place], state.waiting[status["waiting"]]
        clashing = state.found[: _list_neighbours(state, demand)]
        cost[:] = 0
        for other in clashing:
            cost[state.layer[other]] += state.weight[other]
        best, ties = 0, 1
        for layer in range(1, layers):
            ties = 1 if cost[layer] < cost[best] else ties + (cost[layer] == cost[best])
            if cost[layer] <= cost[best] and (ties == 1 or not random_below(state.random, ties)):
                best = layer
        if cost[best] >= _PROHIBITIVE:  # blocked channels leave its route no layer
            state.waiting[status["waiting"]], status["waiting"] = demand, status["waiting"] + 1
            return False
        for other in clashing:
            if state.layer[other] == best:
                state.layer[other], state.waiting[status["waiting"]] = UNASSIGNED, other
                status["waiting"] += 1
        state.layer[demand], state.weight[demand] = best, state.weight[demand] + 1
    return bool(status["waiting"] and status["work"] < _MOST_WORK)


@inlined
def _list_neighbours(state: _State, demand: int) -> int:
    """The assigned owners that share a link and an instant with this demand."""
    users, status, count = state.users, state.status[0], 0
    first, last = state.demands.first[demand], state.demands.last[demand]
    for link in route_of(state.routes, demand):
        entry, stop = users.first_entry[link], users.first_entry[signed(link) + 1]
        high = stop
        while entry < high:  # to the first entry that may last until `first`
            middle = (entry + high) >> 1
            entry, high = (middle + 1, high) if users.latest[middle] < first else (entry, middle)
        status["work"] -= entry
        while entry < stop and users.first[INDEX(entry)] <= last:
            other = users.owner[INDEX(entry)]
            is_new = (users.last[INDEX(entry)] >= first) & (state.seen_at[other] != status["steps"])
            if is_new & (state.layer[other] != UNASSIGNED):
                state.seen_at[other], state.found[count], count = status["steps"], other, count + 1
            entry += 1
        status["work"] += entry
    return count
