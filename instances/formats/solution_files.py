"""Solutions: the format rwa-solution/1, and a CSV table with a row per lightpath."""

import csv
import io
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from rwa_bench.instances.errors import CheckError, InputError, quoted
from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.bound_json import bound_record, parse_bound
from rwa_bench.instances.formats.safe_text import csv_text, from_csv_cell
from rwa_bench.instances.formats.text import format_json, parse_json, read_text, write_text
from rwa_bench.instances.problem import Demand, Instance, Network
from rwa_bench.instances.results import Bound, Lightpath, Result, Solution
from rwa_bench.instances.runtime.collector import collector_paused

FORMAT = "rwa-solution/1"
_STEP, _SHOWN_PATH = " > ", "path in words"


@dataclass(frozen=True)
class Claims:
    """What a solution file says, unchecked."""

    lightpaths: Solution
    wavelengths: int | None
    lower_bound: int | None
    status: str | None
    bound: Bound | None


def nodes_along(network: Network, source: str, links: tuple[int, ...]) -> list[str]:
    path = [source]
    for link in links:
        u, v = network.links[link]
        path.append(v if path[-1] == u else u)
    return path


@collector_paused()
def write_solution(instance: Instance, result: Result, path: Path) -> None:
    """As CSV if the name ends in .csv, else as JSON."""
    served = [
        (demand, wavelength, nodes_along(instance.network, demand.source, links), links)
        for demand, (wavelength, links) in zip(instance.demands, result.lightpaths or (), strict=False)
    ]
    if path.suffix.lower() == ".csv":
        shown = instance.network.shown_node
        header = ("demand", "source", "target", "start", "end", "wavelength", "path", "links", "hops")
        rows = [
            (
                *(d.id, shown(d.source), shown(d.target), d.start_text or d.start, d.end_text or d.end),
                *(wavelength, _STEP.join(map(shown, nodes)), " ".join(map(str, links)), len(links)),
            )
            for d, wavelength, nodes, links in served
        ]
        return write_text(path, csv_text([header, *rows]))
    document: dict[str, Any] = {
        "format": FORMAT,
        "instance": instance.name,
        "method": result.method,
        "seed": result.seed,
        "wavelengths": result.wavelengths,
        "lower_bound": result.lower_bound,
        "status": result.status,
        "reason": result.reason,
        "seconds": round(result.seconds, 6),
        "iterations": result.iterations,
        "trace": [(round(seconds, 6), width) for seconds, width in result.trace],
        "bound": result.bound and bound_record(instance, result.bound),
        "lightpaths": [
            {"demand": demand.id, "wavelength": wavelength, "path": nodes, "links": links}
            for demand, wavelength, nodes, links in served
        ],
    }
    return write_text(path, format_json(document))


@collector_paused()
def read_document(path: Path) -> Any:
    """A solution or certificate file as a JSON document; a CSV table is put into that shape."""
    text = read_text(path)
    if text.lstrip().startswith(("{", "[")):
        return parse_json(text, path)
    try:
        rows = list(csv.DictReader(io.StringIO(text)))
        return {
            "lightpaths": [
                {
                    "demand": from_csv_cell(row["demand"]),
                    "wavelength": int(row["wavelength"]),
                    "links": [int(link) for link in row["links"].split()],
                    _SHOWN_PATH: from_csv_cell(row.get("path") or ""),
                }
                for row in rows or [{}]
            ]
        }
    except (csv.Error, KeyError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path}: neither JSON nor CSV with the columns demand, wavelength and links") from None


@collector_paused()
def parse_solution(instance: Instance, document: object, path: Path) -> Claims:
    record = fields.check_format(document, FORMAT, path)
    entries = fields.required(record, "lightpaths", list, path)
    if len(entries) != len(instance.demands):
        named = {str(entry.get("demand")) for entry in entries if isinstance(entry, dict)}
        missing = [f": {quoted(demand.id)} has none" for demand in instance.demands if demand.id not in named]
        raise CheckError(f"{len(entries)} lightpaths for {len(instance.demands)} demands{''.join(missing[:1])}")
    between = links_between(instance.network)
    lightpaths = [
        _lightpath(instance.network, between, demand, entry, f"{path}, lightpaths[{position}]")
        for position, (demand, entry) in enumerate(zip(instance.demands, entries, strict=True))
    ]
    return Claims(
        lightpaths,
        fields.optional(record, "wavelengths", int, path),
        fields.optional(record, "lower_bound", int, path),
        fields.optional(record, "status", str, path),
        None if record.get("bound") is None else parse_bound(instance, record["bound"], f"{path}, bound"),
    )


def links_between(network: Network) -> dict[tuple[str, str], list[int]]:
    between = defaultdict(list)
    for link, (u, v) in enumerate(network.links):
        between[u, v].append(link)
        if not network.directed:
            between[v, u].append(link)
    return between


def links_of_path(between: dict[tuple[str, str], list[int]], demand: Demand, nodes: list[str]) -> tuple[int, ...]:
    """The links of a route given as nodes, where no parallel fibres make that ambiguous."""
    name = f"demand {quoted(demand.id)}"
    if nodes[:1] != [demand.source]:
        raise CheckError(f"{name}: the path does not begin at the source {quoted(demand.source)}")
    for u, v in pairwise(nodes):
        if not between.get((u, v)):
            raise CheckError(f"{name}: there is no link from {quoted(u)} to {quoted(v)}")
        if len(between[u, v]) > 1:
            raise InputError(f"{name}: parallel links join {quoted(u)} and {quoted(v)}, so give its links")
    return tuple(between[step][0] for step in pairwise(nodes))


def _lightpath(
    network: Network, between: dict[tuple[str, str], list[int]], demand: Demand, entry: object, place: str
) -> Lightpath:
    record = fields.expect(entry, dict, place)
    if (name := fields.as_name(record.get("demand", demand.id), place)) != demand.id:
        raise CheckError(f"a lightpath is for demand {quoted(name)}, where the instance has {quoted(demand.id)}")
    wavelength, path = (fields.present(record, "wavelength", place), fields.optional(record, "path", list, place))
    nodes = None if path is None else [fields.as_name(node, f"{place}, path") for node in path]
    if nodes is not None and record.get("links") is None:
        return Lightpath(wavelength, links_of_path(between, demand, nodes))
    links = tuple(fields.required(record, "links", list, place))
    exist = all(type(link) is int and 0 <= link < len(network.links) for link in links)
    along = nodes_along(network, demand.source, links) if exist else None
    shown = record.get(_SHOWN_PATH)
    if along and (nodes not in (None, along) or (shown and shown != _STEP.join(map(network.shown_node, along)))):
        raise CheckError(f"demand {quoted(demand.id)}: its path and its links are different routes")
    return Lightpath(wavelength, links)
