"""What the formulation hands to a solver, and what comes back."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

SolverStatus = Literal["feasible", "infeasible", "unknown", "stopped"]
"""'unknown' is a solver that used up its effort; 'stopped' one that failed, or was killed for its time or memory."""

MOST_TERMS = 6_000_000
"""The largest model that is built, in non-zero coefficients."""
LARGEST_COEFFICIENT = 10_000
"""With larger ones, a solver's tolerances could decide a limit in km."""

_LEAST_EFFORT, _EFFORT_PER_TERM = 0.05, 3e-6


class IntegerModel(NamedTuple):
    """Variables of value 0 or 1, and sparse rows: `sum of coefficient × variable` is `<=` or `==` a limit."""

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
    """Of those variables, where they are not all 1."""
    cost_unit: float = 1
    """For an exported model: what a cost of 1 stands for."""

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


class SolverResult(NamedTuple):
    status: SolverStatus
    effort: float
    chosen: tuple[int, ...] = ()
    """If it is feasible, the variables that are 1."""
