"""The gap in the maximum link load. No solution has a W below its highest load, so a refuted load bounds W too."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import chain

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.instances.results import Lightpath, Solution, served, strongest
from rwa_bench.models.exact.gap import Calls, OptimalityGap
from rwa_bench.models.exact.gap_closer import Approach
from rwa_bench.models.exact.loads.formulation import LoadFormulation
from rwa_bench.models.exact.proving import over_all_routes

Balancing = Callable[[Solution, int], tuple[Solution, float]]
"""From a solution and a goal to routes of a lower load, and the effort that this took."""

_OVER_ALL_ROUTES = partial(over_all_routes, form=LoadFormulation, first_subset=64)


class MaxLoadGap(OptimalityGap):
    """The gap in the maximum link load. Only the routes of its solution count, and the wavelengths may clash."""

    _costed: Solution | None = None

    @property
    def cost(self) -> int:
        if self._costed is not self.solution:
            self._costed, self._cost = self.solution, self._highest_load(np.arange(self.problem.size))
        return self._cost

    def exceeds(self, demands: Array, goal: int) -> bool:
        return self._highest_load(demands) > goal

    might_refute = exceeds

    def keep(self, found: Mapping[int, Lightpath]) -> None:
        self.solution = [found.get(demand, old) for demand, old in enumerate(self.solution)]

    def approaches(self) -> Iterator[Approach]:
        """A goal at the bound leaves the fewest routes. One just below the best is the easiest to reach."""
        if self.lower < (cost := self.cost):
            yield Approach(_OVER_ALL_ROUTES, self.lower, 1)
        if self.lower < cost - 1:
            yield Approach(_OVER_ALL_ROUTES, cost - 1, 3, 0.5)

    def _highest_load(self, chosen: Array) -> int:
        demands, instants = self.problem.demands, self.problem.demands.instants
        routes = [each.links for each in served([self.solution[demand] for demand in chosen.tolist()])]
        owner, link = np.repeat(chosen, list(map(len, routes))), np.fromiter(chain(*routes), np.int64)
        first, stop = demands.first[owner].astype(np.int64), demands.last[owner].astype(np.int64) + 1
        # The links' periods are laid end to end. A range that runs on into the next period is cut in two.
        origin, wraps = link * instants, stop > instants
        starts = np.append(origin + first, origin[wraps])
        ends = np.append(origin + np.minimum(stop, instants), (origin + stop - instants)[wraps])
        is_start = np.sort(np.append(2 * ends, 2 * starts + 1)) % 2
        return int(np.cumsum(2 * is_start - 1).max())


def over_loads(gap: OptimalityGap, wavelengths: int, effort: float, balance: Balancing) -> Calls:
    """An approach to the gap in W. It ends without a call if a search finds routes within a load of `wavelengths`."""
    routes, spent = balance(gap.solution, wavelengths)
    of_load = MaxLoadGap(gap.problem, gap.solver, gap.certified, routes, gap.budget, gap.most_terms)
    gap.effort += spent
    for has_gained in _OVER_ALL_ROUTES(of_load, wavelengths, effort):
        gap.effort, of_load.effort = gap.effort + of_load.effort, 0.0
        gap.bound = strongest(gap.bound, of_load.bound)
        yield has_gained
