"""The CP-SAT back end."""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from rwa_bench.models.solvers.integer_model import IntegerModel, Limits, SolverResult, chosen_by

# CP-SAT's deterministic time passes far more slowly in the LP of a model with flows.
_TIME_PER_EFFORT, _TIME_PER_EFFORT_WITH_FLOWS = 1.8, 0.6


def identify(solver: str) -> str:
    return "CP-SAT"


def solve(model: IntegerModel, limits: Limits, solver: str) -> SolverResult:
    engine = cp_model.CpSolver()
    parameters = engine.parameters
    parameters.num_workers = limits.threads
    parameters.random_seed = limits.seed % 2**31
    has_flows = not model.is_clausal and (model.is_equation & (model.limit == 0)).any()
    time_per_effort = _TIME_PER_EFFORT_WITH_FLOWS if has_flows else _TIME_PER_EFFORT
    parameters.max_deterministic_time = time_per_effort * limits.effort
    parameters.max_time_in_seconds = limits.seconds
    parameters.catch_sigint_signal = False
    if model.is_clausal:
        parameters.linearization_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
        parameters.cp_model_presolve = False
    elif model.minimised:
        parameters.linearization_level = 2  # else rows of 'at most one' stay out of the LP, which then bounds nothing
    if limits.is_second_opinion:
        parameters.cp_model_presolve, parameters.symmetry_level = model.is_clausal, 0
    # This step has called feasible models infeasible: google/or-tools, issue 5293.
    parameters.presolve_inclusion_work_limit = 0
    status = engine.solve(_translate(model))
    effort = engine.deterministic_time / time_per_effort
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return SolverResult("feasible", effort, chosen_by(engine.response_proto.solution))
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {engine.solution_info()}")
    return SolverResult("infeasible" if status == cp_model.INFEASIBLE else "unknown", effort)


def export(model: IntegerModel, path: str) -> None:
    """Text if the name ends in 'txt', else binary."""
    if not _translate(model).export_to_file(path):
        raise OSError("CP-SAT could not write the file")


def _translate(model: IntegerModel) -> Any:
    translated = cp_model.CpModel()
    proto = translated.proto
    for highest in model.upper.tolist():
        proto.variables.add().domain.extend((0, highest))
    not_binary = set(np.flatnonzero(model.upper != 1).tolist())
    for columns, coefficients, limit, is_equation in model.rows():
        constraint = proto.constraints.add()
        # With the negative terms as negated literals, most rows count literals.
        literals = [column if factor > 0 else ~column for column, factor in zip(columns, coefficients, strict=True)]
        counts_literals = set(coefficients) <= {1, -1} and not_binary.isdisjoint(columns)
        most = limit + coefficients.count(-1) if counts_literals else None
        if most == 1:
            (constraint.exactly_one if is_equation else constraint.at_most_one).literals.extend(literals)
        elif most == len(literals) - 1 and not is_equation:
            constraint.bool_or.literals.extend([~literal for literal in literals])
        else:
            constraint.linear.vars.extend(columns)
            constraint.linear.coeffs.extend(coefficients)
            constraint.linear.domain.extend((limit if is_equation else cp_model.INT_MIN, limit))
    if model.minimised:
        proto.objective.vars.extend(model.minimised)
        proto.objective.coeffs.extend([cost for _, cost in model.objective])
        proto.objective.scaling_factor = model.cost_unit
    return translated
