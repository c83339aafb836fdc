"""The search on one thread: drop layers, assign their demands, and adjust weights and prices on the way.

Everything here happens at set step counts, never by the clock, so a run repeats exactly.
"""

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.heuristics.assignment import UNASSIGNED, PackedAssignment, pack, unpack
from rwa_bench.heuristics.search.parameters import HOP_PRICE, MAX_WEIGHT, PARAMETERS, SAMPLE_EVERY, SearchParameters
from rwa_bench.heuristics.search.penalties import discard_window
from rwa_bench.heuristics.search.state import SearchState
from rwa_bench.heuristics.search.step import make_steps, set_up
from rwa_bench.runtime.budget import Budget


class LocalSearch:
    def __init__(
        self, search: SearchState, start: PackedAssignment, seed: int, parameters: SearchParameters = PARAMETERS
    ) -> None:
        self._search, self._status, self._parameters = search, search.status[0], parameters
        self._demand_count = len(search.size)
        self.best, self.steps_to_best = start, 0
        self._layers_to_drop, self._dropped_at = 1, 0
        self._fewest_unassigned, self._fewest_at = 0, 0
        self._log_link_price = np.zeros(search.graph.links)
        nodes = len(search.prices.is_known)
        self._steps_between_adjustments = SAMPLE_EVERY * max(
            self._demand_count // parameters.demands_per_sample,
            nodes // parameters.nodes_per_sample,
            parameters.least_samples,
        )
        search.random[0] = seed
        self._status["detour_price"] = parameters.first_detour_share * parameters.highest_detour_price

    @property
    def steps(self) -> int:
        return int(self._status["steps"])

    def adopt(self, better: PackedAssignment, finder: "LocalSearch | None" = None) -> None:
        """Go on from a better solution, with the weights that led to it."""
        self.best, self._status["unassigned"] = better, 0
        if finder:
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
                self._scale_weights(self._parameters.rescaling)
            steps_since_drop = self.steps - self._dropped_at
            if self.steps > began and self.steps % period == 0:
                self._adjust_detour_price()
                self._adjust_link_prices()
                if self._layers_to_drop > 1 and status["unassigned"] and steps_since_drop > self._demand_count:
                    # Too many layers were dropped at once. Go back to the best solution, and drop one.
                    self._layers_to_drop, status["unassigned"] = 1, 0
                    return False
            if status["unassigned"] == 0:
                self.best, self.steps_to_best = pack(self._search.assignment), self.steps
                was_easy = steps_since_drop < self._demand_count * self._parameters.easy_steps_per_demand
                self._layers_to_drop = 2 * self._layers_to_drop if was_easy else max(1, self._layers_to_drop // 2)
                return True
            if self.steps >= until:
                break
        return False

    def _drop_layers(self, lower_bound: int, budget: Budget) -> bool:
        """Unassign the demands of the best solution's smallest layers. False if the budget expires first."""
        search, status, wavelengths = self._search, self._status, self.best.wavelengths
        self._layers_to_drop = min(self._layers_to_drop, wavelengths - lower_bound)
        layer = unpack(self.best, search.assignment).layer
        kept = np.ones(wavelengths, bool)
        kept[np.argsort(np.bincount(layer), kind="stable")[: self._layers_to_drop]] = False
        layer[:] = np.where(kept, np.cumsum(kept) - 1, UNASSIGNED)[layer]
        status["wavelengths"], self._dropped_at = wavelengths - self._layers_to_drop, self.steps
        self._restart_weights(search.weight**self._parameters.memory_between_targets * search.size)
        search.overlap_index.newest[:] = -1  # empties every layer's list
        by_start = search.penalties.timeline.by_first
        for part in budget.parts(len(by_start), 1024):
            set_up(search, by_start[part])
        if budget.expired:
            status["unassigned"] = 0
        return bool(status["unassigned"])

    def _restart_weights(self, weight: Array) -> None:
        factor = min(self._parameters.mean_weight / weight.mean(), MAX_WEIGHT / 2 / weight.max())
        self._search.weight[:] = weight * factor
        self._fewest_unassigned = self._demand_count
        self._status["increment"] = self._parameters.first_increment * self._search.weight.mean()
        self._scale_weights(1.0)

    def _scale_weights(self, factor: float) -> None:
        search, status, parameters = self._search, self._status, self._parameters
        factor = min(factor, MAX_WEIGHT / search.weight.max())
        search.weight[:] = np.maximum(search.weight * factor, parameters.least_weight)
        status["increment"] = max(status["increment"] * factor, parameters.least_increment * search.weight.mean())
        status["needs_rescaling"] = 0
        search.penalties.discounted_weight[:] = search.weight * search.discount
        discard_window(search.penalties)

    def _adjust_detour_price(self) -> None:
        """No one price suits all instances, or even one throughout, so it falls from high to low again and again.

        After some such cycles without progress, the weights lose most of their history.
        """
        search, status, parameters = self._search, self._status, self._parameters
        cycle = max(
            parameters.cycle_steps_per_demand * self._demand_count,
            parameters.least_adjustments_per_cycle * self._steps_between_adjustments,
        )
        if status["unassigned"] < self._fewest_unassigned:
            self._fewest_unassigned, self._fewest_at = int(status["unassigned"]), self.steps
        elif self.steps - self._fewest_at > parameters.cycles_until_restart * cycle:
            memory = parameters.memory_at_restart
            self._restart_weights(search.weight**memory * search.size ** (1 - memory))
        highest, lowest = parameters.highest_detour_price, parameters.lowest_detour_price
        status["detour_price"] = highest * (lowest / highest) ** (self.steps / cycle % 1)

    def _adjust_link_prices(self) -> None:
        """Price each link by how full it has been, so that detours go where there is room."""
        prices, parameters = self._search.prices, self._parameters
        if not prices.busy.any():
            return
        fullness = prices.busy * SAMPLE_EVERY / (self._steps_between_adjustments * self._status["wavelengths"])
        aim = parameters.link_price_steepness * fullness
        self._log_link_price += parameters.link_price_smoothing * (aim - self._log_link_price)
        price = np.exp(self._log_link_price)
        relative = price / np.average(price, weights=fullness)
        prices.of_link[:] = HOP_PRICE * (relative + parameters.link_price_floor) / (1 + parameters.link_price_floor)
        prices.busy[:], prices.is_known[:] = 0, False
