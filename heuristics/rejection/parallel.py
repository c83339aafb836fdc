"""The search with rejection, on one thread or several. Each anneals by itself, and the best of all counts."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.distances import fewest_hops
from rwa_bench.heuristics.assignment import PackedAssignment, rejected_units
from rwa_bench.heuristics.greedy import greedy, random_orders
from rwa_bench.heuristics.rejection.annealing import Annealing, Guide
from rwa_bench.heuristics.search.state import sizes
from rwa_bench.instances.results import Cost
from rwa_bench.runtime.budget import Budget


class RejectionSearch:
    """Values are in the problem's units."""

    def __init__(
        self,
        problem: Problem,
        start: PackedAssignment | None,
        seed: int,
        threads: int,
        budget: Budget,
        report: Callable[[Cost], None],
    ) -> None:
        """From `start`, or else from Gr with the most value for its size first."""
        self._problem, self._report = problem, report
        self._seeds = (np.random.PCG64(seed).random_raw(threads) >> 1).tolist()
        self._hops = np.maximum(fewest_hops(problem, budget.share(0.3)), 1)
        order = next(random_orders(problem.size, seed))
        self._order = order[np.argsort((sizes(problem, self._hops) / problem.values)[order], kind="stable")]
        self._threads: list[Annealing] = []
        self._guide: Guide | None = None
        self.best: PackedAssignment | None = None
        """None if the budget expires before there is any."""
        self.least_rejected, self.steps_to_best = int(problem.values.sum()) + 1, 0
        self.offer(start or greedy(problem, self._order, budget))

    @property
    def steps(self) -> int:
        """The steps that each thread has made."""
        return max((thread.steps for thread in self._threads), default=0)

    def offer(self, found: PackedAssignment | None, steps: int | None = None) -> None:
        if found and (rejected := rejected_units(self._problem, found)) < self.least_rejected:
            self.best, self.least_rejected, self.steps_to_best = found, rejected, self.steps if steps is None else steps
            self._report(self._problem.value_of(rejected))

    def adopt(self, better: PackedAssignment) -> None:
        """The threads go on from a solution that a solver found."""
        self.offer(better)
        for thread in self._threads:
            thread.adopt(better)

    def try_order(self, served: Array, budget: Budget) -> None:
        """Try Gr with the demands ordered by how much of each the LP serves, most first."""
        self.offer(greedy(self._problem, self._order[np.argsort(-served.round(1)[self._order], kind="stable")], budget))

    def guide(self, guide: Guide) -> None:
        self._guide = guide
        for thread in self._threads:
            thread.guide(guide)

    def run(self, budget: Budget, enough: int, until: int) -> None:
        """Until no more than `enough` is rejected, the budget expires, or each thread has made `until` steps."""
        if not (self.best and self._guide):
            return
        self._threads = self._threads or [
            Annealing(self._problem, self.best, self._hops, self._guide, seed) for seed in self._seeds
        ]
        first, *others = self._threads
        with ThreadPoolExecutor(len(self._threads)) as executor:
            running = [executor.submit(thread.run, budget, enough, until, lambda rejected: None) for thread in others]
            first.run(budget, enough, until, lambda rejected: self._report(self._problem.value_of(rejected)))
            for future in running:
                future.result()
        leader = min(self._threads, key=lambda thread: thread.least_rejected)
        if leader.least_rejected < self.least_rejected:
            self.offer(leader.best, leader.steps_to_best)
