"""The route that a row of a plan means. Its path decides, since the link table may have been sorted or extended."""

import math
import re
from collections.abc import Sequence
from itertools import islice, pairwise, product

from rwa_bench.instances.demand import Demand
from rwa_bench.instances.formats.link_names import NUMBER_MARK, LinkNames
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.safe_text import from_csv_cell
from rwa_bench.instances.formats.tables.delimited import is_number, rough_value
from rwa_bench.instances.formats.tables.numbers import whole_number
from rwa_bench.instances.formats.typed_paths import SEPARATOR, STEP, PathReader
from rwa_bench.instances.lengths import total_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.paths import nodes_along
from rwa_bench.runtime.errors import CheckError, first_few, quoted

Record = dict[str, str]
"""A row's cells by role."""
PARALLEL = "parallel_links"
_MOST_CHOICES = 10_000


def path_cell(network: Network, demand: Demand, links: tuple[int, ...]) -> str:
    return STEP.join(map(network.shown_node, nodes_along(network, demand.source, links)))


def parallel_cell(network: Network, names: LinkNames, demand: Demand, links: tuple[int, ...]) -> str:
    hops = zip(pairwise(nodes_along(network, demand.source, links)), links, strict=True)
    return "; ".join(f"{names.ends(*ends)} [{names.mark(link)}]" for ends, link in hops if len(names.between[ends]) > 1)


class PlanRoutes:
    """It looks at all rows first, since any row's link numbers may show that the link table has changed."""

    def __init__(self, network: Network, rows: Sequence[tuple[Demand, Record]], table_digest: str | None) -> None:
        self._network, self._links, self._nodes = network, LinkNames(network), NodeNames(network, None)
        self._typed, self._can_split = PathReader(network), not any(">" in network.shown_node(n) for n in network.nodes)
        self._paths: dict[tuple[str, str, str], list[str] | Exception] = {}
        self._by_number: list[str] = []
        self._stale = [(demand.id, column) for demand, record in rows if (column := self._stale_column(demand, record))]
        is_renumbered = any(column == "links" for _, column in self._stale)
        self._has_changed = table_digest != self._links.table_digest() if table_digest else is_renumbered

    def edited_row(self, rows: Sequence[tuple[Demand, Record]]) -> str | None:
        """The id of a row whose `links` no link table would make its path, given the other rows."""
        stale, ends_of = {name for name, column in self._stale if column == "links"}, dict[str, frozenset[str]]()
        for demand, record in sorted(rows, key=lambda row: row[0].id in stale) if stale else ():
            nodes, numbers = self._paths.get((demand.source, demand.target, record["path"])), record["links"].split()
            if numbers and isinstance(nodes, list):
                hops = list(map(frozenset, pairwise(nodes)))
                if [ends_of.setdefault(*hop) for hop in zip(numbers, hops, strict=False)] != hops or numbers[
                    len(hops) :
                ]:
                    return demand.id
        return None

    @property
    def warnings(self) -> list[str]:
        """Ask for the warnings after every row's route, since finding a route may add one."""
        stale = f"{len(self._stale)} row(s), such as {quoted(self._stale[0][0])}" if self._stale else ""
        numbered = f"{len(self._by_number)} row(s), such as {quoted(self._by_number[0])}," if self._by_number else ""
        warnings = [
            stale
            and f"in {stale}, the cell 'links' or 'hops' does not fit the path on this link table. The path counts; "
            "clear those two cells, or their whole columns",
            numbered
            and f"{numbered} cross parallel links that only the numbers in 'links' tell apart. If the link table has "
            f"changed since the plan was made, name the fibre in a column {PARALLEL!r}, as in 'A > B [id]'",
        ]
        return list(filter(None, warnings))

    def route(self, demand: Demand, record: Record) -> tuple[int, ...] | None:
        """None for a row without one. Raises CheckError for a false route, and ValueError for one that is unclear."""
        if record.get("path"):
            return self._along(self._path(demand, record["path"]), demand, record)
        if not record.get("links") or ("path" in record and not record.get("wavelength")):
            return None
        if self._has_changed:
            raise ValueError("it has no path, and its 'links' are numbers of another link table; type its path")
        return tuple(whole_number(link, "the link") for link in record["links"].split())

    def _stale_column(self, demand: Demand, record: Record) -> str | None:
        if not record.get("path"):
            is_emptied = "path" in record and not record.get("wavelength")
            return "hops" if is_emptied and (record.get("links") or record.get("hops")) else None
        try:
            nodes = self._path(demand, record["path"])
        except (CheckError, ValueError):
            return None  # `route` will say so
        if record.get("links") and not self._numbered_route(nodes, record):
            return "links"
        hops = record.get("hops", "")
        return "hops" if hops and not (is_number(hops) and rough_value(hops) == len(nodes) - 1) else None

    def _numbered_route(self, nodes: list[str], record: Record) -> tuple[int, ...] | None:
        """The cell `links`, if it leads along these nodes."""
        words = record.get("links", "").removesuffix(".0").split()
        if len(words) != len(nodes) - 1 or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
            return None
        links = tuple(map(int, words))
        hops = zip(links, pairwise(nodes), strict=True)
        return links if all(link in self._links.between.get(ends, ()) for link, ends in hops) else None

    def _path(self, demand: Demand, cell: str) -> list[str]:
        if (key := (demand.source, demand.target, cell)) not in self._paths:
            try:
                self._paths[key] = self._parse(demand, from_csv_cell(cell))
            except (CheckError, ValueError) as error:
                self._paths[key] = error
        if isinstance(found := self._paths[key], Exception):
            raise type(found)(str(found))
        return found

    def _parse(self, demand: Demand, text: str) -> list[str]:
        network = self._network
        as_written = [self._nodes.as_written(name.strip()) or "" for name in text.split(STEP.strip())]
        if self._can_split and as_written[0] == demand.source and not self._missing_hop(as_written):
            return as_written
        bare = text.replace("'", "").replace('"', "")[1:-1] if re.fullmatch(r"[\[(].*[\])]", text) else text
        for each in dict.fromkeys([text, bare]):
            walks = [walk for walk in self._typed.readings(each, [demand.source]) if walk[-1] == demand.target]
            if len(walks := [walk for walk in walks if not self._missing_hop(walk)]) == 1:
                return walks[0]
            if walks:
                first, second = (quoted(STEP.join(map(network.shown_node, walk))) for walk in walks[:2])
                raise ValueError(
                    f"the path {quoted(text)} could be {first} or {second}; put {STEP!r} between its nodes"
                )
        names = text.split(STEP.strip()) if STEP in text else SEPARATOR.split(" ".join(bare.split()))
        nodes = [self._nodes.resolve(name.strip()) for name in names]
        if nodes[0] != demand.source:
            raise CheckError(f"the path does not begin at the source {quoted(network.shown_node(demand.source))}")
        if hop := self._missing_hop(nodes):
            raise CheckError("there is no link from {} to {}".format(*map(quoted, map(network.shown_node, hop))))
        return nodes

    def _missing_hop(self, nodes: list[str]) -> tuple[str, str] | None:
        return next((ends for ends in pairwise(nodes) if ends not in self._links.between), None)

    def _along(self, nodes: list[str], demand: Demand, record: Record) -> tuple[int, ...]:
        choices = [self._marked(ends, record.get(PARALLEL, "")) for ends in pairwise(nodes)]
        if all(len(links) == 1 for links in choices):
            return tuple(links[0] for links in choices)
        is_few = math.prod(map(len, choices)) <= _MOST_CHOICES
        fitting = (
            list(islice((route for route in product(*choices) if self._has_km(route, record)), 2)) if is_few else []
        )
        if len(fitting) == 1:
            return fitting[0]
        numbered = None if self._has_changed else self._numbered_route(nodes, record)
        if numbered and all(map(list.__contains__, choices, numbered)) and self._has_km(numbered, record) is not False:
            self._by_number.append(demand.id)
            return numbered
        ends, links = next(each for each in zip(pairwise(nodes), choices, strict=True) if len(each[1]) > 1)
        names = [quoted(f"{self._links.ends(*ends)} [{self._links.mark(link)}]") for link in links]
        raise ValueError(
            f"parallel links join {quoted(self._links.ends(*ends))}, and nothing in the row tells them apart on this "
            f"link table; write one of {first_few(names, 6)} in the column {PARALLEL!r}"
        )

    def _marked(self, ends: tuple[str, str], cell: str) -> list[int]:
        """The links between these nodes that the cell allows."""
        links, entries = self._links.between[ends], f"; {from_csv_cell(cell)}; "
        if not cell or (prefix := f"; {self._links.ends(*ends)} [") not in entries:
            return links
        marked = [link for link in links if any(f"{prefix}{mark}]; " in entries for mark in self._links.marks(link))]
        if self._has_changed and re.search(re.escape(prefix) + NUMBER_MARK, entries):
            raise ValueError(
                f"the link table has changed, and only their order told the links {quoted(self._links.ends(*ends))} "
                f"apart; use the old table, or give them ids and write those in the column {PARALLEL!r}"
            )
        if not marked:
            raise ValueError(
                f"the link table has no link that fits {quoted(cell)}; correct or clear the cell {PARALLEL!r}"
            )
        return marked

    def _has_km(self, route: tuple[int, ...], record: Record) -> bool | None:
        """None if the row or the network states no length."""
        lengths, cell = self._network.lengths, record.get("length", "")
        if not (lengths and is_number(cell)):
            return None
        return math.isclose(total_km(lengths, route), rough_value(cell), rel_tol=1e-12)
