"""The built-in methods. A new one is a function in `built_in/`, and an entry here."""

from dataclasses import replace
from typing import Any

from rwa_bench.instances.constraints import EVERY_CONSTRAINT
from rwa_bench.instances.objectives.rejected import LeastRejected
from rwa_bench.instances.objectives.table import OBJECTIVES
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.methods.method import KernelGroup, Method, WarmUp
from rwa_bench.runtime.settings import DEFAULT_TIME_LIMIT


def _heuristic(function: str, summary: str, **facts: Any) -> Method:
    objectives = LeastWavelengths.name, LeastRejected.name
    return Method(function, summary, objectives=objectives, constraints=EVERY_CONSTRAINT, **facts)


def _online(function: str, summary: str) -> Method:
    return replace(
        _heuristic(f"online:{function}", f"online: {summary}", is_online=True), objectives=[LeastRejected.name]
    )


def _solver_based(function: str, summary: str, load_solver: str | None = None) -> Method:
    """The warm-up is too short to ask a solver, since `auto` may never need one."""
    return Method(
        f"drivers:{function}",
        summary,
        uses_threads=True,
        takes_start=True,
        default_time_limit=DEFAULT_TIME_LIMIT,
        iteration_unit="solver calls",
        spare_iterations=8,
        warm_up=WarmUp(0, ("post_optimization", "lower_bound"), rarely=("model_building",)),
        load_solver=load_solver,
        load_parts="parts:exact_part" if load_solver else "parts:search_module",
        starts_processes=True,
        objectives=OBJECTIVES,
        constraints=EVERY_CONSTRAINT,
    )


_WITH_A_LIMIT = WarmUp(rarely=("routes_within_reach",))
_OF_THE_SEARCH: tuple[KernelGroup, ...] = "search_steps", "lower_bound"

METHODS = {
    "gr": _heuristic("paper:gr", "the paper's greedy; [order=random|input]"),
    "rgr": _heuristic(
        "paper:rgr",
        "the best of repeated Gr runs, in the CPU time of gr+ unless limited",
        equal_time_to="gr+",
        iteration_unit="runs of Gr",
        warm_up=WarmUp(1),
    ),
    "gr+": _heuristic(
        "paper:gr_plus",
        "Gr and the paper's post-optimization; [layers=I, patience=4, order=...]",
        takes_start=True,
        warm_up=WarmUp(kernels=("post_optimization",)),
    ),
    "ksp-ff": _heuristic(
        "baselines:ksp_ff", "the first of k shortest routes that fits; [k=5]", warm_up=_WITH_A_LIMIT, is_online=True
    ),
    "ff-ksp": _heuristic(
        "baselines:ff_ksp",
        "the lowest wavelength on any of k shortest routes; [k=5]",
        warm_up=_WITH_A_LIMIT,
        is_online=True,
    ),
    "ffd": _heuristic("baselines:ffd", "longest demands first, each on the lowest wavelength", warm_up=_WITH_A_LIMIT),
    "bfd": _heuristic(
        "baselines:bfd", "longest demands first, each where its route is shortest", warm_up=_WITH_A_LIMIT
    ),
    "search": Method(
        "drivers:search",
        "local search, until the limit or the certified bound",
        uses_threads=True,
        takes_start=True,
        default_time_limit=DEFAULT_TIME_LIMIT,
        iteration_unit="search steps",
        spare_iterations=1_000_000,
        warm_up=WarmUp(100, _OF_THE_SEARCH, rarely=("search_annealing",)),
        load_parts="parts:search_module",
        objectives=OBJECTIVES,
        constraints=EVERY_CONSTRAINT,
    ),
    "ilp": _solver_based("ilp", "exact, on PuLP; [solver=HiGHS]", "drivers:load_ilp"),
    "cpsat": _solver_based("cpsat", "exact, on CP-SAT", "drivers:load_cpsat"),
    "auto": replace(
        _solver_based("auto", "bounds, search and a solver alternately, until they meet; then short routes"),
        warm_up=WarmUp(0, _OF_THE_SEARCH, rarely=("search_annealing", "model_building", "rerouting")),
        iteration_unit="rounds of search and solver",
        shortens_routes=True,
    ),
    "sp-ff": _online("sp_ff", "the shortest route, with first fit"),
    "random-fit": _online("random_fit", "the first of k routes that fits, on a random wavelength; [k=5]"),
    "most-used": _online("most_used", "the first of k routes that fits, on the most used wavelength; [k=5]"),
    "least-loaded": _online("least_loaded", "the route with the most free wavelengths, of k; [k=5]"),
    "shortest-free": _online("shortest_free", "the shortest free route on any wavelength"),
    "shadow-price": _online("shadow_price", "the cheapest lightpath at prices for congestion and holding time"),
}

# The parts that some of them play elsewhere.
GREEDY, REPEATED_GREEDY, POST_OPTIMIZATION = "gr", "rgr", "gr+"
"""The paper's three, against which gains are stated. The last is also what a `+` after a name applies."""
STRONGEST = "auto"
"""The default of `solve`, and what a campaign's reference runs use."""
STRONGEST_BOUND = "auto[focus=bound]"
DEFAULT_METHODS = (GREEDY, REPEATED_GREEDY, POST_OPTIMIZATION)
SUITE_METHODS = {
    "demo": (*DEFAULT_METHODS, "ilp", "cpsat"),
    "dynamic": ("sp-ff", "ksp-ff", "least-loaded", "shadow-price"),
}
"""What `bench` runs on one of these suites, unless it is told otherwise."""


def built_in(name: str) -> Method | None:
    """The entry for a name, which may end in the `+` that post-optimizes it."""
    return METHODS.get(name) or METHODS.get(name.removesuffix("+"))
