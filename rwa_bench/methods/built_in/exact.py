"""The ILP and CP-SAT as methods. They start from Gr+ and the flow bound, and use no search."""

from dataclasses import replace
from pathlib import Path

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import wavelength_count
from rwa_bench.methods.built_in.paper import gr, gr_plus
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.exact.formulation import MOST_TERMS
from rwa_bench.models.exact.routes import GiveUp
from rwa_bench.models.exact.wavelengths.gap import OptimalityGap
from rwa_bench.models.exact.wavelengths.gap_closer import GapCloser
from rwa_bench.models.exact.whole_model import least_terms, whole_model, whole_rejection_model
from rwa_bench.models.solvers.integer_model import IntegerModel
from rwa_bench.models.solvers.solver import CP_SAT, PULP, Solver
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.errors import InputError
from rwa_bench.runtime.worker import WorkerError

_BACK_ENDS = {".lp": PULP, ".mps": PULP, ".pb": CP_SAT, ".pbtxt": CP_SAT}


def ilp(instance: Instance, run: Run, *, solver: str = "HiGHS") -> Outcome:
    return _close_gap(instance, run, Solver(PULP, solver, run.threads, run.seed))


def cpsat(instance: Instance, run: Run) -> Outcome:
    return _close_gap(instance, run, Solver(CP_SAT, threads=run.threads, seed=run.seed))


def load_ilp(solver: str = "HiGHS") -> None:
    Solver(PULP, solver).load(Budget())


def load_cpsat() -> None:
    Solver(CP_SAT).load(Budget())


def why_too_large(instance: Instance, run: Run) -> str | None:
    if (terms := least_terms(problem_of(instance), run.budget)) <= MOST_TERMS:
        return None
    size = f"about {terms / 1e6:,.0f} million coefficients, against a limit of {MOST_TERMS / 1e6:.0f} million"
    return f"the model would be too large ({size}); use auto or search"


def _close_gap(instance: Instance, run: Run, solver: Solver) -> Outcome:
    problem = problem_of(instance)
    if skipped := why_too_large(instance, run):
        return Outcome(None, skipped=skipped)
    start = run.start or gr(instance, run).lightpaths
    if start is None:
        return Outcome(None)
    certified = flow_bound(problem, run.budget.share(0.3))
    if wavelength_count(start) > max(certified.value, run.enough):
        start = gr_plus(instance, replace(run, start=start, budget=run.budget.share(0.3))).lightpaths or start
    run.report(wavelength_count(start))
    gap = OptimalityGap(problem, solver, certified, start, run.budget, MOST_TERMS)
    closer, calls = GapCloser(gap), 0
    width, gained_at = wavelength_count(start) - certified.value, 0
    unaffected = None if run.budget.has_interfered else 0  # the calls before the clock had any effect
    while calls != run.iterations and wavelength_count(gap.solution) > run.enough:
        if run.budget.expired or not closer.call():
            break
        calls += 1
        unaffected = unaffected if run.budget.has_interfered else calls
        run.report(wavelength_count(gap.solution))
        if (narrowed := wavelength_count(gap.solution) - gap.lower) < width:
            width, gained_at = narrowed, calls
    repeat_with = unaffected if unaffected is not None and gained_at <= unaffected else None
    return Outcome(gap.solution, gap.bound, calls, gained_at, repeat_with)


def exact_model(instance: Instance, upper: int) -> IntegerModel:
    problem = problem_of(instance)
    if instance.wavelengths:
        return whole_rejection_model(problem)
    return whole_model(problem, flow_bound(problem, Budget()), upper)


def export_model(instance: Instance, path: Path) -> None:
    """Write a model over all routes whose optimum is the instance's. The suffix chooses the format."""
    if path.suffix not in _BACK_ENDS:
        raise InputError(f"{path}: the name must end in {', '.join(_BACK_ENDS)}")
    try:
        if least_terms(problem_of(instance), Budget()) > MOST_TERMS:
            raise GiveUp
        model = exact_model(instance, wavelength_count(gr_plus(instance, Run(1, Budget())).lightpaths or ()))
        Solver(_BACK_ENDS[path.suffix]).export(model, str(path.absolute()))
    except GiveUp as error:
        cause = str(error) or f"its model would have over {MOST_TERMS:,} coefficients"
        raise InputError(f"{instance.name}: {cause}") from None
    except WorkerError as error:
        raise InputError(f"{path}: cannot be written: {error}") from None
