"""Few wavelengths for routes that are fixed: first fit, repeated in orders that the last assignment suggests.

This is Culberson's iterated greedy. Taken layer by layer, in any order of the layers, the demands never need more.
"""

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.heuristics.assignment import Assignment, route_of
from rwa_bench.heuristics.channels import channels_by_instant, taken_layers, toggle_route
from rwa_bench.heuristics.loads.tables import loads_of
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import kernel, signed
from rwa_bench.runtime.numba_internals import trailing_zeros

_PATIENCE = 200
"""The passes in a row that may save no wavelength."""
_MOST_WORK = 2_000_000_000
"""In all passes, counted in links times instants of the routes."""


def assign_wavelengths(problem: Problem, routes: Assignment, seed: int, budget: Budget) -> None:
    """Set the layers of the demands that are not pinned. The first pass is made even if the budget has expired."""
    movable, demands = np.flatnonzero(problem.is_unpinned), problem.demands
    sizes, bits = routes.hops * demands.spans, np.random.PCG64(seed)
    enough = max(int(loads_of(problem, routes).peak.max()), problem.highest_pin)
    _first_fit(problem, routes, movable[np.lexsort((-sizes[movable], demands.first[movable]))], enough)
    best, idle = routes.layer.copy(), 0
    for number in range(_MOST_WORK // int(sizes.sum() + demands.horizon * problem.graph.links)):
        layers = int(best.max()) + 1
        if layers <= enough or idle == _PATIENCE or budget.expired:
            break
        layer, count = routes.layer[movable], int(routes.layer.max()) + 1
        rank = (-np.arange(count), -np.bincount(layer, sizes[movable], count), bits.random_raw(count))[number % 3]
        _first_fit(problem, routes, movable[np.argsort(rank[layer], kind="stable")], count)
        best, idle = (routes.layer.copy(), 0) if routes.layer.max() < best.max() else (best, idle + 1)
    routes.layer[:] = best


def _first_fit(problem: Problem, routes: Assignment, order: Array, expected: int) -> None:
    """The table has room for the `expected` layers at first, and grows."""
    taken, waiting = channels_by_instant(problem, max(expected, problem.blocked.layers)), order.astype(INDEX)
    while len(waiting := waiting[_assign(taken, problem.demands, routes, waiting) :]):
        taken = np.concatenate([taken, np.zeros_like(taken[: 1 + len(taken) // 4])])


@kernel
def _assign(taken: Array, demands: Demands, routes: Assignment, order: Array) -> int:
    """Returns how many it took up, which is fewer than all if one fits no layer of the table."""
    for position, each in enumerate(order):
        demand, free, group = signed(each), 0, -1
        while not free and group + 1 < len(taken):
            free, group = -1, group + 1
            for link in route_of(routes, demand):
                free &= ~taken_layers(taken, demands, demand, group, link)
                if not free:
                    break
        if not free:
            return position
        routes.layer[demand] = 64 * group + trailing_zeros(free)
        toggle_route(taken, demands, demand, signed(routes.layer[demand]), route_of(routes, demand))
    return len(order)
