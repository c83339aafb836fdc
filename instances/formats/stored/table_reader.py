"""Read a plan back. People sort and edit it, so each row is held to the demand that it names."""

import logging
import re
from collections import defaultdict
from typing import Any

from rwa_bench.instances.demand import FOR_EVER
from rwa_bench.instances.formats.demand_tables.channel_numbers import channel_number
from rwa_bench.instances.formats.demand_tables.times import meanings
from rwa_bench.instances.formats.link_options import links_named
from rwa_bench.instances.formats.node_names import loosely
from rwa_bench.instances.formats.safe_text import from_csv_cell
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.stored.bound_json import CONDITIONS
from rwa_bench.instances.formats.stored.plan_options import SUMMARY, options_of_plan, summary_of
from rwa_bench.instances.formats.stored.plan_routes import PlanRoutes, Record
from rwa_bench.instances.formats.stored.plan_spelling import written_times
from rwa_bench.instances.formats.tables.columns import PLAN_KEYS, PLAN_ROLES, is_total, plan_columns
from rwa_bench.instances.formats.tables.delimited import is_comment
from rwa_bench.instances.formats.tables.header import find_header
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.network import Network
from rwa_bench.instances.periods import parse_period
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.runtime.errors import CheckError, InputError, blamed_on, printable, quoted

_STALE_SUMMARY = (
    f"that is stated on the sheet {quoted(SUMMARY)}; if the plan has been edited, clear or delete that sheet"
)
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
    km = plan_columns(layout.headings).get("km")
    roles = layout.roles if km is None else layout.roles | {"length": km}
    found: list[tuple[int, Record, str]] = []
    for row in layout.rows:
        record = {role: row.cell(column) for role, column in roles.items()}
        if not (alike := unseen.get(_as_typed(name := from_csv_cell(record["id"])))):
            if is_comment(row.cells[0]) or is_total(next(filter(None, row.cells))):
                continue
            raise CheckError(f"the instance has no demand {quoted(name)}")
        position = min(alike, key=lambda position: instance.demands[position].id.strip() != name)
        if len(alike) > 1:
            alike.remove(position)
        _check_demand(instance.network, instance.demands[position], record)
        found.append((position, record, table.place(row)))
    options = options_of_plan(source, table).values
    rows = [(instance.demands[position], record) for position, record, _ in found]
    routes = PlanRoutes(instance.network, rows, options.get("table_digest"))
    if edited := routes.edited_row(rows):
        raise CheckError(
            f"demand {quoted(edited)}: its path and its 'links' are different routes; empty that cell, and 'hops', to "
            "have the path count"
        )
    found.sort(key=lambda each: each[0])
    entries = [_entry(routes, instance.demands[position], record, place) for position, record, place in found]
    for warning in routes.warnings:
        logging.getLogger("rwa_bench").warning("%s: %s", source.path, warning)
    return {"lightpaths": entries, **_conditions(instance.network, options), **_summary(source)}


def _entry(routes: PlanRoutes, demand: Demand, record: Record, place: str) -> dict[str, Any]:
    try:
        with blamed_on(f"{place}, demand {quoted(demand.id)}"):
            route = routes.route(demand, record)
            wavelength = channel_number(record["wavelength"]) if route or record["wavelength"] else None
    except CheckError as error:
        raise CheckError(f"demand {quoted(demand.id)}: {error}") from None
    return {"demand": demand.id, "wavelength": wavelength, "links": list(route or ())}


def _conditions(network: Network, options: dict[str, Any]) -> dict[str, Any]:
    """A plan's options under the keys of a solution's document."""
    conditions = {key: options[key] for key in CONDITIONS if key in options}
    conditions |= {"period": parse_period(options["period"])[0]} if "period" in options else {}
    try:
        conditions |= {"links_down": len(links_named(network, options["down"]))} if "down" in options else {}
    except InputError:  # the network has changed
        conditions["links_down"] = len(options["down"])
    return conditions | ({"available": options["wavelengths"]} if "wavelengths" in options else {})


def _summary(source: Source) -> dict[str, Any]:
    if not (stated := summary_of(source)):
        return {}
    with blamed_on(f"{source.path}, sheet {quoted(SUMMARY)}"):
        numbers = {key: exact_number(stated[key]) for key in _CLAIMS if stated.get(key)}
    return numbers | {key: stated.get(key) or None for key in ("status", "objective")} | {"advice": _STALE_SUMMARY}


def _as_typed(text: str) -> str:
    """Without what a table loses or gains: spaces, control characters, and the apostrophe before a formula."""
    return loosely(printable(re.sub(r"[\s'\u200b\ufeff]", "", text)))


def _check_demand(network: Network, demand: Demand, record: Record) -> None:
    for column, node in (("source", demand.source), ("target", demand.target)):
        shown = network.shown_node(node)
        if (cell := record.get(column, shown)) != shown and _as_typed(cell) not in map(_as_typed, (shown, node)):
            raise _contrast(demand, column, cell, shown)
    exact = demand.start, None if demand.end_text == FOR_EVER else demand.end
    for column, time, spelt in zip(("start", "end"), exact, written_times(demand), strict=True):
        written = "" if spelt is None else str(spelt)
        if (cell := record.get(column, written)) != written and not _is_same_time(cell, written, time):
            raise _contrast(demand, column, cell, written)


def _is_same_time(cell: str, written: str, time: object) -> bool:
    """Older versions wrote numbers without their units, and the end of a night with the date of its start."""
    without_units = re.sub(r"(?<=\d) [a-z]+(?= \+ |$)", "", written)
    without_last_unit = written.rpartition(" ")[0] if " + " in written else written
    if _as_typed(cell) in map(_as_typed, (written, without_units, without_last_unit)):
        return True
    return bool(written and cell.endswith(f" {written}")) or bool(meanings(cell).keys() & {*meanings(written), time})


def _contrast(demand: Demand, column: str, cell: str, written: str) -> CheckError:
    contrast = f"{quoted(cell)} here, but {quoted(written)} in the instance"
    return CheckError(f"demand {quoted(demand.id)}: its {column} is {contrast}")
