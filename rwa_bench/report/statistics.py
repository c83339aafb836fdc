"""Confidence intervals, paired tests and performance profiles."""

import math
from statistics import fmean, stdev
from typing import NamedTuple

from scipy import special

from rwa_bench.campaign.gaps import Gap
from rwa_bench.campaign.manifest import Manifest
from rwa_bench.campaign.statistics import p_value
from rwa_bench.methods.table import DEFAULT_METHODS
from rwa_bench.runs.rows import Row, by_cell


class Gain(NamedTuple):
    """The wavelengths that a method saves over another, paired by seed."""

    instance: str
    method: str
    other: str
    pairs: int
    saved: float
    margin: float | None
    """Half the count of the 95% interval; None for a single pair."""
    percent: float
    p_value: float | None
    is_fair: bool
    """Whether both solved all their runs within the time limit."""


def margin(values: list[int]) -> float | None:
    """Half the count of the mean's 95% Student interval."""
    if len(values) < 2:
        return None
    return float(special.stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))


def gains(rows: list[Row], manifest: Manifest, against: str) -> list[Gain]:
    """Each method against `against`, and the paper's three also against those of them that come before."""
    counts = {cell: {r.seed: r.wavelengths for r in runs if r.wavelengths} for cell, runs in by_cell(rows).items()}
    papers = [label for method in DEFAULT_METHODS if (label := manifest.label_of(method))]
    flawed = {(row.instance, row.method) for row in rows if row.late or not row.wavelengths}
    found = []
    for (instance, method), own in counts.items():
        others = papers[: papers.index(method)] if method in papers else []
        if method != against and not (method in papers and against in papers):
            others.append(against)
        for other in others:
            theirs = counts.get((instance, other), {})
            if seeds := sorted(own.keys() & theirs.keys()):
                saved = [theirs[seed] - own[seed] for seed in seeds]
                percent = 100 * sum(saved) / sum(theirs[seed] for seed in seeds)
                chance = _chance(saved) if len(saved) > 1 else None
                is_fair = flawed.isdisjoint({(instance, method), (instance, other)})
                figures = len(saved), fmean(saved), margin(saved), percent, chance
                found.append(Gain(instance, method, other, *figures, is_fair))
    return found


def _chance(differences: list[int]) -> float:
    """The t-test; where all differences are equal it is undefined, and the sign test stands in."""
    return p_value(differences) or min(1.0, 2.0 ** (1 - len(differences)))


def profile(rows: list[Row], gaps: list[Gap]) -> dict[str, list[float]]:
    """Per method, each run's excess over the best known W in per cent; infinite without a solution in time."""
    best = {gap.instance: gap.best_known for gap in gaps}
    excess: dict[str, list[float]] = {}
    for row in rows:
        known = best[row.instance]
        value = 100 * (row.wavelengths / known - 1) if row.wavelengths and known and not row.late else math.inf
        excess.setdefault(row.method, []).append(value)
    return {method: sorted(values) for method, values in excess.items()}
