"""GraphML."""

from xml.etree.ElementTree import Element

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_lengths import unit_among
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

    def attributes(element: Element) -> dict[str, str]:
        return {names.get(d.get("key")) or d.get("key", ""): (d.text or "").strip() for d in element.findall("data")}

    draft.length_unit = unit_among(attributes(graphs[0]))
    for number, node in enumerate(root.iter("node"), 1):
        described = {"label": node.findtext("data//NodeLabel", "").strip()} | attributes(node)
        draft.add_described_node(xml_value(node, "id", place := f"{path}, node {number}"), place, described)
    for number, (edge, is_one_way) in enumerate(zip(edges, one_way, strict=True), 1):
        u, v = (xml_value(edge, end, f"{path}, edge {number}") for end in ("source", "target"))
        for ends in [(u, v), (v, u)] if draft.directed and not is_one_way else [(u, v)]:
            draft.add_described_link(*ends, f"{path}, edge {number}", defaults | attributes(edge))
    return draft


FORMAT = Format("graphml", "GraphML, as in the Topology Zoo", _is_graphml, _read)
