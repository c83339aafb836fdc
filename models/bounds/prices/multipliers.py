"""A flow LP by the method of multipliers. Its prices give a bound after every round."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array
from rwa_bench.graphs.distances import new_router
from rwa_bench.models.bounds.prices.flows import Flows, Pricing, add_cheapest_routes, shift_to_cheapest
from rwa_bench.models.bounds.prices.prices import Prices
from rwa_bench.runtime.budget import Budget


@dataclass(frozen=True)
class LpParameters:
    updates_per_round: int = 2
    sweeps_per_update: int = 2
    """A round sweeps over the demands and updates the multipliers so often, and then looks for new routes."""
    routes: int = 24
    most_entries: int = 20_000_000
    """A demand is split over so many routes, or fewer if all their links would be more than this."""
    precision: float = 1e-4
    """The LP counts as solved once its value is known to this share."""
    idle_rounds: int = 50
    """The method also stops after this many rounds that have not raised the bound."""


PARAMETERS = LpParameters()


class MultiplierLp(ABC):
    def __init__(self, prices: Prices, hops: Array, penalty: int) -> None:
        """From prices of 0. All demands are unrouted, and the pressures are still to be set."""
        self.best = self.latest = prices
        """The prices with the highest bound, and those of the last round."""
        self._problem, self._parameters = problem, parameters = prices.problem, PARAMETERS
        demands, resources = prices.demands, prices.resources
        spans, by_start = demands.last - demands.first, np.argsort(demands.first, kind="stable").astype(INDEX)
        self._priced = by_start[spans[by_start] > 0]
        room = min(problem.nodes, 3 * int(hops.max()) + 8) * (2 if len(resources.inside) else 1)
        columns = 1 + min(max(parameters.most_entries // (problem.size * room), 2), parameters.routes)
        self._multiplier = np.zeros_like(prices.table)
        self._flows = Flows(
            demands,
            prices.worth,
            flow=np.zeros((problem.size, columns), np.int64),
            length=np.zeros((problem.size, columns), INDEX),
            uses=np.empty((problem.size, columns, room), INDEX),
            pressure=np.zeros_like(prices.table),
            penalty=penalty,
            tally=np.zeros(len(resources.capacity), np.int64),
        )
        self._flows.flow[self._priced, 0] = penalty
        self._router, self._rounds, self._gained_at = new_router(problem), 0, 0
        self._ceiling = self._ceiling_now = float(prices.worth[self._priced].sum(dtype=float))
        """No less than the LP's value, at the scale of the prices."""

    @property
    def is_solved(self) -> bool:
        is_close = self._ceiling - self.best.least_cost <= self._parameters.precision * self._ceiling
        return is_close or self._rounds - self._gained_at >= self._parameters.idle_rounds

    @property
    def is_bound_final(self) -> bool:
        """That comes far sooner where the unit of value is large, but the prices are still rough then."""
        return self.best.in_units(self._ceiling) <= self.best.units + Fraction(1, 1000) or self.is_solved

    def raise_bound(self, rounds: int, enough: int, budget: Budget) -> None:
        """Make up to so many rounds, until the bound is final or `enough` units."""
        while self._rounds < rounds and self.best.units < enough and not (self.is_bound_final or budget.expired):
            self.make_round(budget)

    def make_round(self, budget: Budget) -> None:
        for _ in range(self._parameters.updates_per_round if self._rounds else 0):
            self._update(budget)
        self._rounds += 1
        self._price(budget)

    def _update(self, budget: Budget) -> None:
        flows = self._flows
        for _ in range(self._parameters.sweeps_per_update):
            for part in budget.parts(len(self._priced), 1024):
                shift_to_cheapest(flows, self._priced[part])
            self._after_sweep()
        change = np.maximum(flows.pressure, 0) - self._multiplier
        self._multiplier += change
        flows.pressure[:] += change

    def _price(self, budget: Budget) -> None:
        problem, flows, resources = self._problem, self._flows, self.best.resources
        prices = self.best.with_table(self._table())
        lengths, found = np.zeros(problem.graph.links, np.int64), np.zeros(flows.uses.shape[2] + 2, INDEX)
        pricing = Pricing(prices.sums, prices.distance, self._router, lengths, found)
        for part in budget.parts(len(self._priced), 256):
            add_cheapest_routes(problem.graph, resources, flows, pricing, self._priced[part])
        if budget.expired:
            return
        self.latest = prices
        if prices.least_cost > self.best.least_cost:
            self.best, self._gained_at = prices, self._rounds
        self._ceiling_now = self._feasible_cost()
        self._ceiling = min(self._ceiling, self._ceiling_now)

    @abstractmethod
    def _after_sweep(self) -> None: ...

    @abstractmethod
    def _table(self) -> Array:
        """The prices that the multipliers stand for."""

    @abstractmethod
    def _feasible_cost(self) -> float:
        """Of a solution of the LP that follows from the flows, at the scale of the prices."""
