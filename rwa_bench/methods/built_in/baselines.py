"""The usual baselines of the field, as methods. docs/methods.md says where we had to choose."""

from typing import Annotated

import numpy as np

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import PackedAssignment, to_solution
from rwa_bench.heuristics.bin_packing import best_fit_decreasing, first_fit_decreasing
from rwa_bench.heuristics.first_fit import first_fit
from rwa_bench.heuristics.greedy import random_orders
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.run import Outcome, Run

RouteCount = Annotated[int, range(1, 1001)]


def ksp_ff(instance: Instance, run: Run, *, k: RouteCount = 5) -> Outcome:
    return _by_start(instance, run, k, layer_first=False)


def ff_ksp(instance: Instance, run: Run, *, k: RouteCount = 5) -> Outcome:
    return _by_start(instance, run, k, layer_first=True)


def ffd(instance: Instance, run: Run) -> Outcome:
    problem = problem_of(instance)
    return _outcome(first_fit_decreasing(problem, next(random_orders(problem.size, run.seed)), run.budget))


def bfd(instance: Instance, run: Run) -> Outcome:
    problem = problem_of(instance)
    try:
        return _outcome(best_fit_decreasing(problem, next(random_orders(problem.size, run.seed)), run.budget))
    except MemoryError:
        return Outcome(None, skipped="its tables would take too much memory; use ffd")


def _by_start(instance: Instance, run: Run, k: int, layer_first: bool) -> Outcome:
    problem = problem_of(instance)
    ties = next(random_orders(problem.size, run.seed))
    order = ties[np.argsort(problem.start_rank[ties], kind="stable")]
    return _outcome(first_fit(problem, order, k, layer_first, run.budget))


def _outcome(found: PackedAssignment | None) -> Outcome:
    return Outcome(to_solution(found) if found else None)
