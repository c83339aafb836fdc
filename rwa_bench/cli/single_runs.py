"""solve, bound and verify."""

import logging
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from rwa_bench.cli.exits import CHECK_FAILED, INTERRUPTED, fail, stopping_on_ctrl_c
from rwa_bench.cli.options import (
    Debug,
    InstanceName,
    Iterations,
    Programs,
    Seed,
    Threads,
    TimeLimit,
    check_output,
    reads_input,
    warn_of_no_effect,
)
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.methods.table import STRONGEST
from rwa_bench.runtime.errors import InputError, printable
from rwa_bench.runtime.settings import DEFAULT_BOUND_TIME, parse_limit

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance
    from rwa_bench.instances.results import Result


@reads_input()
def solve(
    reading: ReadOptions,
    source: InstanceName,
    method: Annotated[
        str | None,
        Option(metavar="M", help="A name from 'rwa-bench list', or module:function. By default auto, or the program."),
    ] = None,
    programs: Programs = None,
    seed: Seed = 1,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    threads: Threads = 1,
    start: Annotated[Path | None, Option(metavar="SOLUTION", help="A solution to improve.")] = None,
    wavelengths: Annotated[
        int | None,
        Option(metavar="N", help="The wavelengths on each fibre. Without --reject, spare ones shorten the routes."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the solution as .json, .csv or .xlsx.")] = None,
    kill_after: Annotated[
        str | None, Option(metavar="T", help="When your own method counts as hung. By default well past its limit.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Run one method on one instance. Ctrl-C keeps the best solution so far."""
    from rwa_bench.cli.progress import showing_cost
    from rwa_bench.instances.channels import NEEDS_REJECTION
    from rwa_bench.instances.checking.claims import read_start
    from rwa_bench.instances.explanations import (
        explain_changes,
        explain_rejections,
        explain_result,
        explain_routes,
        explain_shortage,
    )
    from rwa_bench.instances.formats.stored import table_writer
    from rwa_bench.instances.reading import read_instance
    from rwa_bench.methods.choice import choose
    from rwa_bench.methods.run import Request
    from rwa_bench.methods.users.programs import check_executable, parse_programs
    from rwa_bench.runs.checked_run import as_asked, warn_of_misreport, wavelengths_are_to_spare
    from rwa_bench.runs.jobs import run_once
    from rwa_bench.runs.short_routes import shortens_routes
    from rwa_bench.runs.warm_up import warm_up

    check_output(out, (".json", *table_writer.SUFFIXES), source, reading.network)
    limit, hung_after = parse_limit(time_limit), parse_limit(kill_after, "--kill-after")
    outside = parse_programs(programs or [])
    if method is None and len(outside) > 1:
        raise InputError("say with --method which of the programs to run")
    available = None if wavelengths_are_to_spare(reading.objective, bool(reading.reject)) else wavelengths
    if reading.channels and not (reading.reject or reading.objective):
        raise InputError(f"--channels: {NEEDS_REJECTION}")
    as_read = read_instance(source, replace(reading, wavelengths=available), None if reading.objective else wavelengths)
    instance, enough = as_asked(as_read, reading.objective, wavelengths, bool(reading.reject))
    if (stated := as_read.objective.available) not in (None, instance.objective.available):
        logging.getLogger("rwa_bench").warning(
            "%s: its own %s wavelengths were replaced by %s", source, stated, wavelengths
        )
    choice = choose(method if method is not None else outside[0].name if outside else STRONGEST, outside)
    if (code := choice.method.user_code) and code.program:
        check_executable(code.program)
    if not choice.method.user_code:
        given = {
            "--iterations": iterations is not None and not choice.method.counts_work,
            "--threads": threads > 1 and not choice.method.uses_threads,
            "--kill-after": kill_after,
            "--program": programs,
        }
        warn_of_no_effect([option for option, is_idle in given.items() if is_idle], choice.name)
    given_start, begun = read_start(instance, start) if start else (None, None)
    request = Request(seed, limit, iterations, threads, begun, enough)
    warm_up(choice, instance.objective, shortens_routes(instance, choice, request))
    with stopping_on_ctrl_c() as stop:
        with showing_cost(choice.label, instance.objective.symbol) as progress:
            result = replace(run_once(instance, choice, request, stop, progress, hung_after), start=given_start)
        unwritten = _save(instance, result, out) if out else None
    if result.traceback:
        logging.getLogger("rwa_bench").debug("%s", result.traceback)
    if result.status == "error":
        fail("; ".join(filter(None, [f"{result.method} on {instance.name}: {result.reason}", unwritten])), CHECK_FAILED)
    warn_of_misreport(result)
    lateness = f", late: its limit was {choice.limited(request).time_limit:g} s" if result.late else ""
    print(printable(f"{instance.name}: {result.method}, seed {seed}, {result.seconds:.3g} s{lateness}"))
    print(printable(explain_result(instance, result, enough)))
    if result.layers_cut:
        print(f"It used {result.layers_cut} wavelength(s) too many, so was cut to its most valuable ones.")
    if result.lightpaths and not stop.is_set():
        for line in filter(None, [explain_changes(instance, result), explain_rejections(instance, result.lightpaths)]):
            print(printable(line))
        print(explain_routes(instance, result.lightpaths))
    if stop.is_set():
        print(printable(f"interrupted; {unwritten or 'that is the best so far'}"), file=sys.stderr)
        raise Exit(INTERRUPTED)
    if unwritten:
        fail(f"there is no solution, so {unwritten}", CHECK_FAILED)
    if out and not result.lightpaths:
        fail(f"there is no solution, so {out} only says why", CHECK_FAILED)
    if enough and not result.wavelengths:
        fail(f"there is no solution, so it is open whether the demands fit in {enough}", CHECK_FAILED)
    if enough and (result.wavelengths or 0) > enough:
        fail(f"{explain_shortage(instance, result, enough)}. With --reject, as many as fit are served", CHECK_FAILED)


def _save(instance: "Instance", result: "Result", out: Path) -> str | None:
    """What to tell the user if it was not saved. A record of failure must not replace a solution that is there."""
    from rwa_bench.instances.formats.stored.solution_files import write_solution

    if not result.lightpaths and out.exists():
        return f"{out} was not written, and is still the older file"
    if not result.lightpaths and out.suffix.lower() != ".json":
        return f"{out} was not written"
    write_solution(instance, result, out)
    if result.lightpaths and instance.network.link_km and not instance.network.lengths:
        print("its km are great-circle distances between the nodes' coordinates", file=sys.stderr)
    if result.lower_bound and out.suffix.lower() != ".json":
        print("a table holds no certificate: verify can check the bound only in a .json solution", file=sys.stderr)
    print(printable(f"saved {out}"), file=sys.stderr)
    return None


@reads_input()
def bound(
    reading: ReadOptions,
    source: InstanceName,
    time_limit: Annotated[
        str, Option(metavar="T", help="Seconds, or as in 90s, 10m or 2h.")
    ] = f"{DEFAULT_BOUND_TIME:g}s",
    flow_only: Annotated[bool, Option("--flow-only", help="Stop at the flow bound.")] = False,
    threads: Threads = 1,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the certificate as JSON.")] = None,
) -> None:
    """Prove a lower bound on W, or on the cost of another objective. It ends early when no higher one can be found."""
    from rwa_bench.instances.explanations import explain_bound, within_limit
    from rwa_bench.instances.formats.stored.bound_json import write_bound
    from rwa_bench.instances.reading import read_instance
    from rwa_bench.methods.choice import choose
    from rwa_bench.methods.run import Request
    from rwa_bench.runs.checked_run import find_bound
    from rwa_bench.runs.warm_up import warm_up

    check_output(out, (), source, reading.network)
    request = Request(1, parse_limit(time_limit), 0 if flow_only else None, threads)
    instance = read_instance(source, reading)
    warm_up(choose(STRONGEST), instance.objective)
    with stopping_on_ctrl_c() as stop:
        found = find_bound(instance, request, stop)
        if out:
            write_bound(instance, found, out)
    stated = instance.objective.at_least(found.value) + within_limit(instance)
    print(printable(f"{instance.name}: {stated}, because {explain_bound(instance, found)}"))
    if stop.is_set():
        raise Exit(INTERRUPTED)


@reads_input()
def verify(
    reading: ReadOptions,
    source: InstanceName,
    file: Annotated[Path, Argument(metavar="FILE", help="A solution or a certificate.")],
    strict: Annotated[bool, Option("--strict", help="Fail also on a bound that cannot be checked.")] = False,
) -> None:
    """Check a solution or a certificate, with no solver."""
    from rwa_bench.instances.checking.claims import verify_file
    from rwa_bench.instances.reading import read_instance

    verdict = verify_file(read_instance(source, reading), file)
    print(printable(f"{file}: {verdict.message}"))
    if strict and (verdict.claimed or 0) > (verdict.certified or 0):
        fail(f"{file}: the bound {verdict.claimed} cannot be checked", CHECK_FAILED)
