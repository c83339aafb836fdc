"""Read and write runs.csv."""

import codecs
import csv
import io
import logging
import math
import re
import typing
from pathlib import Path

from rwa_bench.instances.formats.safe_text import csv_text, from_csv_cell
from rwa_bench.instances.formats.text import decode, exact_number, read_bytes, write_text, writing
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.results import Cost, Status
from rwa_bench.instances.values import exact_cost
from rwa_bench.runs.rows import REFERENCE, Key, Row
from rwa_bench.runtime.errors import InputError, quoted

log = logging.getLogger("rwa_bench")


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
        log.warning("%s: left out line %d, which is incomplete", path, damaged[0])
    if whole[0] == b"\n" and damaged[:1] == [1]:
        whole[0] = csv_text([Row._fields]).encode()
    return decode(b"".join(whole), path) if b"".join(whole).strip() else ""


def read_rows(path: Path, objective: Objective) -> list[Row]:
    """Rows that a kill or a power cut damaged are left out."""
    if not (path.exists() and (text := _whole_lines(path))):
        return []
    csv.field_size_limit(2**31 - 1)
    reader, rows = csv.DictReader(io.StringIO(text)), dict[Key, Row]()
    if missing := [name for name in Row._fields[:8] if name not in (reader.fieldnames or ())]:
        raise InputError(f"{path}: the column {quoted(missing[0])} is missing")
    records = [(reader.line_num, record) for record in reader]
    for line, record in records:
        try:
            row = _parse(record, objective)
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        # Only a failed run or a reference run is ever done again. Others twice are what a merge leaves behind.
        old = rows.get(row.key)
        if old and old.status != "error" and row.method != REFERENCE and (old[:6], old.cost) != (row[:6], row.cost):
            raise InputError(f"{path}, line {line}: an earlier row gives another result for this run; delete one")
        if record.get("cost") and record["cost"].removesuffix(".0") != record[objective.column].removesuffix(".0"):
            log.warning(
                "%s, line %d: its cost is not that of the column %r, which counts", path, line, objective.column
            )
        rows[row.key] = row
    return list(rows.values())


def _parse(record: dict[str, str], objective: Objective) -> Row:
    def whole(name: str) -> int | None:
        # Saved again by pandas, a column with gaps holds 35.0.
        return int(record[name].removesuffix(".0")) if record.get(name) else None

    def cost(name: str) -> Cost | None:
        return exact_cost(exact_number(record[name])) if record.get(name) else None

    def number(name: str) -> float | None:
        if not record.get(name):
            return None
        if not 0 <= (value := float(record[name])) < math.inf:
            raise ValueError(f"its {name} must be a number from 0")
        return value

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
        cost("lower_bound"),
        record["status"],
        float(record["seconds"]),
        number("cpu_seconds"),
        whole("iterations"),
        from_csv_cell(record.get("reason", "")) or None,
        record.get("trace") or None,
        {"true": True, "false": False}.get(record.get("late", "").lower()),
        whole("work"),
        whole("repeat_with"),
        whole("hops"),
        whole("max_load"),
        number("memory_mb"),
        number("seconds_to_best"),
        cost("target"),
        whole("batch"),
        record.get("solution_hash") or None,
        cost("rejected"),
        whole("layers_cut"),
        whole("fewest_hops"),
        cost(objective.column),  # which older versions have too, unlike `cost`
        cost("misreported"),
        number("workload_seconds"),
    )
    if (row.cost is None) != (row.wavelengths is None):
        raise ValueError(f"the cell {quoted(objective.column)} does not go with the status {quoted(row.status)}")
    if row.status == "optimal" and row.lower_bound != row.cost:
        raise ValueError(f"'optimal' does not go with the result {row.cost} and the bound {row.lower_bound}")
    least_cost = 0 if objective.may_reject else 1
    if row.seed < 1 or (row.cost is not None and row.cost < least_cost) or not 0 <= row.seconds < math.inf:
        raise ValueError("its seed and W must be at least 1, and its seconds and rejected value at least 0")
    improvements = row.improvements
    if row.seconds_to_best is None and row.wavelengths is not None:  # older versions have it in the trace
        return row._replace(seconds_to_best=improvements[-1][0] if improvements else row.seconds)
    return row
