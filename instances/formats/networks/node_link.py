"""Node-link JSON, as networkx and D3 write it."""

from pathlib import Path
from typing import Any

from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_lengths import unit_among
from rwa_bench.instances.formats.source import Source
from rwa_bench.runtime.errors import InputError, quoted

_ENDS = (("source", "target"), ("src", "dst"), ("source", "destination"), ("from", "to"), ("u", "v"), ("a", "b"))


def read_node_link(record: dict[str, Any], path: Path) -> Draft:
    if "links" in record and "edges" in record:
        raise InputError(f"{path}: it has both 'links' and 'edges'; keep one")
    nodes, key = fields.optional(record, "nodes", list, path), "links" if "links" in record else "edges"
    draft = Draft(path, "node-link JSON", declares_nodes=nodes is not None)
    draft.directed = fields.optional(record, "directed", bool, path) or None
    draft.length_unit = unit_among(record | (record["graph"] if isinstance(record.get("graph"), dict) else {}))
    if record.get("multigraph") is True and not draft.directed:
        draft.listing = "fibres"  # as networkx reads it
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
        draft.add_described_link(u, v, place, links[position] if isinstance(links[position], dict) else {})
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


def _is_node_link(source: Source) -> bool:
    return source.is_json and ("links" in source.record or "edges" in source.record)


def _read(source: Source) -> Draft:
    return read_node_link(source.record, source.path)


FORMAT = Format("node-link", "JSON with nodes, and links or edges", _is_node_link, _read)
