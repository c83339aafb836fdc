"""Limits on time and memory, and interruption."""

import math
import threading
import time
from collections.abc import Iterator

from rwa_bench.runtime import clock

MEMORY_LIMIT = 3 * 2**30
"""The bytes that a solver, or the tables of a heuristic, may take."""

_SLICE_SECONDS = 0.01


class Budget:
    """A deadline, and an event that ends it early."""

    def __init__(self, seconds: float | None = None, stop: threading.Event | None = None) -> None:
        self._began = clock.seconds()
        self._seconds = math.inf if seconds is None else seconds
        self._stop = stop or threading.Event()
        self._whole, self._has_interfered = self, False

    @property
    def elapsed(self) -> float:
        return clock.seconds() - self._began

    @property
    def remaining(self) -> float:
        return 0.0 if self._stop.is_set() else max(0.0, self._seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        is_over = self.remaining <= 0
        if is_over:
            self.note_interference()
        return is_over

    @property
    def is_interrupted(self) -> bool:
        return self._stop.is_set()

    @property
    def has_interfered(self) -> bool:
        """Whether this budget, or a share of it, has cut any work short. Until then, a run repeats by its work."""
        return self._whole._has_interfered

    def note_interference(self) -> None:
        self._whole._has_interfered = True

    def share(self, fraction: float) -> "Budget":
        """A budget for a part of the time that is left."""
        return self.at_most(self.remaining * fraction)

    def at_most(self, seconds: float) -> "Budget":
        part = Budget(min(seconds, self.remaining), self._stop)
        part._whole = self._whole
        return part

    def aside(self, seconds: float) -> "Budget":
        """For work that has no part in the result, so that its expiry is no interference."""
        return Budget(min(seconds, self.remaining), self._stop)

    def at_least(self, seconds: float) -> "Budget":
        return Budget(max(seconds, self.remaining), self._stop)

    def slices(self, work: int = 64) -> Iterator[int]:
        """Amounts of work that each take about 10 ms, until the budget expires.

        Compiled loops see neither the clock nor Ctrl-C, so they run a slice at a time.
        """
        while not self.expired:
            began = time.perf_counter()
            yield work
            taken = max(time.perf_counter() - began, 1e-6)
            work = max(1, min(int(work * min(4.0, _SLICE_SECONDS / taken)), 1 << 30))

    def parts(self, count: int, first: int = 64) -> Iterator[slice]:
        """`range(count)` in such slices. The last ones are missing if the budget expires."""
        done = 0
        for work in self.slices(first):
            if done >= count:
                return
            yield slice(done, min(done + work, count))
            done += work
