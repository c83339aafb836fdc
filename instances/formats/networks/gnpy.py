"""GNPy's network JSON."""

from collections import defaultdict
from typing import Any

from rwa_bench.instances.exact_times import EXACT
from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.lengths import Km
from rwa_bench.runtime.errors import InputError, quoted


def _is_gnpy(source: Source) -> bool:
    return source.is_json and "elements" in source.record and "connections" in source.record


def _read(source: Source) -> Draft:
    """Nodes are the ROADMs, and transceivers without one. A link is a chain of elements from node to node."""
    record, path = source.record, source.path
    elements: dict[str, dict[str, Any]] = {}
    for position, value in enumerate(fields.required(record, "elements", list, path)):
        element = fields.expect(value, dict, place := f"{path}, elements[{position}]")
        element["type"] = fields.required(element, "type", str, place).capitalize()
        if elements.setdefault(uid := fields.as_name(element.get("uid"), place), element) is not element:
            raise InputError(f"{place}: the uid {quoted(uid)} is used twice")
    following: dict[str, list[str]] = defaultdict(list)
    neighbours: dict[str, set[str]] = defaultdict(set)
    at_roadm = set()
    for position, value in enumerate(fields.required(record, "connections", list, path)):
        connection = fields.expect(value, dict, place := f"{path}, connections[{position}]")
        ends = [fields.as_name(connection.get(end), place) for end in ("from_node", "to_node")]
        if unknown := [end for end in ends if end not in elements]:
            raise InputError(f"{place}: unknown element {quoted(unknown[0])}")
        if ends[1] not in following[ends[0]]:
            following[ends[0]].append(ends[1])
        if any(elements[end]["type"] == "Roadm" for end in ends):
            at_roadm.update(ends)
            neighbours[ends[0]].add(ends[1])
            neighbours[ends[1]].add(ends[0])
    draft = Draft(path, "GNPy JSON", declares_nodes=True)
    terminals = {uid for uid, element in elements.items() if element["type"] in ("Roadm", "Transceiver")}
    for uid, element in elements.items():
        if element["type"] == "Roadm" or (uid in terminals and uid not in at_roadm):
            metadata = element.get("metadata")
            location = metadata.get("location") if isinstance(metadata, dict) else None
            draft.add_described_node(uid, str(path), location if isinstance(location, dict) else {})
    for uid in terminals - draft.nodes.keys():  # a transceiver stands for its ROADM
        if len(roadms := neighbours[uid] & draft.nodes.keys()) == 1:
            draft.aliases[uid] = roadms.pop()
    passed: set[str] = set()
    for node in draft.nodes:
        for uid in following[node]:
            line = []
            while uid not in terminals and len(following[uid]) == 1 and uid not in passed:
                passed.add(uid)
                line.append(elements[uid])
                uid = following[uid][0]
            if uid in draft.nodes:
                draft.add_link(node, uid, f"{path}, from {quoted(node)}", _line_km(draft, line))
            elif uid not in terminals and following[uid]:
                raise InputError(f"{path}: the line from {quoted(node)} branches or merges at {quoted(uid)}")
            elif uid not in terminals:
                draft.warn(f"dropped the line from {quoted(node)}, which ends at {quoted(uid)}")
    return draft


def _line_km(draft: Draft, line: list[dict[str, Any]]) -> Km | None:
    """The sum over its fibres."""
    total: Km = 0
    for element in line:
        if "fiber" in element["type"].lower():
            given = element["params"] if isinstance(element.get("params"), dict) else {}
            place = f"{draft.path}, {quoted(element['uid'])}"
            if (km := draft.length(given.get("length"), str(given.get("length_units", "km")), place)) is None:
                return None
            total = EXACT.add(total, km)
    return draft.length(total, "km", str(draft.path))


FORMAT = Format("gnpy", "a GNPy network in JSON", _is_gnpy, _read)
