"""Solution files: the formats rwa-solution/1 to /3, or a table that is read into their shape."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rwa_bench.instances.blocking import blocking_links
from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.stored import table_reader, table_writer
from rwa_bench.instances.formats.stored.bound_json import (
    bound_record,
    cost_record,
    limit_record,
    parse_bound,
    stated_conditions,
    stated_objective,
)
from rwa_bench.instances.formats.stored.plain import is_plain_solution, parse_plain_solution
from rwa_bench.instances.formats.text import format_json, parse_json, read_bytes, write_text
from rwa_bench.instances.lengths import total_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.paths import links_between, links_of_path, nodes_along
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Bound, Cost, Lightpath, Result, Solution
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import CheckError, quoted

FORMATS = ("rwa-solution/1", "rwa-solution/2", "rwa-solution/3")
"""An objective says which version it writes."""


class Claims(NamedTuple):
    """What a solution's file or result says, unchecked."""

    lightpaths: Solution
    wavelengths: int | None
    lower_bound: Cost | None
    status: str | None
    bound: Bound | None
    rejected: Cost | None = None
    cost: Cost | None = None
    objective: type[Objective] | None = None
    """The objective of the stated cost. None stands for the instance's own objective."""
    conditions: Mapping[str, Cost] = {}
    advice: str | None = None
    """What to do if a claim turns out false."""


@collector_paused()
def write_solution(instance: Instance, result: Result, path: Path) -> None:
    """Write a table if the name ends in .csv or .xlsx, and JSON otherwise."""
    if path.suffix.lower() in table_writer.SUFFIXES:
        return table_writer.write_table(instance, result, path)
    blocking = blocking_links(instance, solution := result.lightpaths or ())
    document: dict[str, Any] = {
        "format": FORMATS[instance.objective.format_version - 1],
        "instance": instance.name,
        **limit_record(instance),
        "method": result.method,
        "seed": result.seed,
        "wavelengths": result.wavelengths,
        **cost_record(instance, result),
        "lower_bound": result.lower_bound,
        "status": result.status,
        "reason": result.reason,
        "seconds": round(result.seconds, 6),
        "late": result.late,
        "iterations": result.iterations,
        "trace": [(round(seconds, 6), cost) for seconds, cost in result.trace],
        "bound": result.bound and bound_record(instance, result.bound),
        "lightpaths": [
            _entry(instance.network, demand, lightpath, blocking.get(position), instance.unroutable.get(position))
            for position, (demand, lightpath) in enumerate(zip(instance.demands, solution, strict=False))
        ],
    }
    return write_text(path, format_json(document))


def _entry(
    network: Network, demand: Demand, lightpath: Lightpath | None, blocking: list[int] | None, reason: str | None
) -> dict[str, Any]:
    if lightpath is None:
        return {"demand": demand.id, "wavelength": None, "links": [], "blocked_at": blocking} | (
            {"reason": reason} if reason else {}
        )
    wavelength, links = lightpath
    path, km = nodes_along(network, demand.source, links), network.link_km
    entry = {"demand": demand.id, "wavelength": wavelength, "path": path, "links": links}
    return entry | {"km": total_km(km, links)} if km else entry


def read_document(instance: Instance, path: Path) -> Any:
    return parse_document(instance, read_bytes(path), path)


@collector_paused()
def parse_document(instance: Instance, data: bytes, path: Path) -> Any:
    """A solution or certificate as a JSON document. A table or plain numbers are put into that shape."""
    source = Source(path, ReadOptions(), data)
    text = "" if source.is_workbook else source.text
    if text.lstrip().startswith(("{", "[")):
        return parse_json(text, path)
    return parse_plain_solution(source) if is_plain_solution(text) else table_reader.read_plan(instance, source)


@collector_paused()
def parse_solution(instance: Instance, document: object, path: Path, is_partial: bool = False) -> Claims:
    record = fields.check_format(document, FORMATS[0], path, *FORMATS)
    entries = fields.required(record, "lightpaths", list, path)
    if is_partial and len(entries) < len(instance.demands):
        entries = _with_gaps(instance, entries, path)
    if len(entries) != len(instance.demands):
        named = {str(entry["demand"]) for entry in entries if isinstance(entry, dict) and "demand" in entry}
        missing = [
            f": {quoted(d.id)} has none" for d in instance.demands if d.id not in named and (named or not entries)
        ]
        raise CheckError(f"{len(entries)} lightpaths for {len(instance.demands)} demands{''.join(missing[:1])}")
    between = links_between(instance.network)
    lightpaths = [
        _lightpath(instance.network, between, demand, entry, f"{path}, lightpaths[{position}]")
        for position, (demand, entry) in enumerate(zip(instance.demands, entries, strict=True))
    ]
    return Claims(
        lightpaths,
        fields.optional(record, "wavelengths", int, path),
        fields.as_cost(record.get("lower_bound"), f"{path}, lower_bound"),
        fields.optional(record, "status", str, path),
        None if record.get("bound") is None else parse_bound(instance, record["bound"], f"{path}, bound"),
        fields.as_cost(record.get("rejected"), f"{path}, rejected"),
        fields.as_cost(record.get("cost"), f"{path}, cost"),
        stated_objective(record, 0, path),
        stated_conditions(record, path),
        record.get("advice"),
    )


def _with_gaps(instance: Instance, entries: list[Any], path: Path) -> list[Any]:
    """An entry for every demand. Entries that name no demand belong to the first demands, in order."""
    named = {
        fields.as_name(fields.expect(entry, dict, path).get("demand", demand.id), path): entry
        for demand, entry in zip(instance.demands, entries, strict=False)
    }
    if unknown := named.keys() - {demand.id for demand in instance.demands}:
        raise CheckError(f"the instance has no demand {quoted(min(unknown))}")
    if len(named) < len(entries):
        raise CheckError("a demand has two lightpaths")
    return [named.get(demand.id, {"wavelength": None}) for demand in instance.demands]


def _lightpath(
    network: Network, between: dict[tuple[str, str], list[int]], demand: Demand, entry: object, place: str
) -> Lightpath | None:
    record = fields.expect(entry, dict, place)
    if (name := fields.as_name(record.get("demand", demand.id), place)) != demand.id:
        raise CheckError(f"a lightpath is for demand {quoted(name)}, where the instance has {quoted(demand.id)}")
    if record.get("wavelength", 1) is None and not (record.get("links") or record.get("path")):
        return None
    wavelength, path = (fields.present(record, "wavelength", place), fields.optional(record, "path", list, place))
    nodes = None if path is None else [fields.as_name(node, place) for node in path]
    if nodes is not None and record.get("links") is None:
        return Lightpath(wavelength, links_of_path(network, between, demand, nodes))
    links = tuple(fields.required(record, "links", list, place))
    exist = all(type(link) is int and 0 <= link < len(network.links) for link in links)
    if exist and nodes not in (None, nodes_along(network, demand.source, links)):
        raise CheckError(f"demand {quoted(demand.id)}: its path and its links are different routes")
    return Lightpath(wavelength, links)
