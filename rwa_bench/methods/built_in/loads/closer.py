"""The exact part for the two load objectives."""

from rwa_bench.graphs.arrays import Problem
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.instances.results import Solution
from rwa_bench.methods.built_in.closers import PricedCloser, StepwiseCloser
from rwa_bench.methods.built_in.loads.search import (
    LP_ROUNDS,
    MaxLoadSearch,
    NetworkLoadSearch,
    is_summed,
    new_search,
    with_routing_share,
    with_wavelengths,
)
from rwa_bench.methods.built_in.parts import Closer
from rwa_bench.methods.run import Run
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.bounds.prices.network_load_lp import NetworkLoadLp
from rwa_bench.models.exact import whole_model as models
from rwa_bench.models.exact.loads.max_load import MaxLoadGap
from rwa_bench.models.exact.loads.network_load import NetworkLoadModels
from rwa_bench.models.solvers.integer_model import MOST_TERMS, IntegerModel
from rwa_bench.models.solvers.solver import HIGHS, Solver
from rwa_bench.runtime.budget import Budget

_FIRST_SWEEPS = 8
"""Of the rerouting that improves the start of `ilp` and `cpsat`, as Gr+ does for W."""
_MOST_TERMS_BESIDE_THE_SEARCH = 500_000


def least_terms(problem: Problem, budget: Budget) -> int:
    return models.least_terms(problem, budget, layers=1)


def whole_model(problem: Problem) -> IntegerModel:
    formulation = models.whole_load_formulation(problem)
    return formulation.least_network_load() if is_summed(problem) else formulation.least_max_load()


def alone(problem: Problem, run: Run, solver: Solver, start: Solution) -> Closer:
    routing = with_routing_share(run)
    budget, search = routing.budget, new_search(problem, routing, from_solution(problem, start))
    search.run(budget.share(0.3), 0, _FIRST_SWEEPS * problem.size)
    start = to_solution(search.best)
    closer: Closer
    if is_summed(problem):
        (lp := NetworkLoadLp(problem, budget)).raise_bound(LP_ROUNDS, search.cost, budget.share(0.3))
        closer = PricedCloser(problem, NetworkLoadModels(problem, solver, budget, MOST_TERMS), lp, start)
    else:
        gap = MaxLoadGap(problem, solver, flow_bound(problem, budget.share(0.3)), start, budget, MOST_TERMS)
        closer = StepwiseCloser(gap, gap.approaches)
    closer.finish = lambda routed: with_wavelengths(problem, run, from_solution(problem, routed))
    return closer


def beside(search: MaxLoadSearch | NetworkLoadSearch, run: Run) -> Closer:
    problem, start, budget = search.problem, search.solution() or (), run.budget
    solver, most_terms = Solver(HIGHS, threads=run.threads, seed=run.seed), _MOST_TERMS_BESIDE_THE_SEARCH
    if isinstance(search, MaxLoadSearch):
        gap = MaxLoadGap(problem, solver, search.certified, start, budget, most_terms)
        return StepwiseCloser(gap, gap.approaches)
    closer = PricedCloser(problem, NetworkLoadModels(problem, solver, budget, most_terms), search.lp, start)
    closer.is_over = least_terms(problem, budget) > most_terms
    return closer
