"""The clocks of a run. They stand still while our own code is loaded or compiled, which is no method's doing."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class _LeftOut:
    seconds = 0.0
    cpu_seconds = 0.0


def seconds() -> float:
    return time.perf_counter() - _LeftOut.seconds


def cpu_seconds() -> float:
    return time.process_time() - _LeftOut.cpu_seconds


@contextmanager
def paused() -> Iterator[None]:
    """A user's method that calls `solve` would otherwise pay for that in its first run."""
    began, cpu_began = seconds(), cpu_seconds()
    try:
        yield
    finally:
        _LeftOut.seconds += seconds() - began
        _LeftOut.cpu_seconds += cpu_seconds() - cpu_began
