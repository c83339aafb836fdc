"""Read a solution's table back. People sort and edit it, so each row is held to the demand that it names."""

import csv
import io
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from rwa_bench.instances.formats.demand_tables.times import DATE, ZONED_DATE, TimeReader, kind_of
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.safe_text import from_csv_cell
from rwa_bench.instances.formats.stored.table_writer import LIGHTPATHS, STEP, SUMMARY, demand_cells, path_cell
from rwa_bench.instances.formats.tables.spreadsheets import read_sheets
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand, Instance, Time
from rwa_bench.runtime.errors import CheckError, InputError, printable, quoted

Record = dict[str, str]
"""A row's cells by heading."""
_CLAIMS = ("wavelengths", "rejected", "lower_bound")


def from_csv(instance: Instance, text: str, path: Path) -> dict[str, Any]:
    """The table in the shape of a solution's JSON document."""
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = list(csv.DictReader(io.StringIO(text), delimiter=delimiter))
    except csv.Error:
        rows = []
    return _document(instance, [{key: from_csv_cell(str(row[key] or "")) for key in row} for row in rows], path)


def from_workbook(instance: Instance, data: bytes, path: Path) -> dict[str, Any]:
    tables, _ = read_sheets(data, path, None)

    def records(title: str) -> list[Record]:
        rows = tables[title].rows if title in tables else []
        return [{heading: row.cell(k) for k, heading in enumerate(rows[0].cells)} for row in rows[1:]]

    summary = next(iter(records(SUMMARY)), {})
    claims = {key: _number(summary[key], key, path) for key in _CLAIMS if summary.get(key)}
    return _document(instance, records(LIGHTPATHS), path) | claims | {"status": summary.get("status")}


def _document(instance: Instance, records: list[Record], path: Path) -> dict[str, Any]:
    if not (records and {"demand", "wavelength"} <= records[0].keys() and {"links", "path"} & records[0].keys()):
        raise InputError(
            f"{path}: neither JSON, nor lines of 'wavelength link link ...', nor a table with the columns demand, "
            "wavelength, and links or path"
        )
    position = {demand.id: place for place, demand in enumerate(instance.demands)}
    if unknown := [record["demand"] for record in records if record["demand"] not in position]:
        raise CheckError(f"the instance has no demand {quoted(unknown[0])}")
    names = NodeNames(instance.network, None)
    entries: list[dict[str, Any]] = []
    for record in sorted(records, key=lambda record: position[record["demand"]]):
        demand = instance.demands[position[record["demand"]]]
        place = f"{path}, demand {quoted(demand.id)}"
        _check_demand(instance.network, demand, record)
        if not any(record.get(column) for column in ("wavelength", "path", "links")):
            entries.append({"demand": demand.id, "wavelength": None})
            continue
        route = _route(instance.network, names, demand, record, place)
        entries.append({"demand": demand.id, "wavelength": _whole(record["wavelength"], "wavelength", place), **route})
    return {"lightpaths": entries}


def _number(cell: str, what: str, place: object) -> int | Decimal:
    try:
        return exact_number(cell)
    except ValueError:
        raise InputError(f"{place}: the {what} {quoted(cell)} is not a number") from None


def _whole(cell: str, what: str, place: object) -> int:
    try:
        return int(cell)
    except ValueError:
        raise InputError(f"{place}: the {what} {quoted(cell)} is not a whole number") from None


def _is_alike(cell: str, written: str) -> bool:
    """A workbook keeps neither control characters nor outer spaces."""
    return cell == written or printable(cell).strip() == printable(written).strip()


def _check_demand(network: Network, demand: Demand, record: Record) -> None:
    ids = {"source": demand.source, "target": demand.target}
    # A workbook has real dates where the instance has any spelling of one, such as a start plus a duration.
    is_dated = kind_of(demand.start_text or "") in (DATE, ZONED_DATE)
    dates = {"start": {demand.start} if is_dated else set(), "end": {demand.end} if is_dated else set()}
    for column, value in demand_cells(network, demand).items():
        written = "" if value is None else str(value)
        if _is_alike(cell := record.get(column, written), written):
            continue
        if not (cell == ids[column] if column in ids else _meanings(cell) & (_meanings(written) | dates[column])):
            contrast = f"{quoted(cell)} here, but {quoted(written)} in the instance"
            raise CheckError(f"demand {quoted(demand.id)}: its {column} is {contrast}")


def _meanings(cell: str) -> set[Time]:
    """The times that it may stand for. A spreadsheet program respells those in a CSV file that it saves."""
    times = set()
    for order in ("dmy", "mdy"):
        with suppress(ValueError):
            times.add(TimeReader([cell], ",", None, order).moment(cell))
    return times


def _route(network: Network, names: NodeNames, demand: Demand, record: Record, place: str) -> dict[str, Any]:
    shown = record.get("path", "")
    if not (links := [_whole(link, "link", place) for link in record.get("links", "").split()]):
        try:
            return {"path": [names.resolve(name.strip()) for name in shown.split(STEP.strip())]}
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
    exist = all(0 <= link < len(network.links) for link in links)
    if shown and exist and not _is_alike(shown, path_cell(network, demand, tuple(links))):
        raise CheckError(
            f"demand {quoted(demand.id)}: its path and its links are different routes. Links are numbered by the "
            "network's file; empty that cell to have the path count"
        )
    return {"links": links}
