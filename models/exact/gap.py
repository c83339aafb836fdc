"""The best solution and bound so far, and the solver calls by which the approaches to the gap improve them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from rwa_bench.graphs.arrays import Array, Problem
from rwa_bench.instances.results import (
    Bound,
    LayerWeights,
    Lightpath,
    Solution,
    SolverProof,
    renumbered,
    served,
    wavelength_count,
    wavelengths_in_use,
)
from rwa_bench.models.bounds.weighting import WeightedBound
from rwa_bench.models.exact.formulation import Form
from rwa_bench.models.exact.routes import GiveUp, RouteEnumerator, RouteSet, WavelengthRoom
from rwa_bench.models.solvers.integer_model import IntegerModel, SolverStatus
from rwa_bench.models.solvers.solver import Solver
from rwa_bench.runtime.budget import Budget

Calls = Iterator[bool]
"""An approach at work. Each time that it is advanced it makes one call, and says whether that got anywhere."""
Answer = tuple[SolverStatus, dict[int, Lightpath]]
"""A solver's status, with the lightpaths if the model was feasible."""

_TIME_SHARE = 0.6
"""No one call may take more of the time left, so that the other approaches get some too."""


class OptimalityGap:
    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        certified: WeightedBound,
        start: Solution,
        budget: Budget,
        most_terms: int,
    ) -> None:
        self.problem, self.solver, self.certified, self.budget = problem, solver, certified, budget
        self.solution, self.bound, self.most_terms = start, Bound(certified.certificate(problem)), most_terms
        self.effort = 0.0
        """The work done so far, in units of very roughly a second."""

    @property
    def lower(self) -> int:
        return int(self.bound.value)

    @property
    def cost(self) -> int:
        return wavelength_count(self.solution)

    def exceeds(self, demands: Array, goal: int) -> bool:
        """Whether the solution takes these demands above the goal."""
        return max(self.layers_of(demands)) > goal

    def might_refute(self, demands: Array, goal: int) -> bool:
        """False if the solution shows that these demands alone can keep to the goal."""
        return len(self.layers_of(demands)) > goal

    def layers_of(self, demands: Array) -> set[int]:
        """The wavelengths that these demands use, and all up to the highest pin, which no solution can save."""
        own = wavelengths_in_use([self.solution[demand] for demand in demands.tolist()])
        return own.union(range(1, self.problem.highest_pin + 1))

    def enumerator(self, wavelengths: int) -> RouteEnumerator:
        return RouteEnumerator(self.problem, WavelengthRoom(self.problem, self.certified, wavelengths), self.budget)

    def best_routes(self, enumerator: RouteEnumerator, demand: int, count: int) -> RouteSet:
        """Under a limit in km, dead ends can hide every route from the enumerator. The solution always has one."""
        return RouteSet(
            enumerator.best(demand, count).routes or [tuple(each.links) for each in served([self.solution[demand]])], []
        )

    def solve(
        self,
        form: Form,
        demands: Array,
        routes_of: Callable[[int], RouteSet],
        wavelengths: int,
        effort: float,
        question: Callable[[Any], IntegerModel] | None = None,
        is_proof: bool = True,
    ) -> Answer:
        """`is_proof` is False where an infeasible model will not be taken for a bound."""
        formulation = form(self.problem, demands, routes_of, wavelengths, self.budget, self.most_terms)
        model = question(formulation) if question else formulation.feasibility()
        result = (self.solver.decide if is_proof else self.solver.solve)(model, effort, self.budget, _TIME_SHARE)
        self.effort += model.effort_to_build + result.effort
        if result.status == "stopped":
            raise GiveUp
        return result.status, formulation.lightpaths(result.chosen) if result.status == "feasible" else {}

    def within_reach(self, enumerator: RouteEnumerator, solve: Callable[[], Answer]) -> Answer:
        """Solve again until the rounding of lengths has admitted no route that is too long."""
        while True:
            status, found = solve()
            if enumerator.are_within_reach({demand: links for demand, (_, links) in found.items()}):
                return status, found

    def keep(self, found: Mapping[int, Lightpath]) -> None:
        """New lightpaths for a whole independent part."""
        solution = [found.get(demand, old) for demand, old in enumerate(self.solution)]
        self.solution = renumbered(solution, self.problem.blocked.layers)

    def accept_proof(self, demands: Array, wavelengths: int, weights: Array | None = None, heaviest: int = 0) -> None:
        """Record that the demands do not fit in so many wavelengths.

        With `weights`, the solver found no layer heavier than `heaviest`.
        """
        # The routes were pruned on the strength of the certificate's demands, so those are part of the proof.
        involved = np.union1d(demands, self.problem.active(self.certified.instant))
        layer = None if weights is None else LayerWeights(tuple(weights[involved].tolist()), heaviest)
        fingerprint = self.problem.instance.fingerprint
        proof = SolverProof(wavelengths + 1, self.solver.name, tuple(involved.tolist()), fingerprint, layer)
        self.bound = Bound(self.bound.certificate, proof)
