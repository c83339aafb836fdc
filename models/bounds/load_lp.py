"""The least fractional link load at one instant, by column generation around a known routing.

The known routes are constants. A column moves one demand from its known route to another, so only the
demands that move need a row, and the LP stays small even for ten thousand of them.

    minimise z;  known load + moves + slack = z on each link;  at most one whole move per demand;
    z - slack of its links <= demands separated, for each odd cut
"""

import math

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.distances import distances, shortest_route
from rwa_bench.models.bounds.balancing import Balancer
from rwa_bench.models.bounds.simplex import DUAL, PRIMAL, new_lp, solve_lp
from rwa_bench.models.bounds.weighting import Weighting, crossing_links, separated
from rwa_bench.runtime.budget import Budget

TOLERANCE = 1e-6
_UNIT = 2.0**40


class LoadLp:
    def __init__(self, problem: Problem, known: Balancer) -> None:
        self._problem, self._known, self._links = problem, known, problem.graph.links
        self._row_of = np.full(problem.size, -1)
        self._moves: set[tuple[int, bytes]] = set()
        self._cuts: list[Array] = []
        self._cut_rows: list[int] = []
        self._highs = highs = new_lp()
        for load in known.routing.load.tolist():
            highs.addRow(-load, -load, 0, [], [])
        for link in range(self._links):
            highs.addCol(0, 0, math.inf, 1, [link], [1.0])
        highs.addCol(1, 0, math.inf, self._links, np.arange(self._links), np.full(self._links, -1.0))
        self.value, self.estimate = math.inf, 0.0
        self._duals = self.slack = np.zeros(0)

    def solve(self, budget: Budget) -> bool:
        """Set `value`, which is no less than the true optimum, and the links' `slack`. False if stopped."""
        highs = self._highs
        if not solve_lp(highs, budget):
            return False
        solution = highs.getSolution()
        self.value = highs.getObjectiveValue()
        self._duals, self.slack = -np.array(solution.row_dual), np.array(solution.col_value[: self._links])
        return True

    def weighting(self) -> Weighting:
        links, cut_weights = self._duals[: self._links].copy(), np.maximum(self._duals[self._cut_rows], 0)
        used = np.flatnonzero(cut_weights)
        for cut in used:
            links[crossing_links(self._problem, self._cuts[cut])] -= cut_weights[cut]
        return Weighting(links, [self._cuts[cut] for cut in used], cut_weights[used].tolist())

    def add_moves(self, budget: Budget) -> bool:
        """Add the moves that gain most, and set `estimate`, the bound that these duals give. False if none."""
        problem, active = self._problem, self._known.active
        # Most duals are 0. Among routes that tie, those over links with room are the ones to keep.
        lengths = (np.maximum(self._duals[: self._links], 0) * _UNIT + 1 + 64 / (1 + self.slack)).astype(np.int64)
        present = self._known.route_lengths(lengths)
        rows = self._row_of[active]
        gain = (present - distances(problem, active, lengths, budget)) / _UNIT
        gain -= np.where(rows >= 0, self._duals[rows], 0)
        self.estimate = self.value - float(gain[gain > 0].sum())
        gainers = np.flatnonzero(gain > TOLERANCE / 100)
        count = len(self._moves)
        for demand in active[gainers[np.argsort(-gain[gainers], kind="stable")[: max(50, self._links // 2)]]]:
            if not budget.expired:
                self._add_move(int(demand), shortest_route(problem, demand, lengths, self._known.router))
        self._highs.setOptionValue("simplex_strategy", PRIMAL)
        return len(self._moves) > count

    def _add_move(self, demand: int, route: Array) -> None:
        if (demand, route.tobytes()) in self._moves:
            return
        self._moves.add((demand, route.tobytes()))
        if self._row_of[demand] < 0:
            self._row_of[demand] = self._highs.getNumRow()
            self._highs.addRow(-math.inf, 1, 0, [], [])
        new, old = set(route.tolist()), set(self._known.route_of(demand).tolist())
        gained, lost = sorted(new - old), sorted(old - new)
        rows = [*gained, int(self._row_of[demand]), *lost]
        self._highs.addCol(0, 0, math.inf, len(rows), rows, [1.0] * (len(gained) + 1) + [-1.0] * len(lost))

    def add_cut(self, inside: Array) -> None:
        crossing = crossing_links(self._problem, inside).tolist()
        limit = int(separated(self._problem, inside, self._known.active).sum())
        self._cuts.append(inside)
        self._cut_rows.append(self._highs.getNumRow())
        columns, values = [*crossing, self._links], [-1.0] * len(crossing) + [1.0]
        self._highs.addRow(-math.inf, limit, len(columns), columns, values)
        self._highs.setOptionValue("simplex_strategy", DUAL)
