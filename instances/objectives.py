"""What is minimised. An objective gives a solution's cost, the base of its percentages, and its words.

Code outside the solvers asks it, and never which one it is. A cost of 0 is as ordinary as any other.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rwa_bench.instances.results import Cost, Solution, renumbered, wavelength_count
from rwa_bench.instances.values import exact_cost


class Objective(ABC):
    name: ClassVar[str]
    """Of the cost, as a key or column in files."""
    symbol: ClassVar[str]
    """The same in formulas and headings."""
    noun: ClassVar[str]
    """The same in sentences."""
    step_name: ClassVar[str]
    least_cost: ClassVar[int]
    """A bound that needs no proof."""
    explanation: ClassVar[str] = ""
    """For under a table."""
    available: int | None = None
    """The wavelengths that there are, and the value of all demands, where these matter."""
    offered: Cost | None = None

    @abstractmethod
    def cost(self, solution: Solution, values: Sequence[Cost]) -> Cost: ...

    def rejected(self, solution: Solution, values: Sequence[Cost]) -> Cost | None:
        """None where no demand may be."""
        return None

    @abstractmethod
    def fitted(self, solution: Solution, values: Sequence[Cost]) -> Solution:
        """A solution without a clash, in the form in which it is scored."""

    @abstractmethod
    def base(self, cost: Cost | float) -> float:
        """What a difference from this cost is a share of."""

    @property
    @abstractmethod
    def step(self) -> float:
        """The size of a small change in cost, by which the tests of significance judge one."""

    def percent(self, difference: float, reference: Cost | float) -> float | None:
        return 100 * difference / base if (base := self.base(reference)) else None

    def excess_percent(self, cost: Cost | float, reference: Cost | float) -> float | None:
        return self.percent(float(cost) - float(reference), reference)

    @property
    def condition(self) -> str:
        """What a bound or an optimum holds for. It follows a statement."""
        return f" with {self.available} wavelength(s)" if self.available else ""

    def stated(self, cost: Cost | None) -> str:
        return f"{self.symbol} = {cost}"

    def at_least(self, bound: Cost) -> str:
        return f"{self.symbol} >= {bound}"


@dataclass(frozen=True)
class LeastWavelengths(Objective):
    """All demands are served, and W is to be least."""

    name, symbol, noun, step_name, least_cost = "wavelengths", "W", "W", "wavelengths", 1

    def cost(self, solution: Solution, values: Sequence[Cost]) -> Cost:
        return wavelength_count(solution)

    def fitted(self, solution: Solution, values: Sequence[Cost]) -> Solution:
        return renumbered(solution)

    def base(self, cost: Cost | float) -> float:
        return float(cost)

    @property
    def step(self) -> float:
        return 1.0


@dataclass(frozen=True)
class LeastRejected(Objective):
    """Each fibre has so many wavelengths, and the value of the rejected demands is to be least."""

    name, symbol, noun, step_name, least_cost = "rejected", "rejected", "rejected value", "demands of mean value", 0
    explanation = "Results are rejected values. Gaps and gains in % are shares of the value that is served."

    available: int = 1
    offered: Cost = 1
    demands: int = 1

    def cost(self, solution: Solution, values: Sequence[Cost]) -> Cost:
        return exact_cost(sum(value for value, lightpath in zip(values, solution, strict=True) if lightpath is None))

    def rejected(self, solution: Solution, values: Sequence[Cost]) -> Cost:
        return self.cost(solution, values)

    def fitted(self, solution: Solution, values: Sequence[Cost]) -> Solution:
        """Cut to its most valuable layers, if it has too many."""
        worth: dict[int, Cost] = defaultdict(int)
        for value, lightpath in zip(values, solution, strict=True):
            if lightpath:
                worth[lightpath.wavelength] += value
        kept = set(sorted(worth, key=lambda wavelength: (-worth[wavelength], wavelength))[: self.available])
        return renumbered([each if each and each.wavelength in kept else None for each in solution])

    def base(self, cost: Cost | float) -> float:
        """The value that is served."""
        return float(self.offered) - float(cost)

    @property
    def step(self) -> float:
        return float(self.offered) / self.demands


EVERY_OBJECTIVE = dict.fromkeys([LeastRejected.name])
"""For the entry of a method whose one function supports all."""
