"""What is minimised. An objective gives a solution's cost, the base of its percentages, and its words.

Code outside the solvers asks it, and never which one it is. A cost of 0 is as ordinary as any other.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rwa_bench.instances.results import Cost, Solution, renumbered, wavelength_count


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

    @abstractmethod
    def cost(self, solution: Solution, values: Sequence[Cost]) -> Cost: ...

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
