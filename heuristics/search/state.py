"""The arrays of one thread's search."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Graph, Problem
from rwa_bench.graphs.dijkstra import Tree, new_tree
from rwa_bench.heuristics.assignment import UNASSIGNED, Assignment, new_assignment
from rwa_bench.heuristics.overlap_index import OverlapIndex, new_overlap_index
from rwa_bench.heuristics.search.cheapest_route import Labels, new_labels
from rwa_bench.heuristics.search.limited_route import LimitedRoutes, new_limited_routes
from rwa_bench.heuristics.search.parameters import HOP_PRICE, NOISE_ROWS, PARAMETERS
from rwa_bench.heuristics.search.penalties import LinkPairs, Penalties, discard_window, new_penalties
from rwa_bench.heuristics.search.vectors import LANES

_STATUS = np.dtype(
    [
        ("layers", np.int64),
        ("steps", np.int64),
        ("oldest", np.int64),  # where the queue begins in its circular buffer
        ("unassigned", np.int64),
        ("needs_rescaling", np.int64),  # a weight is about to outgrow the table
        ("increment", np.float64),  # what an ejection adds to the weight of a demand of size 1
        ("detour_price", np.float64),  # a hop of detour, as a share of the mean weight in the time window
        ("temperature", np.float64),  # as such a share too; 0 in the descent, where no demand waits
        ("waiting_increment", np.float64),  # like `increment`, for a step that leaves the demand waiting
        ("layer_noise", np.float64),  # the most that chance adds to a layer's cost
    ],
    align=True,
)


class Prices(NamedTuple):
    of_link: Array
    to_go: Array
    """`[target, node]`: the least price of the rest of the way, worked out when first needed."""
    is_known: Array
    """Per target: whether its row of `to_go` is up to date."""
    tree: Tree
    busy: Array
    """Per link, summed over samples: the layers in which it was taken."""


class Scratch(NamedTuple):
    found: Array
    candidate: Array
    chosen: Array
    on_route: Array


class SearchState(NamedTuple):
    graph: Graph
    reverse: Graph
    demands: Demands
    assignment: Assignment
    overlap_index: OverlapIndex
    penalties: Penalties
    labels: Labels
    limited: LimitedRoutes
    prices: Prices
    random: Array
    scratch: Scratch
    status: Array
    """One record of the type `_STATUS`, since a kernel cannot change a field of a tuple."""
    queue: Array
    """A circular buffer of the unassigned demands, oldest first."""
    hops: Array
    """The hops of each demand's shortest route."""
    size: Array
    """The capacity that a demand needs, with a mean of about 1. At first, `hops` times its instants."""
    ejected_from: Array
    """While annealing, the layer that a demand may not take at its first try; else UNASSIGNED."""
    noise: Array
    """`[row, lane]`: random bytes."""
    detour_factor: Array
    """A long demand wastes more by the same detour."""
    weight: Array
    """How hard a demand has been to assign. It grows with each ejection."""
    discount: Array
    """An assigned demand's penalty is its weight times this, which is less the longer its detour."""
    dropped_bits: Array
    """While this demand is being assigned, penalties are shifted right by this. A long one overlaps so many others
    that their sums would overflow."""


def sizes(problem: Problem, hops: Array) -> Array:
    size: Array = hops * problem.demands.spans.astype(float)
    size /= size.mean()
    return size


def new_search_state(problem: Problem, pairs: LinkPairs, hops: Array, layers: int) -> SearchState:
    count, nodes, links = problem.size, problem.nodes, problem.graph.links
    spans = problem.demands.spans
    prices = Prices(
        of_link=np.full(links, HOP_PRICE, np.int64),
        to_go=np.zeros((nodes, nodes), np.int32),
        is_known=np.zeros(nodes, np.bool_),
        tree=new_tree(problem.graph),
        busy=np.zeros(links, np.int64),
    )
    candidate, chosen = np.zeros((2, nodes), INDEX)
    return SearchState(
        graph=problem.graph,
        reverse=problem.reverse,
        demands=problem.demands,
        assignment=new_assignment(problem),
        overlap_index=new_overlap_index(problem, layers),
        penalties=new_penalties(problem, pairs, layers),
        labels=new_labels(problem),
        limited=new_limited_routes(problem),
        prices=prices,
        random=np.zeros(1, np.int64),
        scratch=Scratch(np.zeros(count + 1, INDEX), candidate, chosen, np.zeros(links, np.bool_)),
        status=np.zeros(1, _STATUS),
        queue=np.zeros(1 << count.bit_length(), INDEX),
        hops=hops,
        size=sizes(problem, hops),
        ejected_from=np.full(count, UNASSIGNED, np.int32),
        noise=np.random.PCG64(0).random_raw((NOISE_ROWS, LANES)).astype(np.uint8),
        detour_factor=np.sqrt(spans / spans.mean()),
        weight=np.ones(count),
        discount=np.ones(count),
        dropped_bits=np.log2(np.maximum(spans / (PARAMETERS.long_demand * np.median(spans)), 1)).astype(np.int64),
    )


def set_weights(search: SearchState, weight: Array) -> None:
    search.weight[:] = np.maximum(weight, PARAMETERS.least_weight)
    search.status[0]["needs_rescaling"] = 0
    search.penalties.discounted_weight[:] = search.weight * search.discount
    discard_window(search.penalties)


def set_link_prices(search: SearchState, price: Array, fullness: Array, floor: float) -> None:
    """Scaled so that a link in use costs `HOP_PRICE` on average."""
    if (total := fullness.sum()) > 0:
        relative = price / ((price * fullness).sum() / total)
        search.prices.of_link[:] = HOP_PRICE * (relative + floor) / (1 + floor)
        search.prices.is_known[:] = False
