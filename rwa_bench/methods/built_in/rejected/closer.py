"""The exact part for the rejected value."""

from dataclasses import replace

from rwa_bench.graphs.arrays import Problem
from rwa_bench.heuristics.assignment import from_solution, rejected_units
from rwa_bench.instances.results import Bound, Solution, wavelength_count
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


class RejectionCloser(Closer):
    def __init__(
        self, problem: Problem, solver: Solver, lp: RejectionLp, start: Solution, budget: Budget, most_terms: int
    ) -> None:
        self._problem, self._lp, self._models = problem, lp, RejectionModels(problem, solver, budget, most_terms)
        self.is_over = models.least_terms(problem, budget, problem.most_layers) > most_terms
        self.offer(start)

    @property
    def cost(self) -> int:
        return self._cost

    @property
    def lower(self) -> int:
        return max(self._lp.best.units, self._models.proven)

    @property
    def effort(self) -> float:
        return self._models.effort

    @property
    def due(self) -> float | None:
        return None if self.is_over else self.effort + self._models.effort_to_list_routes

    def solution(self) -> Solution:
        return self._solution

    def bound(self) -> Bound:
        return self._models.bound(self._lp.best)

    def offer(self, solution: Solution) -> None:
        self._solution, self._cost = solution, rejected_units(self._problem, from_solution(self._problem, solution))

    def call(self) -> bool:
        if self.is_over:
            return False
        if found := self._models.call(self._lp.best, self._cost):
            self.offer(found)
        self.is_over = self._models.is_over
        return True


def alone(problem: Problem, run: Run, solver: Solver, start: Solution) -> Closer:
    budget = run.budget
    start = gr_plus(problem.instance, replace(run, start=start, budget=budget.share(0.3))).lightpaths or start
    closer = RejectionCloser(problem, solver, lp := RejectionLp(problem, budget), start, budget, MOST_TERMS)
    lp.raise_bound(FOCUS["bound"].first_lp_rounds, closer.cost, budget.share(0.3))
    return closer


def beside(search: GuidedSearch, run: Run) -> Closer:
    solver, most_terms = Solver(CP_SAT, threads=run.threads, seed=run.seed), search.focus.most_terms or MOST_TERMS
    return RejectionCloser(search.problem, solver, search.lp, search.solution() or (), run.budget, most_terms)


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
