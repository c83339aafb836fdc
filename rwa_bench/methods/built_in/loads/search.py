"""The search on loads, with the flow bound for the maximum link load, or with the LP for the network load."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from rwa_bench.graphs.arrays import Problem
from rwa_bench.heuristics.assignment import PackedAssignment, from_solution, new_assignment, pack, to_solution, unpack
from rwa_bench.heuristics.greedy import greedy, random_orders
from rwa_bench.heuristics.loads.colouring import assign_wavelengths
from rwa_bench.heuristics.loads.search import LoadSearch, tables_fit
from rwa_bench.heuristics.loads.short_routes import shorten_within_loads
from rwa_bench.instances.objectives.loads import LeastNetworkLoad
from rwa_bench.instances.results import Bound, Solution
from rwa_bench.methods.built_in.parts import Closer, Focus, Search
from rwa_bench.methods.run import Run, TooLarge
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.bounds.prices.network_load_lp import NetworkLoadLp
from rwa_bench.runtime.budget import Budget

_ROUTING_SHARE = 0.93
"""The share of the time for rerouting. The rest is for shortening the routes and assigning the wavelengths."""
_LEAST_STEPS, _STEPS_PER_DEMAND = 10_000, 64
_MOST_STEPS = 500_000
"""A round has the sum of the first two, up to the third."""
_STEPS_PER_EFFORT = {"solution": 600_000, "bound": 10_000}
"""The steps that the search makes for each unit of the solver's effort."""
LP_ROUNDS = 3000


def is_summed(problem: Problem) -> bool:
    return problem.instance.objective == LeastNetworkLoad.name


def with_routing_share(run: Run) -> Run:
    return replace(run, budget=run.budget.share(_ROUTING_SHARE))


def new_search(problem: Problem, run: Run, start: PackedAssignment) -> LoadSearch:
    if not tables_fit(problem, run.threads):
        raise TooLarge("its tables would take too much memory; use fewer threads, or gr")
    return LoadSearch(problem, start, is_summed(problem), run.seed, run.threads, run.report)


def with_wavelengths(problem: Problem, run: Run, routed: PackedAssignment) -> Solution:
    """Short routes at no higher cost, and few wavelengths."""
    routes = unpack(routed, new_assignment(problem))
    shorten_within_loads(problem, routes, is_summed(problem), run.budget.share(0.4))
    assign_wavelengths(problem, routes, run.seed, run.budget.share(0.8))
    return to_solution(pack(routes, problem.blocked.layers))


class _OnLoads(Search):
    _bound_share: ClassVar[float]
    """The most of the time that the bound may take before the search begins."""

    def __init__(self, problem: Problem, run: Run, focus: Focus | None) -> None:
        self.problem, self._whole_run, self._focus = problem, run, focus or "solution"
        self.run = run = with_routing_share(run)
        order = next(random_orders(problem.size, run.seed))
        start = from_solution(problem, run.start) if run.start else greedy(problem, order, run.budget)
        self._search = new_search(problem, run, start) if start else None
        self._find_bound(run.budget.share(0.8 if focus == "bound" else self._bound_share))

    @abstractmethod
    def _find_bound(self, budget: Budget) -> None: ...

    @property
    def cost(self) -> int | None:
        return self._search.cost if self._search else None

    @property
    def steps(self) -> int:
        return self._search.steps if self._search else 0

    @property
    def steps_to_best(self) -> int:
        return self._search.steps_to_best if self._search else 0

    def solution(self) -> Solution | None:
        """The best solution. Only its routes count, and its wavelengths may clash."""
        return to_solution(self._search.best) if self._search else None

    def final_solution(self) -> Solution | None:
        run = replace(self._whole_run, budget=Budget(0)) if self._focus == "bound" else self._whole_run
        return with_wavelengths(self.problem, run, self._search.best) if self._search else None

    def adopt(self, solution: Solution) -> None:
        assert self._search
        self._search.adopt(from_solution(self.problem, solution))

    def run_alone(self) -> None:
        assert self._search
        self._search.run(self.run.budget, self.lower, math.inf if self.run.iterations is None else self.run.iterations)

    def make_round(self, goal: int, closer: Callable[[], Closer]) -> bool:
        """A search that gained lately is likely to gain again, so the steps that this took add to its head start."""
        assert self._search
        has_stalled = not self._search.can_move or self.steps > 2 * self.steps_to_best
        if has_stalled and (due := closer().due) is not None:
            wait = 2 * self.steps_to_best + _STEPS_PER_EFFORT[self._focus] * due - self.steps
            if wait <= 0 or not self._search.can_move:
                return True
        steps = min(_LEAST_STEPS + _STEPS_PER_DEMAND * self.problem.size, _MOST_STEPS)
        self._search.run(self.run.budget, goal, self.steps + steps)
        return False


class MaxLoadSearch(_OnLoads):
    _bound_share = 0.65  # the search mostly meets the bound in a few sweeps

    def _find_bound(self, budget: Budget) -> None:
        self.certified = flow_bound(self.problem, budget)

    @property
    def lower(self) -> int:
        return self.certified.value

    def bound(self) -> Bound:
        return Bound(self.certified.certificate(self.problem))


class NetworkLoadSearch(_OnLoads):
    _bound_share = 0.3

    def _find_bound(self, budget: Budget) -> None:
        self.lp = NetworkLoadLp(self.problem, self.run.budget)
        self.lp.raise_bound(LP_ROUNDS, self.cost or 0, budget)

    @property
    def lower(self) -> int:
        return self.lp.best.units

    def bound(self) -> Bound:
        return Bound(self.lp.best.certificate())


def begin(problem: Problem, run: Run, focus: Focus | None) -> Search:
    return (NetworkLoadSearch if is_summed(problem) else MaxLoadSearch)(problem, run, focus)
