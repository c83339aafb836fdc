"""HiGHS without PuLP, which takes long to build a model."""

import highspy
import numpy as np

from rwa_bench.models.solvers.integer_model import IntegerModel, Limits, SolverResult, chosen_by

_EFFORT_PER_PIVOT_AND_ROW = 1e-7


def identify(solver: str) -> str:
    return "HiGHS"


def solve(model: IntegerModel, limits: Limits, solver: str) -> SolverResult:
    highspy.Highs.resetGlobalScheduler(True)  # else the first call's number of threads is kept
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": limits.threads,
        "random_seed": limits.seed % 2**31,
        "time_limit": float(limits.seconds),
        "mip_max_nodes": limits.nodes,
        "presolve": "off" if limits.is_second_opinion else "on",
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    variables, costs = np.arange(model.variables, dtype=np.int32), np.zeros(model.variables)
    costs[list(model.minimised)] = [cost for _, cost in model.objective]
    highs.addVars(model.variables, np.zeros(model.variables), model.upper.astype(float))
    highs.changeColsCost(model.variables, variables, costs)
    highs.changeColsIntegrality(model.variables, variables, np.full(model.variables, highspy.HighsVarType.kInteger))
    least, most = np.where(model.is_equation, model.limit, -np.inf), model.limit.astype(float)
    terms = model.row_start[:-1].astype(np.int32), model.columns.astype(np.int32), model.coefficients.astype(float)
    highs.addRows(len(most), least, most, len(model.columns), *terms)
    highs.run()
    effort = _EFFORT_PER_PIVOT_AND_ROW * max(highs.getInfo().simplex_iteration_count, 0) * len(most)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return SolverResult("infeasible", effort)
    if (solution := highs.getSolution()).value_valid and model.is_solved_by(chosen := chosen_by(solution.col_value)):
        return SolverResult("feasible", effort, chosen)
    return SolverResult("unknown", max(effort, limits.effort))
