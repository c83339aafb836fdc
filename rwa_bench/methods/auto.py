"""Bounds, search and CP-SAT in turn, until they meet.

Turns are measured in work, not time, so that a run can be repeated with `iterations`.
"""

from itertools import count
from typing import Literal

from rwa_bench.heuristics.occupancy import all_layers_fit
from rwa_bench.heuristics.seating import from_solution, to_solution
from rwa_bench.heuristics.shortening import shorten
from rwa_bench.instances.arrays import problem_of
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, strongest, width
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.methods.search import start_team
from rwa_bench.models.exact import GapCloser
from rwa_bench.models.flow_bound import flow_bound
from rwa_bench.models.formulation import MOST_TERMS
from rwa_bench.models.odd_cuts import odd_cut_bound
from rwa_bench.models.solver import Solver

_STEPS_AS_LONG_AS_AN_EFFORT = 100_000
# Search steps for each unit of a solver's effort.
_STEPS_PER_EFFORT = {"solution": 600_000, "bound": 50_000}
_MOST_STEPS_PER_EFFORT_AND_DEMAND = 1500
_LEAST_STEPS, _STEPS_PER_DEMAND = 20_000, 40
_SHORTENING_SHARE, _LEAST_SHORTENING_SECONDS_PER_DEMAND = 0.02, 1e-5
_CUT_INSTANTS = {"solution": 3, "bound": 12}
# Time spent on a larger model is nearly always better spent on the search.
_MOST_TERMS = {"solution": 500_000, "bound": MOST_TERMS}
# Above this size the search finds solutions far sooner than a solver does.
_MOST_DEMANDS_TO_FIND = 150


def auto(instance: Instance, run: Run, *, focus: Literal["solution", "bound"] = "solution") -> Outcome:
    problem = problem_of(instance)
    budget = run.budget.share(1 - _SHORTENING_SHARE) if focus == "solution" else run.budget
    reserve = run.budget.remaining * _SHORTENING_SHARE if focus == "solution" else 0.0
    early = flow_bound(problem, budget) if focus == "bound" else None
    team = start_team(instance, run)
    certified = early or flow_bound(problem, budget.share(0.3))
    bound = Bound(certified.certificate(problem))
    closer: GapCloser | None = None
    if team is None:
        return Outcome(None, bound)
    steps = least_steps = _LEAST_STEPS + _STEPS_PER_DEMAND * problem.size
    gap, work = team.best.width - bound.value, 0
    for turn in count():
        before = team.best.width
        if before - bound.value < gap:
            solver_work = int(_STEPS_AS_LONG_AS_AN_EFFORT * closer.effort) if closer else 0
            gap, work = before - bound.value, (team.steps if closer else team.steps_to_best) + solver_work
        if before <= bound.value or budget.expired or turn == run.iterations:
            break
        team.run(budget if focus == "solution" else budget.share(0.2), bound.value, steps)
        if team.best.width <= bound.value or (turn and team.best.width < before and focus == "solution"):
            continue
        if closer is None:
            certified = odd_cut_bound(problem, certified, budget.share(0.15), _CUT_INSTANTS[focus])
            solver = Solver("cpsat", threads=run.threads, seed=run.seed)
            closer = GapCloser(problem, solver, certified, to_solution(team.best), budget, _MOST_TERMS[focus])
        else:
            closer.offer(to_solution(team.best))
            spent = closer.effort
            asked = closer.step(finding=problem.size <= _MOST_DEMANDS_TO_FIND)
            if focus == "bound" and not asked:
                break  # only the search is left, and it cannot raise a bound
            pace = min(_STEPS_PER_EFFORT[focus], _MOST_STEPS_PER_EFFORT_AND_DEMAND * problem.size)
            steps = least_steps + int(pace * (closer.effort - spent if asked else 1))
            if width(closer.solution) < team.best.width:
                team.adopt(from_solution(closer.solution))
        bound = strongest(bound, closer.bound)
    best = team.best
    if all_layers_fit(problem, best.width) and reserve > _LEAST_SHORTENING_SECONDS_PER_DEMAND * problem.size:
        best = shorten(problem, best, run.budget.at_most(reserve))
    return Outcome(to_solution(best), bound, turn, work)
