"""What a reader found in a file, and the rules that turn it into a network."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from rwa_bench.instances.formats.limits import MOST_LINKS, MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.tables.columns import counts_fibres
from rwa_bench.instances.formats.traffic import Traffic, parse_volume
from rwa_bench.instances.problem import Demand, Network, count_parts
from rwa_bench.instances.unknown_nodes import UnknownNodes
from rwa_bench.runtime.errors import InputError, first_few, listed, quoted

Listing = Literal["directions", "fibres", "final"]
"""How to take the link records of an undirected network.

directions: a,b and b,a together are one fibre. fibres: each record is one.
final: each record is one link in either model, since solutions refer to their positions.
"""

_ATTRIBUTES = (("label", "name", "city", "id"), ("longitude", "lon", "x"), ("latitude", "lat", "y"))

_MAY_LIMIT_WAVELENGTHS = re.compile("fib(er|re)|wavelength|lambda|channel|slot|core", re.IGNORECASE)


@dataclass
class Draft:
    path: Path
    kind: str
    name: str = ""
    listing: Listing = "directions"
    declares_nodes: bool = False
    """Whether a link may name only nodes that were added."""
    directed: bool | None = None
    """The model, where the file states it."""
    intervals: str | None = None
    demands: list[Demand] | None = None
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """Further text of the demands, by heading and then by id."""
    traffic: list[Traffic] = field(default_factory=list)
    """Demands that come as a volume, not as lightpaths."""
    traffic_unit: str | None = None
    meta: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What was ignored or assumed, and could change W."""
    aliases: dict[str, str] = field(default_factory=dict)
    ignored_attributes: dict[str, None] = field(default_factory=dict)
    nodes: dict[str, None] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)
    records: list[tuple[str, str, str]] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)

    def add_node(self, node: str, place: str, label: str | None = None, x: Any = None, y: Any = None) -> None:
        if node in self.nodes:
            raise InputError(f"{place}: node {quoted(node)} is listed twice")
        self.nodes[node] = None
        refuse_beyond(MOST_NODES, len(self.nodes), "nodes", self.path)
        if label and label != node:
            self.labels[node] = label
        try:
            point = float(x), float(y)
        except (TypeError, ValueError, OverflowError):
            return  # coordinates serve only plots
        if all(map(math.isfinite, point)):
            self.coordinates[node] = point

    def add_described_node(self, node: str, place: str, attributes: Mapping[Any, Any]) -> None:
        """Take the label and coordinates from whichever of the usual attributes there are."""
        known = {str(key).casefold(): value for key, value in attributes.items()}
        position = known.get("pos")
        if isinstance(position, list | tuple) and len(position) == 2:
            known["x"], known["y"] = position
        label, x, y = (next((known[key] for key in keys if known.get(key, "") != ""), None) for keys in _ATTRIBUTES)
        self.add_node(node, place, None if label is None else str(label), x, y)

    def add_traffic(self, name: str, source: str, target: str, volume: str, place: str) -> None:
        self.traffic.append(Traffic(Demand(name, source, target), parse_volume(volume, place), place))

    def traffic_between(self, network: Network) -> list[Traffic]:
        """For another network, whose ids may be other numbers: by the names of the nodes, where it knows them."""
        known = {*network.nodes, *network.labels.values()}
        names = self.labels if self.labels and known.issuperset(self.labels.values()) else {}
        return [
            Traffic(Demand(d.id, names.get(d.source, d.source), names.get(d.target, d.target)), volume, place)
            for d, volume, place in self.traffic
        ]

    def add_described_link(self, u: str, v: str, place: str, attributes: Mapping[Any, Any]) -> None:
        """As many links as an attribute counts fibres."""
        fibres = 1
        for key, value in attributes.items():
            if counts_fibres(str(key)) and re.match(r"\s*[-\d]", str(value)):
                fibres = parse_fibres(str(value), place)
            elif _MAY_LIMIT_WAVELENGTHS.search(str(key)[:100]):
                self.ignored_attributes[str(key)] = None
        self.add_fibres(u, v, place, fibres)

    def add_fibres(self, u: str, v: str, place: str, count: int) -> None:
        for _ in range(count):
            self.add_link(u, v, place)
        for node in () if self.declares_nodes else (u, v):
            if node not in self.nodes:
                self.add_node(node, place)

    def add_link(self, u: str, v: str, place: str) -> None:
        self.records.append((u, v, place))
        refuse_beyond(2 * MOST_LINKS, len(self.records), "link records", self.path)
        for node in () if self.declares_nodes else (u, v):
            if node not in self.nodes:
                self.add_node(node, place)

    def warn_if_complete(self) -> None:
        nodes = len(self.nodes)
        if nodes > 4 and len({frozenset((u, v)) for u, v, _ in self.records if u != v}) == math.comb(nodes, 2):
            self.warn("every pair of nodes is linked; a table of distances, routes or traffic is not a network")

    def network(self, directed: bool | None = None) -> Network:
        """`directed` is the user's choice, if any."""
        if directed is not None and self.listing == "final" and self.directed not in (None, directed):
            stated, asked = ("directed", "--undirected") if self.directed else ("undirected", "--directed")
            raise InputError(f"{self.path}: the file states that it is {stated}, so {asked} does not apply")
        directed = bool(self.directed) if directed is None else directed
        links = self._checked_records()
        if self.listing != "final":
            links = self._as_arcs(links) if directed else self._as_fibres(links)
        refuse_beyond(MOST_LINKS, len(links), "links", self.path)
        if parallel := len(links) - len({link if directed else frozenset(link) for link in links}):
            self.notes.append(f"{parallel} of the links run parallel to another, as separate fibres")
        name = self.name or self.path.stem
        network = Network(list(self.nodes), links, directed, name, self.labels, self.coordinates, self.aliases)
        if self.ignored_attributes:
            self.warn(f"ignored the links' attribute(s) {first_few(list(map(quoted, self.ignored_attributes)), 8)}")
        if not (self.declares_nodes or directed) and (parts := count_parts(network)) > 1:
            self.warn(f"the links form {parts} separate networks; is every row a link?")
        return network

    def _checked_records(self) -> list[tuple[str, str]]:
        unknown = [(place, node) for u, v, place in self.records for node in (u, v) if node not in self.nodes]
        if unknown:
            cause = UnknownNodes(self.nodes).cause
            raise InputError(listed([f"{place}: {cause(node)}" for place, node in unknown]))
        if not self.nodes:
            raise InputError(f"{self.path}: read as {self.kind}, but it has no nodes")
        if loops := [(u, place) for u, v, place in self.records if u == v]:
            if self.listing == "final":  # dropping it would renumber the links that solutions name
                raise InputError(f"{loops[0][1]}: the link joins {quoted(loops[0][0])} to itself; remove it")
            self.warn(f"dropped {len(loops)} self-loop(s), the first at node {quoted(loops[0][0])}")
        return [(u, v) for u, v, _ in self.records if u != v]

    def _as_fibres(self, records: list[tuple[str, str]]) -> list[tuple[str, str]]:
        if self.listing == "fibres":
            return records
        unanswered: Counter[tuple[str, str]] = Counter()
        fibres = []
        for u, v in records:
            if unanswered[v, u]:
                unanswered[v, u] -= 1
            else:
                unanswered[u, v] += 1
                fibres.append((u, v))
        if merged := len(records) - len(fibres):
            self.notes.append(f"merged {merged} pair(s) of opposite directions into one fibre each")
        return fibres

    def _as_arcs(self, records: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """Records are one-way fibres if, taken so, they leave a way back. Else each stands for two."""
        if self.directed:
            return records
        if self.listing == "directions":
            pairs, reachable = set(records), Network(list(self.nodes), records, directed=True).reachable
            if any((v, u) in pairs for u, v in pairs) or all(u in reachable[v] for u, v in pairs):
                self.notes.append("each link record is a one-way fibre")
                return records
            self.warn("no link is listed in both directions, so each was given a fibre each way")
        return [arc for u, v in records for arc in ((u, v), (v, u))]


def parse_fibres(text: str, place: str) -> int:
    if not (whole := re.fullmatch(r"\s*([0-9]{1,6})([.,]0{1,2})?\s*", text)):
        raise InputError(f"{place}: the number of fibres {quoted(text)} is not a whole number from 0")
    return int(whole[1])


def draft_of(network: Network) -> Draft:
    """A finished network, open again to a change of model."""
    draft = Draft(Path(network.name), "a network", network.name, "directions" if network.directed else "fibres")
    draft.directed, draft.nodes, draft.declares_nodes = network.directed, dict.fromkeys(network.nodes), True
    draft.labels, draft.coordinates = dict(network.labels), dict(network.coordinates)
    draft.aliases = dict(network.aliases)
    draft.records = [(u, v, network.name) for u, v in network.links]
    return draft
