"""The state of one search."""

from typing import NamedTuple

import numpy as np

from rwa_bench.heuristics.roster import Roster, new_roster
from rwa_bench.heuristics.search.cheapest import Labels, new_labels
from rwa_bench.heuristics.search.tolls import Tolls, Turns, new_tolls
from rwa_bench.heuristics.seating import Seating, new_seating
from rwa_bench.instances.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.instances.runtime.dijkstra import Tree, new_tree

HOP_PRICE = 256
"""The price of a link of average congestion."""

_STATE = np.dtype(
    [
        ("width", np.int64),
        ("steps", np.int64),
        ("random", np.int64),
        ("oldest", np.int64),  # where the pool begins in its ring
        ("homeless", np.int64),
        ("too_heavy", np.int64),  # a weight is about to outgrow the table
        ("increment", np.float64),  # what an eviction adds to the weight of a demand of size 1
        ("hop_share", np.float64),  # a hop of detour, as a share of the mean weight in focus
    ],
    align=True,
)


class Prices(NamedTuple):
    of_link: Array
    to_go: Array
    """`[target, node]`: the least price of the rest of the way, worked out when first needed."""
    is_known: Array
    tree: Tree
    busy: Array
    """Per link, summed over samples: the layers in which it was taken."""


class Scratch(NamedTuple):
    found: Array
    candidate: Array
    chosen: Array
    on_route: Array


class Board(NamedTuple):
    graph: Graph
    reverse: Graph
    demands: Demands
    seating: Seating
    roster: Roster
    tolls: Tolls
    labels: Labels
    prices: Prices
    scratch: Scratch
    state: Array
    pool: Array
    """A ring of the homeless demands, oldest first."""
    size: Array
    """Hops times duration, with mean 1."""
    detour_factor: Array
    """A long demand wastes more by the same detour."""
    weight: Array
    discount: Array
    """The share of its weight that a seated demand charges: less, the longer its detour."""
    coarseness: Array
    """Bits dropped from the tolls of a demand so long that their sums would overflow."""


def new_board(problem: Problem, turns: Turns, size: Array, width: int) -> Board:
    count, nodes, links = problem.size, problem.nodes, problem.graph.links
    spans = problem.demands.last - problem.demands.first + 1.0
    prices = Prices(
        of_link=np.full(links, HOP_PRICE, np.int64),
        to_go=np.zeros((nodes, nodes), np.int32),
        is_known=np.zeros(nodes, np.bool_),
        tree=new_tree(problem.graph),
        busy=np.zeros(links, np.int64),
    )
    candidate, chosen = np.zeros((2, nodes), INDEX)
    return Board(
        graph=problem.graph,
        reverse=problem.reverse,
        demands=problem.demands,
        seating=new_seating(problem),
        roster=new_roster(problem, width),
        tolls=new_tolls(problem, turns, width),
        labels=new_labels(problem),
        prices=prices,
        scratch=Scratch(np.zeros(count + 1, INDEX), candidate, chosen, np.zeros(links, np.bool_)),
        state=np.zeros(1, _STATE),
        pool=np.zeros(1 << count.bit_length(), INDEX),
        size=size,
        detour_factor=np.sqrt(spans / spans.mean()),
        weight=np.ones(count),
        discount=np.ones(count),
        coarseness=np.log2(np.maximum(spans / (4 * np.median(spans)), 1)).astype(np.int64),
    )
