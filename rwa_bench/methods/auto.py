"""`auto`: the search, the bounds and CP-SAT alternate until solution and bound meet.

A *round* is a stretch of search and then, if that gained nothing, one attempt at the bound or one solver call.
Rounds are measured in work, not time, so that a run can be repeated with `iterations`.
"""

from dataclasses import dataclass
from itertools import count
from typing import Literal

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, strongest, wavelength_count
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.methods.search import begin_search
from rwa_bench.models.flow_bound import flow_bound
from rwa_bench.models.formulation import MOST_TERMS
from rwa_bench.models.gap_closer import GapCloser
from rwa_bench.models.odd_cuts import odd_cut_bound
from rwa_bench.models.solver import CP_SAT, Solver

_STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT = 100_000


@dataclass(frozen=True)
class AutoParameters:
    """How `auto` divides its work."""

    steps_per_effort: int
    """A round's search steps for each unit of effort that the last solver call took."""
    search_share: float
    """The most that one round's search may take of the time left."""
    odd_cut_instants: int
    """At how many instants the odd-cut bound is tried."""
    most_terms: int
    """The largest model that is built, in coefficients."""
    most_steps_per_effort_and_demand: int = 1500
    least_steps: int = 20_000
    least_steps_per_demand: int = 40
    """A round has at least the sum of these two."""
    flow_bound_share: float = 0.3
    odd_cut_share: float = 0.15
    most_demands_to_find: int = 150
    """Above this size the search finds solutions far sooner than a solver, which is then asked for proofs only."""


_PARAMETERS = {
    # Time spent on a larger model than this is nearly always better spent on the search.
    "solution": AutoParameters(600_000, search_share=1.0, odd_cut_instants=3, most_terms=500_000),
    "bound": AutoParameters(50_000, search_share=0.2, odd_cut_instants=12, most_terms=MOST_TERMS),
}


def auto(instance: Instance, run: Run, *, focus: Literal["solution", "bound"] = "solution") -> Outcome:
    problem, parameters, budget = problem_of(instance), _PARAMETERS[focus], run.budget
    early = flow_bound(problem, budget) if focus == "bound" else None
    search = begin_search(instance, run)
    certified = early or flow_bound(problem, budget.share(parameters.flow_bound_share))
    bound = Bound(certified.certificate(problem))
    if search is None:
        return Outcome(None, bound)
    closer: GapCloser | None = None
    steps = least_steps = parameters.least_steps + parameters.least_steps_per_demand * problem.size
    gap, work = search.best.wavelengths - bound.value, 0
    repeat_with = None
    for rounds in count():
        before = search.best.wavelengths
        if not run.budget.has_interfered:
            repeat_with = rounds
        elif before - bound.value < gap:
            repeat_with = None
        if before - bound.value < gap:
            gap, work = before - bound.value, search.steps_to_best
            if closer:
                work = search.steps + int(_STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT * closer.effort)
        goal = max(bound.value, run.enough)
        if before <= goal or budget.expired or rounds == run.iterations:
            break
        search.run(budget.share(parameters.search_share), goal, steps)
        is_gaining = rounds > 0 and search.best.wavelengths < before and focus == "solution"
        if search.best.wavelengths <= goal or is_gaining:
            continue
        if closer is None:
            share = budget.share(parameters.odd_cut_share)
            certified = odd_cut_bound(problem, certified, share, parameters.odd_cut_instants)
            solver = Solver(CP_SAT, threads=run.threads, seed=run.seed)
            closer = GapCloser(problem, solver, certified, to_solution(search.best), budget, parameters.most_terms)
        else:
            closer.offer(to_solution(search.best))
            spent = closer.effort
            was_called = closer.call_solver(finding=problem.size <= parameters.most_demands_to_find)
            if focus == "bound" and not was_called:
                break  # only the search is left, and it cannot raise a bound
            pace = min(parameters.steps_per_effort, parameters.most_steps_per_effort_and_demand * problem.size)
            steps = least_steps + int(pace * (closer.effort - spent if was_called else 1))
            if wavelength_count(closer.solution) < search.best.wavelengths:
                search.adopt(from_solution(closer.solution))
        bound = strongest(bound, closer.bound)
    return Outcome(to_solution(search.best), bound, rounds, work, repeat_with)
