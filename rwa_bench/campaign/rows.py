"""A row of runs.csv."""

import codecs
import csv
import io
import logging
import math
import re
import typing
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.safe_text import csv_text, from_csv_cell
from rwa_bench.instances.formats.text import decode, read_bytes, write_text, writing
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


def widths_of(rows: Iterable[Row]) -> list[int]:
    return [row.wavelengths for row in rows if row.wavelengths is not None]


def write_rows(path: Path, rows: list[Row]) -> None:
    write_text(path, csv_text([Row._fields, *rows]), durable=True)


def append_row(path: Path, row: Row) -> None:
    with writing(path), path.open("ab") as file:
        file.write(csv_text([row]).encode(errors="replace"))


def _whole_lines(path: Path) -> str:
    """What a kill or a power cut left of the file. The latter leaves NUL bytes where data was to be."""
    data = read_bytes(path)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # saved again by some other program
        return decode(data, path)
    lines = re.split(rb"(?<=\n)", data)
    whole = [line if line.endswith(b"\n") and b"\0" not in line else b"\n" for line in lines]
    if damaged := [number for number, line in enumerate(lines, 1) if line.strip() and line != whole[number - 1]]:
        logging.getLogger("rwa_bench").warning("%s: left out line %d, which is incomplete", path, damaged[0])
    if whole[0] == b"\n" and damaged[:1] == [1]:
        whole[0] = csv_text([Row._fields]).encode()
    return decode(b"".join(whole), path) if b"".join(whole).strip() else ""


def read_rows(path: Path) -> list[Row]:
    """Rows that a kill or a power cut damaged are left out."""
    if not (path.exists() and (text := _whole_lines(path))):
        return []
    csv.field_size_limit(2**31 - 1)
    reader, rows = csv.DictReader(io.StringIO(text)), []
    if missing := [name for name in Row._fields[:8] if name not in (reader.fieldnames or ())]:
        raise InputError(f"{path}: the column {quoted(missing[0])} is missing")
    records = [(reader.line_num, record) for record in reader]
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
    if record["status"] == "optimal" and whole("lower_bound") != whole("wavelengths"):
        raise ValueError(f"'optimal' does not go with W = {whole('wavelengths')} and the bound {whole('lower_bound')}")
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
        {"true": True, "false": False}.get(record.get("late", "").lower()),
        whole("work"),
    )
    if row.seed < 1 or (row.wavelengths is not None and row.wavelengths < 1) or not 0 <= row.seconds < math.inf:
        raise ValueError("its seed and W must be at least 1, and its seconds at least 0")
    _ = row.improvements
    return row
