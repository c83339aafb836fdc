"""The min-RWA benchmark: permanent demands in .trf and one-way links in .net, or both in one text or JSON file."""

import re

from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import InputError, quoted

_COUNTS = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n\s*(\d+[ \t]+\d+[ \t]*(\n\s*|$)){2}")

Pair = tuple[str, str, str]
"""Two nodes, and their place in the file."""


def _is_net(source: Source) -> bool:
    """Only the file's name tells it from an undirected link table with counts."""
    is_named = source.path.suffix.lower() == ".net" and source.is_plain_text
    return is_named and bool(re.match(r"\s*(\d+[ \t]+\d+[ \t]*(\n\s*|$)){2}", source.text[:2000]))


def _read_net(source: Source) -> Draft:
    (nodes, _), links = _counted_pairs(source, ("nodes", "links"))
    return _draft(source, nodes, links)


def _draft(source: Source, nodes: int, links: list[Pair]) -> Draft:
    draft = Draft(source.path, "min-RWA", listing="final", directed=True)
    draft.add_numbered_nodes(nodes)
    for link in links:
        draft.add_link(*link)
    return draft


def _is_trf(source: Source) -> bool:
    return source.path.suffix.lower() == ".trf"


def _read_trf(source: Source, network: Network) -> DemandList:
    listed = DemandList()
    for position, (u, v, place) in enumerate(_counted_pairs(source, ("demands",))[1]):
        listed.add(Demand(f"d{position}", u, v), place)
    return listed


def _read_net_beside(source: Source) -> Draft:
    """NSF.12.trf goes with NSF.net, and Y.3.20_seed=1.trf with Y.3_seed=1.net."""
    path = source.path
    stems = dict.fromkeys([path.stem, re.sub(r"\.\d+(_seed=\d+)?$", r"\1", path.stem)])
    candidates = [path.with_name(f"{stem}.net") for stem in stems]
    for candidate in candidates:
        if candidate.is_file():
            return _read_net(Source(candidate, source.options))
    names = " or ".join(candidate.name for candidate in candidates)
    raise InputError(f"{path}: there is no {names} beside it; --network names its network")


def _counted_pairs(source: Source, counted: tuple[str, ...]) -> tuple[list[int], list[Pair]]:
    """The counts on the first line, and a pair from each further one."""
    for position, (place, cells) in enumerate(rows := source.lines):
        wanted = 2 if position else len(counted)
        if len(cells) != wanted or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
            raise InputError(f"{place}: expected {wanted} whole number(s), not {quoted(' '.join(cells))}")
    header = [int(cell) for cell in rows[0][1]]
    listed = {what: count for what, count in zip(counted, header, strict=True) if what != "nodes"}
    if sum(listed.values()) != len(rows) - 1:
        announced = " and ".join(f"{count} {what}" for what, count in listed.items())
        raise InputError(f"{rows[0][0]}: announces {announced}, but {len(rows) - 1} follow")
    return header, [(str(int(u)), str(int(v)), place) for place, (u, v) in rows[1:]]


def _is_text(source: Source) -> bool:
    """A table of links may begin with three counts too, but then has no more rows than the second."""
    counts = source.is_plain_text and _COUNTS.match(source.text[:2000])
    if not counts or not int(counts[3]):
        return False
    rows, links = len(source.lines) - 1, int(counts[2])
    return rows == links + int(counts[3]) or (rows > links > int(counts[1]) - 2 and rows != 2 * links)


def _read_text(source: Source) -> Draft:
    (nodes, links, _), pairs = _counted_pairs(source, ("nodes", "links", "demands"))
    draft = _draft(source, nodes, pairs[:links])
    draft.demands = [Demand(f"d{position}", u, v) for position, (u, v, _) in enumerate(pairs[links:])]
    return draft


def _is_json(source: Source) -> bool:
    return source.is_json and "traffics" in source.record and "graph" in source.record


def _read_json(source: Source) -> Draft:
    path, graph = source.path, fields.required(source.record, "graph", dict, source.path)
    edges = [
        _ends(edge, ("source", "target"), f"{path}, edges[{position}]")
        for position, edge in enumerate(fields.required(graph, "edges", list, path))
    ]
    listed = {(u, v) for u, v, _ in edges}
    if not all((v, u) in listed for u, v in listed):
        edges = [link for u, v, place in edges for link in ((u, v, place), (v, u, place))]
    draft = _draft(source, fields.required(graph, "nodeNum", int, path), edges)
    traffics = fields.required(source.record, "traffics", list, path)
    draft.demands = [
        Demand(f"d{position}", *_ends(traffic, ("src", "dst"), f"{path}, traffics[{position}]")[:2])
        for position, traffic in enumerate(traffics)
    ]
    return draft


def _ends(value: object, keys: tuple[str, str], place: str) -> Pair:
    u, v = (fields.as_name(fields.present(fields.expect(value, dict, place), key, place), place) for key in keys)
    return u, v, place


TEXT = Format("min-rwa-text", "a min-RWA instance in one text file", _is_text, _read_text)
JSON = Format("min-rwa-json", "a min-RWA instance in JSON", _is_json, _read_json)
NET = Format("min-rwa-net", "the one-way links of a min-RWA instance", _is_net, _read_net)
TRF = Format(
    "min-rwa-trf",
    "the demands of a min-RWA instance, with its .net file beside them",
    _is_trf,
    _read_net_beside,
    _read_trf,
)
