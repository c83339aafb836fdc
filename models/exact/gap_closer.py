"""Close the gap between a bound and a solution, by giving each approach the effort that it has earned.

An approach works on one *goal*, a W or a highest load, in a *series* of calls. Each call puts the next one off by its
effort times the series' *price*, and the series that is due first goes next. The price starts from what is known to
suit the instance, and rises with each call that gets nowhere. All this counts work, not time, so a run repeats.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from rwa_bench.models.exact.gap import Calls, OptimalityGap
from rwa_bench.models.exact.routes import GiveUp

_PRICE_FACTOR, _HIGHEST_PRICE = 3, 100

Calling = Callable[[OptimalityGap, int, float], Calls]
"""An approach: a function of the gap, a goal, and the most effort for its first call."""


class Approach(NamedTuple):
    calls: Calling
    goal: int
    price: float
    delay: float = 0.0
    """The effort that it is treated as having had already."""
    first_effort: float = 1.0
    """The most for its first call."""


@dataclass
class _Series:
    calls: Calls
    price: float
    due: float
    is_over: bool = False


class GapCloser:
    def __init__(self, gap: OptimalityGap, approaches: Callable[[], Iterable[Approach]]) -> None:
        """`approaches` lists those that suit the gap as it then is."""
        self._gap, self._approaches = gap, approaches
        self._series: dict[tuple[Calling, int], _Series] = {}
        self._now = 0.0

    @property
    def due(self) -> float | None:
        """When the next call is due. None if the gap is closed, or no approach has anything left to try."""
        return min((series.due for series in self._going()), default=None)

    def call(self) -> bool:
        """Advance the series that is due first. False if there is none."""
        if not (going := self._going()):
            return False
        series, before = min(going, key=lambda series: series.due), self._gap.effort
        self._now = series.due
        try:
            if not next(series.calls):
                series.price = min(_PRICE_FACTOR * series.price, max(series.price, _HIGHEST_PRICE))
        except (StopIteration, GiveUp):
            series.is_over = True
        series.due += series.price * (self._gap.effort - before)
        return True

    def _going(self) -> list[_Series]:
        """Series for a goal that is settled are let go."""
        wanted = {}
        for calls, goal, price, delay, effort in self._approaches():
            if (calls, goal) not in self._series:
                started = calls(self._gap, goal, effort)
                self._series[calls, goal] = _Series(started, price, self._now + price * delay)
            wanted[calls, goal] = self._series[calls, goal]
        self._series = wanted
        return [series for series in wanted.values() if not series.is_over]
