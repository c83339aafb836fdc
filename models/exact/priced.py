"""Close a gap by asking again and again: is there a solution that costs at most so much? Prices prune its routes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, get_args

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.instances.results import Bound, Solution, SolverProof
from rwa_bench.models.bounds.prices.flows import link_prices
from rwa_bench.models.bounds.prices.prices import Prices
from rwa_bench.models.exact.formulation import Routing
from rwa_bench.models.exact.routes import GiveUp, RouteEnumerator, RouteSet
from rwa_bench.models.solvers.integer_model import IntegerModel, SolverStatus
from rwa_bench.models.solvers.solver import Solver
from rwa_bench.runtime.budget import Budget

_TIME_SHARE = 0.8
_EFFORT_PER_DEMAND_AND_ARC = 6e-5

Question = Literal["in clauses", "below the best", "near the bound"]
"""The first two ask for any cost below the best. Without an LP, a solver that learns clauses finds such solutions far
sooner, but seldom proves that there is none. The last asks for a cost near the bound, which leaves far fewer routes."""


class PriceRoom:
    """What a solution that costs at most `most` units can afford at these prices.

    Its cost is at least the prices' bound, plus for each demand what it pays above the cheaper of its two
    choices: its cheapest route, or its rejection. No term is negative, so none exceeds the room above that bound.
    """

    def __init__(self, prices: Prices, most: int) -> None:
        self._prices, self._cheaper = prices, np.minimum(prices.distance, prices.worth)
        self._room = int(prices.problem.value_of(most) * prices.scale) - prices.least_cost

    def limit(self, demand: int) -> tuple[Array, int]:
        prices, lengths = self._prices, np.zeros(self._prices.problem.graph.links, np.int64)
        rebate = link_prices(prices.resources, prices.demands, prices.sums, demand, lengths)
        return lengths, int(self._cheaper[demand]) + self._room + rebate

    @property
    def must_be_served(self) -> Array:
        too_dear: Array = self._prices.worth - self._cheaper > self._room
        return too_dear


class PricedModels(ABC):
    """Costs are in the problem's units. Only an infeasible model is taken for a proof."""

    def __init__(
        self, problem: Problem, solver: Solver, budget: Budget, most_terms: int, in_clauses: bool = False
    ) -> None:
        self._problem, self._solver, self._budget, self._most_terms = problem, solver, budget, most_terms
        self._questions = get_args(Question)[not in_clauses :]
        self._effort, self._turn, self._never_as_flow = 1.0, 0, set[int]()
        self.proven, self.is_over = 0, False
        self.effort = 0.0
        """The work done so far, in units of very roughly a second."""
        self.effort_to_list_routes = _EFFORT_PER_DEMAND_AND_ARC * problem.size * len(problem.graph.head)
        """The most that this part of a call takes."""

    def bound(self, prices: Prices) -> Bound:
        problem, certificate = self._problem, prices.certificate()
        if self.proven <= prices.units:
            return Bound(certificate)
        everyone, value = tuple(range(problem.size)), problem.value_of(self.proven)
        return Bound(certificate, SolverProof(value, self._solver.name, everyone, problem.instance.fingerprint))

    def call(self, prices: Prices, best: int) -> Solution | None:
        """Try once for a solution that costs less, or for a proof.

        A question that stays undecided gives way to the next. After the last, all get twice the effort.
        """
        lower, question = max(prices.units, self.proven), self._questions[self._turn]
        most = lower + (best - 1 - lower) // 4 if question == "near the bound" else best - 1
        with suppress(GiveUp):
            status, solution = self._ask(prices, most, question)
            if status == "infeasible":
                self.proven = most + 1
            elif status == "unknown":
                self._turn += 1
                is_asked_already = lower == best - 1 and question == "below the best"
                if is_asked_already or self._turn == len(self._questions):
                    self._turn, self._effort = 0, 2 * self._effort
            elif not solution:
                raise GiveUp
            elif (cost := self._problem.instance.cost(solution)) > self._problem.value_of(most):
                self._refine()
                return solution if cost < self._problem.value_of(best) else None
            return solution
        self.is_over = True
        return None

    def _ask(self, prices: Prices, most: int, question: Question) -> tuple[SolverStatus, Solution | None]:
        problem, room = self._problem, PriceRoom(prices, most)
        enumerator = RouteEnumerator(problem, room, self._budget)
        enumerator.never_as_flow = self._never_as_flow
        formulation, model = self._model(enumerator.every, room, most, question)
        result = self._solver.decide(model, self._effort, self._budget, _TIME_SHARE)
        self.effort += self.effort_to_list_routes + model.effort_to_build + result.effort
        if result.status != "feasible":
            return result.status, None
        found = formulation.lightpaths(result.chosen)
        if not enumerator.are_within_reach({demand: links for demand, (_, links) in found.items()}):
            return self._ask(prices, most, question)
        return result.status, [found.get(demand) for demand in range(problem.size)]

    @abstractmethod
    def _model(
        self, choose: Callable[[int], RouteSet], room: PriceRoom, most: int, question: Question
    ) -> tuple[Routing, IntegerModel]:
        """A model that admits every solution with a cost of at most `most`."""

    def _refine(self) -> None:
        """The model has admitted a solution that costs too much."""
        raise GiveUp
