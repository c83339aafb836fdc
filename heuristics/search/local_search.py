"""The search on one thread: drop layers, assign their demands, and adjust weights and prices on the way.

Everything here happens at set step counts, never by the clock, so a run repeats exactly.
"""

import numpy as np

from rwa_bench.heuristics.assignment import UNASSIGNED, PackedAssignment, pack, unpack
from rwa_bench.heuristics.search.annealing import Annealing
from rwa_bench.heuristics.search.descent import Descent
from rwa_bench.heuristics.search.parameters import PARAMETERS, SAMPLE_EVERY, SearchParameters
from rwa_bench.heuristics.search.state import SearchState
from rwa_bench.heuristics.search.step import make_steps, set_up
from rwa_bench.runtime.budget import Budget


class LocalSearch:
    def __init__(
        self, search: SearchState, start: PackedAssignment, seed: int, parameters: SearchParameters = PARAMETERS
    ) -> None:
        self._search, self._status, self._parameters = search, search.status[0], parameters
        self._blocked = search.penalties.blocked.blocked
        self._demand_count = len(search.size)
        self.best, self.steps_to_best = start, 0
        self._layers_to_drop, self._dropped_at = 1, 0
        nodes = len(search.prices.is_known)
        self._steps_between_adjustments = SAMPLE_EVERY * max(
            self._demand_count // parameters.demands_per_sample,
            nodes // parameters.nodes_per_sample,
            parameters.least_samples,
        )
        self._stage: Descent | Annealing = Descent(search, self._steps_between_adjustments, parameters.descent)
        search.random[0] = seed

    @property
    def steps(self) -> int:
        return int(self._status["steps"])

    def adopt(self, better: PackedAssignment, finder: "LocalSearch | None" = None) -> None:
        """Go on from a better solution, with the weights that led to it."""
        self.best, self._status["unassigned"] = better, 0
        if finder and type(finder._stage) is type(self._stage):
            self._search.weight[:] = finder._search.weight

    def run(self, budget: Budget, lower_bound: int, until: int) -> bool:
        """Make steps until there are `until` in all, or until a better solution is found; then return True."""
        status, period = self._status, self._steps_between_adjustments
        if status["unassigned"] == 0 and not self._drop_layers(lower_bound, budget):
            return False
        for work in budget.slices(1):
            began = self.steps
            make_steps(self._search, min(work, until - began, period - began % period))
            if status["needs_rescaling"]:
                self._stage.rescale()
            if status["unassigned"] == 0:
                self._stage.enqueue_deferred()
            steps_since_drop = self.steps - self._dropped_at
            if self.steps > began and self.steps % period == 0:
                self._adjust()
                if self._layers_to_drop > 1 and status["unassigned"] and steps_since_drop > self._demand_count:
                    # Too many layers were dropped at once. Go back to the best solution, and drop one.
                    self._layers_to_drop, status["unassigned"] = 1, 0
                    return False
            if status["unassigned"] == 0:
                self.best, self.steps_to_best = pack(self._search.assignment, self._blocked.layers), self.steps
                was_easy = steps_since_drop < self._demand_count * self._parameters.easy_steps_per_demand
                self._layers_to_drop = 2 * self._layers_to_drop if was_easy else max(1, self._layers_to_drop // 2)
                return True
            if self.steps >= until:
                break
        return False

    def _adjust(self) -> None:
        search, parameters, period = self._search, self._parameters, self._steps_between_adjustments
        # Some samples may be from before the last layers were dropped.
        fullness = np.minimum(search.prices.busy * SAMPLE_EVERY / (period * self._status["layers"]), 1)
        patience = max(parameters.descent_steps_per_demand * self._demand_count, parameters.least_descent_steps)
        if isinstance(self._stage, Descent) and self.steps - self._dropped_at > patience:
            self._stage = Annealing(search, period, fullness, parameters.annealing)
        self._stage.adjust(fullness)
        search.prices.busy[:] = 0

    def _drop_layers(self, lower_bound: int, budget: Budget) -> bool:
        """Empty the best solution's smallest interchangeable layers. False if the budget expires first."""
        search, status, wavelengths = self._search, self._status, self.best.wavelengths
        self._layers_to_drop = min(self._layers_to_drop, wavelengths - lower_bound)
        layer = unpack(self.best, search.assignment).layer
        kept, fixed = np.ones(wavelengths, bool), self._blocked.layers
        kept[fixed + np.argsort(np.bincount(layer)[fixed:], kind="stable")[: self._layers_to_drop]] = False
        layer[:] = np.where(kept, np.cumsum(kept) - 1, UNASSIGNED)[layer]
        status["layers"], self._dropped_at = wavelengths - self._layers_to_drop, self.steps
        self._stage.begin_with_fewer_layers()
        search.overlap_index.newest[:] = -1  # empties every layer's list
        by_start = search.penalties.by_start
        for part in budget.parts(len(by_start), 1024):
            set_up(search, by_start[part])
        if budget.expired:
            status["unassigned"] = 0
        return bool(status["unassigned"])
