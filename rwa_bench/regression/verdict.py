"""The regression check in words: what was compared, what was found, and what could not be seen."""

from collections.abc import Iterator
from statistics import fmean

from rwa_bench.campaign.execution.runner import how_to_repeat
from rwa_bench.regression.replay import Replay
from rwa_bench.runs.rows import by_cell, costs_of


def finding_lines(replayed: Replay, strict: bool) -> Iterator[str]:
    for finding in replayed.findings:
        verdict = "WORSE" if finding.verdict == "worse" else finding.verdict
        yield f"{verdict:<8}{finding.method} on {finding.instance}: {finding.detail}"
    timed = by_cell(row for row in replayed.folder.runs if row.key in replayed.by_clock)
    for (instance, method), rows in timed.items():
        before, after = costs_of(rows), costs_of(replayed.fresh[row.key].row for row in rows)
        if not (before and after):
            continue
        means = f"mean {fmean(before):.2f} then, {fmean(after):.2f} now"
        if strict and fmean(after) > fmean(before):
            yield f"ROSE    {method} on {instance}: {means}, in {len(rows)} run(s) that the clock ends"
        else:
            compared = "did not rise, but was NOT tested" if strict else "was NOT compared"
            yield (
                f"valid   {method} on {instance}: {replayed.objective.noun} of {len(rows)} run(s) {compared}, "
                f"since the clock ends them ({means}); {how_to_repeat(replayed.choices[method])}"
            )
    for method in _not_run(replayed):
        yield f"NOT RUN {method}: it was a function of a script or notebook; put it in a module to have it checked"


def _not_run(replayed: Replay) -> list[str]:
    return [method for method in replayed.folder.manifest.methods if method not in replayed.choices]


def passing_line(replayed: Replay) -> str:
    """For a check that found nothing worse."""
    timed = len(replayed.by_clock)
    compared = len(replayed.fresh) - timed
    if not compared:
        return f"passed for validity only: {timed} runs did not fail, but their quality was NOT compared"
    outcome = "no significant loss" if replayed.findings else "nothing changed"
    line = f"passed: {compared} runs, {outcome}"
    not_run = len(replayed.folder.runs) - len(replayed.fresh)
    if timed or not_run:
        line = f"passed in part: {compared} runs compared, {outcome}"
    if timed:
        line += f"; {timed} more were checked for validity only"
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
    """A folder of version 1.0 does not say whether these were asked for."""
    manifest = replayed.folder.manifest
    return len(manifest.instances) * len(manifest.methods) * manifest.runs - len(replayed.folder.runs)
