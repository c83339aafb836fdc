"""A back end in a child process, where the time limit, Ctrl-C and the memory limit hold whatever it does."""

import logging
import math
import threading

from rwa_bench.models.solvers.integer_model import IntegerModel, Limits, SolverResult
from rwa_bench.runtime.budget import MEMORY_LIMIT, Budget
from rwa_bench.runtime.worker import Worker, WorkerError

PULP, CP_SAT = "rwa_bench.models.solvers.pulp_back_end", "rwa_bench.models.solvers.cpsat_back_end"
"""Named, not imported, since only the child needs their libraries."""

# For some solvers PuLP says 'infeasible' also when they gave up, or left no file. For these it does not.
_TRUSTED = ("CP-SAT", "HiGHS", "PULP_CBC_CMD", "COIN_CMD", "GUROBI", "SCIP_PY")

# CBC says 'infeasible' when its time runs out in preprocessing, and takes that time from the time of day, which
# jumps after a suspend. So it is given no limit, and is killed instead.
_WITHOUT_TIME_LIMIT = ("PULP_CBC_CMD", "COIN_CMD")

log = logging.getLogger("rwa_bench")


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.worker = Worker()


_own = _PerThread()


class Solver:
    """`back_end` is `PULP` or `CP_SAT`; `choice` is the solver that PuLP should use."""

    def __init__(self, back_end: str, choice: str = "HiGHS", threads: int = 1, seed: int = 1) -> None:
        self._module, self._choice = back_end, choice
        self._threads, self.seed = threads, seed
        self.learns_clauses = self.is_exact = back_end == CP_SAT
        """The latter: it counts in whole numbers, without tolerances."""
        self.name = ""

    def proves_infeasibility(self) -> bool:
        if self.name not in _TRUSTED:
            log.warning("%s finds no solution, but PuLP does not tell its proofs from its failures", self.name)
        return self.name in _TRUSTED

    def load(self, budget: Budget) -> bool:
        """Start the child and find the solver. False if the budget expires first."""
        worker, key = _own.worker, (self._module, self._choice)
        if name := worker.memo.get(key) or worker.call(budget, f"{self._module}:identify", self._choice):
            self.name = worker.memo[key] = name
        return bool(name)

    def solve(self, model: IntegerModel, effort: float, budget: Budget, share: float = 1.0) -> SolverResult:
        """Solve with this much effort, and at most this share of the time left."""
        try:
            if not self.load(budget):
                return SolverResult("stopped", effort)
            allowed = budget.share(share)
            is_killed_at_its_share = self.name in _WITHOUT_TIME_LIMIT
            seconds, deadline = (math.inf, allowed) if is_killed_at_its_share else (allowed.remaining, budget)
            call, limits = f"{self._module}:solve", Limits(effort, seconds, self._threads, self.seed)
            result: SolverResult | None = _own.worker.call(
                deadline, call, model, limits, self.name, memory=MEMORY_LIMIT
            )
        except WorkerError as error:
            log.warning("the solver failed, and the run goes on without it: %s", error)
            return SolverResult("stopped", effort)
        if (not result or result.status == "unknown") and allowed.elapsed > 9 * allowed.remaining:
            budget.note_interference()
        return result or SolverResult("unknown" if deadline.expired and not budget.expired else "stopped", effort)

    def export(self, model: IntegerModel, path: str) -> None:
        _own.worker.call(Budget(), f"{self._module}:export", model, path)
