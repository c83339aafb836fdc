"""What one method gains over another on one instance, tested over the seeds."""

from collections.abc import Collection
from statistics import fmean
from typing import NamedTuple

from rwa_bench.campaign.manifest import Manifest
from rwa_bench.campaign.statistics import margin, p_value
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
    """Half the width of the 95% interval; None without two independent pairs."""
    percent: float
    p_value: float | None


def gains(rows: list[Row], manifest: Manifest, against: str, unseeded: Collection[tuple[str, str]]) -> list[Gain]:
    """Each method against `against`, and the paper's three also against those of them that come before."""
    counts = {cell: {r.seed: r.wavelengths for r in runs if r.wavelengths} for cell, runs in by_cell(rows).items()}
    papers = [label for method in DEFAULT_METHODS if (label := manifest.label_of(method))]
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
                # An unseeded method is one fixed value. The other's seeds can be tested against that, if they vary it.
                fixed = [(instance, each) in unseeded for each in (method, other)]
                is_testable = len(saved) > 1 and not all(fixed) and not (any(fixed) and len(set(saved)) == 1)
                half_width, chance = (margin(saved), _chance(saved)) if is_testable else (None, None)
                found.append(Gain(instance, method, other, len(saved), fmean(saved), half_width, percent, chance))
    return found


def _chance(differences: list[int]) -> float:
    """The t-test; where all differences are equal it is undefined, and the sign test stands in."""
    return p_value(differences) or min(1.0, 2.0 ** (1 - len(differences)))
