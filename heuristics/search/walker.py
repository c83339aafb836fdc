"""One search: drop layers, seat their demands, and tune weights and prices on the way.

Everything here happens at set step counts, never by the clock, so a run repeats exactly.
"""

import numpy as np

from rwa_bench.heuristics.search.board import HOP_PRICE, Board
from rwa_bench.heuristics.search.ejection import HEAVIEST, SAMPLE_EVERY, set_up, walk
from rwa_bench.heuristics.search.tolls import lose_focus
from rwa_bench.heuristics.seating import HOMELESS, Packed, pack, unpack
from rwa_bench.instances.arrays import Array
from rwa_bench.instances.runtime.budget import Budget

_MEAN_WEIGHT, _LIGHTEST, _SHRINK, _MEMORY = 256, 2, 0.75, 0.75
_FIRST_INCREMENT, _LEAST_INCREMENT = 0.5, 0.002
"""As shares of the mean weight."""
_DEAREST_HOP, _CHEAPEST_HOP, _CYCLE_STEPS_PER_DEMAND = 1.0, 0.0625, 50
_CYCLES_TO_FORGET, _STUCK_MEMORY = 2, 0.3
_PRICE_STEEPNESS, _PRICE_PACE, _PRICE_FLOOR = 6.0, 0.2, 0.15


class Walker:
    def __init__(self, board: Board, start: Packed, seed: int) -> None:
        self._board, self._state = board, board.state[0]
        self.best, self._stride, self._level_began = start, 1, 0
        self._state["random"], self._state["hop_share"] = seed, _DEAREST_HOP / 4
        self._fewest_homeless = self._last_gain = self.steps_to_best = 0
        self._log_price = np.zeros(board.graph.links)
        self._period = SAMPLE_EVERY * max(len(board.size) // 128, len(board.prices.is_known) // 8, 16)

    @property
    def steps(self) -> int:
        return int(self._state["steps"])

    def adopt(self, better: Packed, finder: "Walker | None" = None) -> None:
        """Go on from a better solution, with the weights that led to it."""
        self.best, self._state["homeless"] = better, 0
        if finder:
            self._board.weight[:] = finder._board.weight

    def run(self, budget: Budget, target: int, until: int) -> bool:
        """Walk until that many steps in all, or until a better solution is found; then return True."""
        state = self._state
        if state["homeless"] == 0 and not self._begin_level(target, budget):
            return False
        for work in budget.slices(1):
            began = self.steps
            walk(self._board, min(work, until - began, self._period - began % self._period))
            if state["too_heavy"]:
                self._scale_weights(_SHRINK)
            if self.steps > began and self.steps % self._period == 0:
                self._tune()
                if self._stride > 1 and state["homeless"] and self.steps - self._level_began > len(self._board.size):
                    self._stride, state["homeless"] = 1, 0  # it aimed too low
                    return False
            if state["homeless"] == 0:
                self.best, self.steps_to_best = pack(self._board.seating), self.steps
                was_easy = self.steps - self._level_began < len(self._board.size) / 8
                self._stride = 2 * self._stride if was_easy else max(1, self._stride // 2)
                return True
            if self.steps >= until:
                break
        return False

    def _begin_level(self, target: int, budget: Budget) -> bool:
        """Make the demands of the smallest layers homeless."""
        board, state, width = self._board, self._state, self.best.width
        self._stride = min(self._stride, width - target)
        layer = unpack(self.best, board.seating).layer
        kept = np.ones(width, bool)
        kept[np.argsort(np.bincount(layer), kind="stable")[: self._stride]] = False
        layer[:] = np.where(kept, np.cumsum(kept) - 1, HOMELESS)[layer]
        state["width"], self._level_began = width - self._stride, self.steps
        # What was learnt about who is hard to seat is partly kept, and tilted again towards the large.
        self._restart_weights(board.weight**_MEMORY * board.size)
        board.roster.newest[:] = -1
        by_start = board.tolls.timeline.by_first
        for part in budget.parts(len(by_start), 1024):
            set_up(board, by_start[part])
        if budget.expired:
            state["homeless"] = 0
        return bool(state["homeless"])

    def _restart_weights(self, weight: Array) -> None:
        self._board.weight[:] = weight * min(_MEAN_WEIGHT / weight.mean(), HEAVIEST / 2 / weight.max())
        self._fewest_homeless = len(weight)
        self._state["increment"] = _FIRST_INCREMENT * self._board.weight.mean()
        self._scale_weights(1.0)

    def _scale_weights(self, factor: float) -> None:
        board, state = self._board, self._state
        factor = min(factor, HEAVIEST / board.weight.max())
        board.weight[:] = np.maximum(board.weight * factor, _LIGHTEST)
        state["increment"] = max(state["increment"] * factor, _LEAST_INCREMENT * board.weight.mean())
        state["too_heavy"] = 0
        board.tolls.toll[:] = board.weight * board.discount
        lose_focus(board.tolls)

    def _tune(self) -> None:
        """Price each link by how full it has been, and move the price of detours along its cycle.

        No one price of detours suits all instances, or even one throughout, so it falls from dear to cheap
        again and again. After some cycles without fewer homeless, most of the weights' history is forgotten.
        """
        board, prices = self._board, self._board.prices
        cycle = max(_CYCLE_STEPS_PER_DEMAND * len(board.size), 8 * self._period)
        phase = self.steps / cycle % 1
        if self._state["homeless"] < self._fewest_homeless:
            self._fewest_homeless, self._last_gain = int(self._state["homeless"]), self.steps
        elif self.steps - self._last_gain > _CYCLES_TO_FORGET * cycle:
            self._restart_weights(board.weight**_STUCK_MEMORY * board.size ** (1 - _STUCK_MEMORY))
        self._state["hop_share"] = _DEAREST_HOP * (_CHEAPEST_HOP / _DEAREST_HOP) ** phase
        if prices.busy.any():
            fullness = prices.busy * SAMPLE_EVERY / (self._period * self._state["width"])
            self._log_price += _PRICE_PACE * (_PRICE_STEEPNESS * fullness - self._log_price)
            price = np.exp(self._log_price)
            relative = price / np.average(price, weights=fullness)
            prices.of_link[:] = HOP_PRICE * (relative + _PRICE_FLOOR) / (1 + _PRICE_FLOOR)
            prices.busy[:], prices.is_known[:] = 0, False
