"""Networks in other tools' JSON: node-link and GNPy."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.draft import Draft

_ENDS = (("source", "target"), ("src", "dst"), ("source", "destination"), ("from", "to"), ("u", "v"), ("a", "b"))


def read_node_link(record: dict[str, Any], path: Path) -> Draft:
    if "links" in record and "edges" in record:
        raise InputError(f"{path}: it has both 'links' and 'edges'; keep one")
    nodes, key = fields.optional(record, "nodes", list, path), "links" if "links" in record else "edges"
    draft = Draft(path, "node-link JSON", declares_nodes=nodes is not None)
    draft.directed = fields.optional(record, "directed", bool, path) or None
    for position, node in enumerate(nodes or []):
        place = f"{path}, nodes[{position}]"
        described = node if isinstance(node, dict) else {"id": node}
        draft.add_described_node(fields.as_name(described.get("id", described.get("name")), place), place, described)
    links = fields.required(record, key, list, path)
    pairs = [_ends(link, f"{path}, {key}[{position}]") for position, link in enumerate(links)]
    # D3 and networkx 1 count the nodes from 0, which shows where no node's id is a number.
    unnumbered = nodes and all(isinstance(node, dict) and not str(node.get("id", "")).isdigit() for node in nodes)
    by_position = dict(enumerate(draft.nodes)) if unnumbered else {}
    for position, pair in enumerate(pairs):
        place = f"{path}, {key}[{position}]"
        u, v = (fields.as_name(by_position.get(end, end) if type(end) is int else end, place) for end in pair)
        draft.add_link(u, v, place)
    if "demands" in record:
        draft.warn('ignored its demands; an instance file says "format": "rwa-instance/1"')
    return draft


def _ends(link: object, place: str) -> tuple[Any, Any]:
    if isinstance(link, list) and len(link) >= 2:
        return link[0], link[1]
    for source, target in _ENDS:
        if isinstance(link, dict) and source in link and target in link:
            return link[source], link[target]
    found = f"the keys {quoted(', '.join(link))}" if isinstance(link, dict) else quoted(link)
    raise InputError(f"{place}: expected a link with source and target, or src and dst, not {found}")


def read_gnpy(record: dict[str, Any], path: Path) -> Draft:
    """Nodes are the ROADMs, and transceivers without one. A link is a chain of elements from node to node."""
    elements: dict[str, dict[str, Any]] = {}
    for position, value in enumerate(fields.required(record, "elements", list, path)):
        element = fields.expect(value, dict, place := f"{path}, elements[{position}]")
        element["type"] = fields.required(element, "type", str, place).capitalize()
        if elements.setdefault(uid := fields.as_name(element.get("uid"), place), element) is not element:
            raise InputError(f"{place}: the uid {quoted(uid)} is used twice")
    following: dict[str, list[str]] = defaultdict(list)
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
    draft = Draft(path, "GNPy JSON", declares_nodes=True)
    terminals = {uid for uid, element in elements.items() if element["type"] in ("Roadm", "Transceiver")}
    for uid, element in elements.items():
        if element["type"] == "Roadm" or (uid in terminals and uid not in at_roadm):
            metadata = element.get("metadata")
            location = metadata.get("location") if isinstance(metadata, dict) else None
            draft.add_described_node(uid, str(path), location if isinstance(location, dict) else {})
    passed: set[str] = set()
    for node in draft.nodes:
        for uid in following[node]:
            while uid not in terminals and len(following[uid]) == 1 and uid not in passed:
                passed.add(uid)
                uid = following[uid][0]
            if uid in draft.nodes:
                draft.add_link(node, uid, f"{path}, from {quoted(node)}")
            elif uid not in terminals and following[uid]:
                raise InputError(f"{path}: the line from {quoted(node)} branches or merges at {quoted(uid)}")
            elif uid not in terminals:
                draft.warn(f"dropped the line from {quoted(node)}, which ends at {quoted(uid)}")
    return draft
