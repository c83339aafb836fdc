"""Each method's result on a group or an instance, as a paper states it: the cost, or blocking in per cent."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import mean
from typing import NamedTuple

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.groups import Group, means_by_sample, share_of_offered
from rwa_bench.campaign.tables.statistics import margin
from rwa_bench.instances.results import Cost
from rwa_bench.runs.rows import Cell


class Score(NamedTuple):
    """The figures of one method in one row."""

    mean: float
    spread: float | None
    """Half the 95% interval across a group's instances; or the standard deviation over an instance's seeds."""
    best: Cost | float | None
    gap_pct: float | None
    seconds_to_best: float | None
    is_complete: bool
    """A mean that leaves out runs or instances is no rival of one that does not."""


class Line(NamedTuple):
    """One row: a group, an instance, or the mean of all rows."""

    name: str
    instances: list[str]
    group: Group | None
    lower_bound: Cost | float | None
    best_known: Cost | float | None
    is_proven: bool
    scores: dict[str, Score]
    is_overall: bool = False

    def cells(self, method: str) -> list[Cell]:
        return [(name, method) for name in self.instances]


def lines_of(tables: Tables, groups: Sequence[Group] | None = None) -> list[Line]:
    """Without `groups`: the campaign's if it is grouped, and else its instances."""
    of_instance: dict[str, dict[str, GapRow]] = defaultdict(dict)
    for gap in tables.gaps:
        of_instance[gap.instance][gap.method] = gap
    if groups is None and not tables.is_grouped:
        return [_line(tables, name, None, [own]) for name, own in of_instance.items()]
    return [
        _line(tables, group.name, group, [of_instance[name] for name in group.instances])
        for group in (tables.groups if groups is None else groups)
    ]


def _in_unit(gap: GapRow, cost: Cost | None) -> Cost | float | None:
    return share_of_offered(gap, cost) if gap.objective.may_reject else cost


def _line(tables: Tables, name: str, group: Group | None, instances: list[dict[str, GapRow]]) -> Line:
    firsts = [next(iter(own.values())) for own in instances]

    def over_all(figure: Callable[[GapRow], Cost | float | None]) -> Cost | float | None:
        values = means_by_sample(firsts, figure, tables.samples)
        return figure(firsts[0]) if not tables.is_grouped else mean(values) if values else None

    rows = {row.method: row for row in tables.rows_of_group[group.name]} if group else {}
    scores = {}
    for method in tables.methods:
        if solved := [own[method] for own in instances if method in own and own[method].cost_mean is not None]:
            first, is_blocking = solved[0], tables.objective.may_reject
            values = means_by_sample(
                solved, lambda gap: gap.blocking_pct if gap.objective.may_reject else gap.cost_mean, tables.samples
            )
            is_complete = len(solved) == len(instances) and not any(gap.unsolved for gap in solved)
            if tables.is_grouped:
                row = rows[method]
                scores[method] = Score(
                    mean(values), margin(values), None, row.gap_pct, row.seconds_to_best_mean, is_complete
                )
            else:
                scale = 100 / float(first.objective.offered or 1) if is_blocking else 1
                spread, best = first.deviation and first.deviation * scale, _in_unit(first, first.cost_best)
                scores[method] = Score(values[0], spread, best, first.gap_pct, first.seconds_to_best, is_complete)
    bound, best_known = (
        over_all(lambda gap: _in_unit(gap, gap.lower_bound)),
        over_all(lambda gap: _in_unit(gap, gap.best_known)),
    )
    return Line(
        name, [gap.instance for gap in firsts], group, bound, best_known, all(gap.proven for gap in firsts), scores
    )


def mean_of_all(values: Sequence[Cost | float | None]) -> float | None:
    known = [float(value) for value in values if value is not None]
    return mean(known) if len(known) == len(values) else None


def mean_line(lines: list[Line]) -> Line:
    """A method has a mean only if it has a figure in every row."""
    scores = {}
    for method in lines[0].scores:
        if len(own := [line.scores[method] for line in lines if method in line.scores]) == len(lines):
            means, _, *others = (mean_of_all([score[field] for score in own]) for field in range(5))
            best, gap_pct, seconds = others
            scores[method] = Score(means or 0.0, None, best, gap_pct, seconds, all(score.is_complete for score in own))
    return Line(
        "mean",
        [name for line in lines for name in line.instances],
        None,
        mean_of_all([line.lower_bound for line in lines]),
        mean_of_all([line.best_known for line in lines]),
        all(line.is_proven for line in lines),
        scores,
        is_overall=True,
    )
