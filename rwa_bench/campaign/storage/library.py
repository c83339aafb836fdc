"""The bundled best known values in a campaign: in place of a reference run, and as something to beat."""

from rwa_bench.campaign.storage.evidence import Evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.instances.bundled.best_known import best_known, library_index
from rwa_bench.instances.checking.bound_checker import check_consistent
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Result, Solution, Status
from rwa_bench.runs.rows import REFERENCE, Row, row_of

_REASON = "from the bundled library of best known values"


def record_from_library(folder: Folder, instance: Instance, earlier: Solution | None) -> bool:
    """False if the library does not have it. A folder keeps an earlier reference that is better."""
    if not (known := best_known(instance)):
        return False
    solution, bound = known
    reason = _REASON
    if earlier and instance.cost(earlier) < instance.cost(solution):
        solution, reason = earlier, "from an earlier reference run"
    cost, rejected = instance.cost(solution), instance.objective.rejected(instance, solution)
    status: Status = "optimal" if bound.value == cost else "feasible"
    result = Result(instance.name, REFERENCE, 1, status, solution, bound, reason=reason, rejected=rejected, cost=cost)
    folder.record(instance, row_of(result, instance), result)
    return True


def is_from_library(row: Row | None) -> bool:
    return bool(row and row.reason == _REASON)


def library_beaten(folder: Folder, evidence: dict[str, Evidence]) -> list[str]:
    """A sentence for each checked solution or bound that is better than the library's. A contradiction is an error."""
    news = []
    for name, shown in evidence.items():
        if not (known := library_index().get(folder.manifest.instances[name].fingerprint)):
            continue
        place, objective = f"{folder.path}: {name}, against the bundled library", folder.manifest.objective
        check_consistent(place, objective, shown.lower_bound or 0, known.cost)
        if shown.best_known is not None and shown.best_known < known.cost:
            check_consistent(place, objective, known.lower_bound, shown.best_known)
            # Only the first of the lowest is sure to have been checked.
            method = min(shown.costs, key=shown.costs.__getitem__)
            file = folder.solution_path(name, method).name
            news.append(
                f"{method} beats the best known solution of {name}: {objective.stated(shown.best_known)}, against "
                f"{known.cost} in the bundled library. It is in solutions/{file}"
            )
        if shown.lower_bound and shown.lower_bound > known.lower_bound:
            news.append(
                f"this campaign beats the best known bound of {name}: {objective.at_least(shown.lower_bound)}, against "
                f"{known.lower_bound} in the bundled library"
            )
    return news
