"""GraphML and SNDlib's XML. Entities are refused, never expanded."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.limits import MOST_NESTING, refuse_beyond


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|network|gexf|html)\b)", text[:2000]))


def declared_encoding(data: bytes) -> str | None:
    """The encoding that an XML file names, unless it has since been saved as UTF-8."""
    declared = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w.-]+)""", data[:200])
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        return declared[1].decode()
    return None


def read_xml(text: str, path: Path) -> Draft:
    root = _parse(text, path)
    if root.tag == "graphml":
        return _graphml(root, path)
    if root.find("networkStructure") is not None:
        return _sndlib(root, path)
    raise InputError(f"{path}: XML with the root {quoted(root.tag)} is neither GraphML nor an SNDlib network")


def _parse(text: str, path: Path) -> Element:
    """The tree, with namespaces dropped from its tags."""
    body = re.sub(r"\A\s*<\?xml[^>]*>", lambda declaration: "\n" * declaration[0].count("\n"), text)
    depth = 0
    try:
        for event, element in iterparse(io.BytesIO(body.encode()), events=("start", "end")):
            depth += 1 if event == "start" else -1
            refuse_beyond(MOST_NESTING, depth, "levels of nesting", path)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{path}: declares XML entities, which are not expanded; remove its DOCTYPE") from None
    except ParseError as error:
        raise InputError(f"{path}: not well-formed XML: {error}") from None
    root: Element = element
    return root


def _value(element: Element, name: str, place: str) -> str:
    """An attribute, or the text of a child."""
    value = element.get(name) or element.findtext(name)
    if not value:
        raise InputError(f"{place}: it has no {name}")
    return value.strip()


def _graphml(root: Element, path: Path) -> Draft:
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
    for number, node in enumerate(root.iter("node"), 1):
        described = {"label": node.findtext("data//NodeLabel", "").strip()}
        for data in node.findall("data"):
            described[names.get(data.get("key")) or data.get("key", "")] = (data.text or "").strip()
        draft.add_described_node(_value(node, "id", place := f"{path}, node {number}"), place, described)
    for number, (edge, is_one_way) in enumerate(zip(edges, one_way, strict=True), 1):
        u, v = (_value(edge, end, f"{path}, edge {number}") for end in ("source", "target"))
        draft.add_link(u, v, f"{path}, edge {number}")
        if draft.directed and not is_one_way:
            draft.add_link(v, u, f"{path}, edge {number}")
    return draft


def _sndlib(root: Element, path: Path) -> Draft:
    draft = Draft(path, "SNDlib XML", declares_nodes=True)
    for number, node in enumerate(root.iterfind("networkStructure/nodes/node"), 1):
        x, y = node.findtext("coordinates/x"), node.findtext("coordinates/y")
        draft.add_node(_value(node, "id", place := f"{path}, node {number}"), place, None, x, y)
    for number, link in enumerate(root.iterfind("networkStructure/links/link"), 1):
        place = f"{path}, link {number}"
        draft.add_link(_value(link, "source", place), _value(link, "target", place), place)
    for number, demand in enumerate(root.iterfind("demands/demand"), 1):
        place = f"{path}, demand {number}"
        name, source, target, volume = (_value(demand, k, place) for k in ("id", "source", "target", "demandValue"))
        draft.add_traffic(name, source, target, volume, place)
    return draft
