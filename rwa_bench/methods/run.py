"""What a method is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from rwa_bench.instances.results import Bound, Cost, Solution, Trace
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.outside import Usage
from rwa_bench.runtime.settings import check_whole


@dataclass(frozen=True)
class Request:
    """The run that the user asks for."""

    seed: int = 1
    time_limit: float | None = None
    iterations: int | None = None
    threads: int = 1
    start: Solution | None = None
    """Checked where it was read, and fitted to the instance. Demands that it lacks have None."""
    enough: int | None = None
    """The wavelengths that are there to be used. The run stops lowering W at so many, and then shortens the routes."""
    wants_short_routes: bool = True
    """False where only W counts."""
    target: Cost | None = None
    """A proven lower bound, for a method that takes one."""

    def __post_init__(self) -> None:
        check_whole(self.seed, "--seed", least=0)
        check_whole(self.iterations, "--iterations", least=0)
        check_whole(self.threads, "--threads", most=1024)
        check_whole(self.enough, "--wavelengths")


@dataclass(frozen=True)
class Run:
    """The settings of one run."""

    seed: int
    budget: Budget
    """Its `remaining` seconds, and whether it has `expired` by time or Ctrl-C."""
    iterations: int | None = None
    threads: int = 1
    start: Solution | None = None
    report: Callable[[Cost], None] = lambda cost: None
    """Call this with each better cost, for the progress line and the trace."""
    time_limit: float | None = None
    """The seconds that it has in all."""
    enough: int = 0
    """A W at which it may stop."""
    target: Cost | None = None
    """The instance's proven lower bound, where a campaign has one. No solution is better, so it may stop there."""


class TooLarge(Exception):
    """A built-in method raises this to be skipped. The message says why."""


class Outcome(NamedTuple):
    """A method's result, not yet checked."""

    lightpaths: Solution | None
    bound: Bound | None = None
    iterations: int | None = None
    work: int | None = None
    """What it took to reach this cost and bound, without the iterations that gained nothing after that."""
    repeat_with: int | None = None
    """The iterations that give this cost and bound without any time limit. None if the clock had a part in them."""
    skipped: str | None = None
    """Why the method did not try."""
    failure: str | None = None
    details: str | None = None
    """Of a failure, for --debug: a traceback, or all that a program printed."""
    trace: Trace = ()
    """From a method that measures itself, in place of calls of `run.report`."""
    layers_cut: int = 0
    usage: Usage | None = None
    """From a method that measures itself, so that writing and reading its files does not count."""
