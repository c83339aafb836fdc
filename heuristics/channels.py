"""The channels that are taken, as a table `[group, link, instant]` with a bit for each of a group's 64 layers."""

import numpy as np

from rwa_bench.graphs.arrays import Array, Blocked, Demands, Problem
from rwa_bench.graphs.time_ranges import repetition, wraps
from rwa_bench.runtime.compilation import inlined, kernel, signed


def channels_by_instant(problem: Problem, layers: int) -> Array:
    """A table in which only the blocked channels are taken."""
    taken = np.zeros(((layers + 63) // 64, problem.graph.links, problem.demands.horizon), np.int64)
    if problem.blocked.layers:
        _block(taken, problem.blocked)
    return taken


@kernel
def _block(taken: Array, blocked: Blocked) -> None:
    for entry, layer in enumerate(blocked.layer):
        for instant in range(blocked.first[entry], blocked.last[entry] + 1):
            taken[layer >> 6, blocked.link[entry], instant] |= 1 << signed(layer & 63)


@inlined
def toggle_route(taken: Array, demands: Demands, demand: int, layer: int, route: Array) -> None:
    for turn in range(-1, 2) if wraps(demands) else range(1):
        first, last = repetition(demands, demand, turn)
        for link in route:
            during = taken[layer >> 6, link, first : max(last + 1, first)]
            for instant in range(len(during)):
                during[instant] ^= 1 << (layer & 63)


@inlined
def taken_layers(taken: Array, demands: Demands, demand: int, group: int, link: int) -> int:
    """The layers of the group in which the link is taken at any time of the demand, as bits."""
    during, layers = taken[group, link, demands.first[demand] : demands.last[demand] + 1], 0
    for instant in range(len(during)):
        layers |= during[instant]
    return layers
