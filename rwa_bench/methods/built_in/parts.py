"""What an objective supplies to the drivers: a search with its certified bound, and a closer of the gap between them.

Costs are whole numbers here. A rejected value is in the problem's `value_unit`.
"""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, Protocol

from rwa_bench.graphs.arrays import Problem
from rwa_bench.instances.objectives.loads import LeastMaxLoad, LeastNetworkLoad
from rwa_bench.instances.objectives.rejected import LeastRejected
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.instances.results import Bound, Solution
from rwa_bench.methods.run import Run
from rwa_bench.models.solvers.integer_model import IntegerModel
from rwa_bench.models.solvers.solver import Solver
from rwa_bench.runtime import clock
from rwa_bench.runtime.budget import Budget

Focus = Literal["solution", "bound"]

_PACKAGES = {
    LeastWavelengths.name: "wavelengths",
    LeastRejected.name: "rejected",
    LeastMaxLoad.name: "loads",
    LeastNetworkLoad.name: "loads",
}
"""Each has a `search.py` with `begin`, and a `closer.py` that is an `ExactPart`."""


class Closer(ABC):
    """Calls of a solver, each of which may find a better solution or raise the bound."""

    is_over = False
    """Whether nothing was left to try at the last call."""
    finish: Callable[[Solution], Solution] | None = None
    """What is still to be done to its solution at the end of a run."""

    @property
    @abstractmethod
    def cost(self) -> int: ...

    @property
    @abstractmethod
    def lower(self) -> int: ...

    @abstractmethod
    def solution(self) -> Solution: ...

    @abstractmethod
    def bound(self) -> Bound: ...

    @abstractmethod
    def offer(self, solution: Solution) -> None:
        """Take a solution that costs less than the closer's own."""

    @abstractmethod
    def call(self) -> bool:
        """False if nothing was left to try."""

    @property
    @abstractmethod
    def effort(self) -> float:
        """The work done so far, in units of very roughly a second."""

    @property
    def due(self) -> float | None:
        """The effort, weighed by how little it has gained, after which the next call is due. None if none is."""
        return None if self.is_over else self.effort


class Search(ABC):
    """It is counted in steps, not in time, so that `iterations` repeats a run."""

    run: Run
    """With the budget for the steps and the closer, which may leave some time for `final_solution`."""
    repeats = True
    """False if the clock has cut short a bound that guides the steps."""
    is_bound_final = True
    """Whether further rounds cannot raise the certified bound."""

    @property
    @abstractmethod
    def cost(self) -> int | None:
        """None if the budget expired before there was any solution."""

    @property
    @abstractmethod
    def lower(self) -> int: ...

    @property
    @abstractmethod
    def steps(self) -> int: ...

    @property
    @abstractmethod
    def steps_to_best(self) -> int: ...

    @abstractmethod
    def solution(self) -> Solution | None: ...

    def final_solution(self) -> Solution | None:
        """The solution after the steps that are done only once, at the end of a run."""
        return self.solution()

    @abstractmethod
    def bound(self) -> Bound: ...

    @abstractmethod
    def adopt(self, solution: Solution) -> None:
        """Go on from one that costs less than its own."""

    @abstractmethod
    def run_alone(self) -> None:
        """Until the cost meets the bound, or the run is at a limit."""

    @abstractmethod
    def make_round(self, goal: int, closer: Callable[[], Closer]) -> bool:
        """Search for a while, and say whether a call of the closer is due. The closer starts when first asked for."""

    def work(self, closer: Closer) -> int:
        """What the run has taken so far, in steps, once it has a closer."""
        return self.steps if closer.lower > self.lower else self.steps_to_best


class ExactPart(Protocol):
    """A module. Its libraries load slowly, and most runs of `auto` end before they need it."""

    def least_terms(self, problem: Problem, budget: Budget) -> int:
        """An estimate of the coefficients in the smallest model of all demands."""

    def whole_model(self, problem: Problem) -> IntegerModel:
        """One model over all routes whose optimum is the instance's."""

    def alone(self, problem: Problem, run: Run, solver: Solver, start: Solution) -> Closer:
        """For `ilp` and `cpsat`, which use no search. It finds its own certified bound, and may improve the start."""

    def beside(self, search: Any, run: Run) -> Closer:
        """For `auto`, from its objective's search."""


def begin_search(problem: Problem, run: Run, focus: Focus | None) -> Search:
    """Start the objective's search. A focus of None says that no closer will follow."""
    search: Search = search_module(problem.instance.objective.name).begin(problem, run, focus)
    return search


def search_module(objective: str) -> Any:
    return _module(f"{_PACKAGES[objective]}.search")


def exact_part(objective: str) -> ExactPart:
    part: ExactPart = _module(f"{_PACKAGES[objective]}.closer")
    return part


@cache
def _module(name: str) -> Any:
    with clock.paused():
        return importlib.import_module(f"{__package__}.{name}")
