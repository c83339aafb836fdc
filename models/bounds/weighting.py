"""From weights on links and odd cuts to a bound, in integers, at the instant where it is highest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.distances import distances
from rwa_bench.instances.results import Certificate, OddCut
from rwa_bench.runtime.budget import Budget

# Whole weights up to these, tried in turn so that a certificate is as plain as its bound allows.
_SCALES = (1, 12, 1000, 10**5, 10**8)


@dataclass(frozen=True)
class Weighting:
    """Weights of the links and of some cuts, each a mask over the nodes."""

    links: Array
    cuts: Sequence[Array] = ()
    cut_weights: Sequence[float] = ()


@dataclass(frozen=True)
class WeightedBound:
    """At each instant, W >= needed / offered. Without cuts, the same holds for the highest link load."""

    needed: Array
    offered: int
    weighting: Weighting
    lengths: Array
    """Each link's own weight plus that of the cuts which it crosses."""
    least: int
    """The bound that needs no weights."""

    @property
    def instant(self) -> int:
        return int(np.argmax(self.needed))

    @property
    def value(self) -> int:
        return max(self.least, -(-int(self.needed.max()) // self.offered))

    def certificate(self, problem: Problem) -> Certificate:
        nodes, weighting = problem.instance.network.nodes, self.weighting
        cuts = tuple(
            OddCut(tuple(nodes[node] for node in np.flatnonzero(inside).tolist()), int(weight))
            for inside, weight in zip(weighting.cuts, weighting.cut_weights, strict=True)
        )
        return Certificate(self.value, problem.instants[self.instant], tuple(weighting.links.tolist()), cuts)


def crossing_links(problem: Problem, inside: Array) -> Array:
    return np.flatnonzero(inside[problem.ends[:, 0]] != inside[problem.ends[:, 1]])


def separated(problem: Problem, inside: Array, chosen: Array) -> Array:
    """For each chosen demand, whether just one of its ends is inside."""
    crosses: Array = inside[problem.demands.source[chosen]] != inside[problem.demands.target[chosen]]
    return crosses


def weighted_bound(problem: Problem, weighting: Weighting, budget: Budget, scale: int = _SCALES[-1]) -> WeightedBound:
    """Round the weights to whole numbers up to `scale`, and rate them at every instant."""
    # The second term keeps every sum within 63 bits.
    scale = min(scale, 2**59 // (max(problem.size, problem.nodes) * problem.nodes * (1 + len(weighting.cuts))))
    factor = scale / max(weighting.links.max(), *weighting.cut_weights, 1e-12)
    links = np.rint(np.maximum(weighting.links, 0) * factor).astype(np.int64)
    rounded = zip(weighting.cuts, (round(weight * factor) for weight in weighting.cut_weights), strict=True)
    cuts = [(inside, weight) for inside, weight in rounded if weight > 0]
    everyone, lengths = np.arange(problem.size), links.copy()
    offered, rebate = int(links.sum()), np.zeros(problem.size, np.int64)
    for inside, weight in cuts:
        crossing = crossing_links(problem, inside)
        lengths[crossing] += weight
        offered += weight * (len(crossing) - 1)
        rebate += weight * separated(problem, inside, everyone)
    needed = problem.total_per_instant(distances(problem, everyone, lengths, budget) - rebate)
    whole = Weighting(links, [inside for inside, _ in cuts], [weight for _, weight in cuts])
    return WeightedBound(needed, max(offered, 1), whole, lengths, problem.least_bound)


def with_smallest_weights(problem: Problem, best: WeightedBound, budget: Budget) -> WeightedBound:
    """The same bound from the smallest weights that give it."""
    for scale in _SCALES[:-1]:
        plain = weighted_bound(problem, best.weighting, budget, scale)
        if plain.value >= best.value:
            return plain
    return best
