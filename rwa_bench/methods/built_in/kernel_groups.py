"""A function for each `KernelGroup`. It reaches that group on a tiny instance, and as few other kernels as it can."""

from dataclasses import replace

import numpy as np

from rwa_bench.graphs.arrays import Problem, problem_of
from rwa_bench.heuristics.assignment import PackedAssignment, from_solution
from rwa_bench.heuristics.loads.search import LoadSearch
from rwa_bench.heuristics.post_optimization import post_optimize
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.heuristics.search.parameters import PARAMETERS
from rwa_bench.heuristics.shortening.annealing import shorten
from rwa_bench.instances.network import Network
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Lightpath
from rwa_bench.methods.built_in import drivers
from rwa_bench.methods.built_in.baselines import ksp_ff
from rwa_bench.methods.built_in.parts import exact_part
from rwa_bench.methods.run import Run
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.runtime.budget import Budget


def search_steps(instance: Instance) -> None:
    if instance.objective != LeastWavelengths.name:
        drivers.search(instance, Run(1, Budget(), iterations=100))
    else:
        problem, start = _two_demands_on_a_triangle(wavelengths=2)
        ParallelSearch(problem, start, np.ones(2, np.int64), 1, 1, lambda wavelengths: None).run(Budget(), 1, 10)


def rerouting(instance: Instance) -> None:
    """The steps of the search on loads, which `auto` also uses to bound W."""
    if not instance.objective.may_reject:
        LoadSearch(*_two_demands_on_a_triangle(wavelengths=2), is_summed=False, seed=1).run(Budget(), 0, 1)


def post_optimization(instance: Instance) -> None:
    post_optimize(*_two_demands_on_a_triangle(wavelengths=2), Budget(), lambda cost: None)


def shortening(instance: Instance) -> None:
    shorten(*_two_demands_on_a_triangle(wavelengths=1), 1, 1, Budget())


def lower_bound(instance: Instance) -> None:
    if instance.objective == LeastWavelengths.name:
        flow_bound(problem_of(instance), Budget())


def search_annealing(instance: Instance) -> None:
    """A short run ends before this second stage. The instance's optimum must be above 1."""
    if instance.objective == LeastWavelengths.name:
        running = ParallelSearch.begin(problem_of(instance), None, 1, 1, Budget(), lambda wavelengths: None)
        assert running
        running.run(Budget(), 1, 2 * PARAMETERS.least_descent_steps)


def model_building(instance: Instance) -> None:
    from rwa_bench.models.exact.wavelengths.layer_lp import LayerLp  # its libraries load slowly

    LayerLp(problem_of(instance), {0: [(0,)]}, 1, Budget()).add_heavy_layers()
    # Last, because the model waits for the kernels of Gr+, which the other core is still compiling.
    exact_part(instance.objective.name).whole_model(problem_of(instance))


def routes_within_reach(instance: Instance) -> None:
    ksp_ff(replace(instance, max_hops=len(instance.network.nodes)), Run(1, Budget()))


def _two_demands_on_a_triangle(wavelengths: int) -> tuple[Problem, PackedAssignment]:
    """A start that does not wait for Gr's kernels. With one wavelength, it has a detour that cannot be avoided."""
    network = Network(["a", "b", "c"], [("a", "b"), ("a", "c"), ("c", "b")])
    problem = problem_of(Instance(network, [Demand("first", "a", "b"), Demand("second", "a", "b")]))
    second = Lightpath(1, (1, 2)) if wavelengths == 1 else Lightpath(2, (0,))
    return problem, from_solution(problem, [Lightpath(1, (0,)), second])
