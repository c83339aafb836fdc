"""A min-RWA instance in one file: text that begins with its three counts, or JSON with a graph and its traffics."""

import re

from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.min_rwa import counted_pairs
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.problem import Demand

_COUNTS = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n\s*(\d+[ \t]+\d+[ \t]*(\n\s*|$)){2}")


def _draft_with_nodes(source: Source, nodes: int) -> Draft:
    refuse_beyond(MOST_NODES, nodes, "nodes", source.path)
    draft = Draft(source.path, "min-RWA", listing="final", declares_nodes=True, directed=True)
    for node in range(nodes):
        draft.add_node(str(node), str(source.path))
    return draft


def _is_text(source: Source) -> bool:
    """A table of links may begin with three counts too, but then has no more rows than the second."""
    counts = source.is_plain_text and _COUNTS.match(source.text[:2000])
    if not counts or not int(counts[3]):
        return False
    rows, links = sum(1 for line in source.text.split("\n") if line.strip()) - 1, int(counts[2])
    return rows == links + int(counts[3]) or (rows > links > int(counts[1]) - 2 and rows != 2 * links)


def _read_text(source: Source) -> Draft:
    (nodes, links, _), pairs = counted_pairs(source.text, source.path, ("nodes", "links", "demands"))
    draft = _draft_with_nodes(source, nodes)
    for line, u, v in pairs[:links]:
        draft.add_link(u, v, f"{source.path}, line {line}")
    draft.demands = [Demand(f"d{position}", u, v) for position, (_, u, v) in enumerate(pairs[links:])]
    return draft


def _is_json(source: Source) -> bool:
    return source.is_json and "traffics" in source.record and "graph" in source.record


def _read_json(source: Source) -> Draft:
    path, graph = source.path, fields.required(source.record, "graph", dict, source.path)
    draft = _draft_with_nodes(source, fields.required(graph, "nodeNum", int, path))
    edges = [
        _ends(edge, ("source", "target"), f"{path}, edges[{position}]")
        for position, edge in enumerate(fields.required(graph, "edges", list, path))
    ]
    listed = {(u, v) for u, v, _ in edges}
    has_both_directions = all((v, u) in listed for u, v in listed)
    for u, v, place in edges:
        for ends in [(u, v)] if has_both_directions else [(u, v), (v, u)]:
            draft.add_link(*ends, place)
    traffics = fields.required(source.record, "traffics", list, path)
    refuse_beyond(MOST_LIGHTPATHS, len(traffics), "lightpaths", path)
    draft.demands = [
        Demand(f"d{position}", *_ends(traffic, ("src", "dst"), f"{path}, traffics[{position}]")[:2])
        for position, traffic in enumerate(traffics)
    ]
    return draft


def _ends(value: object, keys: tuple[str, str], place: str) -> tuple[str, str, str]:
    u, v = (fields.as_name(fields.present(fields.expect(value, dict, place), key, place), place) for key in keys)
    return u, v, place


TEXT = Format("min-rwa-text", "a min-RWA instance in one text file", _is_text, _read_text)
JSON = Format("min-rwa-json", "a min-RWA instance in JSON", _is_json, _read_json)
