"""Close the gap between a bound and a solution, by giving each approach the effort that it has earned.

An approach works on one W in a *series* of calls. Each call puts the next one off by its effort times the series'
*price*, and the series that is due first goes next. The price starts from what is known to suit the instance, and
rises with each call that gets nowhere. All this counts work, not time, so a run repeats.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from rwa_bench.instances.results import wavelength_count
from rwa_bench.models.exact.clauses import ClauseFormulation
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.routes import GiveUp
from rwa_bench.models.exact.wavelengths.finding import over_few_routes, over_short_detours
from rwa_bench.models.exact.wavelengths.gap import Calls, OptimalityGap
from rwa_bench.models.exact.wavelengths.layer_bound import over_whole_layers
from rwa_bench.models.exact.wavelengths.proving import over_all_routes

_PRICE_FACTOR, _HIGHEST_PRICE = 3, 100
_SMALL_PEAK = 16
_SAMPLED_DEMANDS, _FEW_ROUTES = 8, 8

_Calling = Callable[[OptimalityGap, int, float], Calls]
"""Of the gap, a number of wavelengths, and the most effort for the first call."""


class _Approach(NamedTuple):
    calls: _Calling
    wavelengths: int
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


_PROOF_WITH_LP = partial(over_all_routes, form=Formulation, first_subset=32)
_PROOF_IN_CLAUSES = partial(over_all_routes, form=ClauseFormulation, first_subset=48)


class GapCloser:
    def __init__(self, gap: OptimalityGap, finding: bool = True) -> None:
        """Without `finding`, no call is made for a solution alone."""
        self._gap, self._finding = gap, finding
        self._series: dict[tuple[_Calling, int], _Series] = {}
        self._now = 0.0
        enumerator, size = gap.enumerator(gap.lower), gap.problem.size
        sample = range(0, size, -(-size // _SAMPLED_DEMANDS))
        self._has_few_routes = all(len(enumerator.best(demand, _FEW_ROUTES).routes) < _FEW_ROUTES for demand in sample)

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
        """Series for a W that is settled are let go."""
        wanted = {}
        for calls, wavelengths, price, delay, effort in self._approaches():
            if (calls, wavelengths) not in self._series:
                started = calls(self._gap, wavelengths, effort)
                self._series[calls, wavelengths] = _Series(started, price, self._now + price * delay)
            wanted[calls, wavelengths] = self._series[calls, wavelengths]
        self._series = wanted
        return [series for series in wanted.values() if not series.is_over]

    def _approaches(self) -> Iterator[_Approach]:
        lower, upper = self._gap.lower, wavelength_count(self._gap.solution)
        if lower >= upper:
            return
        size = max(1, self._gap.problem.peak / _SMALL_PEAK)
        lp_price = 4.0 if self._has_few_routes else 6 * size
        if self._gap.problem.blocked.layers:
            pass  # the LP over whole layers takes them all to be alike
        elif self._has_few_routes:  # as on rings, where a layer is quick to price exactly
            yield _Approach(over_whole_layers, lower, 1)
        else:
            yield _Approach(over_whole_layers, lower, 2 * lp_price, 0.25)
        for wavelengths in sorted({upper - 1, lower}, reverse=True) if self._finding else ():
            yield _Approach(over_few_routes, wavelengths, lp_price, 0.1)
        yield _Approach(_PROOF_WITH_LP, lower, lp_price, 0.25)
        if self._gap.solver.learns_clauses:
            # Clauses settle much in two layers, and far less with each further one. No learning outlasts a call.
            price, first_effort = (1.0, 8) if lower <= 2 else (size * (lower - 1) ** 3, 1)
            if self._finding:
                yield _Approach(over_short_detours, lower, price, 0.1, first_effort)
            yield _Approach(_PROOF_IN_CLAUSES, lower, price, 0.4, first_effort)
