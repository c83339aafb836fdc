"""GraphML."""

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.xml_documents import xml_value
from rwa_bench.runtime.errors import InputError


def _is_graphml(source: Source) -> bool:
    return source.is_xml and source.xml.tag == "graphml"


def _read(source: Source) -> Draft:
    root, path = source.xml, source.path
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"{path}: expected one GraphML graph, not {len(graphs)}")
    if root.find(".//hyperedge") is not None:
        raise InputError(f"{path}: a hyperedge is no fibre; replace it by a node and edges")
    edges, default = list(root.iter("edge")), str(graphs[0].get("edgedefault") == "directed").lower()
    one_way = [edge.get("directed", default) in ("true", "1") for edge in edges]
    draft = Draft(path, "GraphML", listing="directions" if any(one_way) else "fibres", declares_nodes=True)
    draft.directed = any(one_way)
    names = {key.get("id"): key.get("attr.name", "") for key in root.iter("key")}
    edge_keys = [key for key in root.iter("key") if key.get("for") == "edge" and key.find("default") is not None]
    defaults = {key.get("attr.name", ""): key.findtext("default", "") for key in edge_keys}
    for number, node in enumerate(root.iter("node"), 1):
        described = {"label": node.findtext("data//NodeLabel", "").strip()}
        for data in node.findall("data"):
            described[names.get(data.get("key")) or data.get("key", "")] = (data.text or "").strip()
        draft.add_described_node(xml_value(node, "id", place := f"{path}, node {number}"), place, described)
    for number, (edge, is_one_way) in enumerate(zip(edges, one_way, strict=True), 1):
        u, v = (xml_value(edge, end, f"{path}, edge {number}") for end in ("source", "target"))
        described = {
            names.get(data.get("key")) or data.get("key", ""): data.text or "" for data in edge.findall("data")
        }
        draft.add_described_link(u, v, f"{path}, edge {number}", defaults | described)
        if draft.directed and not is_one_way:
            draft.add_described_link(v, u, f"{path}, edge {number}", defaults | described)
    return draft


FORMAT = Format("graphml", "GraphML, as in the Topology Zoo", _is_graphml, _read)
