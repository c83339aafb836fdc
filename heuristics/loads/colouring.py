"""Few wavelengths for routes that are fixed: first fit by start, and then one layer after another is emptied."""

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.heuristics.assignment import Assignment, route_of
from rwa_bench.heuristics.channels import channels_by_instant, taken_layers, toggle_route
from rwa_bench.heuristics.loads.recolouring import save_layers
from rwa_bench.heuristics.loads.tables import loads_of
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import kernel, signed
from rwa_bench.runtime.numba_internals import trailing_zeros


def assign_wavelengths(problem: Problem, routes: Assignment, seed: int, budget: Budget) -> None:
    """Set the layers of the demands that are not pinned. First fit is done even if the budget has expired."""
    movable, demands = np.flatnonzero(problem.is_unpinned), problem.demands
    sizes = routes.hops * demands.spans
    enough = max(int(loads_of(problem, routes).peak.max()), problem.blocked.layers)
    _first_fit(problem, routes, movable[np.lexsort((-sizes[movable], demands.first[movable]))], enough)
    if routes.layer.max() >= enough and not budget.expired:
        save_layers(problem, routes, enough, seed, budget)


def _first_fit(problem: Problem, routes: Assignment, order: Array, expected: int) -> None:
    """The table has room for the `expected` layers at first, and grows."""
    taken, waiting = channels_by_instant(problem, expected), order.astype(INDEX)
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
