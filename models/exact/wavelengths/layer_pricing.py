"""Heavy layers, given a weight for each demand: a tabu search over listed routes. It proves nothing."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.runtime.compilation import inlined, kernel

Route = tuple[int, ...]
Layer = dict[int, Route]
"""The demands on one wavelength, with their routes."""

_MOVES_TO_FILL, _RANDOM_MOVE_EVERY, _LEAST_TENURE = 20, 5, 6
_UNIT, _FOR_EVER = 1 << 14, 1 << 30


class _Walk(NamedTuple):
    """The state of the tabu search. An *option* is a demand on one of its routes."""

    clashes: Array
    weight: Array
    gain: Array
    """Its weight, less that of the chosen options which it would eject."""
    tabu_until: Array
    is_chosen: Array
    best: Array


class LayerPricing:
    def __init__(self, problem: Problem, routes: Mapping[int, Iterable[Route]], random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        self._number: dict[tuple[int, Route], int] = {}
        self.add_routes((demand, route) for demand, listed in routes.items() for route in listed)

    def add_routes(self, options: Iterable[tuple[int, Route]]) -> None:
        known = len(self._number)
        for option in options:
            self._number.setdefault(option, len(self._number))
        if len(self._number) == known:
            return
        self.options = list(self._number)
        self._owner = owner = np.array([demand for demand, _ in self.options])
        uses = np.zeros((len(owner), self._problem.graph.links), np.float32)
        for position, (_, route) in enumerate(self.options):
            uses[position, list(route)] = 1
        demands = self._problem.demands
        holds_start = demands.are_active(owner, demands.first[owner][:, None])
        overlap = holds_start | holds_start.T
        self._clashes = ((uses @ uses.T > 0) & overlap | (owner[:, None] == owner)).astype(np.int8)

    def heavy_layer(self, weights: Array, start: Layer, moves: int) -> Layer:
        """`weights` is by position in the instance, and at most 1. Demands of weight 0 fill what room is left."""
        weight = (_UNIT * weights[self._owner]).astype(np.int32)
        chosen = np.array([self._number[option] for option in start.items()], np.int64)
        chosen = self._walk(weight, chosen[weight[chosen] > 0], moves)
        return dict(self.options[option] for option in self._walk(weight + 1, chosen, _MOVES_TO_FILL).tolist())

    def _walk(self, weight: Array, start: Array, moves: int) -> Array:
        tabu_until = np.where(weight > 0, 0, _FOR_EVER).astype(np.int32)
        walk = _Walk(self._clashes, weight, weight.copy(), tabu_until, *np.zeros((2, len(weight)), np.bool_))
        _improve(walk, start, self._random.integers(0, 1 << 30, moves))
        return np.flatnonzero(walk.best)


@kernel
def _improve(walk: _Walk, start: Array, random: Array) -> None:
    """Each move takes the option that gains most, or a random one. Those that it ejects are tabu for a while."""
    total = heaviest = 0
    for option in start:
        total += _toggle(walk, option)
    count = len(walk.gain)
    for move in range(len(random) + 1):
        if total > heaviest:
            heaviest = total
            for option in range(count):
                walk.best[option] = walk.is_chosen[option]
        if move == len(random):
            return
        entering = _best_option(walk, move, random[move]) if (move + 1) % _RANDOM_MOVE_EVERY else random[move] % count
        if entering < 0 or walk.tabu_until[entering] > move:
            continue
        for other in range(count):
            if walk.clashes[entering, other] & walk.is_chosen[other]:
                total += _toggle(walk, other)
                walk.tabu_until[other] = move + _LEAST_TENURE + (random[move] + other) % (2 * _LEAST_TENURE)
        total += _toggle(walk, entering)


@inlined
def _best_option(walk: _Walk, move: int, random: int) -> int:
    """Ties go to the first from a random place on. -1 if all are chosen or tabu."""
    count, lowest = len(walk.gain), np.int32(-(1 << 30))
    most = lowest
    for option in range(count):
        most = max(most, walk.gain[option] if walk.tabu_until[option] <= move else lowest)
    option = random % count
    for _ in range(count):
        if walk.gain[option] == most and walk.tabu_until[option] <= move:
            return option
        option = option + 1 if option + 1 < count else 0
    return -1


@inlined
def _toggle(walk: _Walk, option: int) -> int:
    """Returns the change in the layer's weight."""
    change: int = -walk.weight[option] if walk.is_chosen[option] else walk.weight[option]
    walk.is_chosen[option], walk.tabu_until[option] = change > 0, _FOR_EVER
    for other in range(len(walk.gain)):
        walk.gain[other] -= change * walk.clashes[option, other]
    return change
