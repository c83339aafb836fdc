"""Whole prices on the resources, and the bound and certificate that they give."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from rwa_bench.graphs.arrays import Array, Demands, Problem
from rwa_bench.instances.results import InstantPrices, PriceCertificate
from rwa_bench.models.bounds.prices.resources import Resources, among, pinned_use


@dataclass(frozen=True)
class Prices(ABC):
    problem: Problem
    resources: Resources
    instants: Array
    demands: Demands
    """The demands, with their times as positions among the priced `instants`."""
    pinned: Array
    """`[resource, instant]`: the capacity that the pinned demands take."""
    scale: Decimal
    """The price that is worth a cost of 1: a power of ten."""
    worth: Array
    """What rejecting each demand costs at that scale, rounded down."""
    table: Array
    """`[resource, instant]`. A cut's price is for each of its links that a route takes without need."""
    distance: Array
    """No more than the price of each demand's cheapest route."""

    def with_table(self, table: Array) -> "Prices":
        """A copy with another table of prices. Its distances are 0, and have yet to be worked out."""
        return replace(self, table=table, distance=np.zeros_like(self.distance))

    @cached_property
    def sums(self) -> Array:
        """`[instant, resource]`: of the prices before that instant."""
        count, horizon = len(self.instants), self.demands.horizon
        sums = np.zeros((horizon + 1, len(self.table)), np.int64)
        np.cumsum(self.table.T, axis=0, out=sums[1 : count + 1])
        sums[count + 1 :] = sums[count] + sums[1 : horizon - count + 1]
        return sums

    def link_sums(self) -> Array:
        """Like `sums`, but for the links alone. Each link includes the prices of the cuts that it crosses."""
        resources, links = self.resources, self.problem.graph.links
        sums = self.sums[:, :links].copy()
        for link, cut in zip(np.repeat(np.arange(links), np.diff(resources.first_cut)), resources.cut, strict=True):
            sums[:, link] += self.sums[:, links + cut]
        return sums

    @property
    @abstractmethod
    def least_cost(self) -> int:
        """The bound at the scale of the prices, and not rounded."""

    def in_units(self, amount: float) -> Fraction:
        """From the scale of the prices to the problem's unit of value."""
        return Fraction(amount) / Fraction(self.scale * self.problem.value_unit)

    @property
    def units(self) -> int:
        return max(math.ceil(self.in_units(self.least_cost)), 0)

    def certificate(self) -> PriceCertificate:
        problem, links, factor = self.problem, self.problem.graph.links, max(int(1 / self.scale), 1)
        if not self.units:
            return PriceCertificate(0, 1, ())
        cuts = np.flatnonzero(self.table[links:].any(axis=1))
        prices = []
        for position in np.flatnonzero(self.table.any(axis=0)).tolist():
            of_links, of_cuts = (
                tuple((k, factor * price) for k, price in enumerate(column.tolist()) if price)
                for column in (self.table[:links, position], self.table[links + cuts, position])
            )
            prices.append(InstantPrices(problem.instants[self.instants[position]], of_links, of_cuts))
        nodes = problem.instance.network.nodes
        insides = tuple(
            tuple(nodes[k] for k in np.flatnonzero(inside).tolist()) for inside in self.resources.inside[cuts]
        )
        return PriceCertificate(problem.value_of(self.units), max(int(self.scale), 1), tuple(prices), insides)


def no_prices(
    kind: type[Prices], problem: Problem, resources: Resources, instants: Array, scale: Decimal, worth: Array
) -> Prices:
    table, distance = np.zeros((len(resources.capacity), len(instants)), np.int64), np.zeros(problem.size, np.int64)
    demands, pinned = among(problem.demands, instants), pinned_use(problem, resources, instants)
    return kind(problem, resources, instants, demands, pinned, scale, worth, table, distance)
