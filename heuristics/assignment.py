"""An assignment: each demand's layer (its wavelength, from 0) and route."""

from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Problem
from rwa_bench.instances.results import Cost, Lightpath, Solution, renumbered, served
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
    """A copy of an assignment, with its routes end to end. A rejected demand is UNASSIGNED, and has no hops."""

    layer: Array
    hops: Array
    links: Array

    @property
    def wavelengths(self) -> int:
        """The number of layers; none above the highest pin is empty."""
        return int(self.layer.max(initial=-1)) + 1


def cost_of(problem: Problem, packed: PackedAssignment) -> Cost:
    return problem.value_of(rejected_units(problem, packed)) if problem.available else packed.wavelengths


def rejected_units(problem: Problem, packed: PackedAssignment) -> int:
    return int(problem.values[packed.layer == UNASSIGNED].sum())


def new_assignment(problem: Problem) -> Assignment:
    """An assignment in which only the pinned demands have a lightpath."""
    layer, route = np.full(problem.size, UNASSIGNED, np.int32), np.empty((problem.size, problem.nodes), INDEX)
    for demand, (wavelength, links) in problem.pins.items():
        layer[demand], route[demand, : len(links)] = wavelength - 1, links
    return Assignment(layer, problem.demands.pinned_hops.copy(), route)


def pack(assignment: Assignment, kept_layers: int) -> PackedAssignment:
    """Empty layers are closed up, except among the first `kept_layers`."""
    assignment = assignment._replace(hops=assignment.hops * (assignment.layer != UNASSIGNED))
    links = np.empty(int(assignment.hops.sum()), INDEX)
    _copy_routes(assignment, links, True)
    return PackedAssignment(_without_empty_layers(assignment.layer, kept_layers), assignment.hops, links)


def _without_empty_layers(layer: Array, kept: int) -> Array:
    is_used = np.bincount(layer - UNASSIGNED) > 0
    is_used[0], is_used[1 : kept + 1] = False, True
    numbers: Array = (np.cumsum(is_used, dtype=np.int32) + UNASSIGNED)[layer - UNASSIGNED]
    return numbers


def unpack(packed: PackedAssignment, assignment: Assignment) -> Assignment:
    assignment.layer[:], assignment.hops[:] = packed.layer, packed.hops
    _copy_routes(assignment, packed.links, False)
    return assignment


def from_solution(problem: Problem, solution: Solution) -> PackedAssignment:
    solution = renumbered(solution, problem.blocked.layers)
    layer = np.array([each.wavelength - 1 if each else UNASSIGNED for each in solution], np.int32)
    hops = np.array([len(each.links) if each else 0 for each in solution], INDEX)
    return PackedAssignment(
        layer, hops, np.fromiter(chain.from_iterable(each.links for each in served(solution)), INDEX)
    )


@collector_paused()
def to_solution(packed: PackedAssignment) -> Solution:
    links = tuple(packed.links.tolist())
    routes = [links[a:b] for a, b in pairwise([0, *np.cumsum(packed.hops).tolist()])]
    solution: list[Lightpath | None] = list(map(_new_lightpath, zip((packed.layer + 1).tolist(), routes, strict=True)))
    for rejected in np.flatnonzero(packed.layer == UNASSIGNED).tolist():
        solution[rejected] = None
    return solution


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
