"""The PuLP back end. All that differs between PuLP 3 and 4 is in `_expression` and `_is_found_infeasible`."""

import math
import time
import warnings
from collections.abc import Sequence
from typing import Any

import pulp

from rwa_bench.models.solvers.integer_model import IntegerModel, Limits, SolverResult, chosen_by
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.worker import scratch_folder

_CBC = ("PULP_CBC_CMD", "COIN_CMD")

warnings.filterwarnings("ignore", category=DeprecationWarning, module="pulp|rwa_bench.models.solvers.pulp_back_end")


def identify(solver: str) -> str:
    """PuLP's name for an installed solver, given in any letter case."""
    wanted = [name.casefold() for name in (_CBC if solver.casefold() == "cbc" else (solver,))]
    for name in pulp.listSolvers():
        if name.casefold() in wanted and pulp.getSolver(name, msg=False).available():
            return str(name)
    found = ", ".join(pulp.listSolvers(onlyAvailable=True))
    raise InputError(f"PuLP finds no solver {quoted(solver)}; it finds {found} (CBC comes with the extra 'cbc')")


def solve(model: IntegerModel, limits: Limits, solver: str) -> SolverResult:
    began = time.perf_counter()
    problem, variables = _translate(model)
    seconds = limits.seconds - (time.perf_counter() - began)
    if seconds <= 0:
        return SolverResult("unknown", limits.effort)
    began, time_of_day = time.perf_counter(), time.time()
    is_infeasible = _is_found_infeasible(problem, _engine(solver, limits, seconds))
    # A solver may call a model infeasible when its time runs out, by whichever clock it reads.
    if is_infeasible and max(time.perf_counter() - began, time.time() - time_of_day) < 0.9 * seconds:
        return SolverResult("infeasible", limits.effort / 2)
    # At a limit, PuLP's status does not tell whether the values are a solution.
    if model.is_solved_by(chosen := chosen_by(variable.varValue or 0 for variable in variables)):
        return SolverResult("feasible", limits.effort / 2, chosen)
    return SolverResult("unknown", limits.effort)


def export(model: IntegerModel, path: str) -> None:
    problem, _ = _translate(model)
    (problem.writeMPS if path.lower().endswith(".mps") else problem.writeLP)(path)


def _engine(solver: str, limits: Limits, seconds: float) -> Any:
    options: dict[str, Any] = {"msg": False, "timeLimit": None if math.isinf(seconds) else seconds}
    nodes = limits.nodes
    if solver == "HiGHS":
        import highspy

        highspy.Highs.resetGlobalScheduler(True)  # else the first call's number of threads is kept
        options.update(threads=limits.threads, random_seed=limits.seed % 2**31, mip_max_nodes=nodes)
    elif solver in _CBC:
        options.update(threads=limits.threads if limits.threads > 1 else None, maxNodes=nodes)
    engine = pulp.getSolver(solver, **options)
    if hasattr(engine, "tmpDir"):
        engine.tmpDir = str(scratch_folder())  # so that a kill leaves no files behind
    return engine


def _translate(model: IntegerModel) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("rwa", pulp.LpMinimize)
    variables = [problem.add_variable(f"x{k}", 0, most, "Integer") for k, most in enumerate(model.upper.tolist())]
    problem += _expression(
        [(variables[k], cost * model.cost_unit) for k, cost in model.objective] or [(variables[0], 0)]
    )
    for columns, coefficients, limit, is_equation in model.rows():
        terms = list(zip(map(variables.__getitem__, columns), coefficients, strict=True))
        total = _expression(terms or [(variables[0], 0)])
        problem += total == limit if is_equation else total <= limit
    return problem, variables


def _expression(terms: Sequence[tuple[Any, float]]) -> Any:
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(terms)


def _is_found_infeasible(problem: Any, engine: Any) -> bool:
    if hasattr(pulp, "LpSolveStatus"):
        return bool(problem.solve(engine).status == pulp.LpSolveStatus.Infeasible)
    try:
        problem.solve(engine)
    except KeyError:  # PuLP 3 has no name for HiGHS stopping at its node limit
        if engine.name != "HiGHS":
            raise
        values = problem.solverModel.getSolution().col_value
        for variable in problem.variables():
            variable.varValue = values[variable.index]
        return False
    return bool(problem.status == pulp.LpStatusInfeasible)
