"""The flow LP with rejection."""

import math
from decimal import Decimal

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.distances import fewest_hops
from rwa_bench.models.bounds.prices.flows import add_all_loads, feasible_rejection
from rwa_bench.models.bounds.prices.multipliers import MultiplierLp
from rwa_bench.models.bounds.prices.prices import Prices, no_prices
from rwa_bench.models.bounds.prices.resources import busiest_instants, new_resources, odd_nodes
from rwa_bench.runtime.budget import Budget

_DIGITS_OF_A_WORTH = 9
_PENALTY = 1.0
"""What a lightpath too many adds to a price: so many typical values, over √(layers × a demand's instants)."""
_LEAST_PENALTY = 64
"""It is also the number of parts into which a demand can be split."""
_ROUNDS_BETWEEN_RESCALINGS, _RESCALING = 8, 3.0
"""The typical value is chosen anew if it is off by this factor."""


class RejectionPrices(Prices):
    @property
    def least_cost(self) -> int:
        totals, links = self.sums[len(self.instants)].tolist(), self.problem.graph.links
        capacities = self.resources.capacity.tolist()
        paid = (self.table * self.pinned).sum(axis=1).tolist() if self.problem.pins else [0] * len(totals)
        offered = sum((total * capacities[k] - paid[k]) * (1 if k < links else 2) for k, total in enumerate(totals))
        return int(np.minimum(self.distance, self.worth).sum()) - int(offered)


class RejectionLp(MultiplierLp):
    def __init__(self, problem: Problem, budget: Budget) -> None:
        hops, resources = fewest_hops(problem, budget), new_resources(problem, odd_nodes(problem))
        everywhere = problem.most_layers - np.count_nonzero(problem.is_missing.any(axis=0))
        crowded = np.flatnonzero(problem.total_per_instant(np.ones(problem.size, np.int64)) > everywhere)
        instants = busiest_instants(problem, crowded, hops, len(resources.capacity))
        scale = Decimal(10) ** (_DIGITS_OF_A_WORTH - 1 - Decimal(problem.value_of(problem.values.max())).adjusted())
        values, kind = np.unique(problem.values, return_inverse=True)
        worth = np.array([int(problem.value_of(units) * scale) for units in values])[kind]
        prices = no_prices(RejectionPrices, problem, resources, instants, scale, worth)
        spans = prices.demands.last - prices.demands.first
        self._penalty_per_worth = _PENALTY / math.sqrt(max(spans.mean(), 1) * problem.most_layers)
        self._typical_worth = max(float(np.median(worth)), 1.0)  # the least values may be worth 0 at this scale
        self._capacity = resources.capacity[:, None] - (prices.pinned if problem.pins else 0)
        super().__init__(prices, hops, self._penalty)
        self._flows.pressure[:] -= self._penalty * self._capacity

    @property
    def _penalty(self) -> int:
        return _LEAST_PENALTY + int(self._penalty_per_worth * self._typical_worth)

    @property
    def served(self) -> Array:
        """The share of each demand."""
        share: Array = 1 - self._flows.flow[:, 0] / self._flows.penalty
        return share

    def make_round(self, budget: Budget) -> None:
        super().make_round(budget)
        if self._rounds % _ROUNDS_BETWEEN_RESCALINGS == 0:
            self._follow_marginal_worth()

    def _follow_marginal_worth(self) -> None:
        """Where values differ by orders of magnitude, the penalty must suit those that are partly rejected."""
        flows, factor = self._flows, _RESCALING
        is_competing = (flows.flow[:, 0] > 0) | (2 * self.latest.distance > flows.worth)
        is_overloaded = self._ceiling_now > 2 * flows.worth @ (1 - self.served)  # so that dearer ones must yield
        wanted = flows.worth[is_competing].mean() if is_competing.any() else flows.worth.min()
        wanted = min(max(wanted, factor * self._typical_worth), flows.worth.max()) if is_overloaded else wanted
        if not 1 / factor < wanted / self._typical_worth < factor:
            self._typical_worth = max(float(wanted), 1.0)
            flow = (flows.flow * (self._penalty / flows.penalty)).astype(np.int64)
            flow[self._priced, 0] = self._penalty - flow[self._priced, 1:].sum(axis=1)
            pressure = self._multiplier - self._penalty * self._capacity
            self._flows = flows._replace(flow=flow, penalty=self._penalty, pressure=pressure)
            add_all_loads(self._flows, self._priced)

    def _after_sweep(self) -> None:
        """The capacities are fixed."""

    def _table(self) -> Array:
        table = self._multiplier.copy()
        table[self._problem.graph.links :] //= 2  # a use of a cut is two of its links
        return table

    def _feasible_cost(self) -> float:
        flows = self._flows
        load = (flows.pressure - self._multiplier) / flows.penalty + self._capacity
        share = self._capacity / np.maximum(load, np.maximum(self._capacity, 1e-9))
        return feasible_rejection(flows, share, self._priced)
