"""A campaign's tables as CSV files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.carried_loads import CarriedLoad, carried_loads
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.groups import GroupRow
from rwa_bench.campaign.tables.summary import MethodSummary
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


def _to_six_decimals(value: float) -> float:
    """A tiny p-value must not become 0."""
    return round(value, 6) if abs(value) >= 1e-3 else float(f"{value:.3g}")


def _to_twelve_digits(value: float) -> float:
    return float(f"{value:.12g}")


def _write(
    path: Path, fields: Sequence[str], rows: Sequence[Any], rounded: Callable[[float], float] = _to_six_decimals
) -> None:
    columns, cells = as_columns(fields, rows)
    cells = [[rounded(cell) if isinstance(cell, float) else cell for cell in row] for row in cells]
    write_text(path, csv_text([columns, *cells]))


def write_csv_tables(tables: Tables, out: Path) -> None:
    generated = {group.name for group in tables.groups if group.is_generated}
    means = [row for row in tables.group_rows if row.group in generated]
    _write(out / "gaps.csv", GapRow._fields, tables.gaps)
    _write(out / "groups.csv", GroupRow._fields, means, _to_twelve_digits)
    _write(out / "summary.csv", MethodSummary._fields, tables.summary.rows)
    if carried := carried_loads(tables):
        _write(out / "carried.csv", CarriedLoad._fields, carried)
