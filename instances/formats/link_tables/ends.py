"""Which columns are the two ends, in a link table without a known header: those that make the likeliest network."""

import re
from itertools import combinations, pairwise
from typing import NamedTuple

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.node_names import without_float_form
from rwa_bench.instances.formats.tables.columns import Roles, plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.instances.network import Network, count_parts
from rwa_bench.runtime.errors import InputError

WAY_OUT = "name the ends with --link-columns source=HEADING,target=HEADING or, without a header, as in id,source,target"

_ID_HEADING = re.compile(r"|(link|edge|fiber|fibre|span)?(id|no|nr|num|number|index|name)?")
_COLUMNS_TRIED = 8


class _Reading(NamedTuple):
    """Two columns taken as the ends. The least is the likeliest."""

    oddities: int
    """Self-loops, repeated links, separate parts, gaps in the numbering, and ends that look like ids or weights."""
    nodes: int
    ends: tuple[int, int]
    is_linked: bool
    """Whether some node is at both ends, or all hang together and are of one sort."""
    is_possible: bool
    links: set[frozenset[str]]


def guess_ends(table: Table, draft: Draft, headings: list[str], rows: list[Row]) -> Roles:
    """The first two columns, unless those are ids or other things that do not look like the ends of links."""
    columns = _columns_of_names(table, headings, rows)
    first, second, *others = columns
    chosen = usual = _reading(columns, first, second)
    may_be_id = bool(others) and _may_be_id(columns[first], columns[second], columns[others[0]])
    alternatives = [_reading(columns, second, others[0])] if may_be_id else []
    if not any(reading.is_linked for reading in (usual, *alternatives)):
        alternatives = [_reading(columns, *pair) for pair in list(combinations(columns, 2))[1:]]
    alternative = min((reading for reading in alternatives if reading.is_possible), default=usual)
    is_numbered = _counts_up(columns[first]) and alternative.links != usual.links
    if alternative.oddities < usual.oddities:
        chosen, (u, v) = alternative, alternative.ends
        draft.warn(f"took the columns {u + 1} and {v + 1} as the ends; if they are not, {WAY_OUT}")
    elif may_be_id and is_numbered and alternative.oddities == usual.oddities and len(rows) > 1:
        raise InputError(f"{table.origin}: the first column could be link ids or nodes; {WAY_OUT}")
    elif may_be_id and is_numbered and alternative.is_linked and len(alternative.links) > 1:
        draft.warn(f"took the first two columns as the ends; if the first is an id, {WAY_OUT}")
    if not chosen.is_possible and len({is_number(columns[end][0]) for end in chosen.ends}) > 1:
        raise InputError(f"{table.origin}: no two columns look like the ends of links; {WAY_OUT}")
    return {"source": chosen.ends[0], "target": chosen.ends[1]}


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


def _counts_up(column: list[str]) -> bool:
    """1, 2, 3 or L0, L1, L2."""
    stem, distinct = column[0].rstrip("0123456789"), dict.fromkeys(column)
    return any(all(cell == f"{stem}{k}" for k, cell in enumerate(distinct, base)) for base in (0, 1))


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
    # Only along a chain or ring is each node in turn the first end of one link.
    if len(sources) == len(records) and _counts_up(columns[source]) and not _is_chain(records):
        oddities += 1 + len(records) // 3
    is_linked = bool(sources & targets) or (parts == 1 and not is_mixed)
    is_possible = not (is_mixed or "" in nodes) and len(arcs) >= len(records) / 2
    return _Reading(oddities, len(nodes), (source, target), is_linked, is_possible, set(map(frozenset, arcs)))


def _is_chain(records: list[tuple[str, str]]) -> bool:
    return all(v == following for (_, v), (following, _) in pairwise(records))


def _sorts(names: set[str]) -> set[str]:
    """Numbers, words, and the 'L' of L1."""
    return {"0" if is_number(name) else name.rstrip("0123456789") if name[-1:].isdigit() else "" for name in names}
