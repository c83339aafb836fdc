"""A back end in a child process, where the time limit, Ctrl-C and the memory limit hold whatever it does."""

import logging
import math
import threading

from rwa_bench.instances.runtime.budget import MEMORY_LIMIT, Budget
from rwa_bench.instances.runtime.worker import Worker, WorkerError
from rwa_bench.models.binary_model import Answer, BinaryModel, Limits

# For some solvers PuLP says 'infeasible' also when they gave up, or left no file. For these it does not.
_BELIEVED = ("CP-SAT", "HiGHS", "PULP_CBC_CMD", "COIN_CMD", "GUROBI", "SCIP_PY")

# CBC says 'infeasible' when its time runs out in preprocessing, and takes that time from the time of day, which
# jumps after a suspend. So it is given no limit, and is killed instead.
_NEVER_TOLD_THE_TIME = ("PULP_CBC_CMD", "COIN_CMD")

log = logging.getLogger("rwa_bench")


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.worker = Worker()


_own = _PerThread()


class Solver:
    """`back_end` is 'ilp' or 'cpsat'; `choice` is the solver that PuLP should use."""

    def __init__(self, back_end: str, choice: str = "HiGHS", threads: int = 1, seed: int = 1) -> None:
        self._module, self._choice = f"rwa_bench.models.{back_end}", choice
        self._threads, self._seed = threads, seed
        self.name = ""

    def proves_by_saying_no(self) -> bool:
        if self.name not in _BELIEVED:
            log.warning("%s finds no solution, but PuLP does not tell its proofs from its failures", self.name)
        return self.name in _BELIEVED

    def load(self, budget: Budget) -> bool:
        """Start the child and find the solver. False if the budget expires first."""
        worker, key = _own.worker, (self._module, self._choice)
        if name := worker.memo.get(key) or worker.call(budget, f"{self._module}:identify", self._choice):
            self.name = worker.memo[key] = name
        return bool(name)

    def solve(self, model: BinaryModel, effort: float, budget: Budget, share: float = 1.0) -> Answer:
        """Ask with this much effort, and at most this share of the time left."""
        try:
            if not self.load(budget):
                return Answer("stopped", effort)
            allowed = budget.share(share)
            is_killed_at_its_share = self.name in _NEVER_TOLD_THE_TIME
            seconds, deadline = (math.inf, allowed) if is_killed_at_its_share else (allowed.remaining, budget)
            call, limits = f"{self._module}:solve", Limits(effort, seconds, self._threads, self._seed)
            answer: Answer | None = _own.worker.call(deadline, call, model, limits, self.name, memory=MEMORY_LIMIT)
        except WorkerError as error:
            log.warning("the solver failed, and the run goes on without its answer: %s", error)
            return Answer("stopped", effort)
        return answer or Answer("unknown" if deadline.expired and not budget.expired else "stopped", effort)

    def export(self, model: BinaryModel, path: str) -> None:
        _own.worker.call(Budget(), f"{self._module}:export", model, path)
