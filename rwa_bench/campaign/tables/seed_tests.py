"""What one method gains over another on one instance, tested over the seeds."""

from statistics import fmean
from typing import NamedTuple

from rwa_bench.campaign.tables.protocol import ignores_the_seed
from rwa_bench.campaign.tables.selection import Selection
from rwa_bench.campaign.tables.statistics import margin, p_value
from rwa_bench.methods.table import DEFAULT_METHODS
from rwa_bench.runs.rows import by_cell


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


def gains(selection: Selection) -> list[Gain]:
    """Compare each method with the selection's `against`. Gr, RGr and Gr+ are also compared with each other."""
    manifest, against, cells = selection.manifest, selection.against, by_cell(selection.runs)
    costs = {cell: {row.seed: row.cost for row in rows if row.cost is not None} for cell, rows in cells.items()}
    unseeded = {method for method in manifest.methods if ignores_the_seed(manifest, method, cells)}
    papers = [label for method in DEFAULT_METHODS if (label := manifest.label_of(method))]
    found = []
    for (instance, method), own in costs.items():
        others = papers[: papers.index(method)] if method in papers else []
        if method != against and not (method in papers and against in papers):
            others.append(against)
        for other in others:
            theirs = costs.get((instance, other), {})
            if seeds := sorted(own.keys() & theirs.keys()):
                saved = [
                    float(theirs[seed] - own[seed]) for seed in seeds
                ]  # subtracted exactly, so that equal is equal
                percent = manifest.instances[instance].objective.percent(
                    fmean(saved), fmean(map(theirs.__getitem__, seeds))
                )
                # An unseeded method is one fixed value. The other's seeds can be tested against that, if they vary it.
                fixed = [each in unseeded for each in (method, other)]
                is_testable = len(saved) > 1 and not all(fixed) and not (any(fixed) and len(set(saved)) == 1)
                half_width, chance = (margin(saved), _chance(saved)) if is_testable else (None, None)
                found.append(Gain(instance, method, other, len(saved), fmean(saved), half_width, percent, chance))
    return found


def _chance(differences: list[float]) -> float:
    """The t-test; where all differences are equal it is undefined, and the sign test stands in."""
    return p_value(differences) or min(1.0, 2.0 ** (1 - len(differences)))
