"""Tests and intervals that the summary, the report and the regression check share."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev, variance

import numpy as np
from scipy import special

LEVEL = 0.05
_MOST_FOR_EXACT_TEST = 300


def mean_of(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are not None."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def p_value(differences: Sequence[float]) -> float:
    """Two-sided paired t-test. Equal differences leave no doubt, unless they are zero."""
    mean = fmean(differences)
    if len(set(differences)) == 1:
        return 0.0 if mean else 1.0
    t = abs(mean) * math.sqrt(len(differences)) / stdev(differences)
    return float(2 * special.stdtr(len(differences) - 1, -t))


def margin(values: Sequence[float]) -> float | None:
    """Half the width of the mean's 95% Student interval."""
    if len(values) < 2:
        return None
    return float(special.stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))


def pooled_variance(samples: Sequence[Sequence[float]]) -> float:
    freedom = sum(len(sample) - 1 for sample in samples)
    return sum((len(sample) - 1) * variance(sample) for sample in samples if len(sample) > 1) / max(freedom, 1)


def shift_p_value(pairs: Iterable[tuple[Sequence[float], Sequence[float]]]) -> float:
    """Student's two-sided test that the second sample of each pair is shifted the same way against the first.

    Few runs say little about their spread. So it is taken to be at least a half, and 2% of the mean, and that guess
    counts as four runs.
    """
    total, weight, freedom = 0.0, 0.0, 4
    for first, second in pairs:
        spread = max(math.sqrt(pooled_variance([first, second])), 0.5, 0.02 * fmean([*first, *second]))
        size = 1 / (1 / len(first) + 1 / len(second))
        total += size * (fmean(second) - fmean(first)) / spread
        weight, freedom = weight + size, freedom + len(first) + len(second) - 2
    return float(2 * special.stdtr(freedom, -abs(total) / math.sqrt(weight)))


def _signed_ranks(differences: Sequence[float]) -> list[int]:
    """Doubled, so that the mean rank of a tie is whole. Zeros are left out."""
    sizes = sorted(abs(difference) for difference in differences if difference)
    doubled_rank = {size: bisect_left(sizes, size) + bisect_right(sizes, size) + 1 for size in sizes}
    return [doubled_rank[abs(each)] * (1 if each > 0 else -1) for each in differences if each]


def signed_rank_sum(differences: Sequence[float]) -> float:
    return sum(_signed_ranks(differences)) / 2


def signed_rank_p_value(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided test, without the zeros. Exact also with ties, where scipy's is slow or approximate."""
    signed = _signed_ranks(differences)
    ranks, above = sorted(map(abs, signed)), sum(rank for rank in signed if rank > 0)
    smaller = min(above, sum(ranks) - above)
    if len(ranks) > _MOST_FOR_EXACT_TEST:
        spread = math.sqrt(sum(rank * rank for rank in ranks)) / 2
        return float(2 * special.ndtr((smaller - sum(ranks) / 2) / spread))
    chance = np.zeros(sum(ranks) + 1)  # of each sum of ranks, when every sign is a coin's
    chance[0] = 1.0
    for rank in ranks:
        chance = (chance + np.roll(chance, rank)) / 2
    return min(1.0, 2 * float(chance[: smaller + 1].sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """Raised so that the chance of any false finding among them all is what one p-value states."""
    adjusted, highest = [0.0] * len(p_values), 0.0
    for place, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p_values) - place) * p_values[index]))
    return adjusted


def shortage_of_samples(samples: int, comparisons: int) -> str:
    """A sentence if even a method that wins on every sample cannot reach the level after Holm's correction."""
    needed = math.floor(math.log2(2 * comparisons / LEVEL)) + 1
    return f"With {comparisons + 1} methods, p < {LEVEL} needs at least {needed} samples." * (samples < needed)
