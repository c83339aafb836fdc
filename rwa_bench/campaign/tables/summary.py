"""summary.csv: a row per method, over all instances."""

from typing import NamedTuple

from rwa_bench.campaign.tables.caveats import Caveat
from rwa_bench.campaign.tables.comparisons import compared_with
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.samples import Samples
from rwa_bench.campaign.tables.statistics import mean_of
from rwa_bench.runs.rows import Cell, Row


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
    samples: int | None
    blocking_pct_mean: float | None
    online: bool


class Summary(NamedTuple):
    rows: list[MethodSummary]
    is_proven: bool
    """Whether every gap is to a proven optimum."""


def summary_of(
    gaps: list[GapRow],
    cells: dict[Cell, list[Row]],
    caveats: list[Caveat],
    methods: list[str],
    against: str,
    samples: Samples,
) -> Summary:
    of_method = {method: own for method in methods if (own := [gap for gap in gaps if gap.method == method])}
    compared = compared_with(against, of_method, cells, {gap.instance: gap.objective for gap in gaps}, samples)
    rows = []
    for method, own in of_method.items():
        test, lates = compared.get(method), [gap.late for gap in own if gap.late is not None]
        labels = (each.label for each in caveats if any(cell[1] == method for cell in each.cells))
        rows.append(
            MethodSummary(
                method=method,
                instances=len(own),
                gap_pct_mean=mean_of([gap.gap_pct for gap in own]),
                at_best_known=sum(gap.cost_best is not None and gap.cost_best == gap.best_known for gap in own),
                wins=test.wins if test else None,
                ties=test.ties if test else None,
                losses=test.losses if test else None,
                p_value=test.p_value if test else None,
                seconds_mean=mean_of([gap.seconds_mean for gap in own]),
                unsolved=sum(gap.unsolved for gap in own),
                late=sum(lates) if lates else None,
                detour_pct_mean=mean_of([gap.detour_pct for gap in own]),
                against=against,
                seconds_to_best_mean=mean_of([gap.seconds_to_best for gap in own]),
                caveats=", ".join(dict.fromkeys(labels)),
                samples=test.samples if test else None,
                blocking_pct_mean=mean_of([gap.blocking_pct for gap in own]),
                online=own[0].online,
            )
        )
    return Summary(rows, all(gap.proven for gap in gaps if gap.lower_bound is not None))
