"""The least network load in fractions of routes, by the method of multipliers. docs/bounds.md has the mathematics.

It is the LP with rejection, but no demand is worth rejecting, and each link's capacity is a variable. The best
capacity is the one at which the link's prices add up to the price of a channel.
"""

import math
from decimal import Decimal

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.distances import fewest_hops
from rwa_bench.models.bounds.prices.multipliers import MultiplierLp
from rwa_bench.models.bounds.prices.prices import Prices, no_prices
from rwa_bench.models.bounds.prices.resources import busiest_instants, new_resources
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.compilation import kernel

_CHANNEL_PRICE = 10**7
_PENALTY = 0.3
"""What a lightpath too many adds to a price: so many channels, over the square root of a demand's instants.

On a long horizon a link's price is spread over more instants than one demand has, and a tenth of all count instead.
"""


class LoadPrices(Prices):
    """No link's prices add up to more than the scale."""

    @property
    def least_cost(self) -> int:
        return int(self.distance.sum()) + (int((self.table * self.pinned).sum()) if self.problem.pins else 0)


class NetworkLoadLp(MultiplierLp):
    def __init__(self, problem: Problem, budget: Budget) -> None:
        hops, resources = fewest_hops(problem, budget), new_resources(problem, [])
        instants = busiest_instants(problem, np.arange(problem.demands.instants), hops, problem.graph.links)
        worth = np.full(problem.size, 1000 * problem.nodes * _CHANNEL_PRICE)
        prices = no_prices(LoadPrices, problem, resources, instants, Decimal(_CHANNEL_PRICE), worth)
        spans = prices.demands.last - prices.demands.first
        self._capacity = np.zeros(problem.graph.links, np.int64)
        """In parts of a demand, like the flows."""
        super().__init__(
            prices, hops, int(_PENALTY * _CHANNEL_PRICE / math.sqrt(max(spans.mean(), len(instants) / 10, 1)))
        )
        self._flows.pressure[:] = self._flows.penalty * prices.pinned
        _choose_capacities(self._flows.pressure, self._capacity)
        self._multiplier[:] = np.maximum(self._flows.pressure, 0)
        self._flows.pressure[:] += self._multiplier
        _choose_capacities(self._flows.pressure, self._capacity)
        self._ceiling = float(worth.sum(dtype=float))  # pinned demands cost channels too

    def _after_sweep(self) -> None:
        _choose_capacities(self._flows.pressure, self._capacity)

    def _table(self) -> Array:
        return self._multiplier.copy()

    def _feasible_cost(self) -> float:
        """The network load of the flows, once all demands are routed."""
        flows = self._flows
        if flows.flow[:, 0].any():
            return math.inf
        peaks = (flows.pressure - self._multiplier).max(axis=1) + self._capacity
        return float(peaks.sum() / flows.penalty * _CHANNEL_PRICE)


@kernel
def _choose_capacities(pressure: Array, capacity: Array) -> None:
    """Shift each link's pressures so that their positive parts add up to a channel's price, or just below.

    This is Michelot's projection on a simplex: the shift is the mean excess of those that stay positive.
    """
    for link, row in enumerate(pressure):
        shift, above = -(1 << 62), len(row) + 1
        while True:
            total, count = 0, 0
            for instant in range(len(row)):
                total, count = total + row[instant] * (row[instant] > shift), count + (row[instant] > shift)
            if count in (0, above):
                break
            shift, above = max(shift, -((_CHANNEL_PRICE - total) // count)), count
        for instant in range(len(row)):
            row[instant] -= shift
        capacity[link] += shift
