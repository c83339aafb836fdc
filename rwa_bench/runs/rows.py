"""What is kept of a run: a row of runs.csv."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from rwa_bench.instances.results import Result

REFERENCE = "reference"
"""The method name of the run that establishes an instance's bound and best known W."""

Key = tuple[str, str, int]


class Row(NamedTuple):
    instance: str
    method: str
    seed: int
    wavelengths: int | None
    lower_bound: int | None
    status: str
    seconds: float
    cpu_seconds: float
    iterations: int | None = None
    reason: str | None = None
    trace: str | None = None
    """'seconds:W' at each improvement, separated by spaces."""
    late: bool | None = None
    work: int | None = None

    @property
    def key(self) -> Key:
        return self.instance, self.method, self.seed

    @property
    def improvements(self) -> list[tuple[float, int]]:
        points = (point.split(":") for point in (self.trace or "").split())
        return [(float(seconds), int(wavelengths)) for seconds, wavelengths in points]


def row_of(result: Result) -> Row:
    return Row(
        result.instance,
        result.method,
        result.seed,
        result.wavelengths,
        result.lower_bound,
        result.status,
        round(result.seconds, 6),
        round(max(result.cpu_seconds, 0.0), 6),
        result.iterations,
        result.reason and " ".join(result.reason.split()),
        " ".join(f"{seconds:.4g}:{wavelengths}" for seconds, wavelengths in result.trace) or None,
        result.late,
        result.work,
    )


def by_cell(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    """The rows of each instance and method."""
    cells = defaultdict(list)
    for row in rows:
        cells[row.instance, row.method].append(row)
    return dict(cells)


def wavelength_counts(rows: Iterable[Row]) -> list[int]:
    return [row.wavelengths for row in rows if row.wavelengths is not None]
