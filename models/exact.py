"""Close the gap between a bound and a solution by asking a solver whether W wavelengths suffice.

Two kinds of question take turns, and each is trusted only for what it can show:
- all demands over some routes: a yes is a solution, a no means nothing;
- some demands over all routes: a no is a bound, a yes means nothing unless they were all the demands.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from rwa_bench.instances.arrays import Array, Problem
from rwa_bench.instances.results import Bound, Solution, SolverProof, renumbered, width
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.dijkstra import fewest_hops
from rwa_bench.models.binary_model import BinaryModel
from rwa_bench.models.formulation import MOST_TERMS, Formulation, TooLarge
from rwa_bench.models.routes import Choices, Router
from rwa_bench.models.solver import Solver
from rwa_bench.models.subsets import around_peaks, periods
from rwa_bench.models.weighting import Score

_FIRST_ROUTES, _FIRST_SUBSET, _FIRST_EFFORT = 3, 32, 1.0
# Models over a few routes are so much smaller that their first three questions go first.
_HEAD_START = 1.25 * _FIRST_EFFORT
# No one question may take more of the time left, so that the other kind gets its turn.
_TIME_SHARE = 0.6


@dataclass
class _Series:
    """A generator that asks one question each time, and the effort that it has been given."""

    questions: Iterator[None]
    spent: float
    is_over: bool = False


class GapCloser:
    """Holds the best solution and bound. Each `step` asks one question."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        certified: Score,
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
        if width(solution) < width(self.solution):
            self.solution = solution

    def step(self, finding: bool = True) -> bool:
        """Ask the series that has had the least. False if the gap is closed or no question can be built."""
        lower, upper = self.bound.value, width(self.solution)
        wanted = [("find", upper - 1), ("find", lower)] * finding + [("refute", lower)]
        going = [self._series[key] for key in wanted if key in self._series and not self._series[key].is_over]
        level = min((series.spent for series in going), default=0.0)
        for kind, wavelengths in wanted:
            questions, handicap = (self._find, 0.0) if kind == "find" else (self._refute, _HEAD_START)
            self._series.setdefault((kind, wavelengths), _Series(questions(wavelengths), level + handicap))
        going = [self._series[key] for key in wanted if not self._series[key].is_over]
        if lower >= upper or not going:
            return False
        series, before = min(going, key=lambda series: series.spent), self.effort
        try:
            next(series.questions)
        except (StopIteration, TooLarge):
            series.is_over = True
        series.spent += self.effort - before
        return True

    def _layers_of(self, demands: Array) -> set[int]:
        return {self.solution[demand].wavelength for demand in demands.tolist()}

    def _find(self, wavelengths: int) -> Iterator[None]:
        """Fit one independent period after another, with more routes after a no and more effort otherwise."""
        router = Router(self._problem, self._certified, wavelengths, self._budget)
        for period in periods(self._problem):
            routes, effort = _FIRST_ROUTES, _FIRST_EFFORT
            while max(self._layers_of(period)) > wavelengths:
                verdict = self._ask(period, partial(router.best, count=routes), wavelengths, effort, keep=True)
                yield
                if verdict == "no" and routes > self._problem.graph.links:
                    return
                routes, effort = (2 * routes, effort) if verdict == "no" else (routes + 1, 2 * effort)

    def _refute(self, wavelengths: int) -> Iterator[None]:
        """Grow a subset around each peak while it fits, and come back with more effort where none answers."""
        router, effort = Router(self._problem, self._certified, wavelengths, self._budget), _FIRST_EFFORT
        peaks = around_peaks(self._problem, self._certified, self._budget)
        growing: Iterator[tuple[Array, int]] = ((nearest, _FIRST_SUBSET) for nearest in peaks)
        while True:
            undecided = []
            for nearest, size in growing:
                while max(self._layers_of(nearest)) > wavelengths:
                    is_whole = size > 0.7 * len(nearest)
                    subset = np.sort(nearest if is_whole else nearest[:size])
                    if is_whole or len(self._layers_of(subset)) > wavelengths:
                        try:
                            verdict = self._ask(subset, router.every, wavelengths, effort, keep=is_whole)
                        except TooLarge:
                            break
                        if verdict == "no":
                            if not self._solver.proves_by_saying_no():
                                return
                            self._accept_proof(subset, wavelengths + 1)
                        yield
                        if verdict != "yes":
                            undecided.append((nearest, size))
                            break
                    size *= 2
            if not undecided:
                return
            growing, effort = iter(undecided), 2 * effort

    def _ask(
        self, demands: Array, choose: Callable[[int], Choices], wavelengths: int, effort: float, keep: bool
    ) -> str:
        formulation = Formulation(self._problem, demands, choose, wavelengths, self._budget, self._most_terms)
        model = formulation.question()
        answer = self._solver.solve(model, effort, self._budget, _TIME_SHARE)
        self.effort += max(answer.effort, _FIRST_EFFORT / 2) + len(model.columns) / 1e6
        if answer.verdict == "stopped":
            raise TooLarge
        if answer.verdict == "yes" and keep:
            found = formulation.lightpaths(answer.chosen)
            self.solution = renumbered([found.get(demand, old) for demand, old in enumerate(self.solution)])
        return answer.verdict

    def _accept_proof(self, subset: Array, value: int) -> None:
        # The routes were pruned on the strength of the certificate's demands, so those are part of the proof.
        involved = np.union1d(subset, self._problem.active(self._certified.instant))
        proof = SolverProof(value, self._solver.name, tuple(involved.tolist()), self._problem.instance.fingerprint)
        self.bound = Bound(self.bound.certificate, proof)


def whole_model(problem: Problem, certified: Score, upper: int) -> BinaryModel:
    """One model over all routes whose optimum is the instance's, given that `upper` wavelengths suffice."""
    every_route = Router(problem, certified, upper, Budget()).every
    return Formulation(problem, np.arange(problem.size), every_route, upper, Budget()).minimisation(certified.value)


def least_terms(problem: Problem, budget: Budget) -> int:
    """An estimate, from hop counts alone, of the coefficients in the smallest model of all demands."""
    hops = fewest_hops(problem, budget)
    wavelengths = max(1.0, 1.5 * problem.total_per_instant(hops).max() / problem.graph.links)
    # A link's rows are the maximal sets among its own users, who are a share of all demands.
    share = min(1.0, _FIRST_ROUTES * hops.mean() / problem.graph.links)
    rows = 1 + share * (problem.demands.last - problem.demands.first)
    return int(wavelengths * _FIRST_ROUTES * ((hops + 1) * rows).sum())
