"""The search, on one thread or several. At fixed step counts all adopt the best solution and its weights."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.distances import fewest_hops
from rwa_bench.heuristics.assignment import PackedAssignment
from rwa_bench.heuristics.greedy import greedy, random_orders
from rwa_bench.heuristics.search.local_search import LocalSearch
from rwa_bench.heuristics.search.parameters import PARAMETERS
from rwa_bench.heuristics.search.penalties import new_link_pairs
from rwa_bench.heuristics.search.state import new_search_state, sizes
from rwa_bench.runtime.budget import Budget


class ParallelSearch:
    """Holds the best solution, and can be run again to go on from where it stopped."""

    def __init__(
        self,
        problem: Problem,
        start: PackedAssignment,
        hops: Array,
        seed: int,
        threads: int,
        report: Callable[[int], None],
    ) -> None:
        self._problem, self._hops, self._report = problem, hops, report
        self._seeds = (np.random.PCG64(seed).random_raw(threads) >> 1).tolist()
        self._threads: list[LocalSearch] = []
        self.best, self.steps_to_best = start, 0
        report(start.wavelengths)

    @classmethod
    def begin(
        cls,
        problem: Problem,
        start: PackedAssignment | None,
        seed: int,
        threads: int,
        budget: Budget,
        report: Callable[[int], None],
    ) -> "ParallelSearch | None":
        """From `start`, or else from Gr with the largest demands first. None if the budget expires before."""
        hops = np.maximum(fewest_hops(problem, budget.share(0.3)), 1)
        if start is None:
            order = next(random_orders(problem.size, seed))
            start = greedy(problem, order[np.argsort(-sizes(problem, hops)[order], kind="stable")], budget)
        return cls(problem, start, hops, seed, threads, report) if start else None

    @property
    def steps(self) -> int:
        """The steps that each thread has made."""
        return max((thread.steps for thread in self._threads), default=0)

    def adopt(self, better: PackedAssignment) -> None:
        self._share(better, None)

    def run(self, budget: Budget, lower_bound: int, steps: int | None) -> None:
        """Search until W meets the lower bound, the budget expires, or each thread has made so many more steps."""
        lower_bound = max(lower_bound, self._problem.highest_pin, 1)
        last = math.inf if steps is None else self.steps + steps
        with ThreadPoolExecutor(len(self._seeds)) as executor:
            while self.best.wavelengths > lower_bound and self.steps < last and not budget.expired:
                first, *others = self._threads = self._threads or self._new_threads()
                period = PARAMETERS.steps_between_exchanges
                until = int(min((self.steps // period + 1) * period, last))
                advance = partial(self._advance, budget, lower_bound, until)
                running = [executor.submit(advance, thread) for thread in others]
                advance(first)
                for future in running:
                    future.result()
                leader = min(self._threads, key=lambda thread: thread.best.wavelengths)
                if leader.best.wavelengths < self.best.wavelengths:
                    self._share(leader.best, leader)

    def _new_threads(self) -> list[LocalSearch]:
        pairs = new_link_pairs(self._problem)
        states = (new_search_state(self._problem, pairs, self._hops, self.best.wavelengths) for _ in self._seeds)
        return [LocalSearch(search, self.best, seed) for search, seed in zip(states, self._seeds, strict=True)]

    def _advance(self, budget: Budget, lower_bound: int, until: int, thread: LocalSearch) -> None:
        while thread.best.wavelengths > lower_bound and thread.steps < until and not budget.expired:
            if thread.run(budget, lower_bound, until) and thread is self._threads[0]:
                self._report(thread.best.wavelengths)

    def _share(self, best: PackedAssignment, finder: LocalSearch | None) -> None:
        self.best, self.steps_to_best = best, finder.steps_to_best if finder else self.steps
        self._report(best.wavelengths)
        for thread in self._threads:
            if thread.best.wavelengths > best.wavelengths:
                thread.adopt(best, finder)
