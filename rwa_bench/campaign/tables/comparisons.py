"""One method against another over the instances, tested on the independent samples."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from rwa_bench.campaign.tables.samples import Samples, by_sample
from rwa_bench.campaign.tables.statistics import holm, signed_rank_p_value, signed_rank_sum
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.runs.rows import Cell, Row


class Comparison(NamedTuple):
    wins: int
    ties: int
    losses: int
    """`wins`, `ties` and `losses` count instances."""
    samples: int
    p_value: float
    """The test's p-value, with Holm's correction."""
    is_behind: bool
    """Whether the test's ranks are against it."""


class _Loss(NamedTuple):
    """What a method loses against another on one instance, on the seeds that both have."""

    unsolved: int
    """1 if it left more runs unsolved, and -1 if fewer. That outweighs any cost."""
    share: Fraction = Fraction()
    """The difference in cost as a share of both, so that large instances do not decide."""


def compared_with(
    against: str,
    methods: Iterable[str],
    cells: Mapping[Cell, list[Row]],
    objectives: Mapping[str, Objective],
    samples: Samples,
) -> dict[str, Comparison]:
    """For each other method that shares an instance and a seed with it."""
    found = {}
    for method in methods:
        losses = {
            name: loss
            for name, objective in objectives.items()
            if (loss := _loss(objective, cells.get((name, method), []), cells.get((name, against), [])))
        }
        if losses and method != against:
            each, means = [_mean([loss]) for loss in losses.values()], list(map(_mean, by_sample(losses, samples)))
            counts = sum(loss < 0 for loss in each), each.count(0), sum(loss > 0 for loss in each)
            found[method] = Comparison(*counts, len(means), signed_rank_p_value(means), signed_rank_sum(means) > 0)
    corrected = holm([comparison.p_value for comparison in found.values()])
    return {method: found[method]._replace(p_value=p) for method, p in zip(found, corrected, strict=True)}


def _loss(objective: Objective, own: list[Row], theirs: list[Row]) -> _Loss | None:
    if not (seeds := {row.seed for row in own} & {row.seed for row in theirs}):
        return None
    ours, others = ([row.cost for row in rows if row.seed in seeds and row.cost is not None] for rows in (own, theirs))
    if len(ours) != len(others):
        return _Loss(1 if len(ours) < len(others) else -1)
    both = Fraction(math.fsum(map(objective.base, [*ours, *others])))
    return _Loss(0, Fraction(sum(ours) - sum(others)) / both) if both else _Loss(0)


def _mean(losses: list[_Loss]) -> float:
    if unsolved := sum(loss.unsolved for loss in losses):
        return math.copysign(math.inf, unsolved)
    return float(sum(loss.share for loss in losses) / len(losses))
