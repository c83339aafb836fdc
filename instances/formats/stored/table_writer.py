"""Write a solution as a table with a row per lightpath, in CSV or xlsx."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from rwa_bench.instances.blocking import blocking_links
from rwa_bench.instances.formats.demand_tables.times import DATE, ZONED_DATE, kind_of
from rwa_bench.instances.formats.safe_text import csv_text
from rwa_bench.instances.formats.stored.bound_json import cost_record, limit_record
from rwa_bench.instances.formats.tables.columns import headed_as
from rwa_bench.instances.formats.tables.workbook_writer import workbook_bytes
from rwa_bench.instances.formats.text import write_bytes, write_text, writing
from rwa_bench.instances.lengths import shown_km, total_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.paths import nodes_along
from rwa_bench.instances.problem import FOR_EVER, Demand, Instance
from rwa_bench.instances.results import Lightpath, Result, Solution

SUFFIXES = (".csv", ".xlsx")
LIGHTPATHS, SUMMARY = "lightpaths", "summary"
STEP = " > "
_HEADER = ("demand", "source", "target", "start", "end", "wavelength", "path", "links", "hops")
_KM = "km"
"""A further column, where the links have lengths."""
_SECONDS_OF_REAL_DATES = range(-2_177_452_800, 253_402_300_800)
"""From 1901 to 9999."""
_FACTS = ("method", "seed", "wavelengths", "lower_bound", "status")


def demand_cells(network: Network, demand: Demand) -> dict[str, object]:
    return {
        "source": network.shown_node(demand.source),
        "target": network.shown_node(demand.target),
        "start": demand.start_text or demand.start,
        "end": None if demand.end_text == FOR_EVER else demand.end_text or demand.end,
    }


def _with_real_dates(demand: Demand, cells: dict[str, object], has_zone: bool) -> dict[str, object]:
    """Those that a workbook can hold exactly."""
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC if has_zone else None)
    for column, time in (("start", demand.start), ("end", demand.end)):
        if cells[column] and time is not None and time == int(time) and int(time) in _SECONDS_OF_REAL_DATES:
            cells[column] = epoch + datetime.timedelta(seconds=int(time))
    return cells


def _other_headings(instance: Instance, ours: list[str]) -> list[str]:
    """None may pass for one of ours."""
    headings: list[str] = []
    for heading in instance.columns:
        while heading.strip().casefold() in (*ours, *map(str.casefold, headings)):
            heading += " (input)"
        headings.append(heading)
    return headings


def path_cell(network: Network, demand: Demand, links: tuple[int, ...]) -> str:
    return STEP.join(map(network.shown_node, nodes_along(network, demand.source, links)))


def _lightpath_cells(network: Network, demand: Demand, lightpath: Lightpath | None) -> list[object]:
    if lightpath is None:
        return [None] * (5 if network.link_km else 4)
    wavelength, links = lightpath
    km = [Decimal(shown_km(total_km(network.link_km, links)))] if network.link_km else []
    return [wavelength, path_cell(network, demand, links), " ".join(map(str, links)), len(links), *km]


def _rejection_columns(instance: Instance, solution: Solution) -> dict[str, Mapping[str, object]]:
    """By heading and id. Values that came in a column go back in that."""
    blocked_at = {
        instance.demands[position].id: "; ".join(map(instance.network.shown_link, links))
        for position, links in blocking_links(instance, solution).items()
    }
    if not instance.values or headed_as("value", list(instance.columns)):
        return {"blocked_at": blocked_at}
    values = {demand.id: value for demand, value in zip(instance.demands, instance.demand_values, strict=True)}
    return {"blocked_at": blocked_at, "value": values}


def write_table(instance: Instance, result: Result, path: Path) -> None:
    network = instance.network
    is_workbook = path.suffix.lower() != ".csv"
    kind = kind_of(next((demand.start_text for demand in instance.demands if demand.start_text), ""))
    lengths = network.link_km
    own = _rejection_columns(instance, result.lightpaths or ()) if instance.objective.may_reject else {}
    ours = [*_HEADER, *([_KM] if lengths else []), *own]
    rows: list[tuple[object, ...]] = [(*ours, *_other_headings(instance, [*ours, _KM]))]
    for demand, lightpath in zip(instance.demands, result.lightpaths or (), strict=False):
        cells = demand_cells(network, demand)
        if is_workbook and kind in (DATE, ZONED_DATE):
            cells = _with_real_dates(demand, cells, kind == ZONED_DATE)
        others = (column.get(demand.id) for column in (*own.values(), *instance.columns.values()))
        rows.append((demand.id, *cells.values(), *_lightpath_cells(network, demand, lightpath), *others))
    if not is_workbook:
        return write_text(path, csv_text(rows))
    facts = {"instance": instance.name, "network": network.name, **{key: getattr(result, key) for key in _FACTS}}
    facts |= {instance.objective.column: result.cost} | limit_record(instance) | cost_record(instance, result)
    numbered = [("link", "from", "to"), *((k, *map(network.shown_node, ends)) for k, ends in enumerate(network.links))]
    sheets: dict[str, Any] = {LIGHTPATHS: rows, SUMMARY: [[*facts], [*facts.values()]], "links": numbered}
    with writing(path):  # openpyxl uses temporary files
        return write_bytes(path, workbook_bytes(sheets))
