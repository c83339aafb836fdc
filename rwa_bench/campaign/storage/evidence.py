"""What a campaign's stored solutions and certificates show. Nothing is called proven on the word of a row."""

import logging
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.shape import Shape, shape_of
from rwa_bench.instances.bundled import Published, published_values
from rwa_bench.instances.checking.bound_checker import check_bound, check_consistent
from rwa_bench.instances.checking.solution_checker import check_solution
from rwa_bench.instances.formats.stored.bound_json import parse_bound
from rwa_bench.instances.formats.stored.solution_files import parse_solution, read_document
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.instances.results import Bound, Cost
from rwa_bench.instances.summary import mean_load, total_fewest_hops
from rwa_bench.runs.rows import BOUND, DROPPED, Row
from rwa_bench.runtime.errors import CheckError, InputError, listed

_MOST_BYTES_ALWAYS_CHECKED = 100_000


class Evidence(NamedTuple):
    """What the stored files prove about one instance."""

    bound: Bound | None
    costs: dict[str, Cost]
    """Of each method's stored solution. The first of the lowest was checked."""
    doubts: list[str]
    """What the rows claim beyond that."""
    fewest_hops: int | None = None
    load: float | None = None
    """The mean number of simultaneous demands, if any are scheduled."""
    published: Published | None = None
    limit: ReachLimit = ReachLimit()
    shape: Shape | None = None

    @property
    def lower_bound(self) -> Cost | None:
        return self.bound.value if self.bound else None

    @property
    def best_known(self) -> Cost | None:
        return min(self.costs.values(), default=None)


def gather_evidence(folder: Folder) -> dict[str, Evidence]:
    """By instance. A false file, or a row that a file contradicts, raises `CheckError`; a lost file is a warning."""
    rows: dict[str, list[Row]] = {}
    for row in folder.rows.values():
        rows.setdefault(row.instance, []).append(row)
    evidence = {name: _of_instance(folder, name, own) for name, own in rows.items()}
    if doubts := [doubt for each in evidence.values() for doubt in each.doubts]:
        logging.getLogger("rwa_bench").warning("not all of the rows can be confirmed: %s", listed(doubts))
    return evidence


def _of_instance(folder: Folder, name: str, rows: list[Row]) -> Evidence:
    try:
        instance = folder.instance(name)
    except InputError as error:
        return Evidence(None, {}, [str(error)])
    costs: dict[str, Cost] = {}
    doubts, objective = [], instance.objective
    solved = dict.fromkeys(row.method for row in rows if row.is_solved)
    for method in sorted(solved, key=lambda method: folder.least_cost(name, method) or 0):
        path, claimed = folder.solution_path(name, method), folder.least_cost(name, method) or 0
        try:
            if (stored := folder.checked_solutions.get(path)) is None:
                stored = _cost_of_worse(objective, path, min(costs.values(), default=None))
            costs[method] = stored = _checked_cost(instance, path) if stored is None else stored
        except InputError as error:
            doubts.append(str(error))
            continue
        has = f"{path}: it has {objective.stated(stored)}"
        if claimed < stored:
            raise CheckError(f"{has}, but a row of this method claims {objective.stated(claimed)}")
        if claimed > stored:  # a kill between writing the solution and its row can cause this
            doubts.append(f"{has}, but the best row of this method has {claimed}")
    if (path := folder.solution_path(name, DROPPED)).exists():
        try:
            costs[DROPPED] = _checked_cost(instance, path)
        except InputError as error:
            doubts.append(str(error))
    bound, path, claimed = None, folder.solution_path(name, BOUND), folder.lower_bound.get(name, 0)
    try:
        bound = checked_bound(instance, path) if name in folder.lower_bound or path.exists() else None
    except InputError as error:
        doubts.append(str(error))
    if bound and claimed > bound.value:
        doubts.append(f"{path}: it proves {objective.at_least(bound.value)}, not the {claimed} that a row claims")
    if costs:
        highest = max(claimed, bound.value if bound else 0)
        check_consistent(f"{folder.path}: {name}", objective, highest, min(costs.values()))
    is_scheduled = any(demand.start is not None for demand in instance.demands)
    may_be_public = instance.network.directed and not is_scheduled
    published = published_values().get(instance.unordered_fingerprint) if may_be_public else None
    load = mean_load(instance) if is_scheduled else None
    return Evidence(
        bound, costs, doubts, total_fewest_hops(instance), load, published, instance.limit, shape_of(instance)
    )


def _cost_of_worse(objective: Objective, path: Path, best: Cost | None) -> int | None:
    """The cost that a large file states, if that is no better than a checked one. No proof rests on such a file."""
    with suppress(OSError), path.open("rb") as file:
        stated = re.search(rf'^ "{objective.column}": (\d{{1,15}}),$'.encode(), file.read(4096), re.MULTILINE)
        is_large = path.stat().st_size > _MOST_BYTES_ALWAYS_CHECKED
        if stated and is_large and best is not None and int(stated[1]) >= best:
            return int(stated[1])
    return None


def _checked_cost(instance: Instance, path: Path) -> Cost:
    try:
        lightpaths = parse_solution(instance, read_document(instance, path), path).lightpaths
        check_solution(instance, lightpaths)
    except CheckError as error:
        raise CheckError(f"{path}: INVALID: {error}") from None
    return instance.cost(lightpaths)


def checked_bound(instance: Instance, path: Path) -> Bound:
    try:
        bound = parse_bound(instance, read_document(instance, path), path)
        check_bound(instance, bound)
    except CheckError as error:
        raise CheckError(f"{path}: INVALID: {error}") from None
    return bound
