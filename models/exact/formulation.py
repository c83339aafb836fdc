"""Do these demands fit in W wavelengths? This is the binary model that decides it; docs/exact.md has the mathematics.

The model is built for one layer and then repeated: variable `option × W + layer`.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.instances.results import Lightpath
from rwa_bench.models.exact.routes import GiveUp, RouteSet
from rwa_bench.models.exact.rows import arcs_of_route, length_limits, maximal_sets
from rwa_bench.models.solvers.blocks import Block, integer_model, widened
from rwa_bench.models.solvers.digits import digit_rows
from rwa_bench.models.solvers.integer_model import LARGEST_COEFFICIENT, MOST_TERMS, IntegerModel
from rwa_bench.runtime.budget import Budget


class Option(NamedTuple):
    """What a variable of one layer stands for: a demand's whole route, or one arc or node of its route.

    An option with no links, arc or node says that a demand with a flow takes this layer.
    """

    demand: int
    links: tuple[int, ...]
    arc: int | None = None
    node: int | None = None

    @property
    def takes_layer(self) -> bool:
        return self.arc is None and self.node is None


class Routing(Protocol):
    """What every formulation can do."""

    def feasibility(self) -> IntegerModel: ...

    def lightpaths(self, chosen: Sequence[int]) -> dict[int, Lightpath]: ...


Form = Callable[[Problem, Array, Callable[[int], RouteSet], int, Budget, int], Routing]
"""A formulation's class."""


class Formulation:
    is_clausal = False

    def __init__(
        self,
        problem: Problem,
        demands: Array,
        choose: Callable[[int], RouteSet],
        layers: int,
        budget: Budget,
        most_terms: int = MOST_TERMS,
        largest_coefficient: int = LARGEST_COEFFICIENT,
    ) -> None:
        self._problem, self._layers, self._budget, self._most_terms = problem, layers, budget, most_terms
        self._choices: dict[int, RouteSet] = {}
        terms = 0
        self._pinned = {demand: problem.pins[demand] for demand in demands.tolist() if demand in problem.pins}
        for demand in problem.unpinned(demands).tolist():
            routes, arcs = self._choices[demand] = choose(demand)
            terms += sum(map(len, routes)) + 3 * len(arcs)
            self._afford(terms)
        self._options = [option for demand in self._choices for option in self._options_of(demand)]
        self._owner = np.array([option.demand for option in self._options], np.int64)
        self._layer_blocks = [
            (self._matrix(self._capacity_rows()), 1, False),
            *self._route_blocks(),
            (self._matrix(self._length_rows(largest_coefficient)), 0, False),
        ]
        self._kept = np.flatnonzero(self._allowed_layers() & ~self._blocked_layers())

    def feasibility(self) -> IntegerModel:
        return integer_model(self._blocks())._replace(is_clausal=self.is_clausal)

    def heavy_layer(self, weights: Array, least: int) -> IntegerModel:
        """For one wavelength: do some of the demands fit, whose weights add up to `least` or more?"""
        (assignment, _, _), *others = self._blocks()
        taken = np.array([option.takes_layer for option in self._options], bool)
        total = sparse.csr_array(-(taken * weights[self._owner])[None, self._kept])
        return integer_model([(assignment, 1, False), *others, (total, -least, False)])

    def minimisation(self, lower_bound: int) -> IntegerModel:
        """With a further variable for each layer, 1 if it is in use, whose sum is minimised."""
        layers = sparse.eye_array(self._layers)
        taken = sparse.kron(self._assignment_rows(), layers, format="csr")[:, self._kept]
        in_use = sparse.hstack([taken, sparse.kron(-np.ones((len(self._choices), 1)), layers)])
        blocks = widened(self._blocks(), self._layers)
        forced = sparse.eye_array(lower_bound, len(self._kept) + self._layers, k=len(self._kept))
        model = integer_model([*blocks, (in_use, 0, False), (forced, 1, True)])
        return model._replace(minimised=tuple(range(len(self._kept), model.variables)))

    def least_rejection(self) -> IntegerModel:
        """For export: with a further variable for each demand, 1 if it is rejected, whose values are minimised."""
        blocks, values = self._with_rejections(np.zeros(self._problem.size, bool))
        rejections = range(len(self._kept), len(self._kept) + len(values))
        return integer_model(blocks)._replace(minimised=tuple(rejections), costs=tuple(values.tolist()))

    def rejection_within(self, most: int, must_be_served: Array, digits: int) -> IntegerModel:
        """A model in which at most the value `most` is rejected, counted to `digits` digits.

        The leading digit is minimised.
        """
        blocks, values = self._with_rejections(must_be_served | (self._problem.values > most))
        total, routing = digit_rows(values, most, digits), len(self._kept)
        rows = sparse.hstack([sparse.csr_array((digits, routing)), sparse.csr_array(total.rows)])
        highest = np.append(np.ones(routing + len(values), np.int64), np.full(digits - 1, total.highest_carry))
        model = integer_model([*widened(blocks, digits - 1), (rows, total.limits, False)], highest)._replace(
            is_clausal=self.is_clausal
        )
        counted = np.flatnonzero(total.rows[0])
        return model._replace(
            minimised=tuple((routing + counted).tolist()), costs=tuple(total.rows[0, counted].tolist())
        )

    def _with_rejections(self, must_be_served: Array) -> tuple[list[Block], Array]:
        """The rows with a variable for each demand that may be rejected, and the values of those demands."""
        demands = np.array(sorted(self._choices), np.int64)
        optional = np.flatnonzero(~must_be_served[demands])
        rejections = sparse.eye_array(len(demands), format="csr")[:, optional]
        (assignment, _, _), *others = self._blocks()
        blocks = [(sparse.hstack([assignment, rejections]), 1, True), *widened(others, len(optional))]
        return blocks, self._problem.values[demands[optional]]

    def lightpaths(self, chosen: Sequence[int]) -> dict[int, Lightpath]:
        """The lightpaths of a feasible model."""
        taken, arcs = {}, defaultdict(list)
        for variable in self._kept[[each for each in chosen if each < len(self._kept)]].tolist():
            option, layer = self._options[variable // self._layers], variable % self._layers
            if option.takes_layer:
                taken[option.demand] = Lightpath(layer + 1, option.links)
            elif option.arc is not None:
                arcs[option.demand, layer + 1].append(option.arc)
        return self._pinned | {
            demand: Lightpath(wavelength, links or self._follow(demand, arcs[demand, wavelength]))
            for demand, (wavelength, links) in taken.items()
        }

    def _follow(self, demand: int, arcs: list[int]) -> tuple[int, ...]:
        return tuple(self._problem.graph.link[arcs_of_route(self._problem, demand, arcs)].tolist())

    def _options_of(self, demand: int) -> list[Option]:
        routes, arcs = self._choices[demand]
        if not arcs:
            return [Option(demand, route) for route in routes]
        return [Option(demand, ()), *(Option(demand, (int(self._problem.graph.link[a]),), a) for a in arcs)]

    def _blocks(self) -> list[Block]:
        layers = sparse.eye_array(self._layers)
        assignment = sparse.kron(self._assignment_rows(), np.ones((1, self._layers)), format="csr")
        blocks: list[Block] = [(assignment, 1, True)]
        for rows, limit, is_equation in self._layer_blocks:
            blocks.append((sparse.kron(rows, layers, format="csr"), limit, is_equation))
        return [(matrix[:, self._kept], limit, is_equation) for matrix, limit, is_equation in blocks]

    def _assignment_rows(self) -> Any:
        """A row per demand, over its options that take a layer."""
        taken = [k for k, option in enumerate(self._options) if option.takes_layer]
        row = np.searchsorted(sorted(self._choices), self._owner[taken])
        return sparse.csr_array((np.ones(len(taken)), (row, taken)), (len(self._choices), len(self._options)))

    def _capacity_rows(self) -> Iterator[dict[int, int]]:
        """A row per link and maximal set of simultaneous demands that can use it."""
        for options in self._users(self._held_alone).values():
            for is_active in maximal_sets(self._problem.demands, self._owner[options]):
                together = options[is_active]
                if self._owner[together[0]] != self._owner[together[-1]]:
                    yield dict.fromkeys(together.tolist(), 1)

    def _users(self, links_of: Callable[[Option], tuple[int, ...]]) -> dict[int, Array]:
        """The options that take each link."""
        users = defaultdict(list)
        for position, option in enumerate(self._options):
            for link in links_of(option):
                users[link].append(position)
        return {link: np.array(options) for link, options in users.items()}

    def _held_alone(self, option: Option) -> tuple[int, ...]:
        return option.links

    def _route_blocks(self) -> list[Block]:
        """What makes a route of a demand's arcs."""
        return [(self._matrix(self._conservation_rows()), 0, True)]

    def _conservation_rows(self) -> Iterator[dict[int, int]]:
        """Per demand and node, flow out equals flow in. Taking the layer counts as an arc from target to source."""
        graph, demands = self._problem.graph, self._problem.demands
        rows: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for position, (demand, links, arc, _) in enumerate(self._options):
            if arc is not None:
                rows[demand, graph.tail[arc]][position], rows[demand, graph.head[arc]][position] = 1, -1
            elif not links:
                rows[demand, demands.target[demand]][position] = 1
                rows[demand, demands.source[demand]][position] = -1
        yield from rows.values()

    def _length_rows(self, largest_coefficient: int) -> Iterator[dict[int, int]]:
        """Per demand with a flow: its arcs' hops, and their km, stay within the limit if it takes the layer."""
        for lengths, limit in length_limits(self._problem, largest_coefficient):
            rows: dict[int, dict[int, int]] = defaultdict(dict)
            for position, (demand, links, arc, node) in enumerate(self._options):
                if arc is not None or (not links and node is None):
                    rows[demand][position] = lengths[links[0]] if links else -limit
            yield from rows.values()

    def _matrix(self, rows: Iterator[dict[int, int]]) -> Any:
        starts = [0]
        columns: list[int] = []
        values: list[int] = []
        for row in rows:
            columns.extend(row)
            values.extend(row.values())
            starts.append(len(columns))
            self._afford(len(columns))
        return sparse.csr_array((values, columns, starts), (len(starts) - 1, len(self._options)), np.int32)

    def _afford(self, terms_per_layer: int) -> None:
        if terms_per_layer * self._layers > self._most_terms or self._budget.expired:
            raise GiveUp

    def _allowed_layers(self) -> Array:
        """Break the symmetry: number the layers in the order in which a list of the demands first uses them.

        The list begins with demands that must all differ, and those are fixed. If one is rejected, its layer is just
        one more that all the others may take. Layers with blocked channels are not interchangeable,
        so only those above them are so numbered.
        """
        problem, spans = self._problem, self._problem.demands.spans
        clique = [] if problem.blocked.layers else self._forced_clique()[: self._layers]
        listed = [*clique, *sorted(self._choices.keys() - {*clique}, key=lambda d: (-int(spans[d]), d))]
        place, is_fixed = np.zeros(problem.size, np.int64), np.zeros(problem.size, bool)
        place[listed], is_fixed[clique] = problem.blocked.layers + np.arange(len(listed)), True
        position, layer = place[self._owner][:, None], np.arange(self._layers)
        allowed: Array = np.where(is_fixed[self._owner][:, None], layer == position, layer <= position)
        return allowed

    def _blocked_layers(self) -> Array:
        """`[option, layer]`: whether it would take a blocked channel."""
        blocked, demands = self._problem.blocked, self._problem.demands
        is_blocked = np.zeros((len(self._options), max(self._layers, blocked.layers)), bool)
        for link, options in self._users(lambda option: option.links).items() if blocked.layers else ():
            entries, owner = np.flatnonzero(blocked.link == link), self._owner[options, None]
            meets = (blocked.first[entries] <= demands.last[owner]) & (blocked.last[entries] >= demands.first[owner])
            option, entry = np.nonzero(meets)
            is_blocked[options[option], blocked.layer[entries[entry]]] = True
        return is_blocked[:, : self._layers]

    def _forced_clique(self) -> list[int]:
        """The most demands that are active together and have one link in all their routes."""
        demands, forced = self._problem.demands, defaultdict(list)
        for demand, (routes, _) in self._choices.items():
            for link, count in Counter(link for route in routes for link in route).items():
                if count == len(routes):
                    forced[link].append(demand)
        cliques = (
            users[demands.are_active(users, instant)].tolist()
            for users in map(np.array, forced.values())
            for instant in np.unique(demands.first[users])
        )
        return max(cliques, key=len, default=[])
