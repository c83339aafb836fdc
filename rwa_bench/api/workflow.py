"""The main job: run a campaign, then write its tables and report."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

from rwa_bench.api.types import Duration, File
from rwa_bench.campaign.execution.opening import StoredRuns, open_campaign
from rwa_bench.campaign.execution.runner import Execution, Progress, run_missing
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.manifest import Settings
from rwa_bench.campaign.tables.all_tables import Tables, write_tables
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.choice import Choice
from rwa_bench.methods.users.programs import check_executable
from rwa_bench.report.latex import write_latex
from rwa_bench.runs.rows import REFERENCE, Key, Row
from rwa_bench.runs.warm_up import load_solver
from rwa_bench.runtime.errors import InputError
from rwa_bench.runtime.settings import FigureWidth, checked_figure_width, parse_limit, parse_seconds

log = logging.getLogger("rwa_bench")


class CampaignOutcome(NamedTuple):
    tables: Tables
    rows: list[Row]
    """Of the runs that this command asked for."""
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
    figure_width: str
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
    report, figure_width = options.report, checked_figure_width(options.figure_width)
    if not choices or not instances:
        raise InputError("a campaign needs at least one instance and one method")
    if not where.scheduler:
        for choice in choices.values():
            check_available(choice)
    by_name = {instance.name: instance for instance in instances}
    stored_runs: StoredRuns = "redo" if options.redo else "trust" if options.unchanged else "test"
    with open_campaign(path, instances, list(choices.values()), runs, settings, where, stored_runs, against) as folder:
        if where.scheduler:
            folder.manifest.machine["runs"] = "on a Dask cluster, whose machines may differ"
        keys: list[Key] = []
        for name in by_name:
            keys += [(name, REFERENCE, 1)] if settings.reference_time else []
            keys += [(name, method, seed) for method in choices for seed in range(1, runs + 1)]
        try:
            run_missing(folder, by_name, choices, keys, where, progress)
        except KeyboardInterrupt:
            return CampaignOutcome(summarise(folder, report=False), [], interrupted=True)
        return CampaignOutcome(
            summarise(folder, report, figure_width=figure_width), [folder.rows[key] for key in keys], interrupted=False
        )


def check_available(choice: Choice) -> None:
    """A solver or a program that is missing is bad usage, not a failed run."""
    if (code := choice.method.user_code) and code.program:
        check_executable(code.program)
    elif choice.parameters:  # the default solvers are dependencies
        load_solver(choice)


def summarise(
    folder: Folder, report: bool = True, against: str | None = None, figure_width: FigureWidth = "page"
) -> Tables:
    tables = write_tables(folder, against)
    write_latex(folder.path / "tables", tables)
    if report:
        from rwa_bench.report.page import write_report

        write_report(folder, tables, figure_width)
    return tables


def warn_of_unsolved_and_late(rows: list[Row]) -> None:
    """One line for each instance, method and cause."""
    unsolved = Counter((row.method, row.instance, row.status, row.reason) for row in rows if not row.is_solved)
    for (method, instance, status, reason), count in unsolved.items():
        log.warning("%s on %s, %d run(s): %s: %s", method, instance, count, status, reason)
    for (method, instance), count in Counter((r.method, r.instance) for r in rows if r.late and r.is_solved).items():
        log.warning("%s on %s, %d run(s): late: it overran its time limit", method, instance, count)
