"""The main job: run a campaign, then write its gap table and report."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rwa_bench.campaign.folder import Folder
from rwa_bench.campaign.gaps import Gap, write_gaps
from rwa_bench.campaign.plan import Settings
from rwa_bench.campaign.rows import REFERENCE, Row
from rwa_bench.campaign.runner import Progress, Where, open_campaign, run_missing
from rwa_bench.instances.errors import InputError
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.choice import choose
from rwa_bench.methods.warm_up import load_solver


class Ended(NamedTuple):
    gaps: list[Gap]
    unsolved: list[Row]
    """This command's runs that gave no solution."""
    interrupted: bool


def run_campaign(
    path: Path,
    instances: list[Instance],
    methods: Sequence[str],
    runs: int,
    settings: Settings,
    where: Where,
    report: bool,
    progress: Progress = lambda done, total: None,
    redo: bool = False,
) -> Ended:
    choices = [choose(method) for method in methods]
    if not choices or not instances:
        raise InputError("a campaign needs at least one instance and one method")
    for choice in choices:
        if "solver" in choice.parameters and not where.scheduler:
            load_solver(choice)  # a solver that is missing is bad usage, not a failed run
    interrupted = False
    with open_campaign(path, instances, choices, runs, settings, redo) as folder:
        try:
            run_missing(folder, instances, choices, runs, where, progress)
        except KeyboardInterrupt:
            interrupted = True
        gaps = summarise(folder, report and not interrupted)
    names, labels = ({instance.name for instance in instances}, {REFERENCE, *(choice.label for choice in choices)})
    asked = [row for row in folder.rows.values() if row.instance in names and row.method in labels]
    return Ended(gaps, [row for row in asked if row.wavelengths is None and row.seed <= runs], interrupted)


def summarise(folder: Folder, report: bool = True) -> list[Gap]:
    gaps = write_gaps(folder)
    if report:
        from rwa_bench.report.page import write_report

        write_report(folder, gaps)
    return gaps
