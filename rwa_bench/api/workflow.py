"""The main job: run a campaign, then write its tables and report."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

from rwa_bench.api.types import Duration, File
from rwa_bench.campaign.execution.opening import StoredRuns, open_campaign
from rwa_bench.campaign.execution.runner import Execution, Progress, run_missing
from rwa_bench.campaign.storage.folder import MANIFEST, Folder, remove_summaries
from rwa_bench.campaign.storage.manifest import Settings
from rwa_bench.campaign.tables.all_tables import Tables, tables_of
from rwa_bench.campaign.tables.csv_tables import write_csv_tables
from rwa_bench.campaign.tables.selection import Selection
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.choice import Choice
from rwa_bench.methods.users.programs import check_executable
from rwa_bench.report.latex import write_latex
from rwa_bench.runs.checked_run import MISREPORTED, refuse_unusable
from rwa_bench.runs.rows import REFERENCE, Key, Row
from rwa_bench.runs.warm_up import load_solver
from rwa_bench.runtime.errors import InputError, first_few
from rwa_bench.runtime.settings import checked_figure_width, parse_limit, parse_seconds

log = logging.getLogger("rwa_bench")


class CampaignOutcome(NamedTuple):
    tables: Tables
    rows: list[Row]
    """The rows of the runs that this command asked for."""
    interrupted: bool

    @property
    def failures(self) -> int:
        return sum(row.status == "error" for row in self.rows)


@dataclass(frozen=True)
class CampaignOptions:
    """The options of `bench` that say how a campaign is run, in the command line and in the API alike."""

    out: File
    runs: int
    time_limit: Duration | None
    iterations: int | None
    reference_time: Duration
    jobs: int
    scheduler: str | None
    report: bool
    redo: bool
    unchanged: bool
    against: str | None
    figure_width: str | None
    threads: int = 1
    kill_after: Duration | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "CampaignOptions":
        return cls(**{each.name: arguments[each.name] for each in fields(cls) if each.name in arguments})


def run_campaign(
    instances: list[Instance],
    choices: dict[str, Choice],
    options: CampaignOptions,
    progress: Progress = lambda done, total: None,
) -> CampaignOutcome:
    reference_time = parse_seconds(options.reference_time, "--reference-time", allow_zero=True)
    settings = Settings(parse_limit(options.time_limit), options.iterations, reference_time, options.threads)
    where = Execution(options.jobs, options.scheduler, parse_limit(options.kill_after, "--kill-after"))
    path, runs, against = Path(options.out), options.runs, options.against
    figure_width = options.figure_width and checked_figure_width(options.figure_width)
    if not choices or not instances:
        raise InputError("a campaign needs at least one instance and one method")
    for instance, choice in itertools.product(instances, choices.values()):
        refuse_unusable(instance, choice, settings.request(seed=1))
    if not where.scheduler:
        for choice in choices.values():
            check_available(choice)
    by_name = {instance.name: instance for instance in instances}
    stored_runs: StoredRuns = "redo" if options.redo else "trust" if options.unchanged else "test"
    with open_campaign(path, instances, list(choices.values()), runs, settings, where, stored_runs, against) as folder:
        if where.scheduler:
            folder.manifest.machine["runs"] = "on a Dask cluster, whose machines may differ"
        folder.manifest.figure_width = figure_width or folder.manifest.figure_width
        keys: list[Key] = []
        for name in by_name:
            keys += [(name, REFERENCE, 1)] if settings.reference_time else []
            keys += [(name, method, seed) for method in choices for seed in range(1, runs + 1)]
        try:
            run_missing(folder, by_name, choices, keys, where, progress)
        except KeyboardInterrupt:
            return CampaignOutcome(summarise(folder, report=False), [], interrupted=True)
        return CampaignOutcome(summarise(folder, options.report), [folder.rows[key] for key in keys], interrupted=False)


def check_available(choice: Choice) -> None:
    """A solver or a program that is missing is bad usage, not a failed run."""
    if (code := choice.method.user_code) and code.program:
        check_executable(code.program)
    elif choice.parameters:  # the default solvers are dependencies
        load_solver(choice)


def summarise(
    folder: Folder,
    report: bool = True,
    selection: Selection | None = None,
    figure_width: str | None = None,
    out: Path | None = None,
) -> Tables:
    """Write the tables, and with `report` the page and the plots. They go into the campaign's folder, or into `out`."""
    width, out = checked_figure_width(figure_width or folder.manifest.figure_width or "page"), out or folder.path
    if out.exists() and not out.samefile(folder.path) and (out.is_file() or (out / MANIFEST).exists()):
        raise InputError(f"--out {out}: that is {'a file' if out.is_file() else 'another campaign'}; give a new folder")
    tables = tables_of(folder, selection)
    if report and (out / "report.html").exists():  # a plot that this selection lacks must not stay
        remove_summaries(out)
    write_csv_tables(tables, out)
    write_latex(out / "tables", tables, width)
    if report:
        from rwa_bench.report.page import write_report

        write_report(folder, tables, width, out)
    return tables


def warn_of_flawed_runs(rows: list[Row]) -> None:
    """One line for each method and cause."""
    instances: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in rows:
        causes = [] if row.is_solved else [f"{row.status}: {row.reason}"]
        causes += ["late: it overran its time limit"] if row.late and row.is_solved else []
        causes += [MISREPORTED] if row.misreported is not None else []
        for cause in causes:
            instances[row.method, cause].append(row.instance)
    for (method, cause), names in instances.items():
        log.warning("%s on %s, %d run(s): %s", method, first_few(list(dict.fromkeys(names)), 3), len(names), cause)
