"""Did quality fall? A loss must be both large enough and unlikely to be chance.

Quality is the cost, and the work to reach the same cost. Unchanged code gives differences of zero. Code that
only draws its random numbers differently gives noise around zero, which must pass. So do runs that the clock ends.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from statistics import fmean, stdev
from typing import Literal, NamedTuple

from scipy import special

from rwa_bench.campaign.tables.statistics import p_value, pooled_variance
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.results import Cost
from rwa_bench.runs.rows import Key, Row, by_cell

PROOF_FACTOR = 20
"""A run that ended at its proof is repeated with up to this many times its work."""

_FALSE_ALARMS, _POWER = 0.01, 0.9
_LEAST_LOSS = 0.1
"""Per run. This, and the spreads below, are in steps of the objective, such as wavelengths."""
_LEAST_WORK_RATIO = 2.0
_RUNS_FOR_SIGNS = 8
# Few runs say little about their own spread, so it is taken to be at least a step, and 2% of the cost.
_STANDARD_ERRORS, _LEAST_SPREAD, _LEAST_RELATIVE_SPREAD = 3.5, 1.0, 0.02
_LEAST_SPREAD_OF_LOG_WORK = 0.5
# A machine's speed is known only roughly, so a small loss in runs that the clock ends may be the machine's.
_LEAST_TIMED_LOSS, _LEAST_RELATIVE_TIMED_LOSS = 0.5, 0.005
_WEIGHT_OF_LEAST_SPREAD = 2
"""In runs. Where the clock ends a few runs, they may all lose the same amount by chance."""

ALL_INSTANCES = "all instances"
Verdict = Literal["worse", "better", "unclear"]


class Finding(NamedTuple):
    verdict: Verdict
    instance: str
    method: str
    detail: str
    least_seen: float | None = None
    """Where the cost changed without a clear verdict: the least mean loss that these runs show nine times in ten."""


class _Pair(NamedTuple):
    old: Row
    new: Row
    objective: Objective
    is_timed: bool
    """Whether the clock ended either run."""

    def in_steps(self, cost: Cost | None) -> float:
        return float(cost or 0) / self.objective.step


def compare(
    stored: list[Row],
    fresh: dict[Key, Row],
    objectives: Mapping[str, Objective],
    by_clock: Collection[Key] = (),
    incomparable: Collection[Key] = (),
) -> list[Finding]:
    """A finding for each change in a method on an instance, and in a method over all its instances.

    Of the runs that the clock ended, only the cost is compared. The `incomparable` ones count only if they fail.
    """
    cells, findings = by_cell(stored), []
    costs_of_method: dict[tuple[str, bool], list[list[_Pair]]] = defaultdict(list)
    work_of_method: dict[str, list[list[_Pair]]] = defaultdict(list)
    for (instance, method), rows in cells.items():
        pairs = [_Pair(row, fresh[row.key], objectives[instance], row.key in by_clock) for row in rows]
        compared = [pair for pair in pairs if pair.old.key not in incomparable]
        repeated = [pair for pair in compared if not pair.is_timed]
        outright = [*_lost_solutions(pairs), *_lost_proofs(repeated)]
        findings += [Finding(verdict, instance, method, detail) for verdict, detail in outright]
        findings += _change_in_cost(instance, method, [compared], _FALSE_ALARMS / len(cells))
        findings += _change_in_work(instance, method, [repeated], _FALSE_ALARMS / len(cells))
        costs_of_method[method, len(repeated) < len(compared)].append(compared)
        work_of_method[method].append(repeated)
    for (method, _), groups in costs_of_method.items():
        if sum(any(_differences(pairs)) for pairs in groups) > 1:
            findings += _change_in_cost(ALL_INSTANCES, method, groups, _FALSE_ALARMS / len(costs_of_method))
    for method, groups in work_of_method.items():
        if sum(old != new for old, new in map(_log_work, groups)) > 1:
            findings += _change_in_work(ALL_INSTANCES, method, groups, _FALSE_ALARMS / len(work_of_method))
    return findings


def _lost_solutions(pairs: list[_Pair]) -> Iterator[tuple[Verdict, str]]:
    lost = [new for old, new, *_ in pairs if new.status == "error" or (old.is_solved and not new.is_solved)]
    if lost:
        yield "worse", f"{len(lost)} run(s) gave no valid solution; seed {lost[0].seed}: {lost[0].reason}"
    if gained := sum(new.is_solved and not old.is_solved for old, new, *_ in pairs):
        yield "better", f"{gained} more run(s) gave a solution"
    if late := sum(bool(new.late and new.is_solved and not old.late) for old, new, *_ in pairs):
        yield "unclear", f"{late} more run(s) were late; a slower machine can cause that too"


def _lost_proofs(pairs: list[_Pair]) -> Iterator[tuple[Verdict, str]]:
    if not pairs:
        return
    old_and_new = [pair.old for pair in pairs], [pair.new for pair in pairs]
    before, after = (max(row.lower_bound or 0 for row in rows) for rows in old_and_new)
    if after != before:
        yield "worse" if after < before else "better", f"the proven bound went from {before} to {after}"
    proofs, still = (sum(row.status == "optimal" for row in rows) for rows in old_and_new)
    if proofs == len(pairs) and not still:
        yield "worse", f"lost proof: all {proofs} run(s) were optimal, and now none is"
    elif still < proofs:
        yield "unclear", f"{proofs} run(s) were optimal, and now {still}"


def _differences(pairs: list[_Pair]) -> list[float]:
    """Subtracted exactly, so that equal differences are equal."""
    return [p.in_steps(p.new.cost - p.old.cost) for p in pairs if p.new.cost is not None and p.old.cost is not None]


def _change_in_cost(instance: str, method: str, groups: list[list[_Pair]], level: float) -> Iterator[Finding]:
    differences = [difference for pairs in groups for difference in _differences(pairs)]
    if not any(differences):
        return
    solved = [pair for pairs in groups for pair in pairs if pair.old.is_solved]
    stored = [costs for pairs in groups if (costs := [p.in_steps(p.old.cost) for p in pairs if p.old.is_solved])]
    mean, count, objective = fmean(differences), len(differences), solved[0].objective
    large, freedom, squares = _LEAST_LOSS, count - 1, sum((difference - mean) ** 2 for difference in differences)
    if any(pair.is_timed for pair in solved):
        base = fmean(pair.objective.base(pair.old.cost or 0) / pair.objective.step for pair in solved)
        large, freedom = max(_LEAST_TIMED_LOSS, _LEAST_RELATIVE_TIMED_LOSS * base), freedom + _WEIGHT_OF_LEAST_SPREAD
        squares += _WEIGHT_OF_LEAST_SPREAD * _least_spread(list(chain(*stored))) ** 2
        chance = float(special.stdtr(freedom, -abs(mean) * math.sqrt(count * freedom / squares)))
    else:
        chance = p_value(differences) / 2
    one_way = count >= _RUNS_FOR_SIGNS and all(difference * mean > 0 for difference in differences)
    is_far_out = len(groups) == 1 and abs(mean) > _far_out(stored[0])
    up, down = (sum(difference > 0 for difference in differences), sum(difference < 0 for difference in differences))
    unit = "" if objective.step == 1 else f" {objective.step_name}"
    detail = f"mean {objective.symbol} {mean:+.2f}{unit} over {count} run(s): {up} up, {down} down"
    if abs(mean) >= large and (one_way or is_far_out or chance < level):
        yield Finding("worse" if mean > 0 else "better", instance, method, detail)
        return
    # With new random numbers a difference varies as two stored runs do. A loss in whole steps adds up to 1/4.
    spread = math.sqrt(max(squares / max(freedom, 1), 2 * pooled_variance(stored)) + 0.25)
    quantiles = special.stdtrit(max(freedom, 1), 1 - level) + special.stdtrit(max(freedom, 1), _POWER)
    least = spread / math.sqrt(count) * float(quantiles)
    least = max(least if len(groups) > 1 else min(least, _far_out(stored[0]) + _margin(spread, count)), large)
    yield Finding("unclear", instance, method, f"{detail}; a loss below {least:.1f} could go unseen", least)


def _least_spread(stored: list[float]) -> float:
    return max(_LEAST_SPREAD, _LEAST_RELATIVE_SPREAD * fmean(stored))


def _margin(spread: float, count: int) -> float:
    """How far a true mean must lie beyond a threshold for the observed one to pass it nine times in ten."""
    return float(special.ndtri(_POWER)) * max(spread, math.sqrt(2) * _LEAST_SPREAD) / math.sqrt(count)


def _far_out(stored: list[float]) -> float:
    """A mean change that the stored runs' own spread cannot explain, however uneven it is."""
    spread = max(stdev(stored) if len(stored) > 1 else 0, _least_spread(stored))
    return _STANDARD_ERRORS * spread * math.sqrt(2 / len(stored))


def _log_work(pairs: list[_Pair]) -> tuple[list[float], list[float]]:
    """Before and after, where both runs reached the same cost. Work spreads by factors, hence the logarithm."""
    all_were_proven = all(old.status == "optimal" for old, *_ in pairs)
    before, after = [], []
    for old, new, *_ in pairs:
        # Rows of version 1.0 have no column `work`, but a run that ended at its proof gained to the last.
        was, now = (old.work, new.work) if old.work is not None else (old.iterations, new.iterations)
        if was is None or now is None or (old.work is None and old.status != "optimal"):
            continue
        if all_were_proven and new.status == "feasible":
            now = max(now, was * (new.iterations or 0) // max(old.iterations or 0, 1))  # all that was too little
        elif new.cost != old.cost:
            continue
        before.append(math.log1p(was))
        after.append(math.log1p(now))
    return before, after


def _change_in_work(instance: str, method: str, groups: list[list[_Pair]], level: float) -> Iterator[Finding]:
    """Student's test for two samples: changed code shares little with the old on the same seed."""
    samples = [(before, after) for before, after in map(_log_work, groups) if before]
    if all(before == after for before, after in samples):
        return
    count = sum(len(before) for before, _ in samples)
    rise = sum(sum(after) - sum(before) for before, after in samples) / count
    spread = math.sqrt(pooled_variance([sample for both in samples for sample in both]))
    t, freedom = abs(rise) / max(spread, _LEAST_SPREAD_OF_LOG_WORK) * math.sqrt(count / 2), 2 * (count - len(samples))
    is_real = abs(rise) >= math.log(_LEAST_WORK_RATIO) and freedom > 0 and special.stdtr(freedom, -t) < level
    verdict: Verdict = "unclear" if not is_real else "worse" if rise > 0 else "better"
    noun = next(pair.objective.noun for pairs in groups for pair in pairs)
    detail = f"{math.exp(rise):.3g} times the work to reach the same {noun}, over {count} run(s)"
    yield Finding(verdict, instance, method, detail)
