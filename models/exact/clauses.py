"""The same question as in formulation.py, in clauses, for a solver that learns from conflicts and solves no LP.

A route is a set of links of which its two ends have one, and every other node none or two. On an undirected network
that takes half the variables of a flow, and the solver need not guess directions. docs/exact.md has the argument.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from rwa_bench.models.exact.formulation import Formulation, Option
from rwa_bench.models.solvers.blocks import Block

_MOST_LINKS_IN_CLAUSES = 5
"""At a node with more, the clauses would be too many, and one equation takes their place."""

Row = tuple[dict[int, int], int, bool]


class ClauseFormulation(Formulation):
    is_clausal = True

    def _options_of(self, demand: int) -> list[Option]:
        arcs = self._choices[demand].arcs
        if not arcs:
            return super()._options_of(demand)
        graph, demands = self._problem.graph, self._problem.demands
        source, target = demands.source[demand], demands.target[demand]
        links = {int(graph.link[arc]): arc for arc in arcs if graph.head[arc] != source and graph.tail[arc] != target}
        inner = np.setdiff1d(self._problem.ends[list(links)], [source, target])
        return [
            Option(demand, ()),
            *(Option(demand, (link,), arc) for link, arc in links.items()),
            *(Option(demand, (), node=node) for node in inner.tolist()),
        ]

    def _held_alone(self, option: Option) -> tuple[int, ...]:
        """Only one route at a time can pass through a node with three links, so that counts as a further link."""
        graph, node = self._problem.graph, option.node
        if node is None or self._problem.directed or graph.first[node + 1] - graph.first[node] != 3:
            return option.links
        return (graph.links + node,)

    def _follow(self, demand: int, arcs: list[int]) -> tuple[int, ...]:
        link = self._problem.graph.link
        return super()._follow(demand, np.flatnonzero(np.isin(link, link[arcs])).tolist())

    def _route_blocks(self) -> list[Block]:
        by_sense = defaultdict(list)
        for row, limit, is_equation in self._degree_rows():
            by_sense[limit, is_equation].append(row)
        return [(self._matrix(iter(rows)), *sense) for sense, rows in by_sense.items()]

    def _degree_rows(self) -> Iterator[Row]:
        graph, demands = self._problem.graph, self._problem.demands
        leaving, entering = defaultdict(list), defaultdict(list)
        for position, (demand, _, arc, _) in enumerate(self._options):
            if arc is not None:
                leaving[demand, graph.tail[arc]].append(position)
                entering[demand, graph.head[arc]].append(position)
        in_layer = 0
        for position, (demand, links, _, node) in enumerate(self._options):
            if links:
                continue
            if node is None:
                in_layer = position
                for end in (demands.source[demand], demands.target[demand]):
                    yield from _one_if(in_layer, leaving[demand, end] + entering[demand, end])
                continue
            yield {position: 1, in_layer: -1}, 0, False
            if self._problem.directed:
                yield from _one_if(position, leaving[demand, node])
                yield from _one_if(position, entering[demand, node])
            else:
                yield from _two_if(position, leaving[demand, node] + entering[demand, node])


def _one_if(condition: int, links: list[int]) -> Iterator[Row]:
    """Exactly one of the links if the condition holds, and else none."""
    yield dict.fromkeys(links, 1) | {condition: -1}, 0, True


def _two_if(condition: int, links: list[int]) -> Iterator[Row]:
    if len(links) > _MOST_LINKS_IN_CLAUSES:
        yield dict.fromkeys(links, 1) | {condition: -2}, 0, True
        return
    for link in links:
        others = dict.fromkeys((other for other in links if other != link), -1)
        yield {link: 1, condition: -1}, 0, False
        yield {condition: 1, **others}, 0, False
    for three in combinations(links, 3):
        yield dict.fromkeys(three, 1), 2, False
