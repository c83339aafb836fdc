"""The flow bound: at every instant, W is at least the least fractional link load."""

import numpy as np

from rwa_bench.graphs.arrays import Problem
from rwa_bench.models.bounds.balancing import Balancer
from rwa_bench.models.bounds.load_lp import TOLERANCE, LoadLp
from rwa_bench.models.bounds.weighting import WeightedBound, Weighting, weighted_bound, with_smallest_weights
from rwa_bench.runtime.budget import Budget


def flow_bound(problem: Problem, budget: Budget) -> WeightedBound:
    """The flow bound over all instants; if the budget expires, the best so far."""
    best = weighted_bound(problem, Weighting(np.ones(problem.graph.links)), budget)
    balancer = Balancer(problem)
    # Climb to a high bound first: the higher it is, the more instants a mere routing rules out.
    settled: set[int] = set()
    while best.instant not in settled and not budget.expired:
        settled.add(best.instant)
        balancer.move_to(best.instant, problem.active(best.instant), best.value, budget)
        # A rough bound from the first loads, in case time runs out before a better one.
        best = higher(best, weighted_bound(problem, Weighting(balancer.routing.lengths**2.0), budget))
        best = _settle(problem, balancer, best, budget)
    by_start = np.argsort(problem.demands.first, kind="stable")
    arrivals = np.searchsorted(problem.demands.first[by_start], np.arange(len(problem.instants) + 1))
    for instant in range(len(problem.instants)):
        if budget.expired:
            break
        arriving = by_start[arrivals[instant] : arrivals[instant + 1]] if instant else problem.active(0)
        balancer.move_to(instant, arriving, best.value, budget)
        if instant not in settled and not balancer.repair(best.value, budget):
            best = _settle(problem, balancer, best, budget)
    return with_smallest_weights(problem, best, budget)


def _settle(problem: Problem, balancer: Balancer, best: WeightedBound, budget: Budget) -> WeightedBound:
    """Raise the bound until the balancer's instant fits within it."""
    weights = balancer.level(best.value, budget)
    if balancer.peak <= best.value or budget.expired:
        return best
    best = higher(best, weighted_bound(problem, Weighting(weights), budget))
    return best if balancer.peak <= best.value else raise_by_lp(problem, LoadLp(problem, balancer), best, budget)


def raise_by_lp(problem: Problem, lp: LoadLp, best: WeightedBound, budget: Budget) -> WeightedBound:
    """Generate columns until the LP can give no more than the best bound."""
    while lp.solve(budget) and lp.value > best.value + TOLERANCE:
        added = lp.add_moves(budget)
        if lp.estimate > best.value or not added:
            best = higher(best, weighted_bound(problem, lp.weighting(), budget))
        if not added:
            break
    return best


def higher(best: WeightedBound, other: WeightedBound) -> WeightedBound:
    return other if other.value > best.value else best
