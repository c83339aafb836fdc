"""The search as a method."""

import numpy as np

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.heuristics.search.parameters import PARAMETERS
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Bound, Lightpath
from rwa_bench.methods import rejection
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.models.flow_bound import flow_bound
from rwa_bench.runtime.budget import Budget

# The bound only tells the search when to stop, and most of its value comes early.
_BOUND_SHARE = 0.1


def begin_search(instance: Instance, run: Run) -> ParallelSearch | None:
    """None if the budget expires before there is any solution."""
    start = from_solution(problem_of(instance), run.start) if run.start else None
    return ParallelSearch.begin(problem_of(instance), start, run.seed, run.threads, run.budget, run.report)


def load_steps(instance: Instance) -> None:
    """For the warm-up. They take longest to compile, so their start is made without waiting for Gr's kernels."""
    if instance.wavelengths:
        rejection.search(instance, Run(1, Budget(), iterations=100))
        return
    u, v = instance.network.links[0]
    problem = problem_of(Instance(instance.network, [Demand("first", u, v), Demand("second", u, v)]))
    start = from_solution(problem, [Lightpath(1, (0,)), Lightpath(2, (0,))])
    ParallelSearch(problem, start, np.ones(2, np.int64), 1, 1, lambda wavelengths: None).run(Budget(), 1, 10)


def load_annealing(instance: Instance) -> None:
    """For the warm-up, on an instance whose optimum is above 1: a short run ends before the second stage."""
    if instance.wavelengths:
        return
    running = begin_search(instance, Run(1, Budget()))
    assert running
    running.run(Budget(), 1, 2 * PARAMETERS.least_descent_steps)


def search(instance: Instance, run: Run) -> Outcome:
    if not (running := begin_search(instance, run)):
        return Outcome(None)
    problem = problem_of(instance)
    certificate = flow_bound(problem, run.budget.share(_BOUND_SHARE)).certificate(problem)
    running.run(run.budget, max(certificate.value, run.enough), run.iterations)
    return Outcome(to_solution(running.best), Bound(certificate), running.steps, running.steps_to_best, running.steps)
