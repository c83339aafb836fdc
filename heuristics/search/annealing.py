"""The second stage of the search, for the last layers: a demand waits unless it outweighs what it would eject.

A weight is near the demand's size at the links' prices, so the search lowers the priced capacity that is unassigned or
spent on detours. The temperature lets it raise that for a while.
"""

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.heuristics.search.parameters import HOP_PRICE, MAX_WEIGHT, AnnealingParameters
from rwa_bench.heuristics.search.peak_first import PeakFirst
from rwa_bench.heuristics.search.state import SearchState, set_link_prices, set_weights
from rwa_bench.heuristics.search.step import measure_cheapest_routes


class Annealing:
    def __init__(self, search: SearchState, period: int, fullness: Array, parameters: AnnealingParameters) -> None:
        self._search, self._status, self._parameters = search, search.status[0], parameters
        self._period, self._cooled, self._held = period, -period, 0
        self._cycle = max(parameters.cycle_steps_per_demand * len(search.size), parameters.least_adjustments * period)
        self._instants = search.demands.spans.astype(float)
        self._least_load = (search.hops @ self._instants) / (search.graph.links * search.demands.instants)
        self._mean_hops = float(np.mean(search.hops))
        self._mean_fullness, self._log_link_price = float(fullness.mean()), np.zeros(search.graph.links)
        self._peak_first = PeakFirst(search, parameters.peak_first)
        self._size = search.size**parameters.size_exponent
        self._size /= self._size.mean()
        self._set_weights(np.ones(len(search.size)))

    def begin_with_fewer_layers(self) -> None:
        self._peak_first.reset()
        self.rescale()

    def rescale(self) -> None:
        self._set_weights(self._difficulty())

    def enqueue_deferred(self) -> None:
        if self._peak_first.enqueue_deferred():
            self.rescale()

    def adjust(self, fullness: Array) -> None:
        search, parameters, difficulty = self._search, self._parameters, self._difficulty()
        # Like the delay in a queue, a link's price is the inverse of its free share.
        aim = -np.log(1 + parameters.least_free_share - fullness)
        self._log_link_price += parameters.link_price_smoothing * (aim - self._log_link_price)
        self._mean_fullness += parameters.size_smoothing * (fullness.mean() - self._mean_fullness)
        set_link_prices(search, np.exp(self._log_link_price), fullness, self._link_price_floor())
        cheapest = np.empty(len(search.size))
        measure_cheapest_routes(search, cheapest)
        size = (np.maximum(cheapest / HOP_PRICE, 0.01) * self._instants) ** parameters.size_exponent
        self._size += parameters.size_smoothing * (size / size.mean() - self._size)
        self._peak_first.adjust()
        self._cool()
        forgotten = min(1.0, parameters.forgetting * self._period / len(size))
        self._set_weights(difficulty + forgotten * (1 - difficulty))

    def _link_price_floor(self) -> float:
        """Where shortest routes alone nearly fill the network, all links are scarce, and prices should differ less."""
        parameters, spare_share = self._parameters, 1 - self._least_load / self._status["layers"]
        floor: float = parameters.floor_times_spare_share / max(spare_share, 1e-9)
        return min(max(floor, parameters.link_price_floor), parameters.highest_link_price_floor)

    def _cool(self) -> None:
        """Near a solution the temperature is held, for at most as long as a cycle takes."""
        is_near = self._status["unassigned"] <= self._parameters.near_share * len(self._size)
        if is_near and self._held < self._cycle:
            self._held += self._period
        elif (cooled := self._cooled + self._period) < self._cycle:
            self._cooled = cooled
        else:
            self._cooled, self._held = cooled - self._cycle, 0

    def _difficulty(self) -> Array:
        """Each weight over the demand's size, with mean 1: what ejections and waiting have added."""
        difficulty: Array = self._search.weight / self._search.size
        scale: float = np.average(difficulty, weights=self._size)
        return difficulty / scale

    def _set_weights(self, difficulty: Array) -> None:
        """Set the weights, and every amount that is stated relative to the weights."""
        search, status, parameters = self._search, self._status, self._parameters
        search.size[:] = self._size * self._peak_first.protection
        weight = search.size * difficulty
        unit = min(parameters.mean_weight, parameters.highest_weight * MAX_WEIGHT / weight.max())
        set_weights(search, unit * weight)
        highest, lowest = parameters.highest_temperature, parameters.lowest_temperature
        temperature = highest * (lowest / highest) ** (self._cooled / self._cycle)
        # Where links are nearly full, capacity is what counts. Elsewhere detours are cheap, and weights must be learnt.
        detour_price = parameters.detour_price * self._mean_fullness**parameters.detour_exponent / self._mean_hops
        protection = self._peak_first.protection.max()  # these two count in mean weights, which it inflates
        status["temperature"], status["detour_price"] = temperature / protection, detour_price / protection
        status["increment"] = unit * parameters.increment
        status["waiting_increment"] = unit * parameters.waiting_increment * (1 - self._mean_fullness) ** 2
        status["layer_noise"] = unit * parameters.layer_noise
