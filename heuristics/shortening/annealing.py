"""The cycles of the annealing. They are counted in moves, so a run that the clock does not end repeats exactly."""

from dataclasses import dataclass

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Problem
from rwa_bench.graphs.distances import link_lengths
from rwa_bench.heuristics.assignment import UNASSIGNED, PackedAssignment, pack, unpack
from rwa_bench.heuristics.shortening.free_routes import most_layers, new_free_routes
from rwa_bench.heuristics.shortening.moves import Shortening, descend, enter_all, make_moves, new_shortening
from rwa_bench.runtime.budget import Budget


@dataclass(frozen=True)
class AnnealingParameters:
    highest_temperature: float = 0.26
    lowest_temperature: float = 0.1
    """Both in mean lengths of a link."""
    temperatures: int = 32
    """The steps from one to the other."""
    first_moves_per_demand: int = 16
    growth: int = 8
    """Each cycle has so many times the moves of the one before."""
    long_cycle: int = 1_000_000
    long_cycle_per_demand: int = 256
    """The last cycle has `long_cycle` moves, or `long_cycle_per_demand` for each demand if that is more.

    It replaces any cycle that would be over a third as long.
    """
    least_gain: float = 0.02
    """A cycle is idle if per million moves it saves less than this share of the shortest routes' total."""
    idle_cycles: int = 2
    """Gains have dried up after so many idle cycles in a row."""


PARAMETERS = AnnealingParameters()


def shorten(
    problem: Problem,
    solution: PackedAssignment,
    wavelengths: int,
    seed: int,
    budget: Budget,
    parameters: AnnealingParameters = PARAMETERS,
) -> PackedAssignment:
    """A solution of up to so many wavelengths, and no greater length: in km if the links have lengths, else in hops."""
    if not (is_served := solution.layer != UNASSIGNED).all():
        layer, hops = solution.layer.copy(), solution.hops.copy()
        served = PackedAssignment(layer[is_served], hops[is_served], solution.links)
        if is_served.any():
            served = shorten(problem.only(is_served), served, wavelengths, seed, budget, parameters)
        layer[is_served], hops[is_served] = served.layer, served.hops
        return PackedAssignment(layer, hops, served.links)
    layers = min(wavelengths, problem.blocked.layers + problem.size, most_layers(problem))
    if layers < solution.wavelengths:
        return solution
    lengths = link_lengths(problem)
    state = new_shortening(problem, new_free_routes(problem, lengths, layers, budget), seed)
    unpack(solution, state.assignment)
    movable = np.flatnonzero(problem.is_unpinned).astype(INDEX)
    for part in budget.parts(len(movable), 256):
        enter_all(state, movable[part])
    if budget.expired:
        return solution
    _descend(state, budget)
    best, least = pack(state.assignment, problem.blocked.layers), int(state.excess.sum())
    shortest = int(state.routes.to_go[problem.demands.target, problem.demands.source].sum())
    moves, idle = parameters.first_moves_per_demand * problem.size, 0
    longest = max(parameters.long_cycle, parameters.long_cycle_per_demand * problem.size)
    while least and idle < parameters.idle_cycles and not budget.expired:
        before = least
        for temperature in np.geomspace(
            parameters.highest_temperature, parameters.lowest_temperature, parameters.temperatures
        ):
            for part in budget.parts(-(-moves // parameters.temperatures), 256):
                make_moves(state, part.stop - part.start, float(temperature * lengths.mean()))
        _descend(state, budget)
        if state.excess.sum() < least:
            best, least = pack(state.assignment, problem.blocked.layers), int(state.excess.sum())
        if moves >= longest:
            break
        idle = 0 if before - least > parameters.least_gain * shortest * moves / 1e6 else idle + 1
        moves = moves * parameters.growth if 3 * moves * parameters.growth < longest else longest
    return best


def _descend(state: Shortening, budget: Budget) -> None:
    before = None
    while before != (before := state.excess.sum()):
        with_detour = np.flatnonzero(state.excess).astype(INDEX)
        for part in budget.parts(len(with_detour)):
            descend(state, with_detour[part])
