"""What a method is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from rwa_bench.instances.results import Bound, Solution
from rwa_bench.instances.runtime.budget import Budget


@dataclass(frozen=True)
class Run:
    """The settings of one run."""

    seed: int
    budget: Budget
    """Its `remaining` seconds, and whether it has `expired` by time or Ctrl-C."""
    iterations: int | None = None
    threads: int = 1
    start: Solution | None = None
    report: Callable[[int], None] = lambda wavelengths: None
    """Call this with each better W, for the progress line and the trace."""


class Outcome(NamedTuple):
    """A method's answer, not yet checked."""

    lightpaths: Solution | None
    bound: Bound | None = None
    iterations: int | None = None
    skipped: str | None = None
    """Why the method did not try."""
