"""Which approaches to the gap in W suit an instance, and at which price."""

from collections.abc import Iterator
from functools import partial

from rwa_bench.models.exact.clauses import ClauseFormulation
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.gap import OptimalityGap
from rwa_bench.models.exact.gap_closer import Approach, Calling
from rwa_bench.models.exact.proving import over_all_routes
from rwa_bench.models.exact.wavelengths.finding import over_few_routes, over_short_detours
from rwa_bench.models.exact.wavelengths.layer_bound import over_whole_layers

_SMALL_PEAK = 16
_SAMPLED_DEMANDS, _FEW_ROUTES = 8, 8
_PROOF_WITH_LP = partial(over_all_routes, form=Formulation, first_subset=32)
_PROOF_IN_CLAUSES = partial(over_all_routes, form=ClauseFormulation, first_subset=48)


class WavelengthApproaches:
    def __init__(self, gap: OptimalityGap, finding: bool = True, over_loads: Calling | None = None) -> None:
        """Without `finding`, no call is made for a solution alone."""
        self._gap, self._finding, self._over_loads = gap, finding, over_loads
        enumerator, size = gap.enumerator(gap.lower), gap.problem.size
        sample = range(0, size, -(-size // _SAMPLED_DEMANDS))
        self._has_few_routes = all(len(enumerator.best(demand, _FEW_ROUTES).routes) < _FEW_ROUTES for demand in sample)

    def __call__(self) -> Iterator[Approach]:
        lower, upper = self._gap.lower, self._gap.cost
        if lower >= upper:
            return
        if self._over_loads:
            yield Approach(self._over_loads, lower, 1)
        size = max(1, self._gap.problem.peak / _SMALL_PEAK)
        lp_price = 4.0 if self._has_few_routes else 6 * size
        if self._gap.problem.blocked.layers:
            pass  # the LP over whole layers takes them all to be alike
        elif self._has_few_routes:  # as on rings, where a layer is quick to price exactly
            yield Approach(over_whole_layers, lower, 1)
        else:
            yield Approach(over_whole_layers, lower, 2 * lp_price, 0.25)
        for wavelengths in sorted({upper - 1, lower}, reverse=True) if self._finding else ():
            yield Approach(over_few_routes, wavelengths, lp_price, 0.1)
        yield Approach(_PROOF_WITH_LP, lower, lp_price, 0.25)
        if self._gap.solver.learns_clauses:
            # Clauses settle much in two layers, and far less with each further one. No learning outlasts a call.
            price, first_effort = (1.0, 8) if lower <= 2 else (size * (lower - 1) ** 3, 1)
            if self._finding:
                yield Approach(over_short_detours, lower, price, 0.1, first_effort)
            yield Approach(_PROOF_IN_CLAUSES, lower, price, 0.4, first_effort)
