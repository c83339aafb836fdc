"""An exported model, read and solved by its solver's own library."""

import highspy
from ortools.sat.python import cp_model

from rwa_bench.methods.built_in.export import export_model


def optimum_of_export(instance, path):
    export_model(instance, path)
    if path.suffix == ".pbtxt":
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        solver.parameters.catch_sigint_signal = False
        assert model.proto.parse_text_format(path.read_text())
        assert solver.solve(model) == cp_model.OPTIMAL
        return solver.objective_value
    (highs := highspy.Highs()).silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
