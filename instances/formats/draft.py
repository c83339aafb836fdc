"""What a reader found in a file, and the rules that turn it into a network."""

import math
import re
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

from rwa_bench.instances.channels import LinkChannels, common_channels, parse_channels
from rwa_bench.instances.formats.demand_list import Planning
from rwa_bench.instances.formats.limits import MOST_LINKS, MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.link_lengths import in_km, length_unit, unit_among
from rwa_bench.instances.formats.node_names import nodes_in_order
from rwa_bench.instances.formats.tables.columns import plain, role_of, states_channels
from rwa_bench.instances.formats.tables.numbers import whole_number
from rwa_bench.instances.formats.traffic import Traffic, parse_volume
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.lengths import Km
from rwa_bench.instances.network import AsFiled, Network, count_parts
from rwa_bench.instances.problem import Demand
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.instances.unknown_nodes import UnknownNodes
from rwa_bench.runtime.errors import InputError, blamed_on, first_few, listed, quoted

Listing = Literal["directions", "fibres", "final"]
"""How to take the link records of an undirected network.

directions: a,b and b,a together are one fibre. fibres: each record is one.
final: each record is one link in either model, since solutions refer to their positions.
"""

_ATTRIBUTES = (("label", "name", "city", "id"), ("longitude", "lon", "x"), ("latitude", "lat", "y"))

_PARALLEL_TRIED = 100
"""Of parallel fibres, so many are searched for the one with the length of an opposite direction."""
_MAY_LIMIT_WAVELENGTHS = re.compile("fib(er|re)|wavelength|lambda|channel|slot|core", re.IGNORECASE)


class LinkRecord(NamedTuple):
    u: str
    v: str
    place: str
    km: Km | None = None
    ids: tuple[str, ...] = ()
    channels: tuple[tuple[str, str], ...] = ()
    """What is stated of its channels, each with its place. It is read only if the user asks for that."""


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
    planning: Planning = field(default_factory=Planning)
    generated: Generated | None = None
    traffic: list[Traffic] = field(default_factory=list)
    """Demands that come as a volume, not as lightpaths."""
    traffic_unit: str | None = None
    traffic_is_by_position: bool = False
    meta: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What was ignored or assumed, and could change W."""
    aliases: dict[str, str] = field(default_factory=dict)
    ignored_attributes: dict[str, None] = field(default_factory=dict)
    nodes: dict[str, None] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)
    is_drawing: bool = False
    """Whether the coordinates are known not to be geographic."""
    records: list[LinkRecord] = field(default_factory=list)
    was_directed: bool = False
    """In the file of a network that is being read again."""
    length_unit: str = ""
    """The unit of the links' lengths, if an attribute of the whole graph gives it."""
    length_fault: str | None = None
    """Why the lengths that it states cannot be used. That matters only to a limit in km."""
    limit: ReachLimit = field(default_factory=ReachLimit)
    channel_headings: dict[str, None] = field(default_factory=dict)
    """Of the columns or attributes that state the links' channels."""
    _links: list[LinkRecord] = field(default_factory=list)
    """The records as `network` has last merged them."""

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
            return  # coordinates are optional
        if all(map(math.isfinite, point)):
            self.coordinates[node] = point

    def add_described_node(self, node: str, place: str, attributes: Mapping[Any, Any]) -> None:
        """Take the label and coordinates from whichever of the usual attributes there are."""
        known = {str(key).casefold(): value for key, value in attributes.items()}
        position = known.get("pos")
        self.is_drawing |= "x" in known and not {"longitude", "lon"} & known.keys()
        if isinstance(position, list | tuple) and len(position) == 2:
            known["x"], known["y"] = position
        label, x, y = (next((known[key] for key in keys if known.get(key, "") != ""), None) for keys in _ATTRIBUTES)
        self.add_node(node, place, None if label is None else str(label), x, y)

    def add_numbered_nodes(self, count: int) -> None:
        refuse_beyond(MOST_NODES, count, "nodes", self.path)
        self.nodes, self.declares_nodes = dict.fromkeys(map(str, range(count))), True

    def add_traffic(self, name: str, source: str, target: str, volume: str, place: str) -> None:
        self.traffic.append(Traffic(Demand(name, source, target), parse_volume(volume, place), place))

    def traffic_between(self, network: Network) -> list[Traffic]:
        """For another network, whose ids may be other numbers: by the nodes' names where it knows them all."""
        known = {*network.nodes, *network.labels.values()}
        names = self.labels if self.labels and known.issuperset(self.labels.values()) else {}
        if self.traffic_is_by_position and not names:
            order = nodes_in_order(network)
            if len(self.nodes) not in (0, len(order)):
                raise InputError(f"{self.path}: its traffic is for {len(self.nodes)} nodes, but there are {len(order)}")
            names = dict(zip(self.nodes or map(str, range(len(order))), order, strict=True))
            self.warn(f"its nodes were matched by position: {first_few(list(map(network.shown_node, order)), 4)}")
        return [
            Traffic(Demand(d.id, names.get(d.source, d.source), names.get(d.target, d.target)), volume, place)
            for d, volume, place in self.traffic
        ]

    def add_described_link(self, u: str, v: str, place: str, attributes: Mapping[Any, Any]) -> None:
        """With its length, and as many links as an attribute counts fibres."""
        fibres, lengths, channels = "", {}, ""
        given_unit = unit_among(attributes) or self.length_unit
        for key, value in attributes.items():
            if role_of(plain(str(key))) == "fibres" and re.match(r"\s*[-\d]", str(value)):
                fibres = str(value)
            elif (unit := length_unit(str(key)[:100])) is not None:
                lengths[key] = self.length(value, unit or given_unit, place)
            elif states_channels(str(key)):
                self.channel_headings[str(key)], channels = None, "" if value is None else str(value)
            elif _MAY_LIMIT_WAVELENGTHS.search(str(key)[:100]):
                self.ignored_attributes[str(key)] = None
        if len(stated := set(lengths.values()) - {None}) > 1:
            self.note_length_fault(
                f"{place}: the attributes {first_few(list(map(quoted, lengths)), 3)} give different lengths"
            )
        name = next((str(value) for key, value in attributes.items() if key == "id" and value is not None), "")
        self.add_link(u, v, place, next(iter(stated), None), fibres, name, channels)

    def note_length_fault(self, fault: str) -> None:
        self.length_fault = self.length_fault or fault

    def length(self, value: object, unit: str, place: str) -> Km | None:
        try:
            return None if value is None or value == "" else in_km(value, unit)
        except ValueError as error:
            self.note_length_fault(f"{place}: the length: {error}")
            return None

    def add_link(
        self, u: str, v: str, place: str, km: Km | None = None, fibres: str = "", name: str = "", channels: str = ""
    ) -> None:
        with blamed_on(place):
            count = whole_number(fibres, "the number of fibres") if fibres else 1
        for _ in range(count):
            self.records.append(
                LinkRecord(u, v, place, km, (name,) if name else (), ((channels, place),) if channels else ())
            )
            refuse_beyond(2 * MOST_LINKS, len(self.records), "link records", self.path)
        for node in () if self.declares_nodes else (u, v):
            if node not in self.nodes:
                self.add_node(node, place)

    def warn_if_complete(self) -> None:
        nodes = len(self.nodes)
        if nodes > 4 and len({frozenset((u, v)) for u, v, *_ in self.records if u != v}) == math.comb(nodes, 2):
            self.warn("every pair of nodes is linked; a table of distances, routes or traffic is not a network")

    def network(self, directed: bool | None = None) -> Network:
        """`directed` is the user's choice, if any."""
        if directed is not None and self.listing == "final" and self.directed not in (None, directed):
            stated, asked = ("directed", "--undirected") if self.directed else ("undirected", "--directed")
            raise InputError(f"{self.path}: the file states that it is {stated}, so {asked} does not apply")
        directed = bool(self.directed) if directed is None else directed
        records = self._checked_records()
        if self.listing != "final":
            records = self._as_arcs(records) if directed else self._as_fibres(records)
        self._links = records
        links, lengths = [(record.u, record.v) for record in records], self._lengths(records)
        refuse_beyond(MOST_LINKS, len(links), "links", self.path)
        if parallel := len(links) - len({link if directed else frozenset(link) for link in links}):
            self.notes.append(f"{parallel} of the links run parallel to another, as separate fibres")
        described = self.labels, self.coordinates, lengths, self.aliases, self.is_drawing
        network = Network(
            list(self.nodes),
            links,
            directed,
            self.name or self.path.stem,
            *described,
            link_ids=[record.ids for record in records],
            as_filed=AsFiled(
                bool(self.directed) or self.was_directed,
                [" & ".join(sorted({text for text, _ in r.channels})) for r in records],
            ),
        )
        _refuse_ports(network, self.path)
        if self.ignored_attributes:
            self.warn(f"ignored the links' attribute(s) {first_few(list(map(quoted, self.ignored_attributes)), 8)}")
        if not (self.declares_nodes or directed) and (parts := count_parts(network)) > 1:
            self.warn(f"the links form {parts} separate networks; is every row a link?")
        return network

    def channels(self) -> LinkChannels | None:
        """For each link of `network`. A fibre that is listed in both directions offers what both do."""
        if len(headings := list(map(quoted, self.channel_headings))) > 1:
            raise InputError(f"{self.path}: both {headings[0]} and {headings[1]} could be the channels; keep one")
        if not headings:
            return self.planning.channels
        channels = []
        for record in self._links:
            offered = None
            for text, place in record.channels:
                with blamed_on(place):
                    offered = common_channels(offered, parse_channels(text))
            channels.append(offered)
        return channels

    def _lengths(self, records: list[LinkRecord]) -> list[Km] | None:
        lengths = [record.km for record in records if record.km is not None]
        if lengths and len(lengths) < len(records) and not self.length_fault:
            self.length_fault = f"{next(record.place for record in records if record.km is None)}: it has no length"
        if self.length_fault:
            self.notes.append(f"its lengths are not used: {self.length_fault.removeprefix(f'{self.path}, ')}")
        return None if self.length_fault else lengths or None

    def _checked_records(self) -> list[LinkRecord]:
        unknown = [(place, node) for u, v, place, *_ in self.records for node in (u, v) if node not in self.nodes]
        if unknown:
            cause = UnknownNodes(self.nodes).cause
            raise InputError(listed([f"{place}: {cause(node)}" for place, node in unknown]))
        if not self.nodes:
            raise InputError(f"{self.path}: read as {self.kind}, but it has no nodes")
        if loops := [(u, place) for u, v, place, *_ in self.records if u == v]:
            if self.listing == "final":  # dropping it would renumber the links that solutions name
                raise InputError(f"{loops[0][1]}: the link joins {quoted(loops[0][0])} to itself; remove it")
            self.warn(f"dropped {len(loops)} self-loop(s), the first at node {quoted(loops[0][0])}")
        return [record for record in self.records if record.u != record.v]

    def _as_fibres(self, records: list[LinkRecord]) -> list[LinkRecord]:
        if self.listing == "fibres":
            return records
        unanswered: dict[tuple[str, str], deque[int]] = defaultdict(deque)
        fibres: list[LinkRecord] = []
        uneven = 0
        for record in records:
            if waiting := unanswered[record.v, record.u]:
                tried = list(islice(waiting, _PARALLEL_TRIED))
                by_id = (k for k in tried if record.ids and fibres[k].ids == record.ids)
                position = next(chain(by_id, (k for k in tried if fibres[k].km == record.km), tried))
                waiting.remove(position)
                fibre = fibres[position]
                stated = {km for km in (fibre.km, record.km) if km is not None}
                fibres[position] = fibre._replace(
                    km=max(stated, default=None),
                    ids=tuple(dict.fromkeys(fibre.ids + record.ids)),
                    channels=fibre.channels + record.channels,
                )
                uneven += len(stated) > 1
            else:
                unanswered[record.u, record.v].append(len(fibres))
                fibres.append(record)
        if uneven:
            self.notes.append(f"{uneven} link(s) have another length each way, and got the greater")
        if merged := len(records) - len(fibres):
            self.notes.append(f"merged {merged} pair(s) of opposite directions into one fibre each")
        return fibres

    def _as_arcs(self, records: list[LinkRecord]) -> list[LinkRecord]:
        """Records are one-way fibres if, taken so, they leave a way back. Else each stands for two."""
        if self.directed:
            return records
        if self.listing == "directions":
            pairs = {(record.u, record.v) for record in records}
            reachable = Network(list(self.nodes), list(pairs), directed=True).reachable
            if any((v, u) in pairs for u, v in pairs) or all(u in reachable[v] for u, v in pairs):
                self.notes.append("each link record is a one-way fibre")
                return records
            self.warn("no link is listed in both directions, so each was given a fibre each way")
        return [arc for record in records for arc in (record, record._replace(u=record.v, v=record.u))]


def _refuse_ports(network: Network, path: Path) -> None:
    """Ends such as 'of:0001/3' are ports of a device. Taken as nodes, no two links would meet."""
    ports = [re.fullmatch(r"(.+)/([\w.-]{0,20}\d)", node[:200]) for node in network.nodes]
    pairs = {frozenset(ends) for ends in network.links}
    if all(ports) and len({port[1] for port in ports if port}) < len(ports) == 2 * len(pairs):
        raise InputError(
            f"{path}: ends such as {quoted(network.nodes[0])} are ports, so no two links meet; "
            "name only the device in each end, without '/' and the port"
        )


def draft_of(network: Network) -> Draft:
    """A finished network, open again to a change of model."""
    draft = Draft(Path(network.name), "a network", network.name, "directions" if network.directed else "fibres")
    draft.directed, draft.nodes, draft.declares_nodes = network.directed, dict.fromkeys(network.nodes), True
    draft.labels, draft.coordinates = dict(network.labels), dict(network.coordinates)
    draft.aliases, draft.is_drawing = dict(network.aliases), network.is_drawing
    lengths: Sequence[Km | None] = network.lengths or [None] * len(network.links)
    ids = network.link_ids or [()] * len(network.links)
    facts = zip(network.links, lengths, ids, strict=True)
    draft.records = [LinkRecord(u, v, network.name, km, tuple(own)) for (u, v), km, own in facts]
    draft.was_directed = network.as_filed.is_directed
    return draft
