"""A networkx graph, from Python."""

from pathlib import Path

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_lengths import unit_among
from rwa_bench.instances.formats.source import Source
from rwa_bench.runtime.errors import InputError


def _read(source: Source) -> Draft:
    if not source.is_graph:
        raise InputError(f"{source.path}: not a networkx graph")
    graph = source.given
    draft = Draft(
        Path("graph"), "networkx graph", str(graph.name), declares_nodes=True, length_unit=unit_among(graph.graph)
    )
    draft.directed, draft.listing = graph.is_directed(), "directions" if graph.is_directed() else "fibres"
    for node, attributes in graph.nodes(data=True):
        draft.add_described_node(str(node), "graph", attributes)
    for u, v, attributes in graph.edges(data=True):
        draft.add_described_link(str(u), str(v), "graph", attributes)
    return draft


FORMAT = Format("networkx", "a networkx graph, from Python", lambda source: source.is_graph, _read)
