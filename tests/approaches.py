"""Each approach to the gap by itself, from the worst of solutions, so that no other can hide its faults."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from unittest.mock import patch

from rwa_bench import solve
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.loads.search import LoadSearch
from rwa_bench.heuristics.rejection.parallel import RejectionSearch
from rwa_bench.methods.built_in.rejected import closer as rejected_closer
from rwa_bench.methods.built_in.rejected.search import FOCUS
from rwa_bench.methods.choice import choose
from rwa_bench.methods.run import Outcome
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.exact.clauses import ClauseFormulation
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.gap import OptimalityGap
from rwa_bench.models.exact.proving import over_all_routes
from rwa_bench.models.exact.routes import GiveUp
from rwa_bench.models.exact.wavelengths.finding import over_short_detours
from rwa_bench.models.exact.wavelengths.layer_bound import over_whole_layers
from rwa_bench.models.solvers.integer_model import MOST_TERMS
from rwa_bench.models.solvers.solver import CP_SAT, PULP, Solver
from rwa_bench.runs.warm_up import warm_up
from rwa_bench.runtime.budget import Budget

APPROACHES = {
    "layers": (over_whole_layers, CP_SAT),
    "layers with HiGHS": (over_whole_layers, PULP),
    "clauses": (partial(over_all_routes, form=ClauseFormulation, first_subset=48), CP_SAT),
    "clauses over short detours": (over_short_detours, CP_SAT),
    "flows": (partial(over_all_routes, form=Formulation, first_subset=48), CP_SAT),
}


def alone(name, instance, wavelengths, seconds=None):
    """The solution and bound after it has tried so many wavelengths."""
    (calls, back_end), problem = APPROACHES[name], problem_of(instance)
    start = [lightpath._replace(wavelength=k) for k, lightpath in enumerate(solve(instance, "gr").lightpaths, 1)]
    gap = OptimalityGap(problem, Solver(back_end), flow_bound(problem, Budget()), start, Budget(seconds), MOST_TERMS)
    with suppress(GiveUp):
        for _ in calls(gap, wavelengths, 1.0) if gap.bound.value <= wavelengths else ():
            if gap.bound.value > wavelengths or gap.budget.expired:
                break
    return gap.solution, gap.bound


def from_a_poor_start(instance, method, seed=1):
    """Only the pinned demands are served at first, and no heuristic improves on that, so the solver does the work."""
    start = [instance.pinned.get(demand.id) for demand in instance.demands]
    warm_up(choose(method), instance.objective, shortening=True)  # its runs need the search
    with (
        patch.object(rejected_closer, "gr_plus", lambda instance, run: Outcome(None)),
        patch.multiple(RejectionSearch, try_order=lambda *_: None, run=lambda *_: None),
        patch.dict(FOCUS, solution=replace(FOCUS["solution"], steps_per_effort=0)),
    ):
        return solve(instance, method, seed=seed, start=start)


def without_rerouting(instance, method, seed=1):
    """For a load objective: Gr's routes are not improved, so the solver does the work."""
    warm_up(choose(method), instance.objective)
    with patch.object(LoadSearch, "can_move", False):
        return solve(instance, method, seed=seed)
