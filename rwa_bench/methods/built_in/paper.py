"""The paper's three heuristics as methods."""

import math
import time
from typing import Literal

import numpy as np

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import PackedAssignment, cost_of, from_solution, to_solution
from rwa_bench.heuristics.greedy import greedy, random_orders, repeated_greedy
from rwa_bench.heuristics.occupancy import all_layers_fit
from rwa_bench.heuristics.post_optimization import layer_count, post_optimize
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.method import Seconds
from rwa_bench.methods.run import Outcome, Run

Order = Literal["random", "input"]


def _gr(instance: Instance, run: Run, order: Order) -> PackedAssignment | None:
    problem = problem_of(instance)
    sequence = np.arange(problem.size) if order == "input" else next(random_orders(problem.size, run.seed))
    return greedy(problem, sequence, run.budget)


def gr(instance: Instance, run: Run, *, order: Order = "random") -> Outcome:
    found = _gr(instance, run, order)
    return Outcome(to_solution(found) if found else None)


def rgr(instance: Instance, run: Run, *, cpu_seconds: Seconds = math.inf) -> Outcome:
    problem = problem_of(instance)
    best, count, best_at, deadline = None, 0, 0, time.thread_time() + cpu_seconds
    for count, found in enumerate(repeated_greedy(problem, run.seed, run.budget), 1):
        if found is not best:
            best, best_at = found, count
            run.report(cost_of(problem, best))
        is_done = cost_of(problem, found) <= run.enough or (run.iterations is not None and count >= run.iterations)
        if is_done or time.thread_time() >= deadline:
            break
    return Outcome(to_solution(best) if best else None, iterations=count, work=best_at, repeat_with=count)


def gr_plus(
    instance: Instance, run: Run, *, layers: int | None = None, patience: int = 4, order: Order = "random"
) -> Outcome:
    problem = problem_of(instance)
    start = from_solution(problem, run.start) if run.start else _gr(instance, run, order)
    if start is None:
        return Outcome(None)
    if not all_layers_fit(problem, layer_count(problem, start)):
        return Outcome(None, skipped="its tables would take too much memory; use gr or search")
    run.report(cost_of(problem, start))
    return Outcome(
        to_solution(post_optimize(problem, start, run.budget, run.report, patience=patience, highest=layers))
    )
