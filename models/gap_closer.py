"""Close the gap between a bound and a solution, by solver calls that test whether W wavelengths suffice.

There are two kinds of model, and each is trusted only for what it can show:
- All demands, over some of their routes. If it is feasible, that is a solution. If not, nothing follows.
- Some demands, over all their routes. If it is infeasible, that is a bound. If not, nothing follows, unless they
  were all the demands.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.distances import fewest_hops
from rwa_bench.graphs.reach import keeps_limit, reach_of
from rwa_bench.instances.results import Bound, Lightpath, Solution, SolverProof, renumbered, wavelength_count
from rwa_bench.models.binary_model import BinaryModel, SolverStatus
from rwa_bench.models.formulation import MOST_TERMS, Formulation
from rwa_bench.models.routes import GiveUp, RouteEnumerator, RouteSet
from rwa_bench.models.solver import Solver
from rwa_bench.models.subsets import around_peaks, periods
from rwa_bench.models.weighting import WeightedBound
from rwa_bench.runtime.budget import Budget


@dataclass(frozen=True)
class GapCloserParameters:
    first_routes: int = 3
    """The routes per demand in the first model that looks for a solution."""
    first_subset: int = 32
    """The demands in the first model that looks for a bound."""
    whole_share: float = 0.7
    """A subset above this share of its period is replaced by the whole period."""
    first_effort: float = 1.0
    """The effort of a first call. It doubles wherever a call ends undecided."""
    proof_delay: float = 1.25
    """Models over a few routes are so much smaller that they get this much effort, three calls, before any proof."""
    time_share: float = 0.6
    """No one call may take more of the time left, so that the other kind of model gets some too."""


_PARAMETERS = GapCloserParameters()
_LARGEST_EXPORTED = 10**9


@dataclass
class _Series:
    """A generator that makes one solver call each time that it is advanced, and the effort that it has had."""

    calls: Iterator[None]
    effort: float
    is_over: bool = False


class GapCloser:
    """Holds the best solution and bound."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        certified: WeightedBound,
        start: Solution,
        budget: Budget,
        most_terms: int = MOST_TERMS,
    ) -> None:
        self._problem, self._solver, self._certified = problem, solver, certified
        self._budget, self._most_terms = budget, most_terms
        self._series: dict[tuple[str, int], _Series] = {}
        self.solution, self.bound = start, Bound(certified.certificate(problem))
        self.effort = 0.0
        """The work done so far, in units of very roughly a second."""

    def offer(self, solution: Solution) -> None:
        """One of equal W is declined: ours may already fit some periods in fewer."""
        if wavelength_count(solution) < wavelength_count(self.solution):
            self.solution = solution

    def call_solver(self, finding: bool = True) -> bool:
        """Advance the series that has had the least effort. False if the gap is closed or no model can be built."""
        lower, upper = self.bound.value, wavelength_count(self.solution)
        wanted = [("solution", upper - 1), ("solution", lower)] if finding else []
        wanted.append(("proof", lower))
        going = [self._series[key] for key in wanted if key in self._series and not self._series[key].is_over]
        least_effort = min((series.effort for series in going), default=0.0)
        for kind, wavelengths in wanted:
            if kind == "solution":
                new = _Series(self._find_solution(wavelengths), least_effort)
            else:
                new = _Series(self._prove_infeasible(wavelengths), least_effort + _PARAMETERS.proof_delay)
            self._series.setdefault((kind, wavelengths), new)
        going = [self._series[key] for key in wanted if not self._series[key].is_over]
        if lower >= upper or not going:
            return False
        series, before = min(going, key=lambda series: series.effort), self.effort
        try:
            next(series.calls)
        except (StopIteration, GiveUp):
            series.is_over = True
        series.effort += self.effort - before
        return True

    def _layers_of(self, demands: Array) -> set[int]:
        return {self.solution[demand].wavelength for demand in demands.tolist()}

    def _find_solution(self, wavelengths: int) -> Iterator[None]:
        """Fit one period after another. An infeasible model gets more routes, and an undecided one more effort."""
        enumerator = RouteEnumerator(self._problem, self._certified, wavelengths, self._budget)
        for period in periods(self._problem):
            routes, effort = _PARAMETERS.first_routes, _PARAMETERS.first_effort
            while max(self._layers_of(period)) > wavelengths:
                status, found = self._solve(period, partial(enumerator.best, count=routes), wavelengths, effort)
                self._keep(found)
                yield
                if status == "infeasible" and routes > self._problem.graph.links:
                    return
                routes, effort = (2 * routes, effort) if status == "infeasible" else (routes + 1, 2 * effort)

    def _prove_infeasible(self, wavelengths: int) -> Iterator[None]:
        """Double a subset around each peak while it is feasible. Undecided ones come again with more effort."""
        enumerator = RouteEnumerator(self._problem, self._certified, wavelengths, self._budget)
        peaks, effort = around_peaks(self._problem, self._certified, self._budget), _PARAMETERS.first_effort
        growing: Iterator[tuple[Array, int]] = ((nearest, _PARAMETERS.first_subset) for nearest in peaks)
        while True:
            undecided = []
            for nearest, size in growing:
                while max(self._layers_of(nearest)) > wavelengths:
                    is_whole = size > _PARAMETERS.whole_share * len(nearest)
                    subset = np.sort(nearest if is_whole else nearest[:size])
                    if is_whole or len(self._layers_of(subset)) > wavelengths:
                        try:
                            status = self._solve_over_all_routes(subset, enumerator, wavelengths, effort, is_whole)
                        except GiveUp:
                            break
                        if status == "infeasible":
                            if not self._solver.proves_infeasibility():
                                return
                            self._accept_proof(subset, wavelengths + 1)
                        yield
                        if status != "feasible":
                            undecided.append((nearest, size))
                            break
                    size *= 2
            if not undecided:
                return
            growing, effort = iter(undecided), 2 * effort

    def _solve_over_all_routes(
        self, demands: Array, enumerator: RouteEnumerator, wavelengths: int, effort: float, keep: bool
    ) -> SolverStatus:
        """A flow may exceed a limit in km by rounding. Its demand then gets a list of routes in a new model."""
        while True:
            status, found = self._solve(demands, enumerator.every, wavelengths, effort)
            reach = reach_of(self._problem)
            too_long = {demand for demand, (_, links) in found.items() if not keeps_limit(reach, links)}
            if not (keep and too_long):
                self._keep(found if keep else {})
                return status
            enumerator.never_as_flow |= too_long

    def _keep(self, found: dict[int, Lightpath]) -> None:
        self.solution = renumbered([found.get(demand, old) for demand, old in enumerate(self.solution)])

    def _solve(
        self, demands: Array, routes_of: Callable[[int], RouteSet], wavelengths: int, effort: float
    ) -> tuple[SolverStatus, dict[int, Lightpath]]:
        """With the lightpaths of a feasible model."""
        formulation = Formulation(self._problem, demands, routes_of, wavelengths, self._budget, self._most_terms)
        model = formulation.feasibility()
        result = self._solver.solve(model, effort, self._budget, _PARAMETERS.time_share)
        self.effort += max(result.effort, _PARAMETERS.first_effort / 2) + len(model.columns) / 1e6
        if result.status == "stopped":
            raise GiveUp
        return result.status, formulation.lightpaths(result.chosen) if result.status == "feasible" else {}

    def _accept_proof(self, subset: Array, value: int) -> None:
        # The routes were pruned on the strength of the certificate's demands, so those are part of the proof.
        involved = np.union1d(subset, self._problem.active(self._certified.instant))
        proof = SolverProof(value, self._solver.name, tuple(involved.tolist()), self._problem.instance.fingerprint)
        self.bound = Bound(self.bound.certificate, proof)


def whole_model(problem: Problem, certified: WeightedBound, upper: int) -> BinaryModel:
    """One model over all routes whose optimum is the instance's, given that `upper` wavelengths suffice."""
    enumerator = RouteEnumerator(problem, certified, upper, Budget())
    if reach_of(problem).most_km > _LARGEST_EXPORTED:  # a flow's rows could not hold the lengths exactly
        enumerator.never_as_flow = set(range(problem.size))
    everyone = np.arange(problem.size)
    formulation = Formulation(problem, everyone, enumerator.every, upper, Budget(), MOST_TERMS, _LARGEST_EXPORTED)
    return formulation.minimisation(certified.value)


def least_terms(problem: Problem, budget: Budget) -> int:
    """An estimate, from hop counts alone, of the coefficients in the smallest model of all demands."""
    hops, routes = fewest_hops(problem, budget), _PARAMETERS.first_routes
    wavelengths = max(1.0, 1.5 * problem.total_per_instant(hops).max() / problem.graph.links)
    # A link's rows are the maximal sets among its own users, who are a share of all demands.
    share = min(1.0, routes * hops.mean() / problem.graph.links)
    rows = 1 + share * (problem.demands.last - problem.demands.first)
    return int(wavelengths * routes * ((hops + 1) * rows).sum())
