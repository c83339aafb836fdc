"""Which columns are the two ends, in a link table without a known header."""

import re
from itertools import combinations

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.columns import Roles, plain
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.tables import Row, Table, is_number

WAY_OUT = "name the ends with --link-columns source=HEADING,target=HEADING or, without a header, as in id,source,target"

_ID_HEADING = re.compile(r"|(link|edge|fiber|fibre|span)?(id|no|nr|num|number|index|name)?")
_COLUMNS_TRIED, _MOST_TITLES = 8, 5


def split_unknown_header(table: Table, draft: Draft, rows: list[Row], is_told: bool) -> tuple[list[str], list[Row]]:
    """A first row is a header if it has words above columns of numbers, or is what pandas writes for none."""
    if len(rows) > 1 and _is_default_header(*rows[:2]):
        return rows[0].cells, rows[1:]
    for skipped, first in enumerate(rows[:_MOST_TITLES]):
        body = rows[skipped + 1 :]
        if not body or any(map(is_number, first.cells)) or not _stands_apart(first, body):
            break
        if any(all(is_number(row.cell(column)) for row in body) for column in range(len(first.cells))):
            return first.cells if len(first.cells) == len(body[0].cells) else [], body
    if len(rows) > 1 and not any(map(is_number, rows[0].cells)) and _stands_apart(rows[0], rows[1:]):
        doubt = f"{quoted(' '.join(rows[0].cells))} could be a header or a link"
        if len(rows) > 3 and not is_told:
            raise InputError(f"{table.place(rows[0])}: {doubt}; {WAY_OUT}")
        draft.warn(f"{doubt}, and was taken as a link; if it is a header, {WAY_OUT}")
    return [], rows


def _is_default_header(first: Row, second: Row) -> bool:
    has_index = not first.cells[0]
    counts = first.cells[has_index:] == [str(k) for k in range(len(first.cells) - has_index)]
    return counts and len(first.cells) > 1 and (bool(second.cells[0]) if has_index else not is_number(second.cells[0]))


def _stands_apart(row: Row, others: list[Row]) -> bool:
    return not {cell for other in others for cell in other.cells[:3]} & (set(row.cells[:3]) - {""})


def guess_ends(table: Table, draft: Draft, headings: list[str], rows: list[Row]) -> Roles:
    """The first two columns, unless those are ids or other things that do not look like the ends of links."""
    if not rows or (len(rows) == 1 and not all(map(is_number, rows[0].cells[2:]))):
        raise InputError(f"{table.origin}: not a network in any known format")
    width = min(max(len(row.cells) for row in rows), _COLUMNS_TRIED)
    cells = {k: column for k in range(width) if _has_names(column := [row.cell(k) for row in rows])}
    while len(cells) > 2 and headings and _ID_HEADING.fullmatch(plain(Row(0, headings).cell(min(cells)))):
        del cells[min(cells)]
    if len(cells) < 2:
        raise InputError(f"{table.origin}: not a network in any known format")
    first, second, *others = cells
    ends, likeness = (first, second), _likeness(cells[first], cells[second])
    if likeness == 0 or (others[:1] and _counts_up(cells[first])):
        ends = _better_ends(table, draft, cells, likeness) or ends
    if len({is_number(cells[end][0]) for end in ends}) > 1 and _likeness(*(cells[end] for end in ends)) == 0:
        raise InputError(f"{table.origin}: no two columns look like the ends of links; {WAY_OUT}")
    return {"source": ends[0], "target": ends[1]}


def _better_ends(table: Table, draft: Draft, cells: dict[int, list[str]], to_beat: float) -> tuple[int, int] | None:
    candidates = list(cells)[_counts_up(cells[min(cells)]) :]
    pairs = [(pair, _likeness(cells[pair[0]], cells[pair[1]])) for pair in combinations(candidates, 2)]
    if to_beat:  # the first two share names, so the one other reading is an id and then the ends
        pairs = pairs[:1]
    ends, likeness = next((found for found in pairs if found[1] > (0 if to_beat else 0.15)), ((0, 0), 0.0))
    if likeness == 0 or len({*cells[ends[0]], *cells[ends[1]]}) < 3:
        return None
    has_more_links_than_nodes = len(cells[ends[0]]) > len({*cells[ends[0]], *cells[ends[1]]})
    if likeness > to_beat * (0.75 if has_more_links_than_nodes else 1.2):
        draft.warn(f"took the columns {ends[0] + 1} and {ends[1] + 1} as the ends; if they are not, {WAY_OUT}")
        return ends
    if likeness < to_beat / 2:
        draft.warn(f"took the first two columns as the ends; if the first is an id, {WAY_OUT}")
        return None
    raise InputError(f"{table.origin}: the first column could be link ids or nodes; {WAY_OUT}")


def _has_names(column: list[str]) -> bool:
    """Not if it is empty, or holds only arrows or dashes."""
    return any(character.isalnum() for cell in column for character in cell) or len(set(column)) > 2


def _counts_up(column: list[str]) -> bool:
    return any(all(cell == str(k) for k, cell in enumerate(column, base)) for base in (0, 1))


def _likeness(sources: list[str], targets: list[str]) -> float:
    """How much two columns look like the ends of links: they share names, and make few self-loops."""
    if not all(sources + targets) or sum(u == v for u, v in zip(sources, targets, strict=True)) > len(sources) / 4:
        return 0.0
    return len(set(sources) & set(targets)) / len({*sources, *targets})
