"""One run: warm up, time the method, check what it returns."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from rwa_bench.instances.bound_checker import check_bound
from rwa_bench.instances.bundled import instance_files
from rwa_bench.instances.checker import check_solution
from rwa_bench.instances.errors import CheckError, InputError
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read_instance
from rwa_bench.instances.results import Bound, Result, Solution, Status, renumbered, width
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.methods import own
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.settings import DEFAULT_TIME_LIMIT, check_whole

_HANDOVER_SECONDS_PER_DEMAND = 2e-6

# Its optimum is above its flow bound and its LP needs new columns, so every kernel runs.
_WARM_UP = "above-bound-ring7-12"

_warm: dict[str, tuple[float, float]] = {}
"""The methods that are ready, with the seconds and CPU seconds that it took."""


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


def warm_up(choice: Choice) -> None:
    """Load or compile what the method needs, so that no run is timed with that."""
    name = "gr+" if choice.post_optimized else choice.name if choice.built_in else None
    if name and name not in _warm:
        began, cpu_began = time.perf_counter(), time.process_time()
        from rwa_bench.instances.runtime.jit import compiling_once

        with compiling_once(name):
            # One turn of an exact method would start its solver, which `auto` may never need.
            iterations = {"ilp": 0, "cpsat": 0, "auto": 1, "rgr": 1}.get(name, 100)
            choose(name)(read_instance(instance_files()[_WARM_UP], ReadOptions()), Run(1, Budget(), iterations))
        _warm[name] = time.perf_counter() - began, time.process_time() - cpu_began
    load_solver(choice)


def load_solver(choice: Choice) -> None:
    if choice.name in ("ilp", "cpsat"):
        from rwa_bench.models.solver import Solver

        Solver(choice.name, choice.parameters.get("solver", "HiGHS")).load(Budget())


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
    cpu_began, budget = _cpu_seconds(choice), Budget(_working_time(instance, request), stop)
    start = request.start and renumbered(request.start)
    run = Run(request.seed, budget, request.iterations, request.threads, start, report)
    were_warm = set(_warm)
    outcome, failure = _attempt(instance, choice, run)
    seconds, cpu_seconds = budget.elapsed, _cpu_seconds(choice) - cpu_began
    for name in _warm.keys() - were_warm:  # a user's heuristic that calls solve() is not charged for this either
        seconds, cpu_seconds = seconds - _warm[name][0], cpu_seconds - _warm[name][1]
    failure = failure or _fault_in(instance, outcome.lightpaths)
    result = Result(instance.name, choice.label, request.seed, "error", seconds=seconds, cpu_seconds=cpu_seconds)
    if failure:
        return replace(result, reason=failure)
    lightpaths = outcome.lightpaths and renumbered(outcome.lightpaths)
    if outcome.bound:
        check_bound(instance, outcome.bound, width(lightpaths) if lightpaths else None)
    if lightpaths and not (trace and trace[-1][1] == width(lightpaths)):
        trace = [*(point for point in trace if point[1] > width(lightpaths)), (seconds, width(lightpaths))]
    status, reason = _status(choice, outcome._replace(lightpaths=lightpaths))
    return replace(
        result,
        status=status,
        lightpaths=lightpaths,
        bound=outcome.bound,
        iterations=outcome.iterations,
        trace=tuple(trace),
        reason=reason,
    )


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


def _status(choice: Choice, outcome: Outcome) -> tuple[Status, str | None]:
    if outcome.skipped:
        return "skipped", outcome.skipped
    if not outcome.lightpaths:
        return "no_solution", "stopped before its first solution" if choice.built_in else "it returned None"
    proven = outcome.bound is not None and outcome.bound.value == width(outcome.lightpaths)
    return "optimal" if proven else "feasible", None


def _cpu_seconds(choice: Choice) -> float:
    if not (choice.built_in and choice.built_in.exact):
        return time.process_time()
    from rwa_bench.models.solver import solver_cpu_seconds

    return time.process_time() + solver_cpu_seconds()
