"""Demands name a node by its id or by an unambiguous label."""

import re
import unicodedata
from collections import defaultdict
from decimal import Decimal

from rwa_bench.instances.network import Network
from rwa_bench.runtime.errors import quoted

_FLOAT_FORM = re.compile(r"(0|[1-9]\d{0,15})\.0|\d\.\d{6,20}e\+0\d", re.ASCII)
_MARKED_UP = re.compile(r"(\*{1,3}|_{1,2}|`|~~|['‘’“”])(?P<stars>\w.*?)(?:\1|[’”])|<\w+>(?P<tag>.+)</\w+>")


def without_float_form(name: str) -> str:
    """A whole number that went through floats comes back as 1.0, or from numpy as 1.000000000000000000e+00."""
    if "." in name and _FLOAT_FORM.fullmatch(name) and (number := Decimal(name)) == int(number):
        return str(int(number))
    return name


def loosely(name: str) -> str:
    """Without what typing changes: letter case, spacing, forms of one letter, a full stop, **mark-up**, 1.0 for 1."""
    if marked := _MARKED_UP.fullmatch(name[:500]):
        name = next(filter(None, marked.group("stars", "tag")))
    return without_float_form(" ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix("."))


class NodeNames:
    """`only` is 'id' or 'label' where the user has said which one the demands use."""

    def __init__(self, network: Network, only: str | None) -> None:
        self._network = network
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._loose: dict[str, set[str]] = defaultdict(set)
        self.respelt: dict[str, str] = {}
        """Names that matched only when spelt loosely."""
        for node in network.nodes:
            names = {"id": node, "label": network.labels.get(node, node)}
            for name in [names[only]] if only else names.values():
                self._exact[name].add(node)
                self._loose[loosely(name)].add(node)
        self._by_shown_name = {network.shown_node(node): node for node in network.nodes}
        for alias, node in network.aliases.items():
            self._exact.setdefault(alias, {node})
        for node in network.labels:
            self._exact.setdefault(network.shown_node(node), {node})  # 'Hub (7)', as output has a repeated label

    def as_written(self, name: str) -> str | None:
        """The node that the suite writes so, whatever else the name could mean."""
        return self._by_shown_name.get(name)

    def resolve(self, name: str) -> str:
        """The node's id; an unknown name is returned as it is. Raises ValueError for an ambiguous one."""
        nodes = self._exact.get(name) or self._loose.get(loosely(name), {name})
        if len(nodes) > 1:
            ids = ", ".join(map(quoted, sorted(nodes)[:6]))
            way_out = "say which kind is meant with --node-names id or label" if name in nodes else "use the id"
            raise ValueError(f"{quoted(name)} could be any of the nodes with ids {ids}; {way_out}")
        (node,) = nodes
        if name not in self._exact and node != name:
            self.respelt[name] = self._network.shown_node(node)
        return node


def nodes_in_order(network: Network) -> list[str]:
    """For a file that names them by position."""
    is_numbered = all(node.isdecimal() and len(node) < 19 for node in network.nodes)
    return sorted(network.nodes, key=int) if is_numbered else list(network.nodes)
