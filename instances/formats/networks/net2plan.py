"""Net2Plan's .n2p designs. Version 1 numbers its nodes by position; later ones have ids and layers."""

from xml.etree.ElementTree import Element

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.xml_documents import xml_value
from rwa_bench.runtime.errors import InputError, first_few, quoted


def _is_net2plan(source: Source) -> bool:
    if not source.is_xml or source.xml.tag != "network":
        return False
    return any(source.xml.find(part) is not None for part in ("layer", "node", "physicalTopology", "demandSet"))


def _read(source: Source) -> Draft:
    root, path = source.xml, source.path
    draft = Draft(path, "Net2Plan", declares_nodes=True, is_drawing=True, traffic_is_by_position=True)
    for position, node in enumerate([*root.iterfind("node"), *root.iterfind("physicalTopology/node")]):
        is_old = root.find("physicalTopology") is not None
        name = str(position) if is_old else xml_value(node, "id", f"{path}, node {position + 1}")
        draft.add_node(name, f"{path}, node {position + 1}", node.get("name"), node.get("xCoord"), node.get("yCoord"))
    layer = _chosen_layer(source, draft)
    draft.traffic_unit = layer.get("demandTrafficUnitsName") or None
    links = [*layer.iterfind("link"), *layer.iterfind("physicalTopology/link")]
    for number, link in enumerate(links, 1):
        place = f"{path}, link {number}"
        u, v = xml_value(link, "originNodeId", place), xml_value(link, "destinationNodeId", place)
        km = draft.length(link.get("lengthInKm", link.get("linkLengthInKm")), "km", place)
        draft.add_link(u, v, place, km, name=link.get("id", ""))
    for position, demand in enumerate([*layer.iterfind("demand"), *layer.iterfind("demandSet/demandEntry")]):
        place = f"{path}, demand {position + 1}"
        u, v = xml_value(demand, "ingressNodeId", place), xml_value(demand, "egressNodeId", place)
        volume = demand.get("offeredTrafficInErlangs") or xml_value(demand, "offeredTraffic", place)
        draft.add_traffic(demand.get("id", f"d{position}"), u, v, volume, place)
    if multicast := len(layer.findall("multicastDemand")):
        draft.warn(f"ignored {multicast} multicast demand(s)")
    if down := sum(each.get("isUp") == "false" for each in (*links, *root.iterfind("node"))):
        draft.warn(f"{down} link(s) or node(s) are marked as down, and were used all the same")
    _warn_of_routes(layer, draft)
    return draft


def _warn_of_routes(layer: Element, draft: Draft) -> None:
    routes = list(layer.iter("route"))
    backups = sum(any("backup" in key.lower() and value.strip() for key, value in r.attrib.items()) for r in routes)
    if protected := backups or len(list(layer.iter("protectionSegment"))):
        draft.warn(f"ignored the backup routes of {protected} route(s): protection is not planned")
    keys = ([each.get("key", "") for each in route.iter("attribute")] for route in routes)
    if fixed := sum(any(key.startswith(("seqFrequencySlots", "seqWavelengths")) for key in own) for own in keys):
        draft.warn(f"ignored the fixed slots or wavelengths of {fixed} route(s), which are planned anew")
    elif routes:
        draft.notes.append(f"its {len(routes)} route(s) are not used")


def _chosen_layer(source: Source, draft: Draft) -> Element:
    """Without any layers, the root itself."""
    layers = source.xml.findall("layer")
    if not layers:
        return source.xml
    names = first_few([quoted(layer.get("name") or layer.get("id")) for layer in layers], 8)
    if (asked := source.options.take("layer")) is not None:
        for key in ("name", "id"):
            if len(found := [layer for layer in layers if layer.get(key, "").casefold() == str(asked).casefold()]) == 1:
                return found[0]
        raise InputError(f"{source.path}: no single layer has the name or id {quoted(asked)}; it has {names}")
    filled = [layer for layer in layers if layer.find("link") is not None or layer.find("demand") is not None]
    if len(filled) > 1:
        raise InputError(f"{source.path}: it has the layers {names}; choose the one of the fibres with --layer")
    if len(layers) > 1:
        draft.notes.append(f"of its layers {names}, only one has links or demands")
    return (filled or layers)[0]


FORMAT = Format("net2plan", "a Net2Plan design (.n2p), with its traffic", _is_net2plan, _read, has_traffic=True)
