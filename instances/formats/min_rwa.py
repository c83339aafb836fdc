"""The min-RWA benchmark: a .trf file of permanent demands, and a .net file of one-way links beside it."""

import re
from pathlib import Path

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import InputError, quoted


def _is_net(source: Source) -> bool:
    """Only the file's name tells it from an undirected link table with counts."""
    is_named = source.path.suffix.lower() == ".net" and source.is_plain_text
    return is_named and bool(re.match(r"\s*(\d+[ \t]+\d+[ \t]*(\n\s*|$)){2}", source.text[:2000]))


def _read_net(source: Source) -> Draft:
    text, path = source.text, source.path
    (nodes, _), pairs = counted_pairs(text, path, ("nodes", "links"))
    draft = Draft(path, "min-RWA", listing="final", declares_nodes=True, directed=True)
    for node in range(nodes):
        draft.add_node(str(node), str(path))
    for line, u, v in pairs:
        draft.add_link(u, v, f"{path}, line {line}")
    return draft


def _is_trf(source: Source) -> bool:
    return source.path.suffix.lower() == ".trf"


def _read_trf(source: Source, network: Network) -> DemandList:
    listed = DemandList()
    for position, (line, u, v) in enumerate(counted_pairs(source.text, source.path, ("demands",))[1]):
        listed.add(Demand(f"d{position}", u, v), f"{source.path}, line {line}")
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


def counted_pairs(text: str, path: Path, counted: tuple[str, ...]) -> tuple[list[int], list[tuple[int, str, str]]]:
    """The counts on the first line, and a pair of nodes from each further one, with its number."""
    refuse_beyond(2 * MOST_LIGHTPATHS, text.count("\n"), "lines", path)
    rows = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    for position, (number, cells) in enumerate(rows):
        wanted = 2 if position else len(counted)
        if len(cells) != wanted or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
            raise InputError(f"{path}, line {number}: expected {wanted} whole number(s), not {quoted(' '.join(cells))}")
    header = [int(cell) for cell in rows[0][1]]
    listed = {what: count for what, count in zip(counted, header, strict=True) if what != "nodes"}
    if sum(listed.values()) != len(rows) - 1:
        announced = " and ".join(f"{count} {what}" for what, count in listed.items())
        raise InputError(f"{path}, line {rows[0][0]}: announces {announced}, but {len(rows) - 1} follow")
    return header, [(number, str(int(u)), str(int(v))) for number, (u, v) in rows[1:]]


NET = Format("min-rwa-net", "the one-way links of a min-RWA instance", _is_net, _read_net)
TRF = Format(
    "min-rwa-trf",
    "the demands of a min-RWA instance, with its .net file beside them",
    _is_trf,
    _read_net_beside,
    _read_trf,
)
