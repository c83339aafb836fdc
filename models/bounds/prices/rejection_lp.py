"""The flow LP with rejection, by the method of multipliers. Its prices give a bound after every round."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Problem
from rwa_bench.graphs.distances import fewest_hops, new_router
from rwa_bench.models.bounds.prices.flows import (
    Flows,
    Pricing,
    add_all_loads,
    add_cheapest_routes,
    feasible_rejection,
    shift_to_cheapest,
)
from rwa_bench.models.bounds.prices.prices import no_prices
from rwa_bench.models.bounds.prices.resources import new_resources, odd_nodes, priced_instants
from rwa_bench.runtime.budget import Budget


@dataclass(frozen=True)
class LpParameters:
    penalty: float = 1.0
    """What a lightpath too many adds to a price: so many typical values, over √(layers × a demand's instants)."""
    updates_per_round: int = 2
    sweeps_per_update: int = 2
    """A round sweeps over the demands and updates the multipliers so often, and then looks for new routes."""
    routes: int = 24
    most_entries: int = 20_000_000
    """A demand is split over so many routes, or fewer if all their links would be more than this."""
    rounds_between_rescalings: int = 8
    rescaling: float = 3.0
    """The typical value is chosen anew if it is off by this factor."""
    precision: float = 1e-4
    """The LP counts as solved once its value is known to this share."""
    idle_rounds: int = 50
    """Or after so many that have not raised the bound."""


PARAMETERS = LpParameters()
_LEAST_PENALTY = 64
"""It is also the number of parts into which a demand can be split."""


class RejectionLp:
    def __init__(self, problem: Problem, budget: Budget, parameters: LpParameters = PARAMETERS) -> None:
        self._problem, self._parameters = problem, parameters
        hops, resources = fewest_hops(problem, budget), new_resources(problem, odd_nodes(problem))
        self.best = self.latest = no_prices(problem, resources, priced_instants(problem, hops, len(resources.capacity)))
        """The prices with the highest bound, and those of the last round."""
        demands, worth = self.best.demands, self.best.worth
        spans, by_start = demands.last - demands.first, np.argsort(demands.first, kind="stable").astype(INDEX)
        self._priced = by_start[spans[by_start] > 0]
        room = min(problem.nodes, 3 * int(hops.max()) + 8) * (2 if len(resources.inside) else 1)
        columns = 1 + min(max(parameters.most_entries // (problem.size * room), 2), parameters.routes)
        self._penalty_per_worth = parameters.penalty / math.sqrt(max(spans.mean(), 1) * problem.most_layers)
        self._typical_worth = max(float(np.median(worth)), 1.0)  # the least values may be worth 0 at this scale
        penalty = self._penalty
        self._capacity = resources.capacity[:, None] - (self.best.pinned if problem.pins else 0)
        self._multiplier = np.zeros_like(self.best.table)
        self._flows = Flows(
            demands,
            worth,
            flow=np.zeros((problem.size, columns), np.int64),
            length=np.zeros((problem.size, columns), INDEX),
            uses=np.empty((problem.size, columns, room), INDEX),
            pressure=self._multiplier - penalty * self._capacity,
            penalty=penalty,
            tally=np.zeros(len(resources.capacity), np.int64),
        )
        self._flows.flow[self._priced, 0] = penalty
        self._router, self._rounds, self._gained_at = new_router(problem), 0, 0
        self._ceiling = self._ceiling_now = float(worth[self._priced].sum())
        """No less than the LP's value, at the scale of the prices."""

    @property
    def _penalty(self) -> int:
        return _LEAST_PENALTY + int(self._penalty_per_worth * self._typical_worth)

    @property
    def served(self) -> Array:
        """The share of each demand."""
        share: Array = 1 - self._flows.flow[:, 0] / self._flows.penalty
        return share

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
        if self._rounds % self._parameters.rounds_between_rescalings == 0:
            self._follow_marginal_worth()

    def _follow_marginal_worth(self) -> None:
        """Where values differ by orders of magnitude, the penalty must suit those that are partly rejected."""
        flows, factor = self._flows, self._parameters.rescaling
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

    def _update(self, budget: Budget) -> None:
        flows = self._flows
        for _ in range(self._parameters.sweeps_per_update):
            for part in budget.parts(len(self._priced), 1024):
                shift_to_cheapest(flows, self._priced[part])
        change = np.maximum(flows.pressure, 0) - self._multiplier
        self._multiplier += change
        flows.pressure[:] += change

    def _price(self, budget: Budget) -> None:
        problem, flows, resources = self._problem, self._flows, self.best.resources
        table = self._multiplier.copy()
        table[problem.graph.links :] //= 2  # a use of a cut is two of its links
        prices = self.best.with_table(table)
        lengths, found = np.zeros(problem.graph.links, np.int64), np.zeros(flows.uses.shape[2] + 2, INDEX)
        pricing = Pricing(prices.sums, prices.distance, self._router, lengths, found)
        for part in budget.parts(len(self._priced), 256):
            add_cheapest_routes(problem.graph, resources, flows, pricing, self._priced[part])
        if budget.expired:
            return
        self.latest = prices
        if prices.least_cost > self.best.least_cost:
            self.best, self._gained_at = prices, self._rounds
        load = (flows.pressure - self._multiplier) / flows.penalty + self._capacity
        share = self._capacity / np.maximum(load, np.maximum(self._capacity, 1e-9))
        self._ceiling_now = feasible_rejection(flows, share, self._priced)
        self._ceiling = min(self._ceiling, self._ceiling_now)
