"""Which columns are the two ends, in a link table without a known header: those that make the likeliest network."""

import re
from itertools import combinations, pairwise
from typing import NamedTuple

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.node_names import without_float_form
from rwa_bench.instances.formats.tables.columns import Roles, plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, counts_up, is_number
from rwa_bench.instances.network import Network, count_parts
from rwa_bench.runtime.errors import InputError, quoted

WAY_OUT = "name the ends with --link-columns source=HEADING,target=HEADING or, without a header, as in id,source,target"

_ID_HEADING = re.compile(r"|(link|edge|fiber|fibre|span)?(id|no|nr|num|number|index|name)?")
_COLUMNS_TRIED = 8


class _Reading(NamedTuple):
    """Two columns taken as the ends. The least is the likeliest."""

    oddities: int
    """Self-loops, repeated links, separate parts, gaps in the numbering, and ends that look like ids or ports."""
    ends: tuple[int, int]
    is_linked: bool
    """Whether some node is at both ends, or all hang together and are of one sort."""
    is_possible: bool
    links: set[frozenset[str]]


def guess_ends(table: Table, draft: Draft, headings: list[str], rows: list[Row]) -> Roles:
    """The first two columns, unless the first is an id or they link nothing; then a pair that plainly does."""
    columns = _columns_of_names(table, headings, rows)
    order, usual = list(columns), _reading(columns, *list(columns)[:2])
    is_id = len(order) > 2 and _may_be_id(*(columns[k] for k in order[:3]))
    is_numbered = is_id and counts_up(list(dict.fromkeys(columns[order[0]]))) and len(rows) > 1
    pairs = list(combinations(order, 2))[1:] if usual.oddities or is_numbered or len(order) > 3 else []
    is_row_number = is_numbered and is_number(columns[order[0]][0])
    rivals = [_reading(columns, *pair) for pair in pairs if not (is_row_number and pair[0] == order[0])]
    best, *others = sorted([usual, *(r for r in rivals if r.is_possible and (r.is_linked or r.ends[0] != order[0]))])
    others = [each for each in others if each.links != best.links]
    tied = [each.ends for each in others if each.oddities == best.oddities]
    if best is usual:
        is_alike = len({is_number(columns[end][0]) for end in usual.ends}) == 1
        is_plain = not (tied and is_numbered) and (usual.is_possible or is_alike)
    else:
        is_plain = (is_id or not usual.is_linked) and (not tied or best.ends == tuple(order[1:3]))
    is_plain &= not ((best.ends[0], best.ends[1] + 1) in tied and _may_have_ports(columns, *best.ends))
    if not is_plain:
        shown = "".join(f"\n  line {row.line}: {quoted(' '.join(row.cells))}" for row in rows[:3])
        options = ", or ".join(_option(each.ends) for each in (best, *others[:1]))
        raise InputError(f"{table.origin}: it is not plain which columns are the ends; say so, as in {options}{shown}")
    if best is not usual or (is_numbered and others and others[0].is_linked and len(others[0].links) > 1):
        draft.warn(f"took the ends as in {_option(best.ends)}; if they are other columns, say so in that way")
    return {"source": best.ends[0], "target": best.ends[1]}


def _option(ends: tuple[int, int]) -> str:
    roles = {ends[0]: "source", ends[1]: "target"}
    return "--link-columns " + ",".join(roles.get(column, "skip") for column in range(ends[1] + 1))


def _columns_of_names(table: Table, headings: list[str], rows: list[Row]) -> dict[int, list[str]]:
    """By position, without columns of arrows or dashes, and without leading ones that are headed as ids."""
    width = min(max((len(row.cells) for row in rows), default=0), _COLUMNS_TRIED)
    every = {k: [without_float_form(row.cell(k)) for row in rows] for k in range(width)}
    columns = {k: cells for k, cells in every.items() if len(set(cells)) > 2 or re.search(r"\w", "".join(cells))}
    while len(columns) > 2 and headings and _ID_HEADING.fullmatch(plain(Row(0, headings).cell(min(columns)))):
        del columns[min(columns)]
    is_prose = len(rows) == 1 and not headings and not all(map(is_number, rows[0].cells[2:]))
    if len(columns) < 2 or is_prose:
        raise InputError(f"{table.origin}: not a network in any known format")
    return columns


def _may_be_id(ids: list[str], sources: list[str], targets: list[str]) -> bool:
    """Each row has its own, or rows come in pairs such as '7 a b' and '7 b a'."""
    is_paired = (ids[::2], sources[::2], targets[::2]) == (ids[1::2], targets[1::2], sources[1::2])
    return is_paired or len(set(ids)) == len(ids)


def _may_have_ports(columns: dict[int, list[str]], node: int, port: int) -> bool:
    """As in 'node port node port', where no port has two links."""
    if not {port + 1, port + 2} <= columns.keys():
        return False
    ends = (list(zip(columns[a], columns[b], strict=True)) for a, b in ((node, port), (port + 1, port + 2)))
    return all(len(set(ports)) == len(ports) for ports in ends)


def _reading(columns: dict[int, list[str]], source: int, target: int) -> _Reading:
    records = list(zip(columns[source], columns[target], strict=True))
    sources, targets = set(columns[source]), set(columns[target])
    nodes, arcs = sources | targets, {(u, v) for u, v in records if u != v}
    parts = count_parts(Network(list(nodes), list(arcs)))
    is_mixed = not sources & targets and not _sorts(sources) & _sorts(targets)
    numbers = [int(node) for node in nodes if node.isdecimal() and len(node) < 10]
    has_gaps = len(numbers) == len(nodes) and max(numbers) - min(numbers) >= len(nodes)
    strange = sum(not node or (is_number(node) and not node.isdecimal()) for node in nodes)
    is_constant = target > 1 and len(targets) == 1 < len(sources)
    oddities = len(records) - len(arcs) + parts - 1 + has_gaps + strange + (is_mixed + is_constant) * len(nodes)
    # A node has few ports. Only along a chain or ring is each node in turn the first end of one link.
    oddities += bool(numbers) and len(columns) > 3 and not 1 / 2 < len(sources) / len(targets) < 2
    ends = [source, target] if numbers and (target > 2 or target > source + 1) else [source]
    if any(counts_up(columns[k]) for k in ends) and not _is_chain(records):
        oddities += 1 + len(records) // 3
    is_linked = bool(sources & targets) or (parts == 1 and not is_mixed)
    is_possible = not (is_mixed or "" in nodes) and len(arcs) >= len(records) / 2
    return _Reading(oddities, (source, target), is_linked, is_possible, set(map(frozenset, arcs)))


def _is_chain(records: list[tuple[str, str]]) -> bool:
    return all(v == following for (_, v), (following, _) in pairwise(records))


def _sorts(names: set[str]) -> set[str]:
    """Numbers, words, and the 'L' of L1."""
    return {"0" if is_number(name) else name.rstrip("0123456789") if name[-1:].isdigit() else "" for name in names}
