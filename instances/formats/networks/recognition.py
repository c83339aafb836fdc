"""Recognise a network by its content, wherever it comes from."""

import os
import re
from pathlib import Path
from typing import Any

from rwa_bench.instances import bundled
from rwa_bench.instances.errors import InputError, quoted, suggestion
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.link_tables.reader import read_link_table, without_program_syntax
from rwa_bench.instances.formats.min_rwa import is_net, read_net
from rwa_bench.instances.formats.networks import gml, sndlib_native, xml_networks
from rwa_bench.instances.formats.networks.json_networks import read_gnpy, read_node_link
from rwa_bench.instances.formats.networks.matrices import read_matrix
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.stored.instance_json import read_instance_json
from rwa_bench.instances.formats.tables import spreadsheets
from rwa_bench.instances.formats.tables.delimited import Table, parse_table
from rwa_bench.instances.formats.text import decode, parse_json, read_bytes


def read_draft(source: Any, options: ReadOptions) -> Draft:
    """`source` is a file, a bundled name, 'topohub:GROUP/NAME', a networkx graph or a pandas frame."""
    if hasattr(source, "is_multigraph"):
        return _from_graph(source)
    if hasattr(source, "itertuples"):
        return _from_table(spreadsheets.frame_table(source, "link frame"), Path("frame"), options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a file, a name, a graph or a frame, not {quoted(type(source).__name__)}")
    if str(source).startswith("topohub:"):
        return _from_topohub(str(source))
    path = bundled.locate(str(source))
    data = read_bytes(path)
    if spreadsheets.is_workbook(data):
        return _from_table(spreadsheets.read_workbook(data, path, options.link_sheet, "links"), path, options)
    text = decode(data, path, xml_networks.declared_encoding(data) or options.encoding)
    if path.suffix.lower() == ".json" or re.match(r"\s*(\{\s*[\"}]|\[\s*[{\]])", text[:2000]):
        return _from_json(parse_json(text, path), path)
    if xml_networks.is_xml(text):
        return xml_networks.read_xml(text, path)
    if sndlib_native.is_sndlib(text):
        return sndlib_native.read_sndlib(text, path)
    if gml.is_gml(text):
        return gml.read_gml(text, path)
    if is_net(text, path):
        return read_net(text, path)
    return _from_table(parse_table(without_program_syntax(text), str(path)), path, options)


def _from_table(table: Table, path: Path, options: ReadOptions) -> Draft:
    matrix = None if options.link_columns else read_matrix(table, path)
    draft = matrix or read_link_table(table, path, options.link_columns)
    nodes = len(draft.nodes)
    if nodes > 4 and len({frozenset((u, v)) for u, v, _ in draft.records if u != v}) == nodes * (nodes - 1) // 2:
        draft.warn("every pair of nodes is linked; a table of distances, routes or traffic is not a network")
    return draft


def _from_json(document: Any, path: Path) -> Draft:
    record = document if isinstance(document, dict) else {"links": document} if isinstance(document, list) else {}
    if len(record) == 1 and isinstance(inner := next(iter(record.values())), dict):
        record = inner  # GNPy's YANG form wraps the network in one key
    nodes = record.get("nodes")
    describes_nodes = isinstance(nodes, list) and any(isinstance(node, dict) for node in nodes)
    if "format" in record or ({"links", "demands"} <= record.keys() and not describes_nodes):
        return read_instance_json(record, path)
    if "elements" in record and "connections" in record:
        return read_gnpy(record, path)
    if "links" in record or "edges" in record:
        return read_node_link(record, path)
    raise InputError(f"{path}: this JSON is not an instance, a node-link network or a GNPy network")


def _from_graph(graph: Any) -> Draft:
    draft = Draft(Path("graph"), "networkx graph", str(graph.name), declares_nodes=True)
    draft.directed, draft.listing = graph.is_directed(), "directions" if graph.is_directed() else "fibres"
    for node, attributes in graph.nodes(data=True):
        draft.add_described_node(str(node), "graph", attributes)
    for u, v in graph.edges():
        draft.add_link(str(u), str(v), "graph")
    return draft


def topohub_names() -> list[str]:
    import topohub

    data = Path(topohub.__file__).with_name("data")
    return sorted(f"topohub:{path.relative_to(data).with_suffix('').as_posix()}" for path in data.rglob("*.json"))


def _from_topohub(name: str) -> Draft:
    import topohub

    if name not in (names := topohub_names()):
        raise InputError(f"there is no network {quoted(name)}{suggestion(name, names)}")
    record = topohub.get(name.removeprefix("topohub:"))
    draft = read_node_link(record, Path(name))
    draft.kind, draft.name = "topohub", name.partition("/")[2].replace("/", "-")
    for source, volumes in record["graph"].get("demands", {}).items():
        for target, volume in volumes.items():
            draft.add_traffic(f"{source}-{target}", str(source), str(target), str(volume), name)
    return draft
