"""The table of formats that are read. A new one is a file that defines a `Format`, and a line here."""

import re
from typing import Literal

from rwa_bench.instances.formats.demand_tables import reader as demand_table
from rwa_bench.instances.formats.demands import gnpy_services, matrix_series, traffic_matrix
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_tables import reader as link_table
from rwa_bench.instances.formats.networks import (
    gml,
    gnpy,
    graphml,
    matrices,
    min_rwa,
    net2plan,
    networkx_graph,
    node_link,
    repetita,
    sndlib_native,
    sndlib_xml,
    topohub_networks,
)
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.stored import instance_json, plain
from rwa_bench.runtime.errors import InputError, quoted, suggestion

# The first that recognises a source reads it, so the surest tests come first.
FORMATS = (
    networkx_graph.FORMAT,
    topohub_networks.FORMAT,
    matrix_series.FORMAT,
    min_rwa.TRF,
    min_rwa.JSON,
    instance_json.FORMAT,
    gnpy.FORMAT,
    gnpy_services.FORMAT,
    node_link.FORMAT,
    graphml.FORMAT,
    sndlib_xml.FORMAT,
    net2plan.FORMAT,
    sndlib_native.FORMAT,
    repetita.FORMAT,
    gml.FORMAT,
    min_rwa.NET,
    plain.FORMAT,
    min_rwa.TEXT,
    # Any text can be taken as a table, so a new format of text belongs above this line.
    traffic_matrix.FORMAT,
    demand_table.FORMAT,
    matrices.FORMAT,
    link_table.FORMAT,
    link_table.HEADERLESS,
)

Content = Literal["network", "demands"]
_MISFITS = {
    "network": "which holds no network; give that with --network NETWORK",
    "demands": "which has its own network, while --network goes with a file of demands alone",
}


def format_of(source: Source, wanted: Content, name: str | None, option: str) -> Format:
    """The format that the user named with `option`; else the first that has the content and recognises the source."""
    able = {each.name: each for each in FORMATS if _holds(each, wanted)}
    if source.is_plain_text and re.match(r"\s*(strict\s+)?(di)?graph\b[^\n{\[]{0,200}\s{0,20}\{", source.text[:2000]):
        formats = ", ".join(each for each in able if each != "networkx")
        raise InputError(f"{source.path}: this is Graphviz DOT, which is not read. These formats are: {formats}")
    if name is None:
        # A sure test for the other kind of file is worth making: it can say what the user has given.
        tries_others = wanted == "network" or not (source.options.columns and source.is_table)
        for each in FORMATS:
            if (each.name in able or (tries_others and not each.is_guess)) and each.recognises(source):
                if each.name not in able:
                    raise InputError(f"{source.path}: it looks like {each.summary}, {_MISFITS[wanted]}")
                return each
        raise InputError(f"{source.path}: {_why_unknown(source, wanted)}")
    if name.lower() in able:
        return able[name.lower()]
    if name.lower() not in [each.name for each in FORMATS]:
        raise InputError(f"{option}: unknown format {quoted(name)}{suggestion(name, able)}; use {', '.join(able)}")
    raise InputError(f"{option} {name}: that is the wrong kind of file here, {_MISFITS[wanted]}")


def _holds(reader: Format, content: Content) -> bool:
    return bool(reader.read_network if content == "network" else reader.read_demands or reader.has_traffic)


def _why_unknown(source: Source, wanted: Content) -> str:
    if source.is_folder:
        return "expected one instance, or a series of SNDlib matrices; 'rwa-bench bench' takes other folders"
    container = (
        "JSON" if source.is_json else f"XML with the root {quoted(source.xml.tag)}" if source.is_xml else "input"
    )
    content = "instance or network" if wanted == "network" else "file of demands"
    return f"this {container} is no {content} in a known format; 'rwa-bench list' names those"
