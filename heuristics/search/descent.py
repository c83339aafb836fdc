"""The first stage of the search: every step assigns its demand, and the weights grow fast. It gains most layers."""

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.heuristics.search.parameters import MAX_WEIGHT, DescentParameters
from rwa_bench.heuristics.search.state import SearchState, set_link_prices, set_weights


class Descent:
    def __init__(self, search: SearchState, period: int, parameters: DescentParameters) -> None:
        self._search, self._status, self._parameters = search, search.status[0], parameters
        self._cycle = max(
            parameters.cycle_steps_per_demand * len(search.size), parameters.least_adjustments_per_cycle * period
        )
        self._log_link_price = np.zeros(search.graph.links)
        self._status["detour_price"] = parameters.first_detour_share * parameters.highest_detour_price

    def begin_with_fewer_layers(self) -> None:
        search, parameters = self._search, self._parameters
        weight = search.weight**parameters.memory_between_targets * search.size
        search.weight[:] = weight * min(parameters.mean_weight / weight.mean(), MAX_WEIGHT / 2 / weight.max())
        self._status["increment"] = parameters.first_increment * search.weight.mean()
        self._scale_weights(1.0)

    def rescale(self) -> None:
        self._scale_weights(self._parameters.rescaling)

    def enqueue_deferred(self) -> None:
        """This stage defers no demand."""

    def adjust(self, fullness: Array) -> None:
        """No one price of detours suits all instances, so it falls from high to low again and again.

        Each link is priced by how full it has been, so that detours go where there is room.
        """
        parameters = self._parameters
        highest, lowest = parameters.highest_detour_price, parameters.lowest_detour_price
        self._status["detour_price"] = highest * (lowest / highest) ** (int(self._status["steps"]) / self._cycle % 1)
        aim = parameters.link_price_steepness * fullness
        self._log_link_price += parameters.link_price_smoothing * (aim - self._log_link_price)
        set_link_prices(self._search, np.exp(self._log_link_price), fullness, parameters.link_price_floor)

    def _scale_weights(self, factor: float) -> None:
        search, status = self._search, self._status
        factor = min(factor, MAX_WEIGHT / search.weight.max())
        set_weights(search, search.weight * factor)
        status["increment"] = max(status["increment"] * factor, self._parameters.least_increment * search.weight.mean())
