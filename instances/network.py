"""Nodes, and the fibres between them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from rwa_bench.instances.lengths import Km, decimals_of, exact_km, great_circle_lengths, most_decimals, rounded
from rwa_bench.runtime.errors import InputError, listed, quoted


class AsFiled(NamedTuple):
    """What a plan needs to know of the network's file, in order to be read with that file again."""

    is_directed: bool = False
    channels: Sequence[str] = ()
    """Each link's cell of channels, as it was written."""


@dataclass(frozen=True)
class Network:
    """Nodes, and the fibres between them. A link is known by its position in `links`.

    Args:
        nodes: Their ids, which are strings.
        links: A pair of nodes for each fibre.
        directed: Whether each link is one-way.
        name: For messages and reports.
        labels: By node, the name that output shows in place of its id.
        coordinates: By node, its (longitude, latitude) or (x, y).
        lengths: The km of each link.
        aliases: Further names by which a file of demands may call a node, such as the name of its transceiver.
        is_drawing: Whether the coordinates are known not to be geographic.
        link_ids: For each link, its id or a list of its ids.
        as_filed: Internal. The readers keep further facts about the network's file here.
    """

    nodes: Sequence[str]
    links: Sequence[tuple[str, str]]
    directed: bool = False
    name: str = "network"
    labels: Mapping[str, str] = field(default_factory=dict)
    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    lengths: Sequence[Km] | None = None
    aliases: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    is_drawing: bool = field(default=False, compare=False, repr=False)
    link_ids: Sequence[Sequence[str]] | None = field(default=None, compare=False, repr=False, kw_only=True)
    as_filed: AsFiled = field(default=AsFiled(), compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", tuple(self.nodes))
        object.__setattr__(self, "links", tuple((u, v) for u, v in self.links))
        if faults := list(self._faults()):
            raise InputError(listed(faults))
        if self.lengths is not None:
            object.__setattr__(self, "lengths", _exact_lengths(self.lengths, len(self.links)))
        if self.link_ids is not None:
            ids = tuple((own,) if isinstance(own, str) else tuple(map(str, own or ())) for own in self.link_ids)
            if len(ids) != len(self.links):
                raise InputError(f"{len(ids)} link_ids for {len(self.links)} links")
            object.__setattr__(self, "link_ids", ids if any(ids) else None)

    def without_links(self, dropped: Collection[int]) -> "Network":
        """The links after a dropped one get other positions."""

        def kept(facts: Sequence[Any] | None) -> Any:
            return facts and [fact for link, fact in enumerate(facts) if link not in dropped]

        facts = {name: kept(getattr(self, name)) for name in ("links", "lengths", "link_ids")}
        return replace(self, **facts, as_filed=AsFiled())

    def filed_channels(self, link: int) -> str:
        cells = self.as_filed.channels
        return cells[link] if len(cells) == len(self.links) else ""

    @cached_property
    def link_km(self) -> Sequence[Km] | None:
        """Its `lengths`, or else the great-circle distances between its coordinates."""
        if self.lengths is not None or self.is_drawing:
            return self.lengths
        return great_circle_lengths(self.links, self.coordinates)

    def _faults(self) -> Iterator[str]:
        known: set[str] = set()
        for node in self.nodes:
            if not isinstance(node, str):
                yield f"node {quoted(node)} must be named by a string"
            elif node in known:
                yield f"node {quoted(node)} is listed twice"
            known.add(node)
        for position, (u, v) in enumerate(self.links):
            for end in (u, v):
                if end not in known:
                    yield f"link {position}: unknown node {quoted(end)}"
            if u == v:
                yield f"link {position} joins {quoted(u)} to itself"

    def shown_node(self, node: str) -> str:
        """A node's label, with its id added if the label alone would be ambiguous."""
        label = self.labels.get(node, node)
        return f"{label} ({node})" if self._label_counts[label] > 1 else label

    @cached_property
    def _label_counts(self) -> Counter[str]:
        return Counter(self.labels.values())

    def shown_link(self, link: int) -> str:
        return (" -> " if self.directed else " - ").join(map(self.shown_node, self.links[link]))

    @cached_property
    def reachable(self) -> dict[str, frozenset[str]]:
        """For each node, the nodes to which it has a route, itself included."""
        ahead: dict[str, list[str]] = {node: [] for node in self.nodes}
        behind = {node: [] for node in self.nodes} if self.directed else ahead
        for u, v in self.links:
            ahead[u].append(v)
            behind[v].append(u)
        reachable: dict[str, frozenset[str]] = {}
        for node in self.nodes:
            if node not in reachable:
                reached = _flood(ahead, node)
                reachable.update(dict.fromkeys(reached & _flood(behind, node), reached))
        return reachable


def _exact_lengths(lengths: Iterable[object], links: int) -> tuple[Km, ...]:
    try:
        exact = tuple(map(exact_km, lengths))
    except ValueError as error:
        raise InputError(f"a link's length: {error}") from None
    if len(exact) != links:
        raise InputError(f"{len(exact)} lengths for {links} links")
    return exact


def measured_for(network: Network, max_km: Km | None) -> tuple[Network, str | None]:
    """The network with the lengths that a limit in km needs, and how they came about if that is news."""
    if max_km is None:
        return network, None
    if network.link_km is None:
        raise InputError(
            f"--max-km needs the links' lengths, and {network.name} has neither those nor geographic coordinates "
            "for every node; add a column or attribute 'km', or use --max-hops"
        )
    if network.lengths is None:
        note = "it states no lengths, so they are great-circle distances between its coordinates; fibres are longer"
        return replace(network, lengths=network.link_km), note
    if any(decimals_of(km) > most_decimals(max_km) for km in network.lengths):
        decimals = most_decimals(max_km)
        return replace(
            network, lengths=rounded(network.lengths, decimals)
        ), f"rounded its lengths to {decimals} decimals"
    return network, None


def count_parts(network: Network) -> int:
    """The separate networks that an undirected one consists of."""
    return len(set(network.reachable.values()))


def _flood(neighbours: Mapping[str, list[str]], origin: str) -> frozenset[str]:
    seen, waiting = {origin}, [origin]
    while waiting:
        for node in neighbours[waiting.pop()]:
            if node not in seen:
                seen.add(node)
                waiting.append(node)
    return frozenset(seen)
