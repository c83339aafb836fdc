"""A solution as a table with a row per lightpath, in CSV or xlsx."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rwa_bench.instances.errors import InputError
from rwa_bench.instances.formats.safe_text import csv_text, from_csv_cell
from rwa_bench.instances.formats.tables import spreadsheets
from rwa_bench.instances.formats.tables.delimited import Row
from rwa_bench.instances.formats.text import write_bytes, write_text
from rwa_bench.instances.paths import nodes_along
from rwa_bench.instances.problem import Instance, Network
from rwa_bench.instances.results import Solution

SUFFIXES = (".csv", ".xlsx")
SHOWN_PATH = "path in words"
_SHEET = "lightpaths"
_HEADER = ("demand", "source", "target", "start", "end", "wavelength", "path", "links", "hops")


def shown_path(network: Network, nodes: list[str]) -> str:
    return " > ".join(map(network.shown_node, nodes))


def write_table(instance: Instance, solution: Solution, path: Path) -> None:
    network = instance.network
    rows = [
        (
            demand.id,
            network.shown_node(demand.source),
            network.shown_node(demand.target),
            demand.start_text or demand.start,
            demand.end_text or demand.end,
            wavelength,
            shown_path(network, nodes_along(network, demand.source, links)),
            " ".join(map(str, links)),
            len(links),
        )
        for demand, (wavelength, links) in zip(instance.demands, solution, strict=False)
    ]
    if path.suffix.lower() == ".xlsx":
        write_bytes(path, spreadsheets.workbook_bytes([_HEADER, *rows], _SHEET, path))
    else:
        write_text(path, csv_text([_HEADER, *rows]))


def from_csv(text: str, path: Path) -> dict[str, Any]:
    """The table in the shape of a solution's JSON document."""
    rows = csv.DictReader(io.StringIO(text))
    return _document(({key: from_csv_cell(str(cell or "")) for key, cell in row.items()} for row in rows), path)


def from_workbook(data: bytes, path: Path) -> dict[str, Any]:
    tables = spreadsheets.read_sheets(data, path, _SHEET)[0]
    header, *rows = tables[_SHEET].rows if tables and tables[_SHEET].rows else [Row(0, [])]
    return _document((dict(zip(header.cells, row.cells, strict=False)) for row in rows), path)


def _document(rows: Iterable[Mapping[str, str]], path: Path) -> dict[str, Any]:
    try:
        lightpaths = [
            {
                "demand": row["demand"],
                "wavelength": int(row["wavelength"]),
                "links": [int(link) for link in row["links"].split()],
                SHOWN_PATH: row.get("path"),
            }
            for row in rows
        ]
    except (csv.Error, KeyError, ValueError):
        lightpaths = []
    if not lightpaths:
        raise InputError(f"{path}: neither JSON nor a table with the columns demand, wavelength and links")
    return {"lightpaths": lightpaths}
