"""Whether a link table's first row is a header, where its words are not known ones."""

import re

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.link_tables.ends import WAY_OUT
from rwa_bench.instances.formats.tables.columns import plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, counts_up, is_number
from rwa_bench.runtime.errors import InputError, quoted

# Headings of the ends that could as well be nodes' names. They count only if no link uses them.
_SHORT_HEADINGS = re.compile(r"u,v|i,j|s,[dt]|head,tail|tail,head|de,para|(?P<stem>[a-z]{3,})[1a],(?P=stem)[2bz]")
_MOST_TITLES = 5


def split_unknown_header(table: Table, draft: Draft, rows: list[Row], is_told: bool) -> tuple[list[str], list[Row]]:
    """A first row is a header if it has words above columns of numbers, or is what pandas writes for none."""
    if len(rows) > 1 and _is_default_header(*rows[:2]):
        return rows[0].cells, rows[1:]
    if len(rows) > 1 and table.delimiter == "," and _may_be_default_header(rows[0], rows[1:]):
        draft.warn(f"took line {rows[0].line} as a link; if it is the header that pandas writes for none, remove it")
    for skipped, first in enumerate(rows[:_MOST_TITLES]):
        body = rows[skipped + 1 :]
        if not body or any(map(is_number, first.cells)) or not _stands_apart(first, body):
            break
        above_numbers = any(all(is_number(row.cell(column)) for row in body) for column in range(len(first.cells)))
        if above_numbers or _has_short_headings(first, body):
            return first.cells if len(first.cells) == len(body[0].cells) else [], body
    if len(rows) > 1 and not any(map(is_number, rows[0].cells)) and _stands_apart(rows[0], rows[1:]):
        doubt = f"{quoted(' '.join(rows[0].cells))} could be a header or a link"
        if len(rows) > 3 and not is_told:
            raise InputError(f"{table.place(rows[0])}: {doubt}; {WAY_OUT}")
        draft.warn(f"{doubt}, and was taken as a link; if it is a header, {WAY_OUT}")
    return [], rows


def _is_default_header(first: Row, second: Row) -> bool:
    """',0,1' above an index, or '0,1' above names."""
    if not first.cells[0]:
        return first.cell(1) == "0" and counts_up(first.cells[1:]) and bool(second.cells[0])
    return first.cells[:2] == ["0", "1"] and counts_up(first.cells) and not is_number(second.cells[0])


def _may_be_default_header(first: Row, others: list[Row]) -> bool:
    """'0,1' above numbers is a link, but one in doubt if it is node 0's only one, or is repeated, or goes on '2'."""
    if first.cells[:2] != ["0", "1"] or not counts_up(first.cells):
        return False
    at_zero = [row.cells[:2] for row in others if "0" in row.cells[:2]]
    return not at_zero or ["0", "1"] in at_zero or len(first.cells) > 2


def _has_short_headings(first: Row, others: list[Row]) -> bool:
    """'u,v' or 'City 1,City 2', where the nodes have names of another sort."""
    match = _SHORT_HEADINGS.fullmatch(",".join(map(plain, first.cells[:2])))
    names = (plain(cell) for row in others[:100] for cell in row.cells[:2])
    if match and match["stem"]:
        return not any(name.startswith(match["stem"]) for name in names)
    return bool(match) and not any(len(name) == 1 and name.isalpha() for name in names)


def _stands_apart(row: Row, others: list[Row]) -> bool:
    return not {cell for other in others for cell in other.cells[:3]} & (set(row.cells[:3]) - {""})
