"""`search`, `auto`, `ilp` and `cpsat` where the rejected value is minimised.

All are counted in work, not time, so that `iterations` repeats a run.
"""

from dataclasses import dataclass, replace
from itertools import count
from typing import TYPE_CHECKING, Literal

from rwa_bench.graphs.arrays import Problem, problem_of
from rwa_bench.heuristics.assignment import from_solution, rejected_units, to_solution
from rwa_bench.heuristics.rejection.annealing import Guide
from rwa_bench.heuristics.rejection.parallel import RejectionSearch
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound
from rwa_bench.methods.built_in.paper import gr, gr_plus
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.models.bounds.prices.rejection_lp import RejectionLp
from rwa_bench.models.solvers.solver import CP_SAT, PULP, Solver
from rwa_bench.runtime import clock
from rwa_bench.runtime.budget import Budget

if TYPE_CHECKING:
    from rwa_bench.models.exact.rejection_closer import RejectionCloser


@dataclass(frozen=True)
class RejectionFocus:
    lp_share: float
    first_lp_rounds: int
    """The most of the time, and of the LP's rounds, before the search begins."""
    steps_per_effort: int
    """The steps that the search makes for each unit of the solver's effort."""
    most_terms: int | None
    """The largest model that is built, in coefficients. None for the limit of the exact methods."""
    lp_rounds: int = 16
    least_steps: int = 10_000
    steps_per_demand: int = 64
    """A *round* is so many rounds of the LP until that is solved, and the sum of these steps."""


_FOCUS = {
    "solution": RejectionFocus(0.3, 100, steps_per_effort=600_000, most_terms=500_000),
    "bound": RejectionFocus(0.8, 1000, steps_per_effort=10_000, most_terms=None),
}
_ROUNDS_BEFORE_THE_SOLVER = 2


class _GuidedSearch:
    """The search, and the LP that guides and bounds it."""

    def __init__(self, problem: Problem, run: Run, focus: RejectionFocus) -> None:
        self._problem, self._run, self._focus = problem, run, focus
        start = from_solution(problem, run.start) if run.start else None
        self.search = RejectionSearch(problem, start, run.seed, run.threads, run.budget, run.report)
        self.lp = RejectionLp(problem, run.budget)
        if self.search.least_rejected:
            self.lp.raise_bound(focus.first_lp_rounds, self.search.least_rejected, run.budget.share(focus.lp_share))
            self._guide_search()
            self.search.try_order(self.lp.served, run.budget)

    def make_round(self, proven: int, until: int | None) -> None:
        focus, search, budget = self._focus, self.search, self._run.budget
        steps = search.steps + focus.least_steps + focus.steps_per_demand * self._problem.size
        search.run(budget, max(proven, self.lp.best.units), steps if until is None else min(steps, until))
        if search.steps == steps and not self.lp.is_solved:
            for _ in range(focus.lp_rounds):
                self.lp.make_round(budget)
            self._guide_search()

    def _guide_search(self) -> None:
        prices = self.lp.latest
        unit = float(prices.scale * self._problem.value_unit)
        self.search.guide(Guide(prices.demands, prices.link_sums() / unit, prices.distance / unit, self.lp.served))

    def outcome(self, bound: Bound, iterations: int, work: int, repeat_with: int | None) -> Outcome:
        best = self.search.best
        return Outcome(to_solution(best) if best else None, bound, iterations, work, repeat_with)


def search(instance: Instance, run: Run) -> Outcome:
    guided = _GuidedSearch(problem_of(instance), run, _FOCUS["solution"])
    running, lp, repeats = guided.search, guided.lp, not run.budget.has_interfered
    while running.least_rejected > lp.best.units and running.steps != run.iterations and not run.budget.expired:
        guided.make_round(0, run.iterations)
    steps = running.steps
    return guided.outcome(Bound(lp.best.certificate()), steps, running.steps_to_best, steps if repeats else None)


def auto(instance: Instance, run: Run, *, focus: Literal["solution", "bound"] = "solution") -> Outcome:
    problem, parameters, budget = problem_of(instance), _FOCUS[focus], run.budget
    guided = _GuidedSearch(problem, run, parameters)
    running, lp, closer = guided.search, guided.lp, None
    repeat_with, last = None, None
    for rounds in count():
        ends = running.least_rejected, max(lp.best.units, closer.proven if closer else 0)
        repeat_with = rounds if not budget.has_interfered else repeat_with if ends == last else None
        if ends[0] <= ends[1] or rounds == run.iterations or budget.expired:
            break
        if rounds == _ROUNDS_BEFORE_THE_SOLVER:
            closer = _closer(problem, Solver(CP_SAT, threads=run.threads, seed=run.seed), budget, parameters.most_terms)
        if closer and closer.is_over and focus == "bound" and lp.is_bound_final:
            break  # only the search is left, and it cannot raise a bound
        # A search that gained lately is likely to gain again, so the steps that this took add to its head start.
        effort = closer.effort + closer.effort_to_list_routes if closer else 0
        if (
            not closer
            or closer.is_over
            or running.steps < 2 * running.steps_to_best + parameters.steps_per_effort * effort
        ):
            guided.make_round(ends[1], None)
        elif found := closer.call(lp.best, running.least_rejected):
            running.offer(from_solution(problem, found))
        last = ends
    bound = closer.bound(lp.best) if closer else Bound(lp.best.certificate())
    work = running.steps_to_best if bound.checkable else running.steps
    return guided.outcome(bound, rounds, work, repeat_with)


def ilp(instance: Instance, run: Run, *, solver: str = "HiGHS") -> Outcome:
    return _exact(instance, run, Solver(PULP, solver, run.threads, run.seed))


def cpsat(instance: Instance, run: Run) -> Outcome:
    return _exact(instance, run, Solver(CP_SAT, threads=run.threads, seed=run.seed))


def _exact(instance: Instance, run: Run, solver: Solver) -> Outcome:
    """From Gr+ and the LP's bound, with no search."""
    with clock.paused():
        from rwa_bench.methods.built_in.exact import why_too_large

    problem, budget = problem_of(instance), run.budget
    if skipped := why_too_large(instance, run):
        return Outcome(None, skipped=skipped)
    if not (start := run.start or gr(instance, run).lightpaths):
        return Outcome(None)
    solution = gr_plus(instance, replace(run, start=start, budget=budget.share(0.3))).lightpaths or start
    rejected, lp = rejected_units(problem, from_solution(problem, solution)), RejectionLp(problem, budget)
    lp.raise_bound(_FOCUS["bound"].first_lp_rounds, rejected, budget.share(0.3))
    closer, calls, gained_at = _closer(problem, solver, budget, None), 0, 0
    unaffected = None if budget.has_interfered else 0  # the calls before the clock had any effect
    while rejected > max(lp.best.units, closer.proven) and calls != run.iterations:
        if closer.is_over or budget.expired:
            break
        proven, found = closer.proven, closer.call(lp.best, rejected)
        calls += 1
        unaffected = unaffected if budget.has_interfered else calls
        gained_at = calls if found or closer.proven > proven else gained_at
        if found:
            solution, rejected = found, rejected_units(problem, from_solution(problem, found))
            run.report(problem.value_of(rejected))
    repeat_with = unaffected if unaffected is not None and gained_at <= unaffected else None
    return Outcome(solution, closer.bound(lp.best), calls, gained_at, repeat_with)


def _closer(problem: Problem, solver: Solver, budget: Budget, most_terms: int | None) -> "RejectionCloser":
    with clock.paused():  # most runs end before they need its libraries
        from rwa_bench.models.exact.formulation import MOST_TERMS
        from rwa_bench.models.exact.rejection_closer import RejectionCloser
        from rwa_bench.models.exact.whole_model import least_terms

    most_terms = most_terms or MOST_TERMS
    closer = RejectionCloser(problem, solver, budget, most_terms)
    closer.is_over = least_terms(problem, budget) > most_terms
    return closer
