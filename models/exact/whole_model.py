"""One model of a whole instance, for export, and the size that any such model would have."""

import numpy as np

from rwa_bench.graphs.arrays import Problem
from rwa_bench.graphs.distances import fewest_hops
from rwa_bench.graphs.reach import reach_of
from rwa_bench.models.bounds.weighting import WeightedBound
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.loads.formulation import LoadFormulation
from rwa_bench.models.exact.routes import NoLimit, Room, RouteEnumerator, WavelengthRoom
from rwa_bench.models.exact.wavelengths.finding import FIRST_ROUTES
from rwa_bench.models.solvers.integer_model import MOST_TERMS, IntegerModel
from rwa_bench.runtime.budget import Budget

_LARGEST_EXPORTED = 10**9


def whole_model(problem: Problem, certified: WeightedBound, upper: int) -> IntegerModel:
    """One model over all routes whose optimum is the instance's, given that `upper` wavelengths suffice."""
    return _formulation(problem, WavelengthRoom(problem, certified, upper), upper).minimisation(certified.value)


def whole_rejection_model(problem: Problem, layers: int) -> IntegerModel:
    model = _formulation(problem, NoLimit(problem), layers).least_rejection()
    return model._replace(cost_unit=float(problem.value_unit))


def whole_load_formulation(problem: Problem) -> LoadFormulation:
    choose, everyone = _enumerator(problem, NoLimit(problem)).every, np.arange(problem.size)
    return LoadFormulation(problem, everyone, choose, problem.peak, Budget(), MOST_TERMS, _LARGEST_EXPORTED)


def _formulation(problem: Problem, room: Room, layers: int) -> Formulation:
    choose, everyone = _enumerator(problem, room).every, np.arange(problem.size)
    return Formulation(problem, everyone, choose, layers, Budget(), MOST_TERMS, _LARGEST_EXPORTED)


def _enumerator(problem: Problem, room: Room) -> RouteEnumerator:
    enumerator = RouteEnumerator(problem, room, Budget())
    if reach_of(problem).most_km > _LARGEST_EXPORTED:  # a flow's rows could not hold the lengths exactly
        enumerator.never_as_flow = set(range(problem.size))
    return enumerator


def least_terms(problem: Problem, budget: Budget, layers: int | None = None) -> int:
    """An estimate, from hop counts alone, of the coefficients in the smallest model of all demands.

    Without `layers`, W is estimated too.
    """
    hops, routes = fewest_hops(problem, budget), FIRST_ROUTES
    wavelengths = layers or max(1.0, 1.5 * problem.total_per_instant(hops).max() / problem.graph.links)
    # A link's rows are the maximal sets among its own users, who are a share of all demands.
    share = min(1.0, routes * hops.mean() / problem.graph.links)
    rows = 1 + share * (problem.demands.spans - 1)
    return int(wavelengths * routes * ((hops + 1) * rows).sum())
