"""The CP-SAT back end."""

from typing import Any

from ortools.sat.python import cp_model

from rwa_bench.models.solvers.integer_model import IntegerModel, Limits, SolverResult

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
    status = engine.solve(_translate(model))
    effort = engine.deterministic_time / time_per_effort
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        values = engine.response_proto.solution
        return SolverResult("feasible", effort, tuple(variable for variable, value in enumerate(values) if value))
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
    for _ in range(model.variables):
        proto.variables.add().domain.extend((0, 1))
    for columns, coefficients, limit, is_equation in model.rows():
        constraint = proto.constraints.add()
        # With the negative terms as negated literals, most rows count literals.
        literals = [column if factor > 0 else ~column for column, factor in zip(columns, coefficients, strict=True)]
        most = limit + coefficients.count(-1) if set(coefficients) <= {1, -1} else None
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
