"""Solve an instance, or bound it."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from rwa_bench.api.files import as_instance
from rwa_bench.api.types import Duration, File, Heuristic, InstanceLike, Lightpaths, Links
from rwa_bench.instances.checking.claims import read_start, usable_start
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reshaping import with_aim, with_links_down, with_warm_up
from rwa_bench.instances.results import Bound, Result, Solution
from rwa_bench.methods.choice import choose
from rwa_bench.methods.run import Request
from rwa_bench.methods.table import STRONGEST
from rwa_bench.methods.users.user_functions import as_solution
from rwa_bench.runs.checked_run import as_asked, find_bound, run_checked, warn_of_misreport
from rwa_bench.runtime.errors import CheckError, InputError
from rwa_bench.runtime.settings import DEFAULT_BOUND_TIME, hung_after, parse_limit


def solve(
    instance: InstanceLike,
    method: str | Heuristic = STRONGEST,
    *,
    seed: int = 1,
    time_limit: Duration | None = None,
    iterations: int | None = None,
    threads: int = 1,
    start: Result | Lightpaths | File | None = None,
    wavelengths: int | None = None,
    reject: bool = False,
    objective: str | None = None,
    warm_up: int | None = None,
    down: Links | None = None,
) -> Result:
    """Run one method on one instance, and check its solution. docs/methods.md describes the methods.

    Args:
        instance: An `Instance`, its file, or a bundled name.
        method: A name such as 'search' or 'gr+[layers=10]', or a heuristic of your own.
        seed: The seed of the method's random choices.
        time_limit: Seconds, or text such as '90s' or '2h'. Without any limit, 'search' and the exact methods get 60 s.
        iterations: A limit on the method's work, under which a run repeats exactly.
        threads: The number of threads for 'search' and the exact methods.
        start: A solution to improve: a result, a (wavelength, route) for each demand, or a file. Demands that it
            lacks are first placed around it by Gr.
        wavelengths: The number on each fibre. Without `reject`, the run stops lowering W at this number and then
            shortens the routes. If the demands do not fit, the result uses more wavelengths.
        reject: Whether to keep within `wavelengths` by rejecting demands. The rejected value is then minimised.
        objective: What is minimised, as in `read_instance`.
        warm_up: The demands that count for nothing, as in `read_instance`.
        down: The links that carry nothing, as in `read_instance`.

    Returns:
        A `Result`. Its `status` is 'optimal' only if its `cost` meets a proven bound. A crash, a hang or an invalid
        solution gives the status 'error', with a `reason`.
    """
    instance, enough = as_asked(as_instance(instance), objective, wavelengths, reject)
    instance, choice = with_links_down(with_warm_up(instance, warm_up), down), choose(method)
    given, usable = (None, None) if start is None else _as_start(instance, start)
    request = Request(seed, parse_limit(time_limit), iterations, threads, usable, enough)
    limit = choice.limited(request).time_limit
    kill_after = hung_after(limit, len(instance.demands)) if choice.method.user_code else None
    result = run_checked(instance, choice, request, kill_after=kill_after or math.inf)
    warn_of_misreport(result)
    return replace(result, start=given)


def _as_start(instance: Instance, start: Result | Lightpaths | File) -> tuple[Solution, Solution]:
    """The start as it was given, and the start as a method can use it."""
    if isinstance(start, str | os.PathLike):
        return read_start(instance, Path(start))
    if not isinstance(start, Result):
        given = list(start) if isinstance(start, Iterable) else [start]
        lightpaths = as_solution(instance, [*given, *[None] * (len(instance.demands) - len(given))])
    elif start.lightpaths is None:
        raise CheckError(f"the result has no solution: {start.reason}")
    else:
        lightpaths = start.lightpaths
    try:
        return [*lightpaths, *[None] * (len(instance.demands) - len(lightpaths))], usable_start(instance, lightpaths)
    except CheckError as error:
        raise InputError(f"--start: invalid solution: {error}") from None


def bound(
    instance: InstanceLike,
    *,
    time_limit: Duration = DEFAULT_BOUND_TIME,
    threads: int = 1,
    wavelengths: int | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    down: Links | None = None,
) -> Bound:
    """Prove a lower bound over all routes. It ends early when no higher one exists or can be tried.

    Args:
        instance: An `Instance`, its file, or a bundled name.
        time_limit: In seconds, or as '90s', '10m' or '2h'.
        threads: The number of threads for the solver.
        wavelengths: The number on each fibre. The bound is then on the rejected value, and not on W.
        objective: What is bounded, as in `read_instance`.
        warm_up: The demands that count for nothing, as in `read_instance`.
        down: The links that carry nothing, as in `read_instance`.

    Returns:
        A `Bound` with its `value`. If it is `checkable`, `verify` can confirm it without a solver.
    """
    instance = with_warm_up(with_aim(as_instance(instance), objective, wavelengths), warm_up)
    return find_bound(with_links_down(instance, down), Request(time_limit=parse_limit(time_limit), threads=threads))
