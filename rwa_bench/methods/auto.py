"""`auto`: the search, the bounds and CP-SAT alternate until solution and bound meet.

A *round* is a stretch of search and then, if that gained nothing, one attempt at the bound or one solver call.
Rounds are measured in work, not time, so that a run can be repeated with `iterations`.
"""

from dataclasses import dataclass
from itertools import count
from typing import Literal

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, strongest, wavelength_count
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.methods.search import begin_search
from rwa_bench.models.flow_bound import flow_bound
from rwa_bench.models.formulation import MOST_TERMS
from rwa_bench.models.gap import Gap
from rwa_bench.models.gap_closer import GapCloser
from rwa_bench.models.odd_cuts import odd_cut_bound
from rwa_bench.models.solver import CP_SAT, Solver

_STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT = 300_000


@dataclass(frozen=True)
class AutoParameters:
    """How `auto` divides its work."""

    search_price: float
    """What a unit of the search's effort costs, beside the prices of the gap closer's approaches."""
    search_share: float
    """The most that one round's search may take of the time left."""
    odd_cut_instants: int
    """At how many instants the odd-cut bound is tried."""
    most_terms: int
    """The largest model that is built, in coefficients."""
    head_start_per_demand: int
    """The steps that the search has before any call. On a large instance, calls rarely pay."""
    least_steps: int = 20_000
    least_steps_per_demand: int = 40
    """A round has at least the sum of these two."""
    flow_bound_share: float = 0.3
    odd_cut_share: float = 0.15
    most_demands_to_find: int = 150
    """Above this size the search finds solutions far sooner than a solver, which is then asked for proofs only."""


_PARAMETERS = {
    # Time spent on a larger model than this is nearly always better spent on the search.
    "solution": AutoParameters(1, search_share=1.0, odd_cut_instants=3, most_terms=500_000, head_start_per_demand=1500),
    "bound": AutoParameters(64, search_share=0.2, odd_cut_instants=12, most_terms=MOST_TERMS, head_start_per_demand=0),
}


def auto(instance: Instance, run: Run, *, focus: Literal["solution", "bound"] = "solution") -> Outcome:
    problem, parameters, budget = problem_of(instance), _PARAMETERS[focus], run.budget
    early = flow_bound(problem, budget) if focus == "bound" else None
    search = begin_search(instance, run)
    certified = early or flow_bound(problem, budget.share(parameters.flow_bound_share))
    bound = Bound(certified.certificate(problem))
    if search is None:
        return Outcome(None, bound)
    exact: _ExactPart | None = None
    least_steps = parameters.least_steps + parameters.least_steps_per_demand * problem.size
    width, work = search.best.wavelengths - bound.value, 0
    repeat_with = None
    for rounds in count():
        before = search.best.wavelengths
        if not run.budget.has_interfered:
            repeat_with = rounds
        elif before - bound.value < width:
            repeat_with = None
        if before - bound.value < width:
            width, work = before - bound.value, search.steps_to_best
            if exact:
                work = search.steps + int(_STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT * exact.gap.effort)
        goal = max(bound.value, run.enough)
        if before <= goal or budget.expired or rounds == run.iterations:
            break
        steps = max(least_steps, exact.steps_until_due(search) if exact else 0)
        search.run(budget.share(parameters.search_share), goal, steps)
        is_gaining = rounds > 0 and search.best.wavelengths < before and focus == "solution"
        if search.best.wavelengths <= goal or is_gaining or budget.expired:
            continue
        if exact is None:
            share = budget.share(parameters.odd_cut_share)
            certified = odd_cut_bound(problem, certified, share, parameters.odd_cut_instants)
            solver = Solver(CP_SAT, threads=run.threads, seed=run.seed)
            gap = Gap(problem, solver, certified, to_solution(search.best), budget, parameters.most_terms)
            exact = _ExactPart(gap, parameters)
        elif not exact.call(search) and focus == "bound":
            break  # only the search is left, and it cannot raise a bound
        bound = strongest(bound, exact.gap.bound)
    return Outcome(to_solution(search.best), bound, rounds, work, repeat_with)


class _ExactPart:
    """The gap closer, taking turns with the search and exchanging solutions with it."""

    def __init__(self, gap: Gap, parameters: AutoParameters) -> None:
        self.gap, self._parameters = gap, parameters
        self._closer = GapCloser(gap, finding=gap.problem.size <= parameters.most_demands_to_find)

    def steps_until_due(self, search: ParallelSearch) -> int:
        """A search that gained lately is likely to gain again, so the steps that it took add to its head start."""
        self._closer.offer(to_solution(search.best))
        if (due := self._closer.due) is None:
            return _STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT
        head_start = self._parameters.head_start_per_demand * self.gap.problem.size
        steps = (
            search.steps_to_best + head_start + due * _STEPS_AS_LONG_AS_A_UNIT_OF_EFFORT / self._parameters.search_price
        )
        return int(steps) - search.steps

    def call(self, search: ParallelSearch) -> bool:
        self._closer.offer(to_solution(search.best))
        was_called = self._closer.call()
        if wavelength_count(self.gap.solution) < search.best.wavelengths:
            search.adopt(from_solution(self.gap.solution))
        return was_called
