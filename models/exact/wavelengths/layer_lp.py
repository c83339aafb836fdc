"""The LP over whole layers: cover some demands with as few layers as possible, in fractions, by column generation."""

import math
from collections.abc import Collection, Container, Iterable, Mapping

import numpy as np

from rwa_bench.graphs.arrays import Problem
from rwa_bench.models.bounds.load_lp import TOLERANCE
from rwa_bench.models.bounds.simplex import PRIMAL, new_lp, solve_lp
from rwa_bench.models.exact.routes import GiveUp
from rwa_bench.models.exact.wavelengths.layer_pricing import Layer, LayerPricing, Route
from rwa_bench.runtime.budget import Budget

_LAYERS_PER_ROUND = 20
_TRIES = ((0.5, 100), (0, 100), (0, 400), (0, 1500))
"""In a round: the share of the earlier duals in the weights, since duals alone jump about; and a walk's moves."""
_DAMPING = 0.9
"""The factor on the weights of a new layer's demands, so that the next layers complement it."""
_HEAVY = 1.001
_MOST_LAYERS_PER_DEMAND = 4
_EFFORT_PER_PIVOT_AND_ROW, _EFFORT_PER_MOVE_AND_OPTION, _EFFORT_PER_WALK = 2.5e-7, 2.3e-9, 1e-4


class LayerLp:
    def __init__(self, problem: Problem, routes: Mapping[int, list[Route]], seed: int, budget: Budget) -> None:
        self._random, self._budget = np.random.Generator(np.random.PCG64(seed)), budget
        self._pricing, self._demands = LayerPricing(problem, routes, self._random), list(routes)
        self._row = {demand: row for row, demand in enumerate(routes)}
        self._highs = new_lp()
        self._highs.setOptionValue("simplex_strategy", PRIMAL)
        for _ in routes:
            self._highs.addRow(1, math.inf, 0, [], [])
        self._layers: list[Layer] = []
        self._covered: set[int] = set()
        self.duals, self._smoothed = np.zeros((2, problem.size))
        self.value, self._shares, self.effort = math.inf, np.zeros(0), 0.0
        self._add({demand: listed[0]} for demand, listed in routes.items())

    def add_heavy_layers(self) -> bool:
        """One round of heuristic pricing, from layers that the LP uses. False if it finds none that improves it."""
        used = np.flatnonzero(self._shares > TOLERANCE)
        for smoothing, moves in _TRIES:
            self._smoothed = smoothing * self._smoothed + (1 - smoothing) * self.duals
            weights, found = self._smoothed.copy(), {}
            for start in used[self._random.integers(0, len(used), _LAYERS_PER_ROUND)]:
                layer = self._pricing.heavy_layer(weights, self._layers[start], moves)
                self.effort += _EFFORT_PER_WALK + _EFFORT_PER_MOVE_AND_OPTION * moves * len(self._pricing.options)
                if self.duals[list(layer)].sum() > _HEAVY:
                    found[frozenset(layer)] = layer
                    weights[list(layer)] *= _DAMPING
            if found:
                self._add(found.values())
                return True
        return False

    def add_if_heavy(self, layer: Layer) -> bool:
        """Add the layer to the LP if it is heavy enough. Its routes need not be listed ones."""
        is_heavy = bool(self.duals[list(layer)].sum() > 1 + TOLERANCE)
        if is_heavy:
            self._pricing.add_routes(layer.items())
            self._add([layer])
        return is_heavy

    def fix_layer(self, avoided: Container[frozenset[int]]) -> Layer:
        """Fix a layer that has a large share, so that its demands need no more cover.

        Returns its demands that were still uncovered.
        """
        merit = self._shares * self._random.uniform(0.7, 1, len(self._shares))
        ranked = [
            self._uncovered_in(self._layers[k]) for k in np.argsort(-merit)[: np.count_nonzero(merit > TOLERANCE)]
        ]
        layer = next((layer for layer in ranked if frozenset(layer) not in avoided), ranked[0])
        self._smoothed[list(layer)] = 0
        self._covered.update(layer)
        self._set_cover(layer, -math.inf)
        return layer

    def release(self, demands: Collection[int]) -> None:
        self._covered.difference_update(demands)
        self._set_cover(demands, 1)

    def _uncovered_in(self, layer: Layer) -> Layer:
        return {demand: route for demand, route in layer.items() if demand not in self._covered}

    def _set_cover(self, demands: Iterable[int], least: float) -> None:
        for demand in demands:
            self._highs.changeRowBounds(self._row[demand], least, math.inf)
        self._solve()

    def _add(self, layers: Iterable[Layer]) -> None:
        for layer in layers:
            self._layers.append(layer)
            self._highs.addCol(
                1, 0, math.inf, len(layer), sorted(map(self._row.__getitem__, layer)), [1.0] * len(layer)
            )
        self._solve()

    def _solve(self) -> None:
        if not solve_lp(self._highs, self._budget):
            raise GiveUp
        solution, count = self._highs.getSolution(), len(self._demands)
        self.effort += _EFFORT_PER_PIVOT_AND_ROW * count * self._highs.getInfo().simplex_iteration_count
        self.value, self._shares = self._highs.getObjectiveValue(), np.array(solution.col_value)
        self.duals[self._demands] = np.maximum(solution.row_dual, 0)
        if len(self._layers) > _MOST_LAYERS_PER_DEMAND * count:
            # The first layers, of one demand each, stay, so that there is always a cover.
            reduced_cost = np.array(solution.col_dual[count:])
            dropped = count + np.flatnonzero(reduced_cost > max(np.median(reduced_cost), TOLERANCE))
            self._highs.deleteCols(len(dropped), dropped)
            kept = np.setdiff1d(np.arange(len(self._layers)), dropped)
            self._layers, self._shares = [self._layers[position] for position in kept], self._shares[kept]
