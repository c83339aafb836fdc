"""Parts of an instance that are worth a model of their own."""

from collections.abc import Iterator

import numpy as np

from rwa_bench.graphs.arrays import Array, Demands, Problem
from rwa_bench.graphs.distances import distances
from rwa_bench.models.bounds.weighting import WeightedBound
from rwa_bench.runtime.budget import Budget

_MOST_PEAKS, _DEMANDS_PER_PEAK = 4, 100


def independent_parts(problem: Problem) -> list[Array]:
    """The demands, split wherever none spans the gap between two instants. The parts share no constraint."""
    if problem.demands.wraps:  # the first and the last would have to be joined
        return [np.arange(problem.size)]
    order = np.argsort(problem.demands.first, kind="stable")
    reach = np.maximum.accumulate(problem.demands.last[order])
    gaps = np.flatnonzero(problem.demands.first[order][1:] > reach[:-1]) + 1
    return [np.sort(part) for part in np.split(order, gaps)]


def around_peaks(problem: Problem, certified: WeightedBound, budget: Budget) -> Iterator[Array]:
    """For each part's highest instants: its demands, the nearest in time first, then the heaviest."""
    demands, weights = problem.demands, distances(problem, np.arange(problem.size), certified.lengths, budget)
    for part in independent_parts(problem):
        instants = np.arange(demands.first[part].min(), demands.last[part].max() + 1)
        instants = np.unique(instants % demands.instants)
        for _ in range(min(_MOST_PEAKS, 1 + len(part) // _DEMANDS_PER_PEAK)):
            peak = instants[np.argmax(certified.needed[instants])]
            first, last = _nearest_repetitions(demands, part, peak)
            away = np.maximum(np.maximum(first - peak, peak - last), 0)
            yield part[np.lexsort((-weights[part], away))]
            # The next peak lies where half of this one's demands are gone.
            instants = instants[(instants < np.median(first[away == 0])) | (instants > np.median(last[away == 0]))]
            if not len(instants):
                break


def _nearest_repetitions(demands: Demands, chosen: Array, instant: int) -> tuple[Array, Array]:
    first, last = demands.first[chosen].astype(int), demands.last[chosen].astype(int)
    turns = np.rint((instant - (first + last) / 2) / demands.instants).astype(int) * demands.wraps
    return first + turns * demands.instants, last + turns * demands.instants
