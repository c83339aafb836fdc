"""What the formulation hands to a solver, and what comes back."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

SolverStatus = Literal["feasible", "infeasible", "unknown", "stopped"]
"""'unknown' is a solver that used up its effort; 'stopped' one that failed, or was killed for its time or memory."""

MOST_TERMS = 6_000_000
"""The largest model that is built, in non-zero coefficients."""
LARGEST_COEFFICIENT = 10_000
"""No solver is given more. Larger ones let a tolerance decide, and have made CP-SAT's presolve refute a solution."""

_LEAST_EFFORT, _EFFORT_PER_TERM = 0.05, 3e-6
_NODES_PER_EFFORT = 200


class IntegerModel(NamedTuple):
    """Whole variables from 0, and sparse rows: `sum of coefficient × variable` is `<=` or `==` a limit."""

    variables: int
    row_start: NDArray[Any]
    columns: NDArray[Any]
    coefficients: NDArray[Any]
    limit: NDArray[Any]
    is_equation: NDArray[Any]
    minimised: tuple[int, ...] = ()
    """The variables whose sum is the objective. Without any, the model is only tested for feasibility."""
    is_clausal: bool = False
    """Whether it is meant for learning from conflicts alone, without an LP."""
    costs: tuple[int, ...] = ()
    """The costs of the `minimised` variables, if they are not all 1."""
    cost_unit: float = 1
    """For an exported model: what a cost of 1 stands for."""
    highest: NDArray[Any] | None = None
    """Each variable's highest value, where that is not always 1."""

    @property
    def upper(self) -> NDArray[Any]:
        return np.ones(self.variables, np.int64) if self.highest is None else self.highest

    @property
    def largest_coefficient(self) -> int:
        return max(int(np.abs(self.coefficients).max(initial=0)), max(self.costs, default=0))

    def is_solved_by(self, chosen: Sequence[int]) -> bool:
        """In whole numbers, without any tolerance."""
        values = np.bincount(np.array(chosen, np.int64), minlength=self.variables)
        totals = np.diff(np.append(0, np.cumsum(self.coefficients * values[self.columns]))[self.row_start])
        holds = np.where(self.is_equation, totals == self.limit, totals <= self.limit)
        return bool(holds.all() and (values <= self.upper).all())

    def with_constant(self, cost: int, factor: int, cost_unit: float) -> "IntegerModel":
        """With a further variable of this cost, which is fixed at 1. The other costs are multiplied by `factor`."""
        return self._replace(
            variables=self.variables + 1,
            row_start=np.append(self.row_start, self.row_start[-1] + 1),
            columns=np.append(self.columns, self.variables),
            coefficients=np.append(self.coefficients, 1),
            limit=np.append(self.limit, 1),
            is_equation=np.append(self.is_equation, True),
            minimised=(*self.minimised, self.variables),
            costs=(*(factor * own for _, own in self.objective), cost),
            cost_unit=cost_unit,
            highest=np.append(self.upper, 1),
        )

    def mirrored(self) -> "IntegerModel":
        """The same rows and variables in reverse order, and no objective."""
        terms = (
            self.row_start[-1] - self.row_start[::-1],
            self.variables - 1 - self.columns[::-1],
            self.coefficients[::-1],
        )
        rows = self.limit[::-1], self.is_equation[::-1]
        return IntegerModel(self.variables, *terms, *rows, is_clausal=self.is_clausal, highest=self.upper[::-1])

    @property
    def objective(self) -> list[tuple[int, int]]:
        return list(zip(self.minimised, self.costs or [1] * len(self.minimised), strict=True))

    @property
    def effort_to_build(self) -> float:
        return _LEAST_EFFORT + _EFFORT_PER_TERM * len(self.columns)

    def rows(self) -> Iterator[tuple[list[int], list[int], int, bool]]:
        """Each row as (columns, coefficients, limit, is_equation), in plain Python numbers."""
        starts = self.row_start.tolist()
        for start, stop, limit, is_equation in zip(
            starts, starts[1:], self.limit.tolist(), self.is_equation.tolist(), strict=False
        ):
            yield (self.columns[start:stop].tolist(), self.coefficients[start:stop].tolist(), limit, is_equation)


class Limits(NamedTuple):
    effort: float
    """Work that does not depend on the clock, in units of very roughly a second."""
    seconds: float
    threads: int
    seed: int
    is_second_opinion: bool = False
    """If so, the solver presolves only where it otherwise would not."""

    @property
    def nodes(self) -> int:
        """The effort, for a solver that branches."""
        return math.ceil(min(self.effort * _NODES_PER_EFFORT, 2**31 - 1))


class SolverResult(NamedTuple):
    status: SolverStatus
    effort: float
    chosen: tuple[int, ...] = ()
    """If it is feasible, each variable as many times as its value."""


def chosen_by(values: Iterable[float]) -> tuple[int, ...]:
    return tuple(variable for variable, value in enumerate(values) for _ in range(round(value)))
