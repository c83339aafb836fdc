"""bench, check and report."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from rwa_bench.cli.exits import CHECK_FAILED, INTERRUPTED, fail
from rwa_bench.cli.options import Iterations, Jobs, KillAfter, Threads, TimeLimit, reads_input
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.safe_text import printable
from rwa_bench.settings import DEFAULT_REFERENCE_TIME, DEFAULT_RUNS, parse_limit, parse_seconds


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
        bool, Option("--redo", help="Replace the runs of your own methods whose code has changed.")
    ] = False,
    report: Annotated[bool, Option(help="Whether to write report.html and its plots.")] = True,
    out: Annotated[Path, Option(metavar="DIR", help="The campaign's folder.")] = Path("results"),
) -> None:
    """Compare methods with the optimum. The same command resumes a campaign, or adds to it."""
    from rwa_bench.benching import run_campaign
    from rwa_bench.campaign.plan import Settings
    from rwa_bench.campaign.runner import Where
    from rwa_bench.campaign.targets import read_targets
    from rwa_bench.cli.terminal import print_gaps, print_unsolved, showing_progress
    from rwa_bench.methods.choice import split_methods

    targets = targets or ["demo"]
    names = split_methods(("gr,rgr,gr+" + ",ilp,cpsat" * (targets == ["demo"])) if methods is None else methods)
    reference = parse_seconds(reference_time, "--reference-time", allow_zero=True)
    settings = Settings(parse_limit(time_limit), iterations, reference, threads)
    where = Where(jobs, scheduler, parse_limit(kill_after, "--kill-after"))
    instances = read_targets(targets, reading)
    with showing_progress() as progress:
        ended = run_campaign(out, instances, names, runs, settings, where, report, progress, redo)
    if ended.interrupted:
        print(printable(f"interrupted; finished runs are in {out}, and the same command resumes"), file=sys.stderr)
        raise Exit(INTERRUPTED)
    print_gaps(ended.gaps)
    print_unsolved(ended.unsolved)
    print(printable(f"wrote runs.csv, gaps.csv, solutions/{', report.html' * report} in {out}"), file=sys.stderr)
    if failures := sum(row.status == "error" for row in ended.unsolved):
        fail(f"{failures} run(s) failed", CHECK_FAILED)


def check(
    folder: Annotated[Path | None, Argument(metavar="[DIR]", help="By default, the bundled campaign.")] = None,
    update: Annotated[bool, Option("--update", help="Accept the new results as the stored ones.")] = False,
    strict: Annotated[bool, Option("--strict", help="Fail on any rise in a mean W, even by chance.")] = False,
    jobs: Jobs = 1,
    kill_after: KillAfter = None,
) -> None:
    """Run a stored campaign again with fixed work, and fail where quality fell."""
    from rwa_bench.benching import summarise
    from rwa_bench.campaign.replay import BUNDLED, accept, replay
    from rwa_bench.campaign.runner import Where
    from rwa_bench.cli.terminal import showing_progress

    with showing_progress() as progress:
        replayed = replay(folder or BUNDLED, Where(jobs, None, parse_limit(kill_after, "--kill-after")), progress)
    for verdict, instance, method, detail in replayed.findings:
        print(printable(f"{'WORSE' if verdict == 'worse' else verdict:<8}{method} on {instance}: {detail}"))
    if update and replayed.has_errors:
        fail("not updated, since a run failed", CHECK_FAILED)
    if update:
        updated = accept(replayed)
        summarise(updated, report=(updated.path / "report.html").exists())
        print(printable(f"stored {len(replayed.fresh)} runs in {updated.path}"))
    elif replayed.is_worse or (strict and replayed.any_mean_rose):
        cause = "quality fell" if replayed.is_worse else "a mean W rose, which --strict does not put down to chance"
        fail(f"{cause}; if that is intended, accept it with --update", CHECK_FAILED)
    else:
        print(
            f"passed: {len(replayed.fresh)} runs, {'no significant loss' if replayed.findings else 'nothing changed'}"
        )


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A campaign's folder.")]) -> None:
    """Rebuild gaps.csv, report.html and the plots from a campaign's runs."""
    from rwa_bench.benching import summarise
    from rwa_bench.campaign.folder import Folder
    from rwa_bench.cli.terminal import print_gaps

    print_gaps(summarise(Folder.open(folder)))
    print(printable(f"wrote gaps.csv, report.html and plots/ in {folder}"), file=sys.stderr)
