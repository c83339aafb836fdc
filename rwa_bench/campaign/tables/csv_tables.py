"""The rows of gaps.csv, groups.csv and summary.csv as columns and cells."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from rwa_bench.instances.formats.safe_text import csv_text
from rwa_bench.instances.formats.text import write_text
from rwa_bench.instances.objectives.objective import Objective


def as_columns(fields: Sequence[str], rows: Sequence[Any]) -> tuple[list[str], list[list[object]]]:
    """From named tuples. A field `parameters` becomes a column param_NAME for each parameter of any row."""
    plain = [field for field in fields if field != "parameters"]
    names = list(dict.fromkeys(name for row in rows for name in getattr(row, "parameters", ())))
    cells = [[*(getattr(row, field) for field in plain), *(row.parameters.get(name) for name in names)] for row in rows]
    columns = [*plain, *(f"param_{name}" for name in names)]
    return columns, [[str(cell) if isinstance(cell, Objective) else cell for cell in row] for row in cells]


def to_six_decimals(value: float) -> float:
    """A tiny p-value must not become 0."""
    return round(value, 6) if abs(value) >= 1e-3 else float(f"{value:.3g}")


def to_twelve_digits(value: float) -> float:
    return float(f"{value:.12g}")


def write_table(
    path: Path, fields: Sequence[str], rows: Sequence[Any], rounded: Callable[[float], float] = to_six_decimals
) -> None:
    columns, cells = as_columns(fields, rows)
    cells = [[rounded(cell) if isinstance(cell, float) else cell for cell in row] for row in cells]
    write_text(path, csv_text([columns, *cells]))
