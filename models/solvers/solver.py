"""A back end in a child process, where the time limit, Ctrl-C and the memory limit hold whatever it does."""

import logging
import math
import threading
from contextlib import suppress

from rwa_bench.models.solvers.integer_model import LARGEST_COEFFICIENT, IntegerModel, Limits, SolverResult
from rwa_bench.runtime import clock
from rwa_bench.runtime.budget import MEMORY_LIMIT, Budget
from rwa_bench.runtime.worker import Worker, WorkerError

PULP, CP_SAT, HIGHS = (f"{__package__}.{name}" for name in ("pulp_back_end", "cpsat_back_end", "highs_back_end"))
"""Named, not imported, since only the child needs their libraries."""

# For some solvers PuLP says 'infeasible' also when they gave up, or left no file. For these it does not.
_TRUSTED = ("CP-SAT", "HiGHS", "PULP_CBC_CMD", "COIN_CMD", "GUROBI", "SCIP_PY")

# CBC says 'infeasible' when its time runs out in preprocessing, and takes that time from the time of day, which
# jumps after a suspend. So it is given no limit, and is killed instead.
_WITHOUT_TIME_LIMIT = ("PULP_CBC_CMD", "COIN_CMD")

_QUICK_SHARE = 0.1
"""A refutation that took no more of the time limit is put to a second solve."""
_SECOND_LEAST_SECONDS, _SECOND_TIMES_AS_LONG, _SECOND_MOST_SHARE = 1.0, 4, 0.2
_UNLIMITED_EFFORT = 1e6

log = logging.getLogger("rwa_bench")


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.worker = Worker()


_own = _PerThread()


class Solver:
    """`back_end` is `PULP`, `CP_SAT` or `HIGHS`; `choice` is the solver that PuLP should use."""

    def __init__(self, back_end: str, choice: str = "HiGHS", threads: int = 1, seed: int = 1) -> None:
        self._module, self._choice = back_end, choice
        self._threads, self.seed = threads, seed
        self.learns_clauses = back_end == CP_SAT
        self.name, self._has_erred = "", False

    def load(self, budget: Budget) -> bool:
        """Start the child and find the solver. False if the budget expires first."""
        worker, key = _own.worker, (self._module, self._choice)
        if name := worker.memo.get(key) or worker.call(budget, f"{self._module}:identify", self._choice):
            self.name = worker.memo[key] = name
        return bool(name)

    def solve(self, model: IntegerModel, effort: float, budget: Budget, share: float = 1.0) -> SolverResult:
        """Solve with this much effort, and at most this share of the time left."""
        assert model.largest_coefficient <= LARGEST_COEFFICIENT
        return self._solve(model, effort, budget, share, is_second_opinion=False)

    def decide(self, model: IntegerModel, effort: float, budget: Budget, share: float = 1.0) -> SolverResult:
        """The same where 'infeasible' will be taken for a proof. If that word cannot be trusted, it is 'stopped'."""
        with suppress(WorkerError):  # the solve fails again, and says so
            self.load(budget)  # starting the child must not make a refutation look slow
        began, result = clock.seconds(), self.solve(model, effort, budget, share)
        if result.status != "infeasible":
            return result
        if self.name not in _TRUSTED:
            log.warning("%s finds no solution, but PuLP does not tell its proofs from its failures", self.name)
        elif not self._has_erred:
            seconds = clock.seconds() - began
            is_quick = seconds <= _QUICK_SHARE * (budget.elapsed + budget.remaining)
            solved = self._second_opinion(model, seconds, budget) if is_quick else None
            return result if solved is None else SolverResult("feasible", result.effort, solved)
        return SolverResult("stopped", result.effort)

    def _second_opinion(self, model: IntegerModel, seconds: float, budget: Budget) -> tuple[int, ...] | None:
        """A solution of a model that this solver has refuted, if another finds one.

        The other solver is asked first. If it cannot decide, this solver is asked with its presolve the other way.
        Neither counts as work, so a run repeats whether or not there was time for them.
        """
        mirrored, seconds = model.mirrored(), max(_SECOND_LEAST_SECONDS, _SECOND_TIMES_AS_LONG * seconds)
        for back_end in (HIGHS, CP_SAT) if self._module == CP_SAT else (CP_SAT, HIGHS):
            other = Solver(back_end, threads=self._threads, seed=self.seed + 1)
            with clock.paused(), suppress(WorkerError):  # libraries load outside a run's time
                other.load(budget)
            # It is asked to stop after half of its budget, and killed at the end.
            allowed = budget.aside(2 * min(seconds, _SECOND_MOST_SHARE * budget.remaining))
            result = other._solve(mirrored, _UNLIMITED_EFFORT, allowed, 0.5, is_second_opinion=other.name == self.name)
            if result.status == "infeasible":
                return None
            if result.status == "feasible":
                self._has_erred = True
                log.warning(
                    "%s calls a model infeasible, but a second solve with %s finds a solution. "
                    "No bound is claimed on the word of %s from here on",
                    *(self.name, other.name, self.name),
                )
                return tuple(model.variables - 1 - variable for variable in reversed(result.chosen))
        return None

    def _solve(
        self, model: IntegerModel, effort: float, budget: Budget, share: float, is_second_opinion: bool
    ) -> SolverResult:
        try:
            if not self.load(budget):
                return SolverResult("stopped", effort)
            allowed = budget.share(share)
            is_killed_at_its_share = self.name in _WITHOUT_TIME_LIMIT
            seconds, deadline = (math.inf, allowed) if is_killed_at_its_share else (allowed.remaining, budget)
            call, limits = f"{self._module}:solve", Limits(effort, seconds, self._threads, self.seed, is_second_opinion)
            result: SolverResult | None = _own.worker.call(
                deadline, call, model, limits, self.name, memory=MEMORY_LIMIT
            )
        except WorkerError as error:
            log.warning("the solver failed, and the run goes on without it: %s", error)
            return SolverResult("stopped", effort)
        if result and result.status == "feasible" and not model.is_solved_by(result.chosen):
            log.warning("%s gave a solution that breaks its model, and the run goes on without it", self.name)
            return SolverResult("stopped", effort)
        if (not result or result.status == "unknown") and allowed.elapsed > 9 * allowed.remaining:
            budget.note_interference()
        return result or SolverResult("unknown" if deadline.expired and not budget.expired else "stopped", effort)

    def export(self, model: IntegerModel, path: str) -> None:
        _own.worker.call(Budget(), f"{self._module}:export", model, path)
