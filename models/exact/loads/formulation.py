"""Routes within the links' capacities, in whole numbers. docs/exact.md has the mathematics.

Demands that the model cannot tell apart are one *commodity*, whose variables count them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.graphs.reach import reach_of
from rwa_bench.instances.results import Lightpath
from rwa_bench.models.exact.routes import GiveUp, RouteSet
from rwa_bench.models.exact.rows import arcs_of_route, length_limits, maximal_sets
from rwa_bench.models.solvers.blocks import Block, integer_model, widened
from rwa_bench.models.solvers.integer_model import LARGEST_COEFFICIENT, MOST_TERMS, IntegerModel
from rwa_bench.runtime.budget import Budget

Row = tuple[dict[int, int], int]
"""The coefficient of each variable, and the limit."""


class _Commodity(NamedTuple):
    """Its variables are its routes, or else its arcs."""

    demands: list[int]
    routes: list[tuple[int, ...]]
    arcs: list[int]
    variables: range


class LoadFormulation:
    def __init__(
        self,
        problem: Problem,
        demands: Array,
        choose: Callable[[int], RouteSet],
        highest_load: int,
        budget: Budget,
        most_terms: int = MOST_TERMS,
        largest_coefficient: int = LARGEST_COEFFICIENT,
    ) -> None:
        self._problem, self._highest_load, self._budget, self._most_terms = problem, highest_load, budget, most_terms
        self._commodities = list(self._group(demands.tolist(), choose))
        self._variables = self._commodities[-1].variables.stop
        sizes = [min(len(each.demands), highest_load) for each in self._commodities]
        self._highest = np.repeat(sizes, [len(each.variables) for each in self._commodities])
        self._routing = [
            self._block(self._routing_rows(), is_equation=True),
            self._block(self._length_rows(largest_coefficient), is_equation=False),
        ]
        self._link_of_row: list[int] = []
        self._loads, _, _ = self._block(self._load_rows(), is_equation=False)

    def feasibility(self) -> IntegerModel:
        """Can the demands keep to the highest load?"""
        return integer_model([*self._routing, (self._loads, self._highest_load, False)], self._highest)

    def least_max_load(self) -> IntegerModel:
        """With a further variable for the load of the fullest link, which is minimised."""
        return self._with_capacities(np.zeros(len(self._link_of_row), np.int64), 1, None)

    def least_network_load(self, most: int | None = None) -> IntegerModel:
        """With a further variable for each link's capacity. Their sum is minimised, up to `most`."""
        return self._with_capacities(np.array(self._link_of_row, np.int64), self._problem.graph.links, most)

    def _with_capacities(self, capacity_of_row: Array, count: int, most: int | None) -> IntegerModel:
        rows = np.arange(len(capacity_of_row))
        capacities = sparse.csr_array((-np.ones(len(rows)), (rows, capacity_of_row)), (len(rows), count))
        blocks = [*widened(self._routing, count), (sparse.hstack([self._loads, capacities]), 0, False)]
        if most is not None:
            blocks.append((sparse.csr_array(np.repeat([[0, 1]], [self._variables, count], axis=1)), most, False))
        model = integer_model(blocks, np.append(self._highest, np.full(count, self._highest_load)))
        return model._replace(minimised=tuple(range(self._variables, self._variables + count)))

    def lightpaths(self, chosen: Sequence[int]) -> dict[int, Lightpath]:
        """The routes of a feasible model. Their wavelengths are still to be assigned, except those of the pins."""
        values, found = Counter(chosen), dict[int, tuple[int, ...]]()
        for demands, routes, arcs, variables in self._commodities:
            if routes:
                taken = (route for route, k in zip(routes, variables, strict=True) for _ in range(values[k]))
                found |= dict(zip(demands, taken, strict=True))
                continue
            flow = Counter({arc: values[k] for arc, k in zip(arcs, variables, strict=True) if values[k]})
            for demand in demands:
                flow -= Counter(route := arcs_of_route(self._problem, demand, flow))
                found[demand] = tuple(self._problem.graph.link[route].tolist())
        return {demand: self._problem.pins.get(demand) or Lightpath(1, route) for demand, route in found.items()}

    def _group(self, chosen: list[int], choose: Callable[[int], RouteSet]) -> Iterator[_Commodity]:
        """Demands of one time share variables if they have the same routes, or have flows from the same source."""
        demands, is_limited = self._problem.demands, reach_of(self._problem).is_limited
        members: dict[Hashable, list[int]] = defaultdict(list)
        choices: dict[int, RouteSet] = {}
        terms = 0
        for demand in chosen:
            routes, arcs = choices[demand] = choose(demand)
            if not (routes or arcs):
                raise GiveUp("a demand has no route")
            # A reach limit holds for each route, so it needs a flow for each demand.
            alike = (tuple(routes), demands.source[demand], demand if arcs and is_limited else None)
            own = members[demands.first[demand], demands.last[demand], alike]
            terms += 0 if own else sum(map(len, routes)) + 3 * len(arcs)
            own.append(demand)
            self._afford(terms)
        count = 0
        for own in members.values():
            routes, arcs = choices[own[0]].routes, sorted({arc for demand in own for arc in choices[demand].arcs})
            yield _Commodity(own, routes, arcs, range(count, count := count + len(routes) + len(arcs)))

    def _routing_rows(self) -> Iterator[Row]:
        """Each demand takes a route; or at each node, flow out less flow in is what begins there less what ends."""
        graph, ends = self._problem.graph, self._problem.demands
        for demands, routes, arcs, variables in self._commodities:
            if routes:
                yield dict.fromkeys(variables, 1), len(demands)
                continue
            supply = Counter({int(ends.source[demands[0]]): len(demands)})
            supply.subtract(ends.target[demands].tolist())
            rows: dict[int, dict[int, int]] = defaultdict(dict, {node: {} for node in supply})
            for variable, tail, head in zip(
                variables, graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True
            ):
                rows[tail][variable], rows[head][variable] = 1, -1
            yield from ((row, supply[node]) for node, row in rows.items())

    def _length_rows(self, largest_coefficient: int) -> Iterator[Row]:
        for lengths, limit in length_limits(self._problem, largest_coefficient):
            for _, _, arcs, variables in self._commodities:
                if arcs:
                    links = self._problem.graph.link[arcs].tolist()
                    yield {variable: lengths[link] for variable, link in zip(variables, links, strict=True)}, limit

    def _load_rows(self) -> Iterator[Row]:
        """A row per link and maximal set of simultaneous commodities that can use it."""
        users, link_of_arc = defaultdict(list), self._problem.graph.link.tolist()
        for demands, routes, arcs, variables in self._commodities:
            for variable, links in zip(variables, routes or [(link_of_arc[arc],) for arc in arcs], strict=True):
                for link in links:
                    users[link].append((variable, demands[0]))
        for link, listed in users.items():
            using, owners = np.array(listed).T
            for is_active in maximal_sets(self._problem.demands, owners):
                self._link_of_row.append(link)
                yield dict.fromkeys(using[is_active].tolist(), 1), 0

    def _block(self, rows: Iterator[Row], is_equation: bool) -> Block:
        starts, columns, values, limits = [0], list[int](), list[int](), []
        for row, limit in rows:
            columns.extend(row)
            values.extend(row.values())
            starts.append(len(columns))
            limits.append(limit)
            self._afford(len(columns))
        matrix = sparse.csr_array((values, columns, starts), (len(limits), self._variables), np.int64)
        return matrix, np.array(limits, np.int64), is_equation

    def _afford(self, terms: int) -> None:
        if terms > self._most_terms or self._budget.expired:
            raise GiveUp
