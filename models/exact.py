"""Close the gap between a bound and a solution by asking a solver whether W wavelengths suffice.

Two kinds of question take turns, and each is trusted only for what it can show:
- all demands over some routes: a yes is a solution, a no means nothing;
- some demands over all routes: a no is a bound, a yes means nothing unless they were all the demands.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from rwa_bench.instances.arrays import Array, Problem
from rwa_bench.instances.results import Bound, Lightpath, Solution, SolverProof, renumbered, width
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.dijkstra import distances
from rwa_bench.models.binary_model import BinaryModel
from rwa_bench.models.formulation import MOST_TERMS, Formulation, TooLarge
from rwa_bench.models.routes import Choices, Router
from rwa_bench.models.solver import Solver
from rwa_bench.models.weighting import Score

_FIRST_ROUTES = 3
_FIRST_EFFORT = 1.0
# Models over a few routes are so much smaller that their first three questions go first.
_HEAD_START = 1.25 * _FIRST_EFFORT
_FIRST_SUBSET = 32
_PEAKS = 4
# No one question may take more of the time left, so that the other kind gets its turn.
_TIME_SHARE = 0.6


@dataclass
class _Line:
    """A series of questions, and the effort that they have been given."""

    questions: Iterator[None]
    spent: float = 0.0


class GapCloser:
    """Holds the best solution and bound. Each `step` asks one question."""

    def __init__(self, problem: Problem, solver: Solver, certified: Score, start: Solution, budget: Budget) -> None:
        self._problem, self._solver, self._certified, self._budget = problem, solver, certified, budget
        self.solution, self.bound = start, Bound(certified.certificate(problem))
        self.effort = 0.0
        """The work done so far, in units of very roughly a second."""
        self._lines: dict[tuple[str, int], _Line | None] = {}

    def step(self, finding: bool = True) -> bool:
        """Ask the series that has had the least. False if the gap is closed or no question can be built."""
        lower, upper = self.bound.value, width(self.solution)
        if lower >= upper:
            return False
        wanted: dict[tuple[str, int], Callable[[int], Iterator[None]]] = {}
        if finding:
            wanted = {("find", upper - 1): self._find, ("find", lower): self._find}
        wanted["refute", lower] = self._refute
        floor = min((line.spent for key in wanted if (line := self._lines.get(key))), default=0.0)
        for key, series in wanted.items():
            if key not in self._lines:
                self._lines[key] = _Line(series(key[1]), floor + _HEAD_START * (key[0] == "refute"))
        open_lines = {key: line for key in wanted if (line := self._lines[key])}
        if not open_lines:
            return False
        key = min(open_lines, key=lambda key: open_lines[key].spent)
        before = self.effort
        try:
            next(open_lines[key].questions)
        except (StopIteration, TooLarge):
            self._lines[key] = None
        open_lines[key].spent += self.effort - before
        return True

    def _find(self, wavelengths: int) -> Iterator[None]:
        """Fit one independent period after another, with more routes after a no and more effort otherwise."""
        router = Router(self._problem, self._certified, wavelengths)
        for period in periods(self._problem):
            routes, effort = _FIRST_ROUTES, _FIRST_EFFORT
            while width([self.solution[demand] for demand in period]) > wavelengths:
                verdict = self._ask(period, lambda d: router.best(d, routes), wavelengths, effort, keep=True)  # noqa: B023
                yield
                if verdict == "no" and routes > 8 * self._problem.graph.links:
                    return
                if verdict == "no":
                    routes *= 2
                else:
                    routes, effort = routes + 1, effort * 2

    def _refute(self, wavelengths: int) -> Iterator[None]:
        """Grow a subset around each peak while it fits, and come back with more effort where none answers."""
        router = Router(self._problem, self._certified, wavelengths)
        growing = [(nearest, _FIRST_SUBSET) for nearest in self._around_peaks(wavelengths)]
        for doubling in count():
            effort, undecided = _FIRST_EFFORT * 2**doubling, []
            for nearest, size in growing:
                verdict = "yes"
                while verdict == "yes" and width([self.solution[d] for d in nearest]) > wavelengths:
                    size = len(nearest) if size > 0.7 * len(nearest) else size
                    subset = np.sort(nearest[:size])
                    try:
                        verdict = self._ask(subset, router.every, wavelengths, effort, keep=size == len(nearest))
                    except TooLarge:
                        break
                    if verdict == "no":
                        self._accept_proof(subset, wavelengths + 1)
                    if verdict == "unknown":
                        undecided.append((nearest, size))
                    size *= 2
                    yield
            if not (growing := undecided):
                return

    def _around_peaks(self, wavelengths: int) -> Iterator[Array]:
        """For the highest instants that still need it: their period's demands, the most relevant first."""
        problem, demands = self._problem, self._problem.demands
        first, last = demands.first.astype(np.int64), demands.last.astype(np.int64)
        weight = distances(problem, np.arange(problem.size), self._certified.lengths, self._budget)
        for period in periods(problem):
            height = np.full(len(problem.instants), -np.inf)
            during = slice(first[period].min(), last[period].max() + 1)
            height[during] = self._certified.needed[during]
            for _ in range(_PEAKS if len(period) > 4 * _FIRST_SUBSET else 1):
                peak = int(np.argmax(height))
                if height[peak] == -np.inf:
                    break
                away = np.maximum(np.maximum(first[period] - peak, peak - last[period]), 0)
                yield period[np.lexsort((-weight[period], away))]
                active = problem.active(peak)
                height[int(np.median(first[active])) : int(np.median(last[active])) + 1] = -np.inf

    def _ask(
        self, demands: Array, choose: Callable[[int], Choices], wavelengths: int, effort: float, keep: bool
    ) -> str:
        formulation = _formulate(self._problem, demands, choose, wavelengths, self._budget)
        model = formulation.question()
        answer = self._solver.solve(model, effort, self._budget, _TIME_SHARE)
        self.effort += max(answer.effort, _FIRST_EFFORT / 2) + len(model.columns) / 1e6
        if answer.verdict == "stopped":
            raise TooLarge
        if answer.verdict == "yes" and keep:
            found: dict[int, Lightpath] = formulation.lightpaths(answer.chosen)
            self.solution = renumbered([found.get(d, old) for d, old in enumerate(self.solution)])
        return answer.verdict

    def _accept_proof(self, subset: Array, value: int) -> None:
        # The routes were pruned on the strength of the certificate's demands, so those are part of the proof.
        involved = np.union1d(subset, self._problem.active(self._certified.instant))
        self.bound = Bound(self.bound.certificate, SolverProof(value, self._solver.name, tuple(involved.tolist())))


def _formulate(
    problem: Problem, demands: Array, choose: Callable[[int], Choices], wavelengths: int, budget: Budget
) -> Formulation:
    choices, terms = {}, 0
    for demand in demands.tolist():
        routes, arcs = choices[demand] = choose(demand)
        terms += wavelengths * (sum(map(len, routes)) + 3 * len(arcs))
        if terms > MOST_TERMS or budget.expired:
            raise TooLarge
    return Formulation(problem, choices, wavelengths, budget)


def periods(problem: Problem) -> list[Array]:
    """The demands, split wherever no demand spans the gap between two instants."""
    order = np.argsort(problem.demands.first, kind="stable")
    reach = np.maximum.accumulate(problem.demands.last[order])
    gaps = np.flatnonzero(problem.demands.first[order][1:] > reach[:-1]) + 1
    return [np.sort(period) for period in np.split(order, gaps)]


def whole_model(problem: Problem, certified: Score, upper: int) -> BinaryModel:
    """One model over all routes whose optimum is the instance's, given that `upper` wavelengths suffice."""
    router = Router(problem, certified, upper)
    return _formulate(problem, np.arange(problem.size), router.every, upper, Budget()).minimisation(certified.value)


def least_terms(problem: Problem, budget: Budget) -> int:
    """An estimate, from hop counts alone, of the coefficients in the smallest model of all demands."""
    hops = distances(problem, np.arange(problem.size), np.ones(problem.graph.links, np.int64), budget)
    wavelengths = max(1.0, 1.5 * problem.total_per_instant(hops).max() / problem.graph.links)
    # A link's rows are the maximal sets among its own users, who are a share of all demands.
    share = min(1.0, _FIRST_ROUTES * hops.mean() / problem.graph.links)
    rows = 1 + share * (problem.demands.last - problem.demands.first)
    return int(wavelengths * _FIRST_ROUTES * ((hops + 1) * rows).sum())
