"""The exact part for the rejected value."""

from dataclasses import replace

from rwa_bench.graphs.arrays import Problem
from rwa_bench.instances.results import Solution, wavelength_count
from rwa_bench.methods.built_in.closers import PricedCloser
from rwa_bench.methods.built_in.paper import gr, gr_plus
from rwa_bench.methods.built_in.parts import Closer
from rwa_bench.methods.built_in.rejected.search import FOCUS, GuidedSearch
from rwa_bench.methods.run import Run
from rwa_bench.models.bounds.prices.rejection_lp import RejectionLp
from rwa_bench.models.exact import whole_model as models
from rwa_bench.models.exact.rejection import RejectionModels
from rwa_bench.models.solvers.integer_model import MOST_TERMS, IntegerModel
from rwa_bench.models.solvers.solver import CP_SAT, Solver
from rwa_bench.runtime.budget import Budget


def alone(problem: Problem, run: Run, solver: Solver, start: Solution) -> Closer:
    budget = run.budget
    start = gr_plus(problem.instance, replace(run, start=start, budget=budget.share(0.3))).lightpaths or start
    lp = RejectionLp(problem, budget)
    asking = RejectionModels(problem, solver, budget, MOST_TERMS, in_clauses=solver.learns_clauses)
    closer = PricedCloser(problem, asking, lp, start)
    lp.raise_bound(FOCUS["bound"].first_lp_rounds, closer.cost, budget.share(0.3))
    return closer


def beside(search: GuidedSearch, run: Run) -> Closer:
    solver, most_terms = Solver(CP_SAT, threads=run.threads, seed=run.seed), search.focus.most_terms or MOST_TERMS
    problem, start = search.problem, search.solution() or ()
    closer = PricedCloser(problem, RejectionModels(problem, solver, run.budget, most_terms), search.lp, start)
    closer.is_over = models.least_terms(problem, run.budget, problem.most_layers) > most_terms
    return closer


def least_terms(problem: Problem, budget: Budget) -> int:
    """Where Gr rejects nothing, no model is needed."""
    terms = models.least_terms(problem, budget, problem.most_layers)
    return 0 if terms > MOST_TERMS and _layers_for_all(problem, budget) else terms


def whole_model(problem: Problem) -> IntegerModel:
    return models.whole_rejection_model(problem, _layers_for_all(problem, Budget()) or problem.most_layers)


def _layers_for_all(problem: Problem, budget: Budget) -> int | None:
    """The layers in which Gr serves every demand, if it does."""
    solution = gr(problem.instance, Run(1, budget)).lightpaths
    return wavelength_count(solution) if solution and all(solution) else None
