"""The search on loads, on one thread or several. Each makes its own steps, and the best of all counts."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Problem
from rwa_bench.graphs.distances import new_router
from rwa_bench.heuristics.assignment import PackedAssignment, new_assignment, pack, unpack
from rwa_bench.heuristics.greedy import random_orders
from rwa_bench.heuristics.loads.step import STATUS, LoadState, Schedule, Weights, make_steps
from rwa_bench.heuristics.loads.tables import loads_of
from rwa_bench.runtime.budget import MEMORY_LIMIT, Budget

MAX_LOAD = Schedule(
    0.2, 2.0, 10.0, learning=0.3, least_learning=0.0, forgetting=0.1, hop_price=0.0, first_cycle=16, longest_cycle=64
)
NETWORK_LOAD = Schedule(
    1.5,
    6.0,
    math.inf,
    learning=0.0,
    least_learning=0.4,
    forgetting=0.1,
    hop_price=0.005,
    first_cycle=8,
    longest_cycle=4096,
)
_BYTES_PER_LINK_AND_INSTANT = 12


def tables_fit(problem: Problem, threads: int = 1) -> bool:
    return threads * _BYTES_PER_LINK_AND_INSTANT * problem.demands.instants * problem.graph.links <= MEMORY_LIMIT


class LoadSearch:
    def __init__(
        self,
        problem: Problem,
        start: PackedAssignment,
        is_summed: bool,
        seed: int,
        threads: int = 1,
        report: Callable[[int], None] = lambda cost: None,
    ) -> None:
        """With `is_summed` the cost is the network load, and else the maximum link load."""
        self._problem, self._is_summed, self._report = problem, is_summed, report
        seeds = (np.random.PCG64(seed).random_raw(threads) >> 1).tolist()
        self._threads = [self._new_thread(start, each) for each in seeds]
        report(self.cost)

    def _new_thread(self, start: PackedAssignment, seed: int) -> LoadState:
        problem, schedule = self._problem, NETWORK_LOAD if self._is_summed else MAX_LOAD
        routes, links, status = unpack(start, new_assignment(problem)), problem.graph.links, np.zeros(1, STATUS)
        loads = loads_of(problem, routes)
        status["is_summed"], status["cycle"] = self._is_summed, schedule.first_cycle
        status["least_cost"] = loads.peak.sum() if self._is_summed else loads.peak.max()
        ties = problem.unpinned(next(random_orders(problem.size, seed)))
        multiplier, weight = np.zeros((2, *loads.load.shape), np.float32)
        return LoadState(
            graph=problem.graph,
            demands=problem.demands,
            schedule=schedule,
            routes=routes,
            loads=loads,
            weights=Weights(multiplier, weight, np.zeros(links), np.zeros(links), np.zeros(links, np.float32)),
            router=new_router(problem),
            lengths=np.zeros(links, np.int64),
            on_route=np.zeros(links, bool),
            order=ties[np.argsort(problem.demands.first[ties], kind="stable")].astype(INDEX),
            best=unpack(start, new_assignment(problem)),
            changed=np.zeros(problem.size, INDEX),
            is_changed=np.zeros(problem.size, bool),
            random=np.array([seed], np.int64),
            status=status,
        )

    @property
    def _leader(self) -> LoadState:
        return min(self._threads, key=lambda thread: thread.status[0]["least_cost"])

    @property
    def cost(self) -> int:
        return int(self._leader.status[0]["least_cost"])

    @property
    def best(self) -> PackedAssignment:
        """The best routes so far. Their layers are still those of the start, and may clash."""
        return pack(self._leader.best, self._problem.blocked.layers)

    @property
    def steps(self) -> int:
        """The steps that each thread has made."""
        return max(int(thread.status[0]["steps"]) for thread in self._threads)

    @property
    def steps_to_best(self) -> int:
        return int(self._leader.status[0]["steps_to_best"])

    @property
    def can_move(self) -> bool:
        return len(self._problem.pins) < self._problem.size

    def adopt(self, better: PackedAssignment) -> None:
        """As the best so far. The walk goes on from where it is, since the next sweep would leave any solution."""
        peak = loads_of(self._problem, unpack(better, new_assignment(self._problem))).peak
        for thread in self._threads:
            status = thread.status[0]
            unpack(better, thread.best)
            thread.changed[:], thread.is_changed[:] = np.arange(len(thread.changed)), True
            status["changed"], status["steps_to_best"] = len(thread.changed), status["steps"]
            status["least_cost"] = peak.sum() if self._is_summed else peak.max()
        self._report(self.cost)

    def run(self, budget: Budget, enough: int, until: float) -> None:
        """Until the cost is no more than `enough`, the budget expires, or each thread has made `until` steps."""
        first, *others = self._threads
        with ThreadPoolExecutor(len(self._threads)) as executor:
            running = [executor.submit(self._advance, thread, budget, enough, until) for thread in others]
            self._advance(first, budget, enough, until)
            for future in running:
                future.result()
        self._report(self.cost)

    def _advance(self, thread: LoadState, budget: Budget, enough: int, until: float) -> None:
        status = thread.status[0]
        for work in budget.slices(16) if self.can_move else ():
            if status["steps"] >= until or status["least_cost"] <= enough:
                return
            make_steps(thread, int(min(work, until - status["steps"])), enough)
            if thread is self._threads[0]:
                self._report(int(status["least_cost"]))
