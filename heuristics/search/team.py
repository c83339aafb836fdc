"""The search, on one thread or several. Threads race for the next W, and all go on from the winner."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from rwa_bench.heuristics.greedy import greedy, random_orders
from rwa_bench.heuristics.search.board import new_board
from rwa_bench.heuristics.search.tolls import new_turns
from rwa_bench.heuristics.search.walker import Walker
from rwa_bench.heuristics.seating import Packed
from rwa_bench.instances.arrays import Array, Problem
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.dijkstra import fewest_hops

# Threads compare results at set step counts, so that a run with several repeats too.
_STEPS_PER_ROUND = 4096


def _sizes(problem: Problem, budget: Budget) -> Array:
    """Hops times instants, with mean 1."""
    sizes: Array = np.maximum(fewest_hops(problem, budget), 1) * (problem.demands.last - problem.demands.first + 1.0)
    sizes /= sizes.mean()
    return sizes


class Team:
    """Holds the best solution, and can be run again to go on from where it stopped."""

    def __init__(
        self, problem: Problem, start: Packed, sizes: Array, seed: int, threads: int, report: Callable[[int], None]
    ) -> None:
        self._problem, self._sizes, self._report = problem, sizes, report
        self._seeds = (np.random.PCG64(seed).random_raw(threads) >> 1).tolist()
        self._walkers: list[Walker] = []
        self.best, self.steps_to_best = start, 0
        report(start.width)

    @classmethod
    def begin(
        cls,
        problem: Problem,
        start: Packed | None,
        seed: int,
        threads: int,
        budget: Budget,
        report: Callable[[int], None],
    ) -> "Team | None":
        """From `start`, or else from Gr with the largest demands first. None if the budget expires before."""
        sizes = _sizes(problem, budget.share(0.3))
        if start is None:
            order = next(random_orders(problem.size, seed))
            start = greedy(problem, order[np.argsort(-sizes[order], kind="stable")], budget)
        return cls(problem, start, sizes, seed, threads, report) if start else None

    @property
    def steps(self) -> int:
        """Per thread."""
        return max((walker.steps for walker in self._walkers), default=0)

    def adopt(self, better: Packed) -> None:
        self._share(better, None)

    def run(self, budget: Budget, target: int, steps: int | None) -> None:
        """Search until W meets the target, the budget expires, or each thread has made so many more steps."""
        last = math.inf if steps is None else self.steps + steps
        with ThreadPoolExecutor(len(self._seeds)) as threads:
            while self.best.width > max(target, 1) and self.steps < last and not budget.expired:
                first, *others = self._walkers = self._walkers or self._new_walkers()
                until = int(min((self.steps // _STEPS_PER_ROUND + 1) * _STEPS_PER_ROUND, last))
                race = partial(self._race, budget, max(target, 1), until)
                running = [threads.submit(race, walker) for walker in others]
                race(first)
                for thread in running:
                    thread.result()
                winner = min(self._walkers, key=lambda walker: walker.best.width)
                if winner.best.width < self.best.width:
                    self._share(winner.best, winner)

    def _new_walkers(self) -> list[Walker]:
        turns = new_turns(self._problem)
        boards = (new_board(self._problem, turns, self._sizes, self.best.width) for _ in self._seeds)
        return [Walker(board, self.best, seed) for board, seed in zip(boards, self._seeds, strict=True)]

    def _race(self, budget: Budget, target: int, until: int, walker: Walker) -> None:
        while walker.best.width > target and walker.steps < until and not budget.expired:
            if walker.run(budget, target, until) and walker is self._walkers[0]:
                self._report(walker.best.width)

    def _share(self, best: Packed, finder: Walker | None) -> None:
        self.best, self.steps_to_best = best, finder.steps_to_best if finder else self.steps
        self._report(best.width)
        for walker in self._walkers:
            if walker.best.width > best.width:
                walker.adopt(best, finder)
