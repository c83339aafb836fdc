"""Read a plan back. People sort and edit it, so each row is held to the demand that it names."""

import re
from collections import defaultdict
from typing import Any

from rwa_bench.instances.formats.demand_tables.times import DATE, ZONED_DATE, kind_of, meanings
from rwa_bench.instances.formats.node_names import NodeNames, loosely
from rwa_bench.instances.formats.safe_text import from_csv_cell
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.stored.bound_json import CONDITIONS
from rwa_bench.instances.formats.stored.table_writer import STEP, SUMMARY, demand_cells, path_cell
from rwa_bench.instances.formats.tables.columns import PLAN_KEYS, PLAN_ROLES, is_total
from rwa_bench.instances.formats.tables.delimited import is_comment
from rwa_bench.instances.formats.tables.header import find_header
from rwa_bench.instances.formats.tables.numbers import whole_number
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.runtime.errors import CheckError, InputError, blamed_on, printable, quoted

Record = dict[str, str]
"""A row's cells by role."""
_CLAIMS = ("wavelengths", "rejected", "lower_bound", "cost", *CONDITIONS)


def read_plan(instance: Instance, source: Source) -> dict[str, Any]:
    """The table in the shape of a solution's JSON document."""
    table = source.table("plan")
    layout = find_header(table, "its heading", {}, PLAN_ROLES, PLAN_KEYS)
    if not (layout and {"links", "path"} & layout.roles.keys()):
        raise InputError(
            f"{source.path}: neither JSON, nor lines of 'wavelength link link ...', nor a table with the columns "
            "demand, wavelength, and links or path"
        )
    table.refuse_errors(layout.rows, layout.roles.values())
    unseen: dict[str, list[int]] = defaultdict(list)
    for position, demand in enumerate(instance.demands):
        unseen[_as_typed(demand.id)].append(position)
    names, entries = NodeNames(instance.network, None), []
    for row in layout.rows:
        record = {role: row.cell(column) for role, column in layout.roles.items()}
        if not (alike := unseen.get(_as_typed(name := from_csv_cell(record["id"])))):
            if is_comment(row.cells[0]) or is_total(next(filter(None, row.cells))):
                continue
            raise CheckError(f"the instance has no demand {quoted(name)}")
        position = min(alike, key=lambda position: instance.demands[position].id.strip() != name)
        if len(alike) > 1:
            alike.remove(position)
        demand = instance.demands[position]
        _check_demand(instance.network, demand, record)
        with blamed_on(f"{table.place(row)}, demand {quoted(demand.id)}"):
            entries.append((position, lightpath_entry(instance.network, names, demand, record)))
    return {"lightpaths": [entry for _, entry in sorted(entries, key=lambda pair: pair[0])], **_summary(source)}


def _summary(source: Source) -> dict[str, Any]:
    rows = [cells for sheet in source.sheets if sheet.title == SUMMARY for cells in sheet.cells.values()]
    stated = dict(zip(*rows[:2], strict=False)) if len(rows) > 1 else {}
    with blamed_on(f"{source.path}, sheet {quoted(SUMMARY)}"):
        numbers = {key: exact_number(stated[key]) for key in _CLAIMS if stated.get(key)}
    return numbers | {key: stated.get(key) or None for key in ("status", "objective")}


def _as_typed(text: str) -> str:
    """Without what a table loses or gains: spaces, control characters, and the apostrophe before a formula."""
    return loosely(printable(re.sub(r"[\s'\u200b\ufeff]", "", text)))


def _check_demand(network: Network, demand: Demand, record: Record) -> None:
    ids = {"source": demand.source, "target": demand.target}
    # A workbook has real dates where the instance has any spelling of one, such as a start plus a duration.
    is_dated = kind_of(demand.start_text or "") in (DATE, ZONED_DATE)
    dates = {"start": {demand.start} if is_dated else set(), "end": {demand.end} if is_dated else set()}
    for column, value in demand_cells(network, demand).items():
        written = "" if value is None else str(value)
        cell = record.get(column, written)
        without_unit = written.rpartition(" ")[0] if " + " in written else written  # as version 1.1 wrote a duration
        if cell == written or _as_typed(cell) in map(_as_typed, (written, ids.get(column, without_unit))):
            continue
        if column in ids or not meanings(cell).keys() & {*meanings(written), *dates[column]}:
            contrast = f"{quoted(cell)} here, but {quoted(written)} in the instance"
            raise CheckError(f"demand {quoted(demand.id)}: its {column} is {contrast}")


def lightpath_entry(network: Network, names: NodeNames, demand: Demand, record: Record) -> dict[str, Any]:
    """Raises ValueError."""
    shown, links = record.get("path", ""), [whole_number(link, "the link") for link in record.get("links", "").split()]
    if not (record["wavelength"] or shown or links):
        return {"demand": demand.id, "wavelength": None}
    entry = {"demand": demand.id, "wavelength": whole_number(record["wavelength"], "the wavelength")}
    if not links:
        return entry | {"path": [names.resolve(name.strip()) for name in from_csv_cell(shown).split(STEP.strip())]}
    exist = all(0 <= link < len(network.links) for link in links)
    if shown and exist and _as_typed(shown) != _as_typed(path_cell(network, demand, tuple(links))):
        raise CheckError(
            f"demand {quoted(demand.id)}: its path and its links are different routes. Links are numbered by the "
            "network's file; empty that cell to have the path count"
        )
    return entry | {"links": links}
