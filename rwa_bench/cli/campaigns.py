"""bench, check, report and drop."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from rwa_bench.cli.exits import CHECK_FAILED, INTERRUPTED, fail
from rwa_bench.cli.options import (
    Against,
    Debug,
    Iterations,
    Jobs,
    KillAfter,
    Programs,
    Scheduler,
    Threads,
    TimeLimit,
    reads_input,
)
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.methods.table import DEFAULT_METHODS, SUITE_METHODS
from rwa_bench.runtime.errors import printable
from rwa_bench.runtime.settings import (
    DEFAULT_REFERENCE_TIME,
    DEFAULT_RUNS,
    parse_limit,
)

CampaignFolder = Annotated[Path, Argument(metavar="DIR", help="A campaign's folder.")]
Width = Annotated[
    str | None,
    Option(
        metavar="page|column",
        help="The width of the plots and LaTeX tables: both columns of a journal's page, or one. "
        "By default as bench was last given it, or page.",
    ),
]
Details = Annotated[bool, Option("--details", help="Print every instance's rows, also where they are many.")]


@reads_input()
def bench(
    reading: ReadOptions,
    targets: Annotated[
        list[str] | None,
        Argument(
            metavar="[INSTANCE, FOLDER or SUITE]...", help="What to run the methods on. By default the suite demo."
        ),
    ] = None,
    methods: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="The methods to compare, such as 'gr+,Ours=mine:f[k=1|2],ffd+'. "
            "By default gr,rgr,gr+ and any programs; on the demo, also ilp and cpsat; on dynamic, online methods.",
        ),
    ] = None,
    programs: Programs = None,
    against: Against = None,
    wavelengths: Annotated[
        str | None,
        Option(metavar="N,N", help="The wavelengths on each fibre, to minimise rejections. Each N makes an instance."),
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs of each method, with the seeds 1 to N.")] = DEFAULT_RUNS,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    reference_time: Annotated[
        str, Option(metavar="T", help="The most time per instance for its bound and best known result; 0 for none.")
    ] = f"{DEFAULT_REFERENCE_TIME:g}s",
    threads: Threads = 1,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    kill_after: KillAfter = None,
    redo: Annotated[bool, Option("--redo", help="Replace the stored runs of your own methods in --methods.")] = False,
    unchanged: Annotated[
        bool,
        Option("--unchanged", help="Do not repeat stored runs of your own methods to test that they are the same."),
    ] = False,
    report: Annotated[bool, Option(help="Whether to write report.html and its plots.")] = True,
    figure_width: Width = None,
    details: Details = False,
    out: Annotated[Path, Option(metavar="DIR", help="The campaign's folder.")] = Path("results"),
    debug: Debug = False,
) -> None:
    """Compare methods with the optimum. The same command resumes a campaign, or adds to it."""
    from rwa_bench.api.workflow import CampaignOptions, run_campaign, warn_of_flawed_runs
    from rwa_bench.campaign.execution.lineup import choose_all
    from rwa_bench.campaign.execution.targets import read_targets
    from rwa_bench.cli.progress import showing_progress
    from rwa_bench.cli.terminal import print_tables
    from rwa_bench.instances.instance_sets import parse_list
    from rwa_bench.methods.users.programs import parse_programs

    options = CampaignOptions.among(locals())
    targets = targets or ["demo"]
    defaults = SUITE_METHODS.get(targets[0], DEFAULT_METHODS) if len(targets) == 1 else DEFAULT_METHODS
    outside = parse_programs(programs or [])
    choices = choose_all([*defaults, *(program.name for program in outside)] if methods is None else methods, outside)
    instances = read_targets(
        targets, reading, parse_list(wavelengths, "--wavelengths", int) if wavelengths is not None else ()
    )
    with showing_progress() as progress:
        ended = run_campaign(instances, choices, options, progress)
    if ended.interrupted:
        print(printable(f"interrupted; finished runs are in {out}, and the same command resumes"), file=sys.stderr)
        raise Exit(INTERRUPTED)
    warn_of_flawed_runs(ended.rows)
    _say_written(out, report)
    print_tables(ended.tables, details)
    if ended.failures:
        fail(f"{ended.failures} run(s) failed", CHECK_FAILED)


def check(
    folder: Annotated[
        Path | None, Argument(metavar="[DIR]", help="A campaign's folder. By default the bundled campaign.")
    ] = None,
    update: Annotated[bool, Option("--update", help="Accept the new results as the stored ones.")] = False,
    strict: Annotated[bool, Option("--strict", help="Fail on any rise in a mean cost, even by chance.")] = False,
    programs: Programs = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    kill_after: KillAfter = None,
    debug: Debug = False,
) -> None:
    """Run a stored campaign again with the same work, and fail where quality fell.

    It runs the functions and programs that the campaign names, so give it only a folder that you trust.
    """
    from rwa_bench.api.workflow import summarise
    from rwa_bench.campaign.execution.runner import Execution
    from rwa_bench.cli.progress import showing_progress
    from rwa_bench.methods.users.programs import parse_programs
    from rwa_bench.regression.replay import BUNDLED, accept, replay
    from rwa_bench.regression.verdict import closing_line, finding_lines

    folder, where = folder or BUNDLED, Execution(jobs, scheduler, parse_limit(kill_after, "--kill-after"))
    with showing_progress() as progress:
        replayed = replay(folder, where, progress, parse_programs(programs or []), may_lack_runs=update)
    for line in finding_lines(replayed, strict):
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
            fail(f"{failures} run(s) failed", CHECK_FAILED)
    elif replayed.is_worse or (strict and replayed.any_mean_rose):
        cause = (
            "quality fell"
            if replayed.is_worse
            else f"a mean {replayed.objective.noun} rose, which --strict does not put down to chance"
        )
        fail(f"{cause}; if that is intended, accept it with --update", CHECK_FAILED)
    else:
        print(printable(closing_line(replayed)))


def report(
    folder: CampaignFolder,
    methods: Annotated[
        str | None, Option(metavar="A,B", help="The methods to show, in this order. By default all.")
    ] = None,
    rename: Annotated[
        list[str] | None, Option(metavar="METHOD=NAME", help="Show a method under another name. Repeatable.")
    ] = None,
    against: Against = None,
    figure_width: Width = None,
    details: Details = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write there, and leave the campaign's folder as it is.")
    ] = None,
) -> None:
    """Rebuild the tables, report.html and the plots from a campaign's files. It runs no method, and changes no run."""
    from rwa_bench.api.workflow import summarise
    from rwa_bench.campaign.storage.folder import Folder
    from rwa_bench.campaign.tables.selection import select
    from rwa_bench.cli.terminal import print_tables

    opened = Folder.open(folder)
    tables = summarise(opened, True, select(opened, methods, rename or (), against), figure_width, out)
    _say_written(out or folder, report=True)
    print_tables(tables, details)


def drop(
    folder: CampaignFolder,
    methods: Annotated[
        list[str], Argument(metavar="METHOD...", help="The methods to remove, as the tables name them.")
    ],
) -> None:
    """Remove methods and their runs from a campaign. Their bounds, and any best known solution, are kept."""
    from rwa_bench.api.workflow import summarise
    from rwa_bench.campaign.storage.dropping import drop_methods
    from rwa_bench.cli.terminal import print_tables

    has_report = (folder / "report.html").exists()
    tables = summarise(drop_methods(folder, methods), has_report)
    _say_written(folder, has_report)
    print_tables(tables)


def _say_written(folder: Path, report: bool) -> None:
    written = ["summary.csv", "groups.csv", "gaps.csv", "tables/", *(["report.html", "plots/"] if report else [])]
    print(printable(f"wrote {', '.join(written)} in {folder}"), file=sys.stderr)
