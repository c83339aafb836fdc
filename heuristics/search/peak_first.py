"""The larger move of the search: solve the hardest hours alone, and then fit the other demands around them.

Where a peak has very few solutions, the traffic of ejections from other hours destroys each one as soon as it is found.
"""

import numpy as np

from rwa_bench.graphs.arrays import INDEX
from rwa_bench.heuristics.assignment import UNASSIGNED
from rwa_bench.heuristics.search.parameters import PeakFirstParameters
from rwa_bench.heuristics.search.state import SearchState
from rwa_bench.heuristics.search.step import set_up

_GOLDEN_RATIO = (1 + 5**0.5) / 2


class PeakFirst:
    def __init__(self, search: SearchState, parameters: PeakFirstParameters) -> None:
        self._search, self._status, self._parameters = search, search.status[0], parameters
        self._first, self._last = search.demands.first.astype(np.int64), search.demands.last.astype(np.int64)
        self._moves = 0
        self.protection = np.ones(len(search.size))
        """The factor on each demand's weight."""
        self.reset()

    def reset(self) -> None:
        self._deferred = np.zeros(0, INDEX)
        self._times_unassigned = np.zeros(len(self.protection))
        self._was_near_miss = False
        self.protection[:] = 1
        self._wait(self._parameters.first_steps_per_demand)

    def adjust(self) -> None:
        is_due = self._status["steps"] >= self._due
        if len(self._deferred):
            if is_due:
                self._enqueue()
        elif self.protection.max() > 1:
            if is_due:
                self.protection[:] = 1
                self._wait(self._parameters.free_steps_per_demand)
        else:
            self._times_unassigned += self._search.assignment.layer == UNASSIGNED
            self._was_near_miss |= self._status["unassigned"] <= self._parameters.near_miss
            if is_due and self._was_near_miss:
                self._defer()

    def enqueue_deferred(self) -> bool:
        """For when the queue is empty. False if no demand is deferred, so that the assignment is complete."""
        if not len(self._deferred):
            return False
        self.protection[self._search.assignment.layer != UNASSIGNED] = self._parameters.protection
        self._enqueue()
        return True

    def _enqueue(self) -> None:
        set_up(self._search, self._deferred)
        self._deferred = self._deferred[:0]
        self._wait(self._parameters.protected_steps_per_demand)

    def _defer(self) -> None:
        """Unassign all demands but those around the instant at which most have been waiting."""
        search, first, last, times = self._search, self._first, self._last, self._times_unassigned
        change = np.bincount(first, times, last.max() + 2) - np.bincount(last + 1, times)
        peak, self._moves = np.argmax(np.cumsum(change)), self._moves + 1
        margin = self._moves * _GOLDEN_RATIO % 1 * np.mean(last - first + 1)  # spread evenly, up to a mean demand
        is_near = (first <= peak + margin) & (last >= peak - margin) | (search.demands.pinned_hops > 0)
        if is_near.all() or not (search.assignment.layer[is_near] == UNASSIGNED).any():
            self._wait(self._parameters.free_steps_per_demand)
            return
        self._deferred = np.flatnonzero(~is_near).astype(INDEX)
        search.assignment.layer[self._deferred], self._status["unassigned"] = UNASSIGNED, 0
        search.overlap_index.newest[:] = -1
        set_up(search, np.flatnonzero(is_near).astype(INDEX))
        self._wait(self._parameters.peak_steps_per_demand)

    def _wait(self, steps_per_demand: int) -> None:
        self._due = int(self._status["steps"]) + steps_per_demand * len(self.protection)
