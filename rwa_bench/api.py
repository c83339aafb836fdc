"""The public functions."""

import logging
import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from rwa_bench.instances import generator, reading
from rwa_bench.instances.bound_checker import check_bound
from rwa_bench.instances.checker import check_solution
from rwa_bench.instances.errors import CheckError, InputError, quoted
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.stored.bound_json import write_bound
from rwa_bench.instances.formats.stored.instance_json import write_instance
from rwa_bench.instances.formats.stored.solution_files import write_solution
from rwa_bench.instances.problem import Demand as Demand
from rwa_bench.instances.problem import Instance, Network
from rwa_bench.instances.results import Bound, Result, Solution, width
from rwa_bench.instances.results import Lightpath as Lightpath
from rwa_bench.methods.choice import choose
from rwa_bench.methods.own import as_solution
from rwa_bench.methods.run import Request
from rwa_bench.methods.run import Run as Run
from rwa_bench.methods.table import STRONGEST
from rwa_bench.settings import (
    DEFAULT_BOUND_TIME,
    DEFAULT_REFERENCE_TIME,
    DEFAULT_RUNS,
    check_whole,
    hung_after,
    parse_limit,
)
from rwa_bench.solving import find_bound, run_checked
from rwa_bench.verifying import read_solution, verify_file, verify_result

PathLike = str | os.PathLike[str]


def read_instance(source: Any, **options: Any) -> Instance:
    """Read a file, a bundled name, or a demand table or frame together with `network=`.

    The options are those of the command line: `network`, `directed`, `intervals`, `columns`, and so on.
    """
    return reading.read_instance(source, ReadOptions(**options))


def read_network(source: Any, **options: Any) -> Network:
    """Read a network from a file, a name, a networkx graph or a pandas frame of links."""
    return reading.read_network(source, ReadOptions(**options))


def generate(
    network: Any,
    demands: int,
    *,
    seed: int = 1,
    pattern: str = "uniform",
    load: float | None = None,
    days: int = 1,
    name: str | None = None,
) -> Instance:
    """Seeded random demands on a network, which may be 'random:NODES:LINKS'.

    `load` is the mean number of simultaneous demands. Times are whole seconds within `days` days.
    """
    check_whole(seed, "--seed", least=0)
    check_whole(days, "--days", most=100_000)
    if isinstance(network, str) and network.startswith("random:"):
        network = generator.random_network(network, seed)
    return generator.random_instance(read_network(network), demands, seed, pattern, load, days, name)


def solve(
    instance: Instance | PathLike,
    method: str | Callable[..., Any] = STRONGEST,
    *,
    seed: int = 1,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    threads: int = 1,
    start: Result | Solution | PathLike | None = None,
) -> Result:
    """Run one method and check its solution. A crash, a hang or an invalid solution gives the status 'error'."""
    instance, choice = _as_instance(instance), choose(method)
    if isinstance(start, str | os.PathLike):
        start = read_solution(instance, Path(start))
    elif start is not None:
        start = _lightpaths(instance, start)
    request = choice.limited(Request(seed, parse_limit(time_limit), iterations, threads, start))
    kill_after = hung_after(request.time_limit, len(instance.demands)) if choice.method.user_code else None
    return run_checked(instance, choice, request, kill_after=kill_after or math.inf)


def bound(instance: Instance | PathLike, *, time_limit: float | str = DEFAULT_BOUND_TIME, threads: int = 1) -> Bound:
    """The best lower bound that can be proven in the time."""
    return find_bound(_as_instance(instance), Request(time_limit=parse_limit(time_limit), threads=threads))


def verify(instance: Instance | PathLike, subject: Result | Solution | Bound | PathLike) -> int:
    """Check a solution or a bound, or a file of either, with no solver. Raises `CheckError` if it is false.

    Returns a solution's W, or as much of a bound as its certificate proves.
    """
    instance = _as_instance(instance)
    if isinstance(subject, str | os.PathLike):
        verdict = verify_file(instance, Path(subject))
        if verdict.claimed and verdict.certified is None:
            logging.getLogger("rwa_bench").warning("%s: %s", subject, verdict.message)
        return verdict.wavelengths or verdict.certified or 0
    if isinstance(subject, Bound):
        check_bound(instance, subject)
        return subject.certificate.value
    if isinstance(subject, Result):
        return verify_result(instance, subject).wavelengths or 0
    check_solution(instance, lightpaths := as_solution(instance, subject))
    return width(lightpaths)


def _as_instance(instance: object) -> Instance:
    if isinstance(instance, str | os.PathLike):
        return read_instance(instance)
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, a file or a bundled name, not {quoted(type(instance).__name__)}")
    return instance


def _lightpaths(instance: Instance, subject: Result | Solution) -> Solution:
    if not isinstance(subject, Result):
        return as_solution(instance, subject)
    if subject.lightpaths is None:
        raise CheckError(f"the result has no solution: {subject.reason}")
    return subject.lightpaths


def save(path: PathLike, instance: Instance | PathLike, subject: Result | Bound | None = None) -> None:
    """Write the instance or, once checked, a result (as .json, .csv or .xlsx) or a bound of it."""
    instance = _as_instance(instance)
    if subject is None:
        return write_instance(instance, Path(path))
    if isinstance(subject, Bound):
        check_bound(instance, subject)
        return write_bound(instance, subject, Path(path))
    if not isinstance(subject, Result):
        raise InputError(f"expected a Result or a Bound to save, not {quoted(type(subject).__name__)}")
    if subject.lightpaths is not None or subject.status in ("optimal", "feasible"):
        verify_result(instance, subject)
    elif subject.bound:
        check_bound(instance, subject.bound)
    return write_solution(instance, subject, Path(path))


def bench(
    instances: Iterable[Any],
    methods: Iterable[str],
    *,
    out: PathLike,
    runs: int = DEFAULT_RUNS,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    reference_time: float | str = DEFAULT_REFERENCE_TIME,
    jobs: int = 1,
    scheduler: str | None = None,
    report: bool = True,
) -> Any:
    """Run or resume a campaign in the folder `out`, and return its gap table as a pandas frame.

    Instances are `Instance`s, files, folders or suites. Runs are done in other processes, so a heuristic of
    your own is named as 'module:function'.
    """
    import pandas as pd

    from rwa_bench.benching import run_campaign, warn_of_unsolved_and_late
    from rwa_bench.campaign.plan import Settings
    from rwa_bench.campaign.runner import Where
    from rwa_bench.campaign.targets import read_targets
    from rwa_bench.methods.choice import split_methods
    from rwa_bench.settings import parse_seconds

    names = split_methods(methods) if isinstance(methods, str) else list(methods)
    if not all(isinstance(name, str) for name in names):
        raise InputError("in a campaign, name each method, as in 'gr+' or 'module:function'")
    targets = [instances] if isinstance(instances, str | os.PathLike | Instance) else instances
    reference = parse_seconds(reference_time, "--reference-time", allow_zero=True)
    settings, where = Settings(parse_limit(time_limit), iterations, reference), Where(jobs, scheduler)
    ended = run_campaign(Path(out), read_targets(targets, ReadOptions()), names, runs, settings, where, report)
    if ended.interrupted:
        raise KeyboardInterrupt
    warn_of_unsolved_and_late(ended.rows)
    return pd.DataFrame(ended.gaps)
