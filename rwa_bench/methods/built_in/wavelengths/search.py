"""The ejection search, and the flow bound at which it stops."""

from collections.abc import Callable

from rwa_bench.graphs.arrays import Problem
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.instances.results import Bound, Solution
from rwa_bench.methods.built_in.parts import Closer, Focus, Search
from rwa_bench.methods.built_in.wavelengths.parameters import PARAMETERS
from rwa_bench.methods.run import Run
from rwa_bench.models.bounds.flow_bound import flow_bound

# Without a closer the bound only tells the search when to stop, and most of its value comes early.
_BOUND_SHARE_ALONE = 0.1
STEPS_PER_EFFORT = 300_000
"""This many steps take about as long as a unit of a solver's effort."""


class WavelengthSearch(Search):
    def __init__(self, problem: Problem, run: Run, focus: Focus | None) -> None:
        self.problem, self.run, self._focus = problem, run, focus
        self.parameters, budget = PARAMETERS[focus or "solution"], run.budget
        early = flow_bound(problem, budget) if focus == "bound" else None
        start = from_solution(problem, run.start) if run.start else None
        self._search = ParallelSearch.begin(problem, start, run.seed, run.threads, budget, run.report)
        share = self.parameters.flow_bound_share if focus else _BOUND_SHARE_ALONE
        self.certified = early or flow_bound(problem, budget.share(share))
        self._rounds, self._has_stalled = 0, False

    @property
    def cost(self) -> int | None:
        return self._search.best.wavelengths if self._search else None

    @property
    def lower(self) -> int:
        return self.certified.value

    @property
    def steps(self) -> int:
        return self._search.steps if self._search else 0

    @property
    def steps_to_best(self) -> int:
        return self._search.steps_to_best if self._search else 0

    def solution(self) -> Solution | None:
        return to_solution(self._search.best) if self._search else None

    def bound(self) -> Bound:
        return Bound(self.certified.certificate(self.problem))

    def adopt(self, solution: Solution) -> None:
        assert self._search
        self._search.adopt(from_solution(self.problem, solution))

    def run_alone(self) -> None:
        assert self._search
        self._search.run(self.run.budget, max(self.lower, self.run.enough), self.run.iterations)

    def make_round(self, goal: int, closer: Callable[[], Closer]) -> bool:
        """A call follows only a stretch of search that gained nothing."""
        assert self._search
        search, parameters, budget = self._search, self.parameters, self.run.budget
        least_steps = parameters.least_steps + parameters.least_steps_per_demand * self.problem.size
        steps = max(least_steps, self._steps_until_due(closer()) if self._has_stalled else 0)
        most_steps, before = least_steps + parameters.most_further_steps, search.best.wavelengths
        search.run(budget.share(parameters.search_share), goal, min(steps, most_steps))
        is_gaining = self._rounds > 0 and search.best.wavelengths < before and self._focus == "solution"
        is_due = not (search.best.wavelengths <= goal or is_gaining or steps > most_steps or budget.expired)
        self._rounds, self._has_stalled = self._rounds + 1, self._has_stalled or is_due
        return is_due

    def _steps_until_due(self, closer: Closer) -> int:
        """A search that gained lately is likely to gain again, so the steps that this took add to its head start."""
        parameters = self.parameters
        if (due := closer.due) is None:
            return int(STEPS_PER_EFFORT / parameters.search_price)
        head_start = self.steps_to_best + parameters.head_start_per_demand * self.problem.peak
        return int(head_start + due * STEPS_PER_EFFORT / parameters.search_price) - self.steps

    def work(self, closer: Closer) -> int:
        return self.steps + int(STEPS_PER_EFFORT * closer.effort)


begin = WavelengthSearch
