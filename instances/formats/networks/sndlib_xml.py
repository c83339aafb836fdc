"""SNDlib's XML."""

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.xml_documents import xml_value


def _is_sndlib(source: Source) -> bool:
    return source.is_xml and source.xml.find("networkStructure") is not None


def _read(source: Source) -> Draft:
    root, path = source.xml, source.path
    draft = Draft(path, "SNDlib XML", declares_nodes=True)
    draft.meta = {entry.tag: (entry.text or "").strip() for entry in root.iterfind("meta/*")}
    draft.is_drawing = root.find("networkStructure/nodes[@coordinatesType='pixel']") is not None
    draft.traffic_unit = draft.meta.get("unit") or None
    if (
        root.find("demands/demand/admissiblePaths/*") is not None
        or root.find("demands/demand/maxPathLength") is not None
    ):
        draft.warn("ignored its demands' admissible paths or limits on their length")
    for number, node in enumerate(root.iterfind("networkStructure/nodes/node"), 1):
        x, y = node.findtext("coordinates/x"), node.findtext("coordinates/y")
        draft.add_node(xml_value(node, "id", place := f"{path}, node {number}"), place, None, x, y)
    for number, link in enumerate(root.iterfind("networkStructure/links/link"), 1):
        place = f"{path}, link {number}"
        draft.add_link(
            xml_value(link, "source", place), xml_value(link, "target", place), place, name=link.get("id", "")
        )
    for number, demand in enumerate(root.iterfind("demands/demand"), 1):
        place = f"{path}, demand {number}"
        name, u, v, volume = (xml_value(demand, k, place) for k in ("id", "source", "target", "demandValue"))
        draft.add_traffic(name, u, v, volume, place)
    return draft


FORMAT = Format("sndlib-xml", "an SNDlib network in XML, with its traffic", _is_sndlib, _read, has_traffic=True)
