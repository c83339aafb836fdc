"""summary.csv: a row per method, over all instances."""

import math
from typing import NamedTuple

from rwa_bench.campaign.tables.caveats import Caveat, Cell
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.statistics import holm, mean_of, signed_rank_p_value
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.runs.rows import Row, costs_of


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
    seconds_to_best_mean: float | None
    caveats: str


class Summary(NamedTuple):
    rows: list[MethodSummary]
    is_proven: bool
    """Whether every gap is to a proven optimum."""


def summary_of(
    gaps: list[GapRow], cells: dict[Cell, list[Row]], caveats: list[Caveat], methods: list[str], against: str
) -> Summary:
    of_method = {method: own for method in methods if (own := [gap for gap in gaps if gap.method == method])}
    losses_by_instance = {
        method: [
            loss
            for gap in own
            if (loss := _loss(gap.objective, cells[gap.instance, method], cells.get((gap.instance, against), [])))
            is not None
        ]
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
                gap_pct_mean=mean_of([gap.gap_pct for gap in own]),
                at_best_known=sum(gap.cost_best is not None and gap.cost_best == gap.best_known for gap in own),
                wins=sum(loss < 0 for loss in losses) if losses else None,
                ties=losses.count(0) if losses else None,
                losses=sum(loss > 0 for loss in losses) if losses else None,
                p_value=p_values.get(method),
                seconds_mean=mean_of([gap.seconds_mean for gap in own]),
                unsolved=sum(gap.unsolved for gap in own),
                late=sum(lates) if lates else None,
                detour_pct_mean=mean_of([gap.detour_pct for gap in own]),
                against=against,
                seconds_to_best_mean=mean_of([gap.seconds_to_best for gap in own]),
                caveats=", ".join(each.label for each in caveats if any(cell[1] == method for cell in each.marks)),
            )
        )
    return Summary(rows, all(gap.proven for gap in gaps if gap.lower_bound is not None))


def _loss(objective: Objective, own: list[Row], theirs: list[Row]) -> float | None:
    """On the seeds that both have: who left more unsolved, else the difference in mean cost as a share of both.

    The share keeps large instances from deciding.
    """
    if not (seeds := {row.seed for row in own} & {row.seed for row in theirs}):
        return None
    ours, others = (costs_of(row for row in rows if row.seed in seeds) for rows in (own, theirs))
    if len(ours) != len(others):
        return math.copysign(math.inf, len(others) - len(ours))
    both = sum(map(objective.base, [*ours, *others]))
    return round((sum(ours) - sum(others)) / both, 12) if both else 0.0
