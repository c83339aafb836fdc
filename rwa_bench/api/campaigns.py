"""Run a campaign."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal

import pandas as pd

from rwa_bench.api.types import Duration, File, Heuristic, InstanceLike, Links
from rwa_bench.api.workflow import CampaignOptions, run_campaign, warn_of_flawed_runs
from rwa_bench.campaign.execution.lineup import choose_all
from rwa_bench.campaign.execution.targets import read_targets
from rwa_bench.campaign.tables.csv_tables import as_columns
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.users.programs import parse_programs
from rwa_bench.runtime.settings import (
    DEFAULT_REFERENCE_TIME,
    DEFAULT_RUNS,
    FigureWidth,
)


def bench(
    instances: Iterable[InstanceLike] | InstanceLike,
    methods: Iterable[str | Heuristic] | Mapping[str, str | Heuristic] | str | Heuristic,
    *,
    out: File,
    runs: int = DEFAULT_RUNS,
    time_limit: Duration | None = None,
    iterations: int | None = None,
    reference_time: Duration = DEFAULT_REFERENCE_TIME,
    jobs: int = 1,
    scheduler: str | None = None,
    report: bool = True,
    redo: bool = False,
    against: str | None = None,
    programs: Mapping[str, str] | None = None,
    unchanged: bool = False,
    wavelengths: int | Iterable[int] | None = None,
    figure_width: FigureWidth | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    down: Links | None = None,
) -> pd.DataFrame:
    """Run every method on every instance with the seeds 1 to `runs`. The same call resumes, or adds to, a campaign.

    Args:
        instances: `Instance`s, files, folders, bundled names or suites.
        methods: Names such as 'gr+[layers=10]', sweeps such as 'gr+[layers=1|5]', 'module:function', or functions,
            also from a notebook. The keys of a mapping name its methods in all tables.
        out: The campaign's folder.
        runs: The number of runs of each method on each instance.
        time_limit: The time for each run, in seconds or as '90s', '10m' or '2h'.
        iterations: A limit on each run's work, under which it repeats exactly.
        reference_time: The most time per instance for its bound and best known cost; 0 for none.
        jobs: The number of runs at a time.
        scheduler: The address of a Dask cluster to run on.
        report: Whether to write report.html and its plots.
        redo: Whether to replace the stored runs of your own methods in `methods`.
        figure_width: 'column' makes the plots and LaTeX tables for one column of a two-column page, and 'page' for
            both. By default as the campaign was last given it, or 'page'.
        against: The method with which the summary compares the others. By default 'gr+', or the first.
        programs: Outside programs that `methods` may name, as in {'tabu': './tabu {plain} {seed}'}.
        unchanged: Do not repeat stored runs of your own methods to test that their code is the same.
        wavelengths: The number on each fibre, so that the rejected value is minimised. Each number of a list makes an
            instance such as NAME-w10.
        objective: What is minimised on every instance, as in `read_instance`.
        warm_up: The warm-up of every instance, as in `read_instance`.
        down: The links that carry nothing in every instance, as in `read_instance`.

    Returns:
        The table gaps.csv, with a row per instance and method. Failed runs count in its column `unsolved`, and are
        logged as warnings.
    """
    options = CampaignOptions.among(locals())
    choices = choose_all(methods, parse_programs(f"{name}={command}" for name, command in (programs or {}).items()))
    targets = [instances] if isinstance(instances, str | os.PathLike | Instance) else instances
    counts = [] if wavelengths is None else list(wavelengths) if isinstance(wavelengths, Iterable) else [wavelengths]
    ended = run_campaign(
        read_targets(targets, ReadOptions(objective=objective, warm_up=warm_up, down=down), counts), choices, options
    )
    if ended.interrupted:
        raise KeyboardInterrupt
    warn_of_flawed_runs(ended.rows)
    columns, rows = as_columns(GapRow._fields, ended.tables.gaps)
    rows = [
        [
            float(cell) if isinstance(cell, Decimal) and name != "max_km" else cell
            for name, cell in zip(columns, row, strict=True)
        ]
        for row in rows
    ]
    return pd.DataFrame(rows, columns=columns)
