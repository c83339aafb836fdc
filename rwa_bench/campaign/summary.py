"""summary.csv: a row per method, over all instances."""

import math
from statistics import fmean
from typing import NamedTuple

from rwa_bench.campaign.gaps import Gap, shown_number
from rwa_bench.campaign.manifest import Manifest
from rwa_bench.campaign.statistics import holm, signed_rank_p_value
from rwa_bench.methods.table import POST_OPTIMIZATION
from rwa_bench.runtime.errors import InputError, quoted, suggestion


class MethodSummary(NamedTuple):
    """docs/reading-a-report.md explains each column. What is undefined is None."""

    method: str
    instances: int
    gap_pct_mean: float | None
    at_best_known: int
    wins: int | None
    ties: int | None
    losses: int | None
    p_value: float | None
    seconds_mean: float | None
    unsolved: int
    late: int | None
    detour_pct_mean: float | None
    against: str


class Summary(NamedTuple):
    rows: list[MethodSummary]
    instances: int
    is_proven: bool
    """Whether every gap is to a proven optimum."""
    without_bound: int
    """The instances that have no gap, since no bound is known."""

    def caveat(self, row: MethodSummary) -> str:
        """Why a method's means cannot be set beside the others' at face value."""
        notes = [f"{count} {what}" for count, what in ((row.unsolved, "unsolved"), (row.late, "late")) if count]
        if row.instances < self.instances:
            notes.append(f"only {row.instances} of {self.instances} instances")
        return ", ".join(notes)

    def shown_gap(self, row: MethodSummary) -> str:
        if row.gap_pct_mean is None:
            return ""
        return ("" if self.is_proven else "<=") + shown_number(row.gap_pct_mean, 1) + ("*" if self.caveat(row) else "")

    def notes(self) -> list[str]:
        """The lines that belong under the table, wherever it is shown."""
        notes = []
        if len(self.rows) > 1:
            notes.append(
                f"Wins, ties and losses count instances, by mean W against {self.rows[0].against}. "
                "p is from Wilcoxon's signed-rank test over the instances, with Holm's correction."
            )
        if any(map(self.caveat, self.rows)):
            notes.append("* Not a fair mean: it lacks instances or unsolved runs, or includes late ones.")
        if self.without_bound:
            notes.append(f"The mean gap leaves out {self.without_bound} instance(s) for which no bound is known.")
        return notes


def shown_p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else shown_number(value, 3)


def label_to_compare_with(manifest: Manifest, asked: str | None, added: list[str] | None = None) -> str:
    """The one asked for; else the campaign's own choice; else Gr+; else the first."""
    labels = [*manifest.methods, *(added or [])]
    if asked is None:
        return manifest.against or manifest.label_of(POST_OPTIMIZATION) or next(iter(labels), "")
    if label := asked if asked in labels else manifest.label_of(asked):
        return label
    raise InputError(f"--against: the campaign has no method {quoted(asked)}{suggestion(asked, labels)}")


def summary_of(gaps: list[Gap], methods: list[str], against: str) -> Summary:
    of_method = {method: own for method in methods if (own := [gap for gap in gaps if gap.method == method])}
    theirs = {gap.instance: gap for gap in of_method.get(against, [])}
    losses_by_instance = {
        method: [_loss(gap, theirs[gap.instance]) for gap in own if gap.instance in theirs]
        for method, own in of_method.items()
        if method != against
    }
    compared = {method: losses for method, losses in losses_by_instance.items() if losses}
    p_values = dict(zip(compared, holm([signed_rank_p_value(losses) for losses in compared.values()]), strict=True))
    rows = []
    for method, own in of_method.items():
        losses, lates = compared.get(method), [gap.late for gap in own if gap.late is not None]
        rows.append(
            MethodSummary(
                method=method,
                instances=len(own),
                gap_pct_mean=_mean([gap.gap_pct for gap in own]),
                at_best_known=sum(gap.w_best is not None and gap.w_best == gap.best_known for gap in own),
                wins=sum(loss < 0 for loss in losses) if losses else None,
                ties=losses.count(0) if losses else None,
                losses=sum(loss > 0 for loss in losses) if losses else None,
                p_value=p_values.get(method),
                seconds_mean=_mean([gap.seconds_mean for gap in own]),
                unsolved=sum(gap.unsolved for gap in own),
                late=sum(lates) if lates else None,
                detour_pct_mean=_mean([gap.detour_pct for gap in own]),
                against=against,
            )
        )
    bounded = {gap.instance: gap.proven for gap in gaps if gap.lower_bound}
    instances = len({gap.instance for gap in gaps})
    return Summary(rows, instances, all(bounded.values()), instances - len(bounded) if bounded else 0)


def _loss(own: Gap, theirs: Gap) -> float:
    """The difference in mean W as a share of both, so that large instances do not decide. An unsolved run loses."""
    if own.unsolved or own.w_mean is None:
        return math.inf
    if theirs.unsolved or theirs.w_mean is None:
        return -math.inf
    return round((own.w_mean - theirs.w_mean) / (own.w_mean + theirs.w_mean), 12)


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
