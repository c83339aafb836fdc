"""How fast this process runs at present, as the time of a fixed workload.

The workload calls no code of a method, and must never change: campaigns store its time, and `check` compares with that.
"""

import math
import time

_ROUNDS = 1000
_MEASURED_SECONDS = 0.1
"""Many of the scheduler's time slices, so that a process which shares the core shows."""
_VALID_SECONDS = 2.0
_LEAST_ALIKE, _MOST_ALIKE = 0.625, 1.2
"""The ratios that noise gives. There is more room below 1, since a limit that is cut in error would fail sound code."""


class _Last:
    measured_at = -math.inf
    seconds = 0.0


def workload_seconds() -> float:
    """The wall time that the whole workload would take. Only as much of it is done as fits into a tenth of a second."""
    if (began := time.perf_counter()) - _Last.measured_at > _VALID_SECONDS:
        rounds = 0
        while (now := time.perf_counter()) - began < _MEASURED_SECONDS or not rounds:
            _one_round()
            rounds += 1
        _Last.measured_at, _Last.seconds = now, _ROUNDS * (now - began) / rounds
    return _Last.seconds


def _one_round() -> list[int]:
    state, counts = 1, dict[int, int]()
    for _ in range(4000):
        state = state * 16807 % 2147483647
        counts[state & 1023] = counts.get(state & 1023, 0) + 1
    return sorted(counts, key=counts.__getitem__)


def time_scale(seconds_then: float, seconds_now: float) -> float:
    """How many times as long the same work takes now. A difference that may be noise counts as none."""
    ratio = seconds_now / seconds_then
    return 1.0 if _LEAST_ALIKE <= ratio <= _MOST_ALIKE else ratio
