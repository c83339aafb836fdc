"""An assignment: each demand's layer (its wavelength, from 0) and route."""

from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Problem
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.compilation import inlined, kernel, view

UNASSIGNED = -1

# Twice as fast as Lightpath(...), which would take a fifth of the time of Gr.
_new_lightpath = partial(tuple.__new__, Lightpath)


class Assignment(NamedTuple):
    layer: Array
    hops: Array
    route: Array
    """The links of demand d are `route[d, :hops[d]]`."""


class PackedAssignment(NamedTuple):
    """A copy of an assignment, with its routes end to end."""

    layer: Array
    hops: Array
    links: Array

    @property
    def wavelengths(self) -> int:
        """The number of layers; none of them is empty."""
        return int(self.layer.max(initial=-1)) + 1


def new_assignment(problem: Problem) -> Assignment:
    size = problem.size
    return Assignment(
        np.full(size, UNASSIGNED, np.int32), np.zeros(size, INDEX), np.empty((size, problem.nodes), INDEX)
    )


def pack(assignment: Assignment) -> PackedAssignment:
    links = np.empty(int(assignment.hops.sum()), INDEX)
    _copy_routes(assignment, links, True)
    number = np.cumsum(np.bincount(assignment.layer) > 0, dtype=np.int32) - 1
    return PackedAssignment(number[assignment.layer], assignment.hops.copy(), links)


def unpack(packed: PackedAssignment, assignment: Assignment) -> Assignment:
    assignment.layer[:], assignment.hops[:] = packed.layer, packed.hops
    _copy_routes(assignment, packed.links, False)
    return assignment


def from_solution(solution: Solution) -> PackedAssignment:
    _, layer = np.unique([lightpath.wavelength for lightpath in solution], return_inverse=True)
    hops = np.array([len(lightpath.links) for lightpath in solution], INDEX)
    links = np.fromiter(chain.from_iterable(lightpath.links for lightpath in solution), INDEX)
    return PackedAssignment(layer.astype(np.int32), hops, links)


@collector_paused()
def to_solution(packed: PackedAssignment) -> Solution:
    links = tuple(packed.links.tolist())
    spans = pairwise([0, *np.cumsum(packed.hops).tolist()])
    return list(map(_new_lightpath, zip((packed.layer + 1).tolist(), [links[a:b] for a, b in spans], strict=True)))


@kernel
def _copy_routes(assignment: Assignment, links: Array, outwards: bool) -> None:
    position = 0
    for demand in range(len(assignment.hops)):
        for hop in range(assignment.hops[demand]):
            if outwards:
                links[position] = assignment.route[demand, hop]
            else:
                assignment.route[demand, hop] = links[position]
            position += 1


@view
def route_of(assignment: Assignment, demand: int) -> Array:
    return assignment.route[demand, : assignment.hops[demand]]


@inlined
def set_route(assignment: Assignment, demand: int, route: Array) -> None:
    assignment.hops[demand] = len(route)
    for hop in range(len(route)):
        assignment.route[demand, hop] = route[hop]
