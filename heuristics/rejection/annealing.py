"""The search with rejection on one thread. Everything happens at set step counts, so a run repeats exactly."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.heuristics.assignment import UNASSIGNED, PackedAssignment, new_assignment, pack, rejected_units, unpack
from rwa_bench.heuristics.occupancy import shortest_within
from rwa_bench.heuristics.rejection.step import TALLY, Rejection, TimedPrices, make_steps
from rwa_bench.heuristics.search.parameters import MAX_WEIGHT
from rwa_bench.heuristics.search.penalties import discard_window, new_link_pairs
from rwa_bench.heuristics.search.state import new_search_state, set_weights
from rwa_bench.heuristics.search.step import set_up
from rwa_bench.runtime.budget import Budget


@dataclass(frozen=True)
class RejectionParameters:
    """The constants of the search. Unless stated otherwise, an amount is a share of the demands' mean value."""

    mean_weight: int = 512
    """The weight that stands for the mean value."""
    most_times_marginal: float = 4.0
    """A demand's value is capped at this multiple of what demands pay in the LP.

    A far higher weight would drown the differences between the demands that compete for channels.
    """
    highest_temperature: float = 0.18
    lowest_temperature: float = 0.055
    """The temperatures at the start and at the end of a cycle, as shares of the overlapping demands' mean weight."""
    first_cycle: int = 8
    period: int = 8
    """`first_cycle` is the length of the first cycle, and `period` the time between two adjustments of the weights and
    the temperature. Both are in steps per demand.
    """
    least_adjustments: int = 8
    """A short cycle gets a shorter period, so that it has at least this many adjustments."""
    growth: float = 2.0
    """Each cycle is this many times as long as the one before."""

    least_need: float = 0.06
    hop_price: float = 0.13
    """What a route of mean hops and mean duration costs beside the LP's prices, which are 0 on most links."""
    price_factor: float = 1.0
    """A demand's *need* is its weight before any learning: `least_need`, plus `hop_price` scaled to the demand's size,
    plus `price_factor` × the price of its cheapest route in the LP.
    """
    highest_share: float = 0.9
    trust: float = 0.6
    """No weight exceeds its demand's value × (`highest_share` + `trust` × the share of the demand that the LP serves).
    """
    waiting_increment: float = 0.045
    increment: float = 0.008
    """A demand's weight grows by `waiting_increment` when the demand is rejected, and by `increment` when it is
    ejected.
    """
    forgetting: float = 0.17
    """The share of that growth which is taken back in each period."""

    detour_price: float = 0.6
    """The share of a detour's price that counts in the cost of a step."""
    detour_discount: float = 0.7
    """A demand on a detour is cheaper to eject, by this share of the detour's counted price."""
    layer_noise: float = 0.4
    """The most that chance adds to a layer's cost, at the highest temperature."""
    doubt: float = 0.2
    least_eagerness: float = 0.01
    """A rejected demand is tried about as often as the LP serves it.

    A demand that the LP does not serve is tried with the chance `least_eagerness`. That chance falls by a factor of e
    for each share `doubt` by which the price of its cheapest route exceeds its value.
    """
    rejected_every: int = 10
    """One step in this many takes a rejected demand, even while ejected demands are waiting."""


PARAMETERS = RejectionParameters()
_PRICE_OF_A_WEIGHT = 16
_CACHED_NUMBERS = 8_000_000


class Guide(NamedTuple):
    """The LP's prices in units of value (see `TimedPrices`), and the share of each demand that it serves."""

    demands: Demands
    sums: Array
    distance: Array
    served: Array


class Annealing:
    def __init__(
        self,
        problem: Problem,
        start: PackedAssignment,
        hops: Array,
        guide: Guide,
        seed: int,
        parameters: RejectionParameters = PARAMETERS,
    ) -> None:
        self._problem, self._parameters, self._hops = problem, parameters, hops
        self._search = search = new_search_state(problem, new_link_pairs(problem), hops, problem.most_layers)
        self._status, self._tally = search.status[0], np.zeros(1, TALLY)
        paid = np.minimum(guide.distance, problem.values)[guide.distance > 0]
        marginal = max(np.percentile(paid, 95) if len(paid) else 0, problem.values.min())
        self._values = values = np.minimum(problem.values, parameters.most_times_marginal * marginal)
        """The capped values, from which the weights are made. The best solution is judged by the true values."""
        heaviest = (parameters.highest_share + parameters.trust) * values.max()
        self._unit = min(parameters.mean_weight / values.mean(), MAX_WEIGHT / heaviest)
        """The weight of a unit of value."""
        self._enter(start)
        search.random[0], search.size[:], mean = seed, 1, self._unit * values.mean()
        self._status["layers"] = problem.most_layers
        self._status["detour_price"] = parameters.detour_price / _PRICE_OF_A_WEIGHT
        self._status["waiting_increment"] = parameters.waiting_increment * mean
        self._status["increment"] = parameters.increment * mean
        self._tally["discount"], self._tally["rejected_every"] = parameters.detour_discount, parameters.rejected_every
        self._best = unpack(start, new_assignment(problem))
        self._changed = np.zeros(problem.size, INDEX), np.zeros(problem.size, bool)
        self._cycle, self._cooled, self._adjusted_until = parameters.first_cycle, 0, 0
        self.guide(guide)
        search.weight[:] = self._last_need = self._need

    def adopt(self, better: PackedAssignment) -> None:
        """Go on from a better solution, with the weights that were learnt."""
        search = self._search
        search.overlap_index.newest[:], search.ejected_from[:] = -1, UNASSIGNED  # empties every layer's list
        self._status["unassigned"] = 0
        self._enter(better)
        discard_window(search.penalties)
        unpack(better, self._best)
        self._tally["steps_to_best"] = self.steps

    def _enter(self, start: PackedAssignment) -> None:
        """Load a solution.

        A step needs a route to compare with, so each rejected demand gets its shortest route too.
        """
        problem, search = self._problem, self._search
        assignment, rejected = unpack(start, search.assignment), np.flatnonzero(start.layer == UNASSIGNED)
        for demand, route in zip(rejected.tolist(), shortest_within(problem, rejected, Budget()), strict=True):
            assignment.route[demand, : len(route)], assignment.hops[demand] = route, len(route)
        set_up(search, search.penalties.by_start)
        self._status["unassigned"] = 0  # the queue is for those that were just ejected
        self._tally["rejected"] = self._tally["least_rejected"] = rejected_units(problem, start)

    def guide(self, guide: Guide) -> None:
        problem, parameters, values = self._problem, self._parameters, self._values
        spans = problem.demands.spans
        per_hop = parameters.hop_price * values.mean() * spans / (spans.mean() * self._hops.mean())
        need = parameters.least_need * values.mean() + per_hop * self._hops + parameters.price_factor * guide.distance
        self._need = self._unit * np.minimum(need, values)
        hope = np.exp(np.minimum(1 - guide.distance / values, 0) / parameters.doubt)
        eagerness = np.maximum(guide.served, parameters.least_eagerness * np.maximum(hope, 0.1))
        self._rejection = Rejection(
            problem.values,
            _timed_prices(problem, guide, per_hop, self._unit * _PRICE_OF_A_WEIGHT),
            (eagerness * 2**31).astype(np.int64),
            np.maximum(self._unit * values * (parameters.highest_share + parameters.trust * guide.served), 2.0),
            self._best,
            *self._changed,
            self._tally,
        )

    @property
    def steps(self) -> int:
        return int(self._status["steps"])

    @property
    def steps_to_best(self) -> int:
        return int(self._tally["steps_to_best"][0])

    @property
    def least_rejected(self) -> int:
        return int(self._tally["least_rejected"][0])

    @property
    def best(self) -> PackedAssignment:
        return pack(self._best, self._problem.blocked.layers)

    def run(self, budget: Budget, enough: int, until: int, report: Callable[[int], None]) -> None:
        for work in budget.slices(16):
            if self.steps >= until or (before := self.least_rejected) <= enough:
                return
            if self.steps >= self._adjusted_until:
                self._adjust()
            make_steps(self._search, self._rejection, min(work, min(until, self._adjusted_until) - self.steps), enough)
            if self.least_rejected < before:
                report(self.least_rejected)

    def _adjust(self) -> None:
        parameters, status, search = self._parameters, self._status, self._search
        if self._cooled >= self._cycle:
            self._cooled, self._cycle = 0, int(self._cycle * parameters.growth)
        heat = (parameters.lowest_temperature / parameters.highest_temperature) ** (self._cooled / self._cycle)
        status["temperature"] = heat * parameters.highest_temperature
        status["layer_noise"] = heat * parameters.layer_noise * self._unit * self._values.mean()
        period = max(min(parameters.period, self._cycle // parameters.least_adjustments), 1)
        learnt = (1 - parameters.forgetting * period / parameters.period) * (search.weight - self._last_need)
        set_weights(search, np.minimum(self._need + learnt, self._rejection.most_weight))
        self._last_need, self._cooled = self._need, self._cooled + period
        self._adjusted_until = self.steps + period * self._problem.size


def _timed_prices(problem: Problem, guide: Guide, per_hop: Array, rate: float) -> TimedPrices:
    """`rate` is the factor that turns values into whole prices."""
    _, kind = np.unique(np.column_stack(problem.demands[1:4]), axis=0, return_inverse=True)
    slots = min(kind.max() + 1, 1 + _CACHED_NUMBERS // (problem.nodes + problem.graph.links))
    return TimedPrices(
        guide.demands,
        np.rint(guide.sums * rate).astype(np.int64),
        np.ceil(per_hop * rate).astype(np.int64),
        kind.ravel(),
        np.full(slots, -1),
        np.zeros((slots, problem.graph.links), np.int64),
        np.zeros((slots, problem.nodes), np.int32),
    )
