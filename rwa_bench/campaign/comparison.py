"""Did quality fall? A loss must be both large enough and unlikely to be chance.

Unchanged code gives differences of zero. Code that only draws its random numbers differently gives noise
around zero, which must pass.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean, stdev
from typing import Literal, NamedTuple

from scipy import special

from rwa_bench.campaign.gaps import by_cell, widths_of
from rwa_bench.campaign.rows import Key, Row

_FALSE_ALARMS = 0.01
_LEAST_LOSS = 0.1
"""In wavelengths per run."""
_RUNS_FOR_SIGNS = 8
# Few runs say little about their own spread, so it is taken to be at least a wavelength, and 2% of W.
_STANDARD_ERRORS, _LEAST_SPREAD, _LEAST_RELATIVE_SPREAD = 3.5, 1.0, 0.02

Verdict = Literal["worse", "better", "unclear"]


class Finding(NamedTuple):
    verdict: Verdict
    instance: str
    method: str
    detail: str


def p_value(differences: list[int]) -> float:
    """Two-sided paired t-test. Equal differences leave no doubt, unless they are zero."""
    mean = fmean(differences)
    if len(set(differences)) == 1:
        return 0.0 if mean else 1.0
    t = abs(mean) * math.sqrt(len(differences)) / stdev(differences)
    return float(2 * special.stdtr(len(differences) - 1, -t))


def compare(stored: list[Row], fresh: dict[Key, Row]) -> list[Finding]:
    """A finding for each change in a method on an instance, and in a method over all its instances."""
    cells, findings = by_cell(stored), []
    pooled: dict[str, dict[str, list[int]]] = defaultdict(dict)
    for (instance, method), rows in cells.items():
        pairs = [(row, fresh[row.key]) for row in rows]
        findings += [Finding(verdict, instance, method, detail) for verdict, detail in _outright(pairs)]
        differences = [new.wavelengths - old.wavelengths for old, new in pairs if new.wavelengths and old.wavelengths]
        pooled[method][instance] = differences
        if any(differences):
            findings.append(
                Finding(
                    _judge(differences, len(cells), _far_out(widths_of(rows))), instance, method, _in_words(differences)
                )
            )
    for method, by_instance in pooled.items():
        differences = [difference for each in by_instance.values() for difference in each]
        if sum(map(any, by_instance.values())) > 1:
            findings.append(
                Finding(_judge(differences, len(pooled), math.inf), "all instances", method, _in_words(differences))
            )
    return findings


def _outright(pairs: list[tuple[Row, Row]]) -> Iterator[tuple[Verdict, str]]:
    """What needs no statistics."""
    lost = [new for old, new in pairs if new.status == "error" or (old.wavelengths and not new.wavelengths)]
    if lost:
        yield "worse", f"{len(lost)} run(s) gave no valid solution; seed {lost[0].seed}: {lost[0].reason}"
    if gained := sum(bool(new.wavelengths and not old.wavelengths) for old, new in pairs):
        yield "better", f"{gained} more run(s) gave a solution"
    before, after = (max(row.lower_bound or 0 for row in rows) for rows in zip(*pairs, strict=True))
    if after != before:
        yield "worse" if after < before else "better", f"the proven bound went from {before} to {after}"
    proofs, still = (sum(row.status == "optimal" for row in rows) for rows in zip(*pairs, strict=True))
    if proofs == len(pairs) and not still:
        yield "worse", f"lost proof: all {proofs} run(s) were optimal, and now none is"


def _far_out(stored: list[int]) -> float:
    """A mean change that the stored runs' own spread cannot explain, however uneven it is."""
    spread = max(stdev(stored) if len(stored) > 1 else 0, _LEAST_SPREAD, _LEAST_RELATIVE_SPREAD * fmean(stored))
    return _STANDARD_ERRORS * spread * math.sqrt(2 / len(stored))


def _judge(differences: list[int], tests: int, far_out: float) -> Verdict:
    mean = fmean(differences)
    one_way = len(differences) >= _RUNS_FOR_SIGNS and all(difference * mean > 0 for difference in differences)
    is_real = one_way or abs(mean) > far_out or p_value(differences) / 2 < _FALSE_ALARMS / tests
    if abs(mean) < _LEAST_LOSS or not is_real:
        return "unclear"
    return "worse" if mean > 0 else "better"


def _in_words(differences: list[int]) -> str:
    up, down = (sum(difference > 0 for difference in differences), sum(difference < 0 for difference in differences))
    return f"mean W {fmean(differences):+.2f} over {len(differences)} run(s): {up} up, {down} down"
