"""The CP-SAT back end."""

from typing import Any

from ortools.sat.python import cp_model

from rwa_bench.models.binary_model import BinaryModel, Limits, SolverResult


def identify(solver: str) -> str:
    return "CP-SAT"


def solve(model: BinaryModel, limits: Limits, solver: str) -> SolverResult:
    engine = cp_model.CpSolver()
    parameters = engine.parameters
    parameters.num_workers = limits.threads
    parameters.random_seed = limits.seed % 2**31
    parameters.max_deterministic_time = limits.effort
    parameters.max_time_in_seconds = limits.seconds
    parameters.catch_sigint_signal = False
    status = engine.solve(_translate(model))
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        values = engine.response_proto.solution
        return SolverResult(
            "feasible", engine.deterministic_time, tuple(variable for variable, value in enumerate(values) if value)
        )
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {engine.solution_info()}")
    return SolverResult("infeasible" if status == cp_model.INFEASIBLE else "unknown", engine.deterministic_time)


def export(model: BinaryModel, path: str) -> None:
    """Text if the name ends in 'txt', else binary."""
    if not _translate(model).export_to_file(path):
        raise OSError("CP-SAT could not write the file")


def _translate(model: BinaryModel) -> Any:
    translated = cp_model.CpModel()
    proto = translated.proto
    for _ in range(model.variables):
        proto.variables.add().domain.extend((0, 1))
    for columns, coefficients, limit, is_equation in model.rows():
        constraint = proto.constraints.add()
        if limit == 1 and set(coefficients) == {1}:
            (constraint.exactly_one if is_equation else constraint.at_most_one).literals.extend(columns)
        else:
            constraint.linear.vars.extend(columns)
            constraint.linear.coeffs.extend(coefficients)
            constraint.linear.domain.extend((limit if is_equation else cp_model.INT_MIN, limit))
    if model.minimised:
        proto.objective.vars.extend(model.minimised)
        proto.objective.coeffs.extend([1] * len(model.minimised))
    return translated
