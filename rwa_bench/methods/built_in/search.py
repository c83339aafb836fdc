"""The search as a method."""

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.models.bounds.flow_bound import flow_bound

# The bound only tells the search when to stop, and most of its value comes early.
_BOUND_SHARE = 0.1


def begin_search(instance: Instance, run: Run) -> ParallelSearch | None:
    """None if the budget expires before there is any solution."""
    start = from_solution(problem_of(instance), run.start) if run.start else None
    return ParallelSearch.begin(problem_of(instance), start, run.seed, run.threads, run.budget, run.report)


def search(instance: Instance, run: Run) -> Outcome:
    if not (running := begin_search(instance, run)):
        return Outcome(None)
    problem = problem_of(instance)
    certificate = flow_bound(problem, run.budget.share(_BOUND_SHARE)).certificate(problem)
    running.run(run.budget, max(certificate.value, run.enough), run.iterations)
    return Outcome(to_solution(running.best), Bound(certificate), running.steps, running.steps_to_best, running.steps)
