"""The two kinds of closer: one refutes a cost at a time, and the other asks for any cost below the best."""

from collections.abc import Callable, Iterable

from rwa_bench.graphs.arrays import Problem
from rwa_bench.instances.results import Bound, Solution
from rwa_bench.methods.built_in.parts import Closer
from rwa_bench.models.bounds.prices.multipliers import MultiplierLp
from rwa_bench.models.exact.gap import OptimalityGap
from rwa_bench.models.exact.gap_closer import Approach, GapCloser
from rwa_bench.models.exact.priced import PricedModels


class StepwiseCloser(Closer):
    def __init__(
        self, gap: OptimalityGap, approaches: Callable[[], Iterable[Approach]], has_had_its_turn: bool = False
    ) -> None:
        """With `has_had_its_turn`, the first call does nothing: making this closer took that round's time."""
        self._gap, self._approaches, self._has_had_its_turn = gap, GapCloser(gap, approaches), has_had_its_turn

    @property
    def cost(self) -> int:
        return self._gap.cost

    @property
    def lower(self) -> int:
        return self._gap.lower

    @property
    def effort(self) -> float:
        return self._gap.effort

    @property
    def due(self) -> float | None:
        return self._approaches.due

    def solution(self) -> Solution:
        return self._gap.solution

    def bound(self) -> Bound:
        return self._gap.bound

    def offer(self, solution: Solution) -> None:
        self._gap.solution = solution

    def call(self) -> bool:
        self.is_over = not (self._has_had_its_turn or self._approaches.call())
        self._has_had_its_turn = False
        return not self.is_over


class PricedCloser(Closer):
    def __init__(self, problem: Problem, models: PricedModels, lp: MultiplierLp, start: Solution) -> None:
        self._problem, self._models, self._lp = problem, models, lp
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
        self._solution, self._cost = solution, int(self._problem.instance.cost(solution) // self._problem.value_unit)

    def call(self) -> bool:
        if self.is_over:
            return False
        if found := self._models.call(self._lp.best, self._cost):
            self.offer(found)
        self.is_over = self._models.is_over
        return True
