"""What is kept of a run: a row of runs.csv."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from rwa_bench.instances.loads import peak_loads
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Cost, Result, Solution, served
from rwa_bench.instances.summary import total_fewest_hops
from rwa_bench.runtime.errors import printable

REFERENCE = "reference"
"""The method name of the run that establishes an instance's bound and best known cost."""
BOUND, DROPPED = "bound", "dropped"
"""In place of a method, in the files' names of an instance's best bound, and a dropped method's best solution."""
RESERVED_LABELS = (REFERENCE, BOUND, DROPPED)

Key = tuple[str, str, int]
Cell = tuple[str, str]
"""An instance and a method."""


class Row(NamedTuple):
    instance: str
    method: str
    seed: int
    wavelengths: int | None
    lower_bound: Cost | None
    status: str
    seconds: float
    cpu_seconds: float | None
    iterations: int | None = None
    reason: str | None = None
    trace: str | None = None
    """'seconds:cost' at each improvement, separated by spaces."""
    late: bool | None = None
    work: int | None = None
    repeat_with: int | None = None
    hops: int | None = None
    max_load: int | None = None
    memory_mb: float | None = None
    seconds_to_best: float | None = None
    target: Cost | None = None
    """The lower bound that the method was told."""
    batch: int | None = None
    """Which of the commands that added to the campaign made this run, counted from 1."""
    solution_hash: str | None = None
    rejected: Cost | None = None
    layers_cut: int | None = None
    fewest_hops: int | None = None
    """The hops of the served demands' shortest routes. It is stored only if some demands are rejected."""
    cost: Cost | None = None
    misreported: Cost | None = None
    workload_seconds: float | None = None
    """The machine's speed, where the clock ended the run: see `runtime/machine_speed.py`."""

    @property
    def key(self) -> Key:
        return self.instance, self.method, self.seed

    @property
    def is_solved(self) -> bool:
        return self.cost is not None

    @property
    def iterations_to_repeat(self) -> int | None:
        """Rows of version 1.0, which have no mark for `late`, know only the iterations that were done."""
        return self.iterations if self.late is None else self.repeat_with

    @property
    def improvements(self) -> list[tuple[float, float]]:
        points = (point.split(":") for point in (self.trace or "").split())
        return [(float(seconds), float(cost)) for seconds, cost in points]


def row_of(result: Result, instance: Instance | None = None) -> Row:
    solution = result.lightpaths
    return Row(
        result.instance,
        result.method,
        result.seed,
        result.wavelengths,
        result.lower_bound,
        result.status,
        round(result.seconds, 6),
        result.cpu_seconds and round(max(result.cpu_seconds, 0.0), 6),
        result.iterations,
        result.reason and printable(" ".join(result.reason.split())),
        " ".join(f"{seconds:.4g}:{cost}" for seconds, cost in result.trace) or None,
        result.late,
        result.work,
        result.repeat_with,
        sum(len(lightpath.links) for lightpath in served(solution)) if solution else None,
        max(peak_loads(instance, solution)) if solution and instance else None,
        result.memory_mb and round(result.memory_mb, 1),
        result.seconds_to_best and round(result.seconds_to_best, 6),
        solution_hash=_hash_of(solution) if solution else None,
        rejected=result.rejected,
        layers_cut=result.layers_cut or None,
        fewest_hops=total_fewest_hops(instance, solution) if instance and solution and not all(solution) else None,
        cost=result.cost,
        misreported=result.misreported,
    )


def _hash_of(solution: Solution) -> str:
    """The letter in front keeps a spreadsheet from taking it for a number."""
    return "h" + hashlib.sha256(json.dumps(solution).encode()).hexdigest()[:11]


def by_cell(rows: Iterable[Row]) -> dict[Cell, list[Row]]:
    """The rows of each instance and method."""
    cells = defaultdict(list)
    for row in rows:
        cells[row.instance, row.method].append(row)
    return dict(cells)


def mean_cost(rows: Iterable[Row]) -> Fraction | None:
    """Exact, so that equal means are equal and their difference is 0."""
    costs = [Fraction(row.cost) for row in rows if row.cost is not None]
    return sum(costs, Fraction()) / len(costs) if costs else None


def costs_of(rows: Iterable[Row]) -> list[float]:
    """For statistics."""
    return [float(row.cost) for row in rows if row.cost is not None]
