"""A solution in the making: each demand's layer (its wavelength, from 0) and route."""

from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from rwa_bench.instances.arrays import INDEX, Array, Problem
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.instances.runtime.collector import collector_paused
from rwa_bench.instances.runtime.jit import inlined, kernel, view

HOMELESS = -1

# Twice as fast as Lightpath(...), which would take a fifth of the time of Gr.
_new_lightpath = partial(tuple.__new__, Lightpath)


class Seating(NamedTuple):
    layer: Array
    hops: Array
    route: Array
    """The links of demand d are `route[d, :hops[d]]`."""


class Packed(NamedTuple):
    """A copy of a seating, with its routes end to end."""

    layer: Array
    hops: Array
    links: Array

    @property
    def width(self) -> int:
        """The number of layers; none of them is empty."""
        return int(self.layer.max(initial=-1)) + 1


def new_seating(problem: Problem) -> Seating:
    size = problem.size
    return Seating(np.full(size, HOMELESS, np.int32), np.zeros(size, INDEX), np.empty((size, problem.nodes), INDEX))


def pack(seating: Seating) -> Packed:
    links = np.empty(int(seating.hops.sum()), INDEX)
    _copy_routes(seating, links, True)
    number = np.cumsum(np.bincount(seating.layer) > 0, dtype=np.int32) - 1
    return Packed(number[seating.layer], seating.hops.copy(), links)


def unpack(packed: Packed, seating: Seating) -> Seating:
    seating.layer[:], seating.hops[:] = packed.layer, packed.hops
    _copy_routes(seating, packed.links, False)
    return seating


def from_solution(solution: Solution) -> Packed:
    _, layer = np.unique([lightpath.wavelength for lightpath in solution], return_inverse=True)
    hops = np.array([len(lightpath.links) for lightpath in solution], INDEX)
    links = np.fromiter(chain.from_iterable(lightpath.links for lightpath in solution), INDEX)
    return Packed(layer.astype(np.int32), hops, links)


@collector_paused()
def to_solution(packed: Packed) -> Solution:
    links = tuple(packed.links.tolist())
    spans = pairwise([0, *np.cumsum(packed.hops).tolist()])
    return list(map(_new_lightpath, zip((packed.layer + 1).tolist(), [links[a:b] for a, b in spans], strict=True)))


@kernel
def _copy_routes(seating: Seating, links: Array, outwards: bool) -> None:
    position = 0
    for demand in range(len(seating.hops)):
        for hop in range(seating.hops[demand]):
            if outwards:
                links[position] = seating.route[demand, hop]
            else:
                seating.route[demand, hop] = links[position]
            position += 1


@view
def route_of(seating: Seating, demand: int) -> Array:
    return seating.route[demand, : seating.hops[demand]]


@inlined
def set_route(seating: Seating, demand: int, route: Array) -> None:
    seating.hops[demand] = len(route)
    for hop in range(len(route)):
        seating.route[demand, hop] = route[hop]
