"""Write a solution as a table with a row per lightpath, in CSV or xlsx."""

from pathlib import Path
from typing import Any

from rwa_bench.instances.formats.safe_text import csv_text
from rwa_bench.instances.formats.tables.workbook_writer import workbook_bytes
from rwa_bench.instances.formats.text import write_bytes, write_text, writing
from rwa_bench.instances.paths import nodes_along
from rwa_bench.instances.problem import Demand, Instance, Network
from rwa_bench.instances.results import Result

SUFFIXES = (".csv", ".xlsx")
LIGHTPATHS, SUMMARY = "lightpaths", "summary"
STEP = " > "
_HEADER = ("demand", "source", "target", "start", "end", "wavelength", "path", "links", "hops")
_FACTS = ("method", "seed", "wavelengths", "lower_bound", "status")


def demand_cells(network: Network, demand: Demand) -> dict[str, object]:
    return {
        "source": network.shown_node(demand.source),
        "target": network.shown_node(demand.target),
        "start": demand.start_text or demand.start,
        "end": demand.end_text or demand.end,
    }


def path_cell(network: Network, demand: Demand, links: tuple[int, ...]) -> str:
    return STEP.join(map(network.shown_node, nodes_along(network, demand.source, links)))


def write_table(instance: Instance, result: Result, path: Path) -> None:
    network = instance.network
    rows: list[tuple[object, ...]] = [_HEADER]
    for demand, (wavelength, links) in zip(instance.demands, result.lightpaths or (), strict=False):
        route = path_cell(network, demand, links), " ".join(map(str, links)), len(links)
        rows.append((demand.id, *demand_cells(network, demand).values(), wavelength, *route))
    if path.suffix.lower() == ".csv":
        return write_text(path, csv_text(rows))
    facts = {"instance": instance.name, "network": network.name, **{key: getattr(result, key) for key in _FACTS}}
    numbered = [("link", "from", "to"), *((k, *map(network.shown_node, ends)) for k, ends in enumerate(network.links))]
    sheets: dict[str, Any] = {LIGHTPATHS: rows, SUMMARY: [[*facts], [*facts.values()]], "links": numbered}
    with writing(path):  # openpyxl uses temporary files
        return write_bytes(path, workbook_bytes(sheets, path))
