"""The search with rejection, and the LP that guides and bounds it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from rwa_bench.graphs.arrays import Problem
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.rejection.annealing import Guide
from rwa_bench.heuristics.rejection.parallel import RejectionSearch
from rwa_bench.instances.results import Bound, Solution
from rwa_bench.methods.built_in.parts import Closer, Focus, Search
from rwa_bench.methods.run import Run
from rwa_bench.models.bounds.prices.rejection_lp import RejectionLp


@dataclass(frozen=True)
class RejectionFocus:
    lp_share: float
    first_lp_rounds: int
    """The most of the time, and of the LP's rounds, before the search begins."""
    steps_per_effort: int
    """The steps that the search makes for each unit of the solver's effort."""
    most_terms: int | None
    """The largest model that is built, in coefficients. None for the limit of the exact methods."""
    first_lp_work: float = math.inf
    """Where rounds are long, fewer come first: this number divided by the sum of all demands' instants."""
    lp_rounds: int = 16
    least_steps: int = 10_000
    steps_per_demand: int = 64
    """In one *round*, the search makes `least_steps` plus `steps_per_demand` for each demand.

    The LP then makes `lp_rounds` of its own rounds, until it is solved.
    """


FOCUS = {
    "solution": RejectionFocus(0.3, 100, steps_per_effort=600_000, most_terms=500_000, first_lp_work=4e7),
    "bound": RejectionFocus(0.8, 1000, steps_per_effort=10_000, most_terms=None),
}
_ROUNDS_BEFORE_THE_SOLVER = 2


class GuidedSearch(Search):
    def __init__(self, problem: Problem, run: Run, focus: Focus | None) -> None:
        self.problem, self.run, self.focus, self._rounds = problem, run, FOCUS[focus or "solution"], 0
        start = from_solution(problem, run.start) if run.start else None
        self._search = search = RejectionSearch(problem, start, run.seed, run.threads, run.budget, run.report)
        self.lp = RejectionLp(problem, run.budget)
        if search.least_rejected:
            budget = run.budget.share(self.focus.lp_share)
            affordable = max(self.focus.first_lp_work / problem.demands.spans.sum(), self.focus.lp_rounds)
            self.lp.raise_bound(int(min(self.focus.first_lp_rounds, affordable)), search.least_rejected, budget)
            self._guide_search()
            search.try_order(self.lp.served, run.budget)
        self.repeats, self.is_bound_final = not run.budget.has_interfered, self.lp.is_bound_final

    @property
    def cost(self) -> int | None:
        return self._search.least_rejected if self._search.best else None

    @property
    def lower(self) -> int:
        return self.lp.best.units

    @property
    def steps(self) -> int:
        return self._search.steps

    @property
    def steps_to_best(self) -> int:
        return self._search.steps_to_best

    def solution(self) -> Solution | None:
        return to_solution(self._search.best) if self._search.best else None

    def bound(self) -> Bound:
        return Bound(self.lp.best.certificate())

    def adopt(self, solution: Solution) -> None:
        self._search.adopt(from_solution(self.problem, solution))

    def run_alone(self) -> None:
        run = self.run
        while self._search.least_rejected > self.lower and self.steps != run.iterations and not run.budget.expired:
            self._search_and_price(self.lower, run.iterations)

    def make_round(self, goal: int, closer: Callable[[], Closer]) -> bool:
        """A search that gained lately is likely to gain again, so the steps that this took add to its head start."""
        self._rounds += 1
        due = closer().due if self._rounds > _ROUNDS_BEFORE_THE_SOLVER else None
        if due is not None and self.steps >= 2 * self.steps_to_best + self.focus.steps_per_effort * due:
            return True
        self._search_and_price(goal, None)
        return False

    def _search_and_price(self, goal: int, until: int | None) -> None:
        focus, search, budget = self.focus, self._search, self.run.budget
        steps = search.steps + focus.least_steps + focus.steps_per_demand * self.problem.size
        search.run(budget, goal, steps if until is None else min(steps, until))
        if search.steps == steps and not self.lp.is_solved:
            for _ in range(focus.lp_rounds):
                self.lp.make_round(budget)
            self._guide_search()
        self.is_bound_final = self.lp.is_bound_final

    def _guide_search(self) -> None:
        prices = self.lp.latest
        unit = float(prices.scale * self.problem.value_unit)
        self._search.guide(Guide(prices.demands, prices.link_sums() / unit, prices.distance / unit, self.lp.served))


begin = GuidedSearch
