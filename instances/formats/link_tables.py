"""Link tables: with or without header, count lines and an id column."""

import re
from itertools import takewhile
from pathlib import Path
from statistics import median_low

from rwa_bench.instances.errors import InputError, listed, quoted
from rwa_bench.instances.formats.columns import parse_columns, plain
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.header import Layout, commented_out, find_header, without_titles
from rwa_bench.instances.formats.limits import MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.node_names import loosely
from rwa_bench.instances.formats.tables import Row, Table, is_number

_OPTION, _ROLES = "--link-columns", ("source", "target", "id")
_ID_HEADING = re.compile(r"|(link|edge|fiber|fibre|span)?(id|no|nr|num|number|index|name)?")
_WAY_OUT = f"say which columns are which with {_OPTION} source,target (no header) or source=NAME,target=NAME"


def read_link_table(table: Table, path: Path, columns: str | None) -> Draft:
    draft = Draft(path, "link table")
    by_position, named = parse_columns(columns, _OPTION, _ROLES)
    layout, counts = find_header(table, _OPTION, named, _ROLES), None
    if layout is None and named:
        raise InputError(f"{table.origin}: no row has the headings given in {_OPTION}")
    if layout is None:
        counts, rows = _split_counts(table, draft, trust_pair=not by_position)
        headings, rows = _split_unknown_header(table, rows, sure=bool(by_position))
        _refuse_uneven(table, rows)
        layout = Layout(by_position or _guess_ends(table, draft, headings, rows), headings, rows)
    else:
        _refuse_uneven(table, layout.rows)
        layout = layout._replace(roles=by_position or layout.roles)
    faults = []
    for row in layout.rows:
        u, v = row.cell(layout.roles["source"]), row.cell(layout.roles["target"])
        if not (u and v):
            faults.append(f"{table.place(row)}: a link needs two nodes, not {quoted(' '.join(row.cells))}")
        draft.add_link(u, v, table.place(row))
    if faults:
        raise InputError(listed(faults))
    _refuse_lookalikes(draft)
    if counts:
        _apply_counts(table, draft, counts)
    if ignored := layout.ignored():
        draft.notes.append(f"ignored the column(s) {', '.join(ignored[:20])}")
    if note := commented_out(table, layout):
        draft.warn(note)
    return draft


def _refuse_uneven(table: Table, rows: list[Row]) -> None:
    """Between spaces, a name with a space in it would shift the columns unseen."""
    if table.delimiter != " " or not rows:
        return
    # What networkx writes after the two nodes is a dictionary, with spaces of its own.
    cells = [list(takewhile(lambda cell: not cell.startswith("{"), row.cells)) for row in rows]
    words = [sum(not is_number(cell) for cell in row) for row in cells]
    usual_words, usual_width = median_low(words), median_low(map(len, cells))
    faults = [
        f"{table.place(row)}: {quoted(' '.join(row.cells))} has more cells than the other rows; "
        "put names with spaces in quotes"
        for row, own, count in zip(rows, cells, words, strict=True)
        if count > usual_words and len(own) > usual_width
    ]
    if faults:
        raise InputError(listed(faults))


def _refuse_lookalikes(draft: Draft) -> None:
    """No list of nodes stands behind a link table, so a slip of the keyboard would split a node in two."""
    first_spelling: dict[str, str] = {}
    for u, v, place in draft.records:
        for node in (u, v):
            if len(node) > 2 and (other := first_spelling.setdefault(loosely(node), node)) != node:
                raise InputError(f"{place}: {quoted(node)} and {quoted(other)} look like one node; spell them alike")


def _whole_numbers(row: Row) -> list[int]:
    return [int(cell) for cell in row.cells] if all(re.fullmatch("[0-9]{1,9}", cell) for cell in row.cells) else []


def _split_counts(table: Table, draft: Draft, trust_pair: bool) -> tuple[Row | None, list[Row]]:
    """Leading counts of nodes and links, as one row, and the rows after them."""
    rows = without_titles(table)
    singles = 0
    while singles < min(2, len(rows)) and len(_whole_numbers(rows[singles])) == 1:
        singles += 1
    if singles:
        return Row(rows[0].line, [row.cells[0] for row in rows[:singles]]), rows[singles:]
    if len(rows) < 2 or len(pair := _whole_numbers(rows[0])) != 2:
        return None, rows
    if all(len(row.cells) > 2 for row in rows[1:]):
        return rows[0], rows[1:]
    (nodes, links), names = pair, {cell for row in rows[1:] for cell in row.cells[:2]}
    adds_up = links in (len(rows) - 1, (len(rows) - 1) / 2, 2 * (len(rows) - 1)) and nodes >= len(names)
    if not trust_pair or not (adds_up or (nodes == len(names) < links and str(links) not in names)):
        return None, rows
    if set(rows[0].cells) <= names:
        draft.warn(f"took line {rows[0].line} as the counts of nodes and links; if it is a link, {_WAY_OUT}")
    return rows[0], rows[1:]


def _apply_counts(table: Table, draft: Draft, counts: Row) -> None:
    """Hold the file to its counts, and add the nodes that they announce but no link names."""
    numbers, records, seen = _whole_numbers(counts), len(draft.records), len(draft.nodes)
    link_counts = (records, records / 2, 2 * records)
    if len(numbers) == 1 and numbers[0] in link_counts[:2] and numbers[0] != seen:
        return
    nodes = numbers[0]
    refuse_beyond(MOST_NODES, nodes, "nodes", table.place(counts))
    if nodes < seen or (len(numbers) == 2 and numbers[1] not in link_counts):
        raise InputError(
            f"{table.place(counts)}: the counts {' and '.join(counts.cells)} do not match "
            f"the {seen} nodes and {records} link records that follow"
        )
    base = 0 if "0" in draft.nodes else 1
    announced = [str(node) for node in range(base, base + nodes)]
    if nodes > seen and not draft.nodes.keys() <= set(announced):
        raise InputError(f"{table.place(counts)}: announces {nodes} nodes, but the links name {seen}")
    if nodes > seen:
        draft.warn(f"{nodes - seen} of the {nodes} announced nodes have no link")
        draft.nodes = dict.fromkeys(announced)
    draft.notes.append(f"line {counts.line} gives counts")


def _split_unknown_header(table: Table, rows: list[Row], sure: bool) -> tuple[list[str], list[Row]]:
    """A first row is a header if it has words above columns of numbers."""
    for skipped, first in enumerate(rows[:5]):
        body = rows[skipped + 1 :]
        names = {cell for row in body for cell in row.cells[:3]}
        if not body or any(map(is_number, first.cells)) or names & set(first.cells):
            break
        if any(all(is_number(row.cell(column)) for row in body) for column in range(len(first.cells))):
            return first.cells if len(first.cells) == len(body[0].cells) else [], body
    all_words = len(rows) > 3 and not any(map(is_number, rows[0].cells))
    if all_words and not sure and not {cell for row in rows[1:] for cell in row.cells[:3]} & set(rows[0].cells[:3]):
        shown = quoted(" ".join(rows[0].cells))
        raise InputError(f"{table.place(rows[0])}: {shown} could be a header or a link; {_WAY_OUT}")
    return [], rows


def _guess_ends(table: Table, draft: Draft, headings: list[str], rows: list[Row]) -> dict[str, int]:
    """The first two columns that hold anything, or the next two where the first numbers the links."""
    if not rows or (len(rows) == 1 and not all(map(is_number, rows[0].cells[2:]))):
        raise InputError(f"{table.origin}: not a network in any known format")
    start = min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
    first, second, third = ([row.cell(start + offset) for row in rows] for offset in range(3))
    plain_ends, after_id = (
        {"source": start, "target": start + 1},
        {"id": start, "source": start + 1, "target": start + 2},
    )
    if not all(third) or len(set(first)) < len(first):
        return plain_ends
    if headings and _ID_HEADING.fullmatch(plain(Row(0, headings).cell(start))):
        draft.notes.append("the first column numbers the links")
        return after_id
    as_plain, as_id = _likeness(first, second), _likeness(second, third)
    if all(map(is_number, first)):
        counting = first in ([str(k + base) for k in range(len(rows))] for base in (0, 1))
        if not counting and (as_plain > 0 or as_id == 0):
            return plain_ends
    words_apart = all(map(is_number, first)) and not any(map(is_number, second + third))
    if as_id == 0 and not words_apart:
        return plain_ends
    if as_plain == 0 or as_id > 1.2 * as_plain:
        draft.warn(f"took the first column as link ids; if it is not, {_WAY_OUT}")
        return after_id
    if as_id < as_plain / 2:
        draft.warn(f"took the first two columns as the ends; if the first is an id, {_WAY_OUT}")
        return plain_ends
    raise InputError(f"{table.origin}: the first column could be link ids or nodes; {_WAY_OUT}, or id,source,target")


def _likeness(sources: list[str], targets: list[str]) -> float:
    """How much two columns look like the ends of links: they share names, and make few self-loops."""
    if sum(u == v for u, v in zip(sources, targets, strict=True)) > len(sources) / 4:
        return 0.0
    return len(set(sources) & set(targets)) / len({*sources, *targets})
