"""bench, check and report."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from rwa_bench.cli.exits import CHECK_FAILED, INTERRUPTED, fail
from rwa_bench.cli.options import Debug, Iterations, Jobs, KillAfter, Threads, TimeLimit, reads_input
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.methods.table import DEFAULT_METHODS, DEMO_METHODS
from rwa_bench.runtime.errors import printable
from rwa_bench.runtime.settings import DEFAULT_REFERENCE_TIME, DEFAULT_RUNS, parse_limit, parse_seconds


@reads_input()
def bench(
    reading: ReadOptions,
    targets: Annotated[
        list[str] | None, Argument(metavar="[INSTANCE, FOLDER or SUITE]...", help="By default, the suite demo.")
    ] = None,
    methods: Annotated[
        str | None, Option(metavar="A,B", help="By default gr,rgr,gr+; on the demo, also ilp and cpsat.")
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs of each method, with the seeds 1 to N.")] = DEFAULT_RUNS,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    reference_time: Annotated[
        str, Option(metavar="T", help="The most time per instance for its bound and best known W; 0 for none.")
    ] = f"{DEFAULT_REFERENCE_TIME:g}s",
    threads: Threads = 1,
    jobs: Jobs = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    kill_after: KillAfter = None,
    redo: Annotated[
        bool, Option("--redo", help="Replace the stored runs of those of your own methods that are named.")
    ] = False,
    report: Annotated[bool, Option(help="Whether to write report.html and its plots.")] = True,
    out: Annotated[Path, Option(metavar="DIR", help="The campaign's folder.")] = Path("results"),
    debug: Debug = False,
) -> None:
    """Compare methods with the optimum. The same command resumes a campaign, or adds to it."""
    from rwa_bench.api.workflow import run_campaign, warn_of_unsolved_and_late
    from rwa_bench.campaign.manifest import Settings
    from rwa_bench.campaign.runner import Execution
    from rwa_bench.campaign.targets import read_targets
    from rwa_bench.cli.terminal import print_gaps, showing_progress
    from rwa_bench.methods.choice import split_methods

    targets = targets or ["demo"]
    defaults = DEMO_METHODS if targets == ["demo"] else DEFAULT_METHODS
    names = defaults if methods is None else split_methods(methods)
    reference = parse_seconds(reference_time, "--reference-time", allow_zero=True)
    settings = Settings(parse_limit(time_limit), iterations, reference, threads)
    where = Execution(jobs, scheduler, parse_limit(kill_after, "--kill-after"))
    instances = read_targets(targets, reading)
    with showing_progress() as progress:
        ended = run_campaign(out, instances, names, runs, settings, where, report, progress, redo)
    if ended.interrupted:
        print(printable(f"interrupted; finished runs are in {out}, and the same command resumes"), file=sys.stderr)
        raise Exit(INTERRUPTED)
    print_gaps(ended.gaps)
    warn_of_unsolved_and_late(ended.rows)
    written = "runs.csv, gaps.csv, solutions/, report.html" if report else "runs.csv, gaps.csv, solutions/"
    print(printable(f"wrote {written} in {out}"), file=sys.stderr)
    if ended.failures:
        fail(f"{ended.failures} run(s) failed", CHECK_FAILED)


def check(
    folder: Annotated[Path | None, Argument(metavar="[DIR]", help="By default, the bundled campaign.")] = None,
    update: Annotated[bool, Option("--update", help="Accept the new results as the stored ones.")] = False,
    strict: Annotated[bool, Option("--strict", help="Fail on any rise in a mean W, even by chance.")] = False,
    jobs: Jobs = 1,
    kill_after: KillAfter = None,
    debug: Debug = False,
) -> None:
    """Run a stored campaign again with fixed work, and fail where quality fell."""
    from rwa_bench.api.workflow import summarise
    from rwa_bench.campaign.runner import Execution
    from rwa_bench.cli.terminal import showing_progress
    from rwa_bench.regression.replay import BUNDLED, accept, replay
    from rwa_bench.regression.verdict import finding_lines, passing_line

    folder, where = folder or BUNDLED, Execution(jobs, None, parse_limit(kill_after, "--kill-after"))
    with showing_progress() as progress:
        replayed = replay(folder, where, progress, may_lack_runs=update)
    for line in finding_lines(replayed):
        print(printable(line))
    if update and replayed.has_errors:
        fail("not updated, since a run failed", CHECK_FAILED)
    if update:
        has_report = (folder / "report.html").exists()
        with showing_progress() as progress:
            updated = accept(replayed, where, progress)
        summarise(updated, has_report)
        print(printable(f"stored {len(updated.runs)} runs in {updated.path}"))
        if failures := sum(row.status == "error" for row in updated.runs):
            fail(f"{failures} of the runs that were missing failed", CHECK_FAILED)
    elif replayed.is_worse or (strict and replayed.any_mean_rose):
        cause = "quality fell" if replayed.is_worse else "a mean W rose, which --strict does not put down to chance"
        fail(f"{cause}; if that is intended, accept it with --update", CHECK_FAILED)
    else:
        print(printable(passing_line(replayed)))


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A campaign's folder.")]) -> None:
    """Rebuild gaps.csv, report.html and the plots from a campaign's runs."""
    from rwa_bench.api.workflow import summarise
    from rwa_bench.campaign.folder import Folder
    from rwa_bench.cli.terminal import print_gaps

    print_gaps(summarise(Folder.open(folder)))
    print(printable(f"wrote gaps.csv, report.html and plots/ in {folder}"), file=sys.stderr)
