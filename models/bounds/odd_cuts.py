"""The odd-cut bound: the flow bound, plus what parity forbids within each layer.

A route with both ends on one side of a cut crosses it an even number of times. So a layer can fill all links
of a cut with an odd number of them only if it holds a demand that the cut separates. At a node of degree 3
this says that a layer passes through once, where the flow bound allows one and a half times.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.models.bounds.balancing import Balancer
from rwa_bench.models.bounds.flow_bound import higher
from rwa_bench.models.bounds.load_lp import TOLERANCE, LoadLp
from rwa_bench.models.bounds.weighting import WeightedBound, weighted_bound, with_smallest_weights
from rwa_bench.runtime.budget import Budget

_VIOLATION = 1e-3


def odd_cut_bound(problem: Problem, best: WeightedBound, budget: Budget, instants: int) -> WeightedBound:
    """Raise a bound by trying up to so many instants, the most promising first."""
    odd_nodes = np.diff(problem.graph.first) % 2 == 1
    if problem.directed or not odd_nodes.any():
        return best
    balancer, promise = Balancer(problem), best.needed / best.offered
    untried = np.ones(len(problem.instants), bool)
    for _ in range(min(instants, len(untried))):
        if budget.expired:
            break
        instant = int(np.argmax(np.where(untried, promise, -np.inf)))
        untried[instant] = False
        balancer.move_to(instant, problem.active(instant), best.value, budget)
        balancer.level(0, budget)
        found, ceiling = _solve_with_cuts(problem, balancer, odd_nodes, best.value, budget)
        if found:
            best, promise = higher(best, found), np.maximum(promise, found.needed / found.offered)
        untried &= ~_within(problem, instant, best.value - ceiling)
    return with_smallest_weights(problem, best, budget)


def _within(problem: Problem, instant: int, room: float) -> Array:
    """The instants that differ by too few demands to matter: each adds at most one to the LP's value."""
    others = np.ones(problem.size, np.int64)
    others[problem.active(instant)] = 0
    return problem.total_per_instant(others) <= room + TOLERANCE


def _solve_with_cuts(
    problem: Problem, balancer: Balancer, odd_nodes: Array, to_beat: int, budget: Budget
) -> tuple[WeightedBound | None, float]:
    """The best bound found, and the LP's value if it was solved to the end (else infinity)."""
    lp, found = LoadLp(problem, balancer), None
    while lp.solve(budget):
        weighting, slack, value = lp.weighting(), lp.slack, lp.value
        moved = lp.add_moves(budget)
        if lp.estimate > to_beat or not moved:
            latest = weighted_bound(problem, weighting, budget)
            found = higher(latest, found) if found else latest
        if moved and value - lp.estimate > 0.05:
            continue
        cuts = _violated_cuts(problem, balancer.active, odd_nodes, slack, value, budget)
        for inside in cuts:
            lp.add_cut(inside)
        if not (cuts or moved):
            return found, np.inf if budget.expired else value
    return found, np.inf


def _violated_cuts(
    problem: Problem, active: Array, odd_nodes: Array, slack: Array, load: float, budget: Budget
) -> list[Array]:
    """Odd cuts whose slack and separated demands add up to less than the load.

    Single nodes are tried first. Beyond them, the least odd cut is among those of a Gomory-Hu tree
    (Padberg and Rao, 1982), built here by Gusfield's method.
    """
    tails = np.concatenate([problem.ends[:, 0], problem.demands.source[active]]).astype(np.int32)
    heads = np.concatenate([problem.ends[:, 1], problem.demands.target[active]]).astype(np.int32)
    room = np.concatenate([np.clip(slack, 0, load), np.ones(len(active))])
    around = np.bincount(tails, room, problem.nodes) + np.bincount(heads, room, problem.nodes)
    nodes = np.arange(problem.nodes)
    if len(singles := np.flatnonzero(odd_nodes & (around < load - _VIOLATION))):
        return [nodes == node for node in singles]
    units = np.rint(room * (2**29 / room.sum())).astype(np.int32)
    one_way = sparse.csr_array((units, (tails, heads)), (problem.nodes, problem.nodes))
    parent = _gomory_hu_parents(one_way + one_way.T, budget)
    below = np.eye(problem.nodes, dtype=bool)
    ancestor = nodes
    while ancestor.any():
        ancestor = parent[ancestor]
        below[ancestor, nodes] = True
    return [
        inside
        for inside in below[1:]
        if odd_nodes[inside].sum() % 2 and room[inside[tails] != inside[heads]].sum() < load - _VIOLATION
    ]


def _gomory_hu_parents(capacity: sparse.csr_array, budget: Budget) -> Array:
    parent = np.zeros(capacity.shape[0], np.int64)
    for node in range(1, len(parent)):
        if budget.expired:
            break
        other = parent[node]
        residual = capacity - csgraph.maximum_flow(capacity, node, other).flow
        inside = np.zeros(len(parent), bool)
        inside[csgraph.breadth_first_order(residual > 0, node, return_predecessors=False)] = True
        grandparent = parent[other]
        parent[inside & (parent == other)] = node
        parent[node] = other
        if other and inside[grandparent]:
            parent[node], parent[other] = grandparent, node
    return parent
