"""An instance's exact model as a file, for another solver."""

from pathlib import Path

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reduction import reduced
from rwa_bench.instances.values import common_unit
from rwa_bench.methods.built_in.parts import exact_part
from rwa_bench.models.exact.routes import GiveUp
from rwa_bench.models.solvers.integer_model import MOST_TERMS
from rwa_bench.models.solvers.solver import CP_SAT, PULP, Solver
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.errors import InputError
from rwa_bench.runtime.worker import WorkerError

_BACK_ENDS = {".lp": PULP, ".mps": PULP, ".pb": CP_SAT, ".pbtxt": CP_SAT}


def export_model(instance: Instance, path: Path) -> None:
    """Write a model over all routes whose optimum is the instance's. The suffix chooses the format."""
    if path.suffix not in _BACK_ENDS:
        raise InputError(f"{path}: the name must end in {', '.join(_BACK_ENDS)}")
    reduction = reduced(instance)
    if reduction and not reduction.part.demands:
        raise InputError(f"{instance.name}: no demand has a route, so there is nothing to model")
    problem, part = problem_of(reduction.part if reduction else instance), exact_part(instance.objective.name)
    try:
        if part.least_terms(problem, Budget()) > MOST_TERMS:
            raise GiveUp
        model = part.whole_model(problem)
        if reduction and reduction.lost:
            unit = common_unit([problem.value_unit, reduction.lost])
            model = model.with_constant(int(reduction.lost // unit), int(problem.value_unit // unit), float(unit))
        Solver(_BACK_ENDS[path.suffix]).export(model, str(path.absolute()))
    except GiveUp as error:
        cause = str(error) or f"its model would have over {MOST_TERMS:,} coefficients"
        raise InputError(f"{instance.name}: {cause}") from None
    except WorkerError as error:
        raise InputError(f"{path}: cannot be written: {error}") from None
