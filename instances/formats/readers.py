"""The table of formats that are read. A new one is a file that defines a `Format`, and a line here."""

from typing import Literal

from rwa_bench.instances.formats import min_rwa
from rwa_bench.instances.formats.demand_tables import reader as demand_table
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_tables import reader as link_table
from rwa_bench.instances.formats.networks import (
    gml,
    gnpy,
    graphml,
    matrices,
    networkx_graph,
    node_link,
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
    min_rwa.TRF,
    instance_json.FORMAT,
    gnpy.FORMAT,
    node_link.FORMAT,
    graphml.FORMAT,
    sndlib_xml.FORMAT,
    sndlib_native.FORMAT,
    gml.FORMAT,
    min_rwa.NET,
    plain.FORMAT,
    # Any text can be taken as a table, so a new format of text belongs above this line.
    demand_table.FORMAT,
    matrices.FORMAT,
    link_table.FORMAT,
    link_table.HEADERLESS,
)

Content = Literal["network", "demands"]


def format_of(source: Source, wanted: Content, name: str | None, option: str) -> Format:
    """The format that the user named with `option`; else the first that has the content and recognises the source."""
    able = {each.name: each for each in FORMATS if (each.read_network if wanted == "network" else each.read_demands)}
    if name is None:
        for each in FORMATS:
            is_tried = each.name in able or (wanted == "network" and not each.is_guess)
            if is_tried and each.recognises(source):
                if each.name not in able:
                    raise InputError(f"{source.path}: it looks like {each.summary}, which needs --network NETWORK")
                return each
        raise InputError(f"{source.path}: {_why_unknown(source, wanted)}")
    if name.lower() in able:
        return able[name.lower()]
    if name.lower() not in [each.name for each in FORMATS]:
        raise InputError(f"{option}: unknown format {quoted(name)}{suggestion(name, able)}; use {', '.join(able)}")
    if wanted == "network":
        raise InputError(f"{option} {name}: such a file holds no network; it needs one, given with --network")
    raise InputError(f"{option} {name}: such a file has its own network, so --network does not go with it")


def _why_unknown(source: Source, wanted: Content) -> str:
    container = (
        "JSON" if source.is_json else f"XML with the root {quoted(source.xml.tag)}" if source.is_xml else "a network"
    )
    if wanted == "demands":
        return f"--network goes with a file of demands, and this is {container}"
    return f"this {container} is no instance or network in a known format; 'rwa-bench list' names them"
