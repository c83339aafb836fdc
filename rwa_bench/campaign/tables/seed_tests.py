"""What one method gains over another on one instance, tested over the seeds."""

from collections.abc import Collection
from statistics import fmean
from typing import NamedTuple

from rwa_bench.campaign.storage.manifest import Manifest
from rwa_bench.campaign.tables.statistics import margin, p_value
from rwa_bench.methods.table import DEFAULT_METHODS
from rwa_bench.runs.rows import Row, by_cell


class Gain(NamedTuple):
    """The cost that a method saves over another, paired by seed."""

    instance: str
    method: str
    other: str
    pairs: int
    saved: float
    margin: float | None
    """Half the width of the 95% interval; None without two independent pairs."""
    percent: float | None
    p_value: float | None


def gains(rows: list[Row], manifest: Manifest, against: str, unseeded: Collection[tuple[str, str]]) -> list[Gain]:
    """Each method against `against`, and the paper's three also against those of them that come before."""
    costs = {cell: {r.seed: float(r.cost) for r in runs if r.cost is not None} for cell, runs in by_cell(rows).items()}
    papers = [label for method in DEFAULT_METHODS if (label := manifest.label_of(method))]
    found = []
    for (instance, method), own in costs.items():
        others = papers[: papers.index(method)] if method in papers else []
        if method != against and not (method in papers and against in papers):
            others.append(against)
        for other in others:
            theirs = costs.get((instance, other), {})
            if seeds := sorted(own.keys() & theirs.keys()):
                saved = [theirs[seed] - own[seed] for seed in seeds]
                percent = manifest.instances[instance].objective.percent(
                    fmean(saved), fmean(map(theirs.__getitem__, seeds))
                )
                # An unseeded method is one fixed value. The other's seeds can be tested against that, if they vary it.
                fixed = [(instance, each) in unseeded for each in (method, other)]
                is_testable = len(saved) > 1 and not all(fixed) and not (any(fixed) and len(set(saved)) == 1)
                half_width, chance = (margin(saved), _chance(saved)) if is_testable else (None, None)
                found.append(Gain(instance, method, other, len(saved), fmean(saved), half_width, percent, chance))
    return found


def _chance(differences: list[float]) -> float:
    """The t-test; where all differences are equal it is undefined, and the sign test stands in."""
    return p_value(differences) or min(1.0, 2.0 ** (1 - len(differences)))
