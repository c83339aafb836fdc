"""The exact part for W: its approaches, and for `auto` the odd-cut bound and the least link load."""

from dataclasses import replace
from functools import partial

from rwa_bench.graphs.arrays import Problem
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.loads.search import LoadSearch, tables_fit
from rwa_bench.instances.results import Solution, wavelength_count
from rwa_bench.methods.built_in.closers import StepwiseCloser
from rwa_bench.methods.built_in.paper import gr_plus
from rwa_bench.methods.built_in.parts import Closer
from rwa_bench.methods.built_in.wavelengths.search import STEPS_PER_EFFORT, WavelengthSearch
from rwa_bench.methods.run import Run
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.bounds.odd_cuts import odd_cut_bound
from rwa_bench.models.exact import whole_model as models
from rwa_bench.models.exact.gap import OptimalityGap
from rwa_bench.models.exact.loads.max_load import over_loads
from rwa_bench.models.exact.routes import GiveUp
from rwa_bench.models.exact.wavelengths.approaches import WavelengthApproaches
from rwa_bench.models.solvers.integer_model import MOST_TERMS, IntegerModel
from rwa_bench.models.solvers.solver import CP_SAT, Solver
from rwa_bench.runtime.budget import Budget

_BALANCING_SWEEPS, _BALANCING_SHARE = 240, 0.3

least_terms = models.least_terms


def alone(problem: Problem, run: Run, solver: Solver, start: Solution) -> Closer:
    certified = flow_bound(problem, run.budget.share(0.3))
    if wavelength_count(start) > max(certified.value, run.enough):
        start = gr_plus(problem.instance, replace(run, start=start, budget=run.budget.share(0.3))).lightpaths or start
    gap = OptimalityGap(problem, solver, certified, start, run.budget, MOST_TERMS)
    return StepwiseCloser(gap, WavelengthApproaches(gap))


def beside(search: WavelengthSearch, run: Run) -> Closer:
    problem, parameters = search.problem, search.parameters
    share = run.budget.share(parameters.odd_cut_share)
    certified = odd_cut_bound(problem, search.certified, share, parameters.odd_cut_instants)
    solver, most_terms = Solver(CP_SAT, threads=run.threads, seed=run.seed), parameters.most_terms or MOST_TERMS
    gap = OptimalityGap(problem, solver, certified, search.solution() or (), run.budget, most_terms)
    load_bound = partial(over_loads, balance=partial(_balance, problem, run))
    approaches = WavelengthApproaches(gap, problem.size <= parameters.most_demands_to_find, load_bound)
    return StepwiseCloser(gap, approaches, has_had_its_turn=True)


def _balance(problem: Problem, run: Run, solution: Solution, goal: int) -> tuple[Solution, float]:
    if not tables_fit(problem):
        raise GiveUp
    search = LoadSearch(problem, from_solution(problem, solution), is_summed=False, seed=run.seed)
    search.run(run.budget.share(_BALANCING_SHARE), goal, _BALANCING_SWEEPS * problem.size)
    return to_solution(search.best), search.steps / STEPS_PER_EFFORT


def whole_model(problem: Problem) -> IntegerModel:
    enough = wavelength_count(gr_plus(problem.instance, Run(1, Budget())).lightpaths or ())
    return models.whole_model(problem, flow_bound(problem, Budget()), enough)
