"""A row of runs.csv."""

import csv
import io
import logging
import typing
from pathlib import Path
from typing import NamedTuple

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.safe_text import csv_text, from_csv_cell
from rwa_bench.instances.formats.text import read_text, write_text
from rwa_bench.instances.results import Result, Status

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
    )


def write_rows(path: Path, rows: list[Row]) -> None:
    write_text(path, csv_text([Row._fields, *rows]))


def append_row(path: Path, row: Row) -> None:
    try:
        with path.open("ab") as file:
            file.write(csv_text([row]).encode(errors="replace"))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def read_rows(path: Path) -> list[Row]:
    """A last row that a kill cut short is left out."""
    if not path.exists():
        return []
    csv.field_size_limit(2**31 - 1)
    text = read_text(path)
    reader, rows = csv.DictReader(io.StringIO(text)), []
    if missing := [name for name in Row._fields[:8] if name not in (reader.fieldnames or ())]:
        raise InputError(f"{path}: the column {quoted(missing[0])} is missing")
    records = [(reader.line_num, record) for record in reader]
    if records and not text.endswith("\n"):
        logging.getLogger("rwa_bench").warning("%s: left out line %d, which is incomplete", path, records.pop()[0])
    for line, record in records:
        try:
            rows.append(_parse(record))
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return rows


def _parse(record: dict[str, str]) -> Row:
    def whole(name: str) -> int | None:
        # Saved again by pandas, a column with gaps holds 35.0.
        return int(record[name].removesuffix(".0")) if record.get(name) else None

    if None in record.values():
        raise ValueError("it has too few cells")
    if record["status"] not in typing.get_args(Status):
        raise ValueError(f"unknown status {quoted(record['status'])}")
    if bool(record["wavelengths"]) != (record["status"] in ("optimal", "feasible")):
        raise ValueError(f"the status {quoted(record['status'])} does not go with W = {quoted(record['wavelengths'])}")
    row = Row(
        from_csv_cell(record["instance"]),
        from_csv_cell(record["method"]),
        int(record["seed"]),
        whole("wavelengths"),
        whole("lower_bound"),
        record["status"],
        float(record["seconds"]),
        float(record["cpu_seconds"]),
        whole("iterations"),
        from_csv_cell(record.get("reason", "")) or None,
        record.get("trace") or None,
    )
    _ = row.improvements
    return row
