"""One run: warm up, time the method, check what it returns."""

import logging
import math
import threading
from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

from rwa_bench.instances.checking.bound_checker import check_bound
from rwa_bench.instances.checking.solution_checker import check_solution
from rwa_bench.instances.objectives.table import objective_type
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reduction import part_of
from rwa_bench.instances.reshaping import with_aim
from rwa_bench.instances.results import Bound, Cost, Result, Solution, Trace, renumbered, wavelengths_in_use
from rwa_bench.instances.values import MOST_DECIMALS, exact_cost
from rwa_bench.methods.choice import NEEDS_WAVELENGTHS, Choice, choose
from rwa_bench.methods.run import Outcome, Request, Run, TooLarge
from rwa_bench.methods.table import GREEDY, POST_OPTIMIZATION, STRONGEST_BOUND
from rwa_bench.methods.users import user_functions
from rwa_bench.runs.short_routes import before_shortening, shortens_routes, with_short_routes
from rwa_bench.runs.stopwatch import Stopwatch
from rwa_bench.runs.warm_up import warm_up
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import CheckError, InputError
from rwa_bench.runtime.settings import is_late
from rwa_bench.runtime.watchdog import Hung, ending_after

_HANDOVER_SECONDS_PER_DEMAND = 2e-6
_SHARE_BEFORE_POST_OPTIMIZATION = 0.9
"""Else a heuristic that uses all its time would leave the `+` none."""
MISREPORTED = "its trace does not end at the checked cost, so the time to best is that of the whole run"


class _OwnResult(NamedTuple):
    """What a method itself returned and reported, before a `+` or the shortening went on from there."""

    lightpaths: Solution | None = None
    reported: Sequence[Cost] = ()


def run_checked(
    instance: Instance,
    choice: Choice,
    request: Request,
    stop: threading.Event | None = None,
    progress: Callable[[Cost], None] | None = None,
    kill_after: float = math.inf,
) -> Result:
    """A crash, a hang or an invalid solution gives the status `error`. A false bound raises `CheckError`."""
    refuse_unusable(instance, choice, request)
    warm_up(choice, instance.objective, shortens := shortens_routes(instance, choice, request))
    method, request = choice.method, choice.limited(request)
    choice = _with_equal_time(instance, choice, request, stop)
    is_own = instance.objective.name in method.objectives
    first_reported: dict[Cost, float] = {}

    def report(reported: Cost) -> None:
        # A sum of floats misses the exact sum of the values by a little.
        if (cost := exact_cost(round(exact_cost(reported), MOST_DECIMALS))) not in first_reported:
            is_gain = cost < min(first_reported, default=math.inf)
            first_reported[cost] = stopwatch.seconds
            if progress and is_gain:
                progress(cost)

    _index(instance if is_own else instance.for_least_wavelengths, choice, shortens)
    start = request.start and _completed(instance, request.start, request.seed)
    # A collection over the caller's whole heap can take longer than a short run, and is not its doing.
    with nullcontext() if method.starts_processes else collector_paused():
        stopwatch, budget = Stopwatch(method.starts_processes), Budget(_working_time(instance, request), stop)
        run = Run(
            request.seed,
            budget,
            request.iterations,
            request.threads,
            start,
            report,
            request.time_limit,
            request.enough or 0,
            request.target,
        )
        outcome, own = _attempt(instance, choice, run, stopwatch, kill_after, shortens, first_reported)
        seconds, cpu_seconds = stopwatch.stop()
    timed = Result(instance.name, choice.label, request.seed, "error", seconds=seconds, cpu_seconds=cpu_seconds)
    timed = replace(timed, late=is_late(seconds, request.time_limit), objective=instance.objective.name)
    if outcome.failure:
        return replace(timed, reason=outcome.failure, traceback=outcome.details)
    if outcome.skipped and start:
        outcome = outcome._replace(lightpaths=start)  # a method never returns less than it was given
    if fault := _fault_in(instance, outcome.lightpaths):
        return replace(timed, reason=fault)
    if not (choice.is_online and instance.objective.may_reject):  # an online answer is final, with its wavelength
        outcome = _fitted(instance, outcome)
    if start and outcome.lightpaths and (choice.post_optimized or not is_own):
        outcome = outcome._replace(lightpaths=min(outcome.lightpaths, start, key=instance.cost))  # Gr+ may raise a load
    # A method that had to be cut knew nothing of N, and will have reported its W.
    reported = [(at, cost) for cost, at in first_reported.items() if not outcome.layers_cut]
    if method.user_code and not outcome.layers_cut and _is_misreported(instance, own):
        return _conclude(instance, choice, outcome, replace(timed, misreported=own.reported[-1]))
    return _conclude(instance, choice, outcome, replace(timed, trace=(*outcome.trace, *reported)))


def _index(instance: Instance, choice: Choice, shortens: bool) -> None:
    """Make the forms of the instance that the run will need. That is part of reading, and is not timed."""
    reduction, method = choice.reduction_of(instance), choice.method
    needed = [reduction.part if reduction else instance] if method.warm_up or method.is_online else []
    needed += [part_of(instance)] if shortens or choice.post_optimized else []
    for each in (each for each in needed if each.demands):
        from rwa_bench.graphs.arrays import problem_of

        problem_of(each)


def _is_misreported(instance: Instance, own: _OwnResult) -> bool:
    """A method may report worse costs after its best, and cannot foresee that unused wavelengths are closed up."""
    if not (own.reported and own.lightpaths):
        return False
    costs = instance.cost(own.lightpaths), instance.cost(instance.fitted(own.lightpaths))
    return own.reported[-1] not in costs and min(own.reported) not in costs


def warn_of_misreport(result: Result) -> None:
    if result.misreported is not None:
        log = logging.getLogger("rwa_bench")
        log.warning("%s on %s: it reported %s: %s", result.method, result.instance, result.misreported, MISREPORTED)


def as_asked(
    instance: Instance, objective: str | None, wavelengths: int | None, reject: bool
) -> tuple[Instance, int | None]:
    """What these options of `solve` mean: the instance, and the W at which to stop lowering it."""
    if wavelengths_are_to_spare(objective or instance.objective.name, reject):
        return with_aim(instance, objective, None), wavelengths
    return with_aim(instance, objective, wavelengths, reject), None


def wavelengths_are_to_spare(objective: str | None, reject: bool) -> bool:
    """Whether `solve --wavelengths` says how many may be used to shorten the routes, and is no N of the instance."""
    chosen = objective_type(objective) if objective else None
    return not (reject or (chosen and (chosen.may_reject or chosen.depends_on_routes)))


def _fitted(instance: Instance, outcome: Outcome) -> Outcome:
    """The outcome with its solution in the form in which it is scored. The solution must have no clash."""
    if not outcome.lightpaths:
        return outcome
    fitted = instance.fitted(outcome.lightpaths)
    cut = len(wavelengths_in_use(outcome.lightpaths)) - len(wavelengths_in_use(fitted))
    return outcome._replace(lightpaths=fitted, layers_cut=outcome.layers_cut + cut)


def _conclude(instance: Instance, choice: Choice, outcome: Outcome, timed: Result) -> Result:
    """Check the bound against the valid solution, and give the status."""
    solution = outcome.lightpaths
    result = replace(
        timed,
        lightpaths=solution,
        cost=instance.cost(solution) if solution else None,
        rejected=instance.objective.rejected(instance, solution) if solution else None,
        layers_cut=outcome.layers_cut,
        bound=outcome.bound,
        iterations=outcome.iterations,
        work=outcome.work,
        repeat_with=outcome.repeat_with,
    )
    if outcome.bound:
        check_bound(instance, outcome.bound, result.cost)
    if (final := result.cost) is None:
        if outcome.skipped:
            return replace(result, status="skipped", reason=outcome.skipped, trace=())
        reason = (
            "it returned None"
            if choice.method.user_code and not choice.method.is_online
            else "stopped before its first solution"
        )
        return replace(result, status="no_solution", reason=reason, trace=())
    return replace(
        result,
        status="optimal" if result.lower_bound == final else "feasible",
        trace=_improvements(result, final),
        reason=outcome.skipped and f"skipped, so this is the solution that it started from: {outcome.skipped}",
    )


def _improvements(result: Result, final: Cost) -> Trace:
    """The trace until the final cost. A lower one may have been given up for shorter routes."""
    points: list[tuple[float, Cost]] = []
    for seconds, cost in (*result.trace, (result.seconds, final)):
        if final <= cost < (points[-1][1] if points else math.inf):
            points.append((min(seconds, result.seconds), cost))
    return tuple(points)


def find_bound(instance: Instance, request: Request, stop: threading.Event | None = None) -> Bound:
    """The strongest bound within the request's limits. With 0 iterations, that is the flow bound alone."""
    result = run_checked(instance, choose(STRONGEST_BOUND), replace(request, wants_short_routes=False), stop)
    if result.bound is None:
        raise CheckError(f"{instance.name}: no bound: {result.reason}")
    return result.bound


def refuse_unusable(instance: Instance, choice: Choice, request: Request) -> None:
    if not instance.demands:
        raise InputError(f"{instance.name}: it has no demands")
    if choice.method.user_code and choice.method.is_online and not instance.objective.may_reject:
        raise InputError(f"{choice.label} on {instance.name}: {NEEDS_WAVELENGTHS}")
    if request.start is not None and not choice.method.takes_start:
        raise InputError(f"{choice.name} builds its solution from nothing, so it takes no --start")


def _completed(instance: Instance, start: Solution, seed: int) -> Solution:
    """Gr places the demands that a start lacks, as if the others were pinned."""
    if all(start) or instance.objective.may_reject:
        return start
    start = renumbered(start, instance.highest_pin)
    pinned = {demand.id: lightpath for demand, lightpath in zip(instance.demands, start, strict=True) if lightpath}
    return choose(GREEDY)(replace(instance, pinned=pinned), Run(seed, Budget())).lightpaths or ()


def _with_equal_time(instance: Instance, choice: Choice, request: Request, stop: threading.Event | None) -> Choice:
    is_limited = request.time_limit is not None or request.iterations is not None or "cpu_seconds" in choice.parameters
    if is_limited or not choice.method.equal_time_to:
        return choice
    other = run_checked(instance, choose(choice.method.equal_time_to), replace(request, enough=None), stop)
    return replace(choice, parameters={**choice.parameters, "cpu_seconds": other.cpu_seconds})


def _working_time(instance: Instance, request: Request) -> float | None:
    """The time limit, less what a method needs to hand over a large solution."""
    limit = request.time_limit
    return limit and max(limit - _HANDOVER_SECONDS_PER_DEMAND * len(instance.demands), limit / 2)


def _attempt(
    instance: Instance,
    choice: Choice,
    run: Run,
    stopwatch: Stopwatch,
    kill_after: float,
    shortens: bool,
    reported: Collection[Cost],
) -> tuple[Outcome, _OwnResult]:
    """`reported` grows with each call of `run.report`."""
    whole, own = run, _OwnResult()
    first_part = run = before_shortening(whole) if shortens else whole
    if choice.post_optimized and run.time_limit:
        share = _SHARE_BEFORE_POST_OPTIMIZATION
        first_part = replace(run, budget=run.budget.share(share), time_limit=share * run.time_limit)
    try:
        with ending_after(kill_after):
            outcome = choice(instance, first_part)
        own = _OwnResult(outcome.lightpaths, (*reported, *(cost for _, cost in outcome.trace)))
        if outcome.usage:
            stopwatch.set_to(outcome.usage)
        if choice.post_optimized and outcome.lightpaths:
            before, outcome = outcome, _post_optimized(instance, outcome, run)
            if before.bound and instance.cost(before.lightpaths or ()) < instance.cost(outcome.lightpaths or ()):
                outcome = before  # a method with a bound has minimised the cost itself, which Gr+ may not do
        if shortens and outcome.lightpaths:
            run.report(instance.cost(instance.fitted(outcome.lightpaths)))
            outcome = with_short_routes(instance, outcome, whole)
    except TooLarge as error:
        outcome = Outcome(None, skipped=str(error))
    except CheckError as error:
        outcome = Outcome(None, failure=f"invalid solution: {error}")
    except Hung as error:
        reason = f"it hung, and was ended after {run.budget.elapsed:.0f} s"
        outcome = Outcome(None, failure=reason, details=user_functions.traceback_of(error))
    except (Exception, SystemExit) as error:
        outcome = Outcome(None, failure=user_functions.describe(error), details=user_functions.traceback_of(error))
    return outcome, own


def _post_optimized(instance: Instance, outcome: Outcome, run: Run) -> Outcome:
    assert outcome.lightpaths
    check_solution(instance, outcome.lightpaths, any_wavelength=True)  # the kernels trust what they are given
    outcome = _fitted(instance, outcome)
    # A program may use a little more than its share, so the rest of the limit is counted from now.
    rest = (1 - _SHARE_BEFORE_POST_OPTIMIZATION) * (run.time_limit or 0)
    budget = run.budget.at_least(rest) if outcome.usage else run.budget
    improved = choose(POST_OPTIMIZATION)(instance, replace(run, budget=budget, start=outcome.lightpaths))
    repeat_with = None if budget.expired else outcome.repeat_with
    return outcome._replace(lightpaths=improved.lightpaths, skipped=improved.skipped, repeat_with=repeat_with)


def _fault_in(instance: Instance, solution: Solution | None) -> str | None:
    try:
        if solution is not None:
            check_solution(instance, solution, any_wavelength=True)
    except CheckError as error:
        return f"invalid solution: {error}"
    return None
