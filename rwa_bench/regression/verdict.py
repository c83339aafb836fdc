"""The regression check in words: what was compared, what was found, and what could not be seen."""

from collections.abc import Iterator
from statistics import fmean, median

from rwa_bench.regression.replay import Replay
from rwa_bench.runs.rows import by_cell, costs_of


def finding_lines(replayed: Replay, strict: bool) -> Iterator[str]:
    for finding in replayed.findings:
        verdict = "WORSE" if finding.verdict == "worse" else finding.verdict
        yield f"{verdict:<8}{finding.method} on {finding.instance}: {finding.detail}"
    incomparable = by_cell(row for row in replayed.folder.runs if row.key in replayed.incomparable)
    for (instance, method), rows in incomparable.items():
        if after := costs_of(replayed.fresh[row.key].row for row in rows):
            then, now = fmean(costs_of(rows)), fmean(after)
            yield (
                f"{'ROSE' if strict and now > then else 'unclear':<8}{method} on {instance}: mean "
                f"{replayed.objective.symbol} {then:.2f} then, {now:.2f} now, in {len(rows)} run(s) that the clock ends"
            )
    for method in replayed.folder.manifest.methods:
        if method not in replayed.choices:
            yield f"NOT RUN {method}: it was a function of a script or notebook; put it in a module to have it checked"
    timed = replayed.by_clock - replayed.incomparable
    if scales := [replayed.fresh[key].time_scale for key in timed if replayed.folder.rows[key].workload_seconds]:
        yield (
            f"timed   the clock ends {len(scales)} run(s). For this machine's speed, they had "
            f"{median(scales):.2g} times their stored limit"
        )


def closing_line(replayed: Replay) -> str:
    """For a check that found nothing worse."""
    compared = len(replayed.fresh) - len(replayed.incomparable)
    outcome = "no significant loss" if replayed.findings else "nothing changed"
    not_run = len(replayed.folder.runs) - len(replayed.fresh)
    if replayed.incomparable:
        line = (
            f"unclear: {len(replayed.incomparable)} runs are valid, but their quality was NOT tested. The clock ends "
            "them, and the campaign does not store its machine's speed. To store it, run "
            f"'rwa-bench check {replayed.folder.path} --update' with code that you trust"
        )
        line += f". The other {compared} runs show no significant loss" if compared else ""
    elif not_run:
        line = f"passed in part: {compared} runs compared, {outcome}"
    else:
        line = f"passed: {compared} runs, {outcome}"
    if not_run:
        line += f"; {not_run} more were NOT run"
    if unsolved := sum(not done.row.is_solved for done in replayed.fresh.values()):
        line += f". {unsolved} run(s) gave no solution, then as now"
    if doubtful := [finding for finding in replayed.findings if finding.least_seen]:
        worst = max(doubtful, key=lambda finding: finding.least_seen or 0)
        line += (
            f". A loss below {worst.least_seen:.1f} {replayed.objective.step_name} "
            f"({worst.method} on {worst.instance}) could have gone unseen; four times the stored runs would halve that"
        )
    if replayed.folder.manifest.asked is None and (unknown := _runs_never_stored(replayed)):
        line += f". Its instances, methods and seeds would make {unknown} more runs, which are missing from runs.csv"
    return line


def _runs_never_stored(replayed: Replay) -> int:
    """The runs that a full campaign would have, and this folder lacks.

    A folder of version 1.0 does not say whether they were asked for.
    """
    manifest = replayed.folder.manifest
    return len(manifest.instances) * len(manifest.methods) * manifest.runs - len(replayed.folder.runs)
