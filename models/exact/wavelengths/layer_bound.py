"""A bound and solutions from the LP over whole layers. docs/bounds.md has the argument.

The LP and its heuristic pricing only propose weights for the demands. The bound rests on those whole numbers, and on a
solver's word that no layer is heavy enough for W of them to hold the total.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.instances.results import Lightpath
from rwa_bench.models.bounds.load_lp import TOLERANCE
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.gap import Calls, OptimalityGap
from rwa_bench.models.exact.routes import RouteEnumerator
from rwa_bench.models.exact.subsets import around_peaks
from rwa_bench.models.exact.wavelengths.layer_lp import LayerLp
from rwa_bench.models.solvers.integer_model import LARGEST_COEFFICIENT

_MOST_DEMANDS, _MOST_OPTIONS, _MOST_ROUTES = 400, 2400, 16
_EFFORT_PER_CALL = 0.5
_MOST_DIVES, _MOST_UNDONE = 32, 12
_MOST_KEPT = 16
"""The parts whose LP is kept for further dives. Each takes some megabytes."""


def over_whole_layers(gap: OptimalityGap, wavelengths: int, effort: float) -> Calls:
    enumerator = gap.enumerator(wavelengths)
    diving: list[tuple[LayerLp, Array, int]] = []
    for demands, is_whole_part in _subsets(gap):
        if len(gap.layers_of(demands)) <= wavelengths:
            continue
        count = min(_MOST_ROUTES, _MOST_OPTIONS // len(demands))
        routes = {demand: gap.best_routes(enumerator, demand, count).routes for demand in demands.tolist()}
        lp = LayerLp(gap.problem, routes, gap.solver.seed, gap.budget)
        yield from _generate(gap, lp, wavelengths)
        goal = _ceiling(lp)
        if is_whole_part and goal < len(gap.layers_of(demands)):
            yield from _dive(gap, lp, demands, goal)
        yield from _price_exactly(gap, lp, enumerator, wavelengths, effort)
        if is_whole_part and _ceiling(lp) < len(gap.layers_of(demands)) and len(diving) < _MOST_KEPT:
            diving.append((lp, demands, _ceiling(lp)))
    for _ in range(_MOST_DIVES):
        for lp, demands, goal in diving:
            if goal < len(gap.layers_of(demands)):
                yield from _dive(gap, lp, demands, goal)


def _ceiling(lp: LayerLp) -> int:
    return math.ceil(lp.value - TOLERANCE)


def _subsets(gap: OptimalityGap) -> Iterator[tuple[Array, bool]]:
    """Each part that is small enough, and of the others the demands nearest each peak."""
    seen = set()
    for nearest in around_peaks(gap.problem, gap.certified, gap.budget):
        demands = np.sort(nearest[:_MOST_DEMANDS])
        if demands.tobytes() not in seen:
            seen.add(demands.tobytes())
            yield demands, len(demands) == len(nearest)


def _generate(gap: OptimalityGap, lp: LayerLp, goal: int) -> Calls:
    """Add layers until the LP's value is within the goal, or the heuristic finds no more."""
    while lp.value > goal + TOLERANCE and lp.add_heavy_layers():
        if lp.effort >= _EFFORT_PER_CALL:
            gap.effort, lp.effort = gap.effort + lp.effort, 0.0
            yield True


def _price_exactly(
    gap: OptimalityGap, lp: LayerLp, enumerator: RouteEnumerator, wavelengths: int, effort: float
) -> Calls:
    """In `wavelengths` layers, one has at least the mean weight. If there is such a layer, it improves the LP."""
    while lp.value > wavelengths + TOLERANCE:
        weights = (np.minimum(lp.duals, 1) * LARGEST_COEFFICIENT + TOLERANCE).astype(np.int64)
        weighted, least = np.flatnonzero(weights), -(-int(weights.sum()) // wavelengths)
        question = partial(Formulation.heavy_layer, weights=weights, least=least)
        solve = partial(gap.solve, Formulation, weighted, enumerator.every, 1, effort, question)
        status, found = gap.within_reach(enumerator, solve)
        if status == "infeasible":
            gap.accept_proof(weighted, wavelengths, weights, least - 1)
        yield status != "unknown"
        if status == "unknown":
            effort *= 2
        elif not lp.add_if_heavy({demand: links for demand, (_, links) in found.items()}):
            return  # the LP is too near `wavelengths` for the rounded weights
        yield from _generate(gap, lp, wavelengths)


def _dive(gap: OptimalityGap, lp: LayerLp, part: Array, first_goal: int) -> Calls:
    """Fix one layer after another, each time solving the LP for the rest. One that puts it above the goal is undone."""
    found: dict[int, Lightpath] = {}
    undone: list[frozenset[int]] = []
    layers, goal = 0, first_goal
    while len(found) < len(part) and goal < len(gap.layers_of(part)):
        layer = lp.fix_layer(undone)
        yield from _generate(gap, lp, goal - layers - 1)
        if layers + 1 + _ceiling(lp) > goal and len(undone) < _MOST_UNDONE:
            undone.append(frozenset(layer))
            lp.release(layer)
            yield from _generate(gap, lp, goal - layers)
        else:
            layers += 1
            found |= {demand: Lightpath(layers, route) for demand, route in layer.items()}
            goal = max(goal, layers + _ceiling(lp))
    is_better = len(found) == len(part) and layers < len(gap.layers_of(part))
    gap.keep(found if is_better else {})
    gap.effort, lp.effort = gap.effort + lp.effort, 0.0
    yield is_better
    lp.release(found)
    yield from _generate(gap, lp, first_goal)
