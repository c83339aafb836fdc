"""One run: warm up, time the method, check what it returns."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace

from rwa_bench.instances.bound_checker import check_bound
from rwa_bench.instances.checker import check_solution
from rwa_bench.instances.errors import CheckError, InputError
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Result, Solution, renumbered
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.collector import collector_paused
from rwa_bench.methods import own
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.methods.warm_up import clocks, warm_up
from rwa_bench.settings import DEFAULT_TIME_LIMIT, check_whole

_HANDOVER_SECONDS_PER_DEMAND = 2e-6


@dataclass(frozen=True)
class Request:
    seed: int = 1
    time_limit: float | None = None
    iterations: int | None = None
    threads: int = 1
    start: Solution | None = None

    def __post_init__(self) -> None:
        check_whole(self.seed, "--seed", least=0)
        check_whole(self.iterations, "--iterations", least=0)
        check_whole(self.threads, "--threads", most=1024)


def run_checked(
    instance: Instance,
    choice: Choice,
    request: Request,
    stop: threading.Event | None = None,
    progress: Callable[[int], None] | None = None,
) -> Result:
    """A crash or an invalid solution gives the status `error`. A false bound raises `CheckError`."""
    if not instance.demands:
        raise InputError(f"{instance.name}: it has no demands")
    _check_start(instance, choice, request)
    warm_up(choice)
    choice, request = _with_limits(instance, choice, request, stop)
    trace: list[tuple[float, int]] = []

    def report(wavelengths: int) -> None:
        if not trace or wavelengths < trace[-1][1]:
            trace.append((budget.elapsed, int(wavelengths)))
            if progress:
                progress(wavelengths)

    if choice.built_in or choice.post_optimized:
        from rwa_bench.instances.arrays import problem_of

        problem_of(instance)  # this is part of reading
    start = request.start and renumbered(request.start)
    # A collection over the caller's whole heap can take longer than a heuristic's run, and is not its doing.
    with collector_paused() if choice.built_in and not choice.built_in.exact else nullcontext():
        (began, cpu_began), budget = clocks(choice), Budget(_working_time(instance, request), stop)
        run = Run(request.seed, budget, request.iterations, request.threads, start, report)
        outcome, failure = _attempt(instance, choice, run)
        ended, cpu_ended = clocks(choice)
    timed = Result(
        instance.name, choice.label, request.seed, "error", seconds=ended - began, cpu_seconds=cpu_ended - cpu_began
    )
    if failure := failure or _fault_in(instance, outcome.lightpaths):
        return replace(timed, reason=failure)
    return _conclude(instance, choice, outcome, replace(timed, trace=tuple(trace)))


def _conclude(instance: Instance, choice: Choice, outcome: Outcome, timed: Result) -> Result:
    """Check the bound against the valid solution, and give the status."""
    lightpaths = outcome.lightpaths and renumbered(outcome.lightpaths)
    result = replace(timed, lightpaths=lightpaths, bound=outcome.bound, iterations=outcome.iterations)
    if outcome.bound:
        check_bound(instance, outcome.bound, result.wavelengths)
    if outcome.skipped:
        return replace(result, status="skipped", reason=outcome.skipped)
    if not (final := result.wavelengths):
        reason = "stopped before its first solution" if choice.built_in else "it returned None"
        return replace(result, status="no_solution", reason=reason)
    reached = next((point for point in result.trace if point[1] == final), (result.seconds, final))
    trace = (*(point for point in result.trace if point[1] > final), reached)
    return replace(result, status="optimal" if result.lower_bound == final else "feasible", trace=trace)


def find_bound(instance: Instance, request: Request, stop: threading.Event | None = None) -> Bound:
    """With 0 iterations, the flow bound alone."""
    result = run_checked(instance, choose("auto[focus=bound]"), request, stop)
    if result.bound is None:
        raise CheckError(f"{instance.name}: no bound: {result.reason}")
    return result.bound


def _check_start(instance: Instance, choice: Choice, request: Request) -> None:
    if request.start is not None:
        if choice.name in ("gr", "rgr"):
            raise InputError(f"{choice.name} builds its solution from nothing, so it takes no --start")
        if fault := _fault_in(instance, request.start):
            raise InputError(f"--start: {fault}")


def _with_limits(
    instance: Instance, choice: Choice, request: Request, stop: threading.Event | None
) -> tuple[Choice, Request]:
    request = replace(
        request, time_limit=choice.time_limit or request.time_limit, iterations=choice.iterations or request.iterations
    )
    if request.time_limit is None and request.iterations is None and choice.built_in:
        if choice.built_in.open_ended:
            request = replace(request, time_limit=DEFAULT_TIME_LIMIT)
        elif choice.name == "rgr" and "cpu_seconds" not in choice.parameters:
            yardstick = run_checked(instance, choose("gr+"), request, stop)
            choice = replace(choice, parameters={"cpu_seconds": yardstick.cpu_seconds})
    return choice, request


def _working_time(instance: Instance, request: Request) -> float | None:
    """The time limit, less what a method needs to hand over a large solution."""
    limit = request.time_limit
    return limit and max(limit - _HANDOVER_SECONDS_PER_DEMAND * len(instance.demands), limit / 2)


def _attempt(instance: Instance, choice: Choice, run: Run) -> tuple[Outcome, str | None]:
    try:
        outcome = choice(instance, run)
        if choice.post_optimized and outcome.lightpaths:
            check_solution(instance, outcome.lightpaths)  # the kernels trust what they are given
            outcome = choose("gr+")(instance, replace(run, start=outcome.lightpaths))
    except CheckError as error:
        return Outcome(None), f"invalid solution: {error}"
    except (Exception, SystemExit) as error:
        return Outcome(None), own.describe(error)
    return outcome, None


def _fault_in(instance: Instance, solution: Solution | None) -> str | None:
    try:
        if solution is not None:
            check_solution(instance, solution)
    except CheckError as error:
        return f"invalid solution: {error}"
    return None
