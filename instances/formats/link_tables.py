"""Link tables. No list of nodes stands behind one, so whatever looks wrong is refused, not made a node."""

import re
from collections import Counter
from pathlib import Path
from statistics import median_low

from rwa_bench.instances.errors import InputError, listed, quoted
from rwa_bench.instances.formats.columns import parse_columns
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.header import Layout, commented_out, find_header
from rwa_bench.instances.formats.link_counts import apply_counts, split_counts
from rwa_bench.instances.formats.link_ends import guess_ends, split_unknown_header
from rwa_bench.instances.formats.node_names import loosely
from rwa_bench.instances.formats.tables import Row, Table, is_number

_OPTION, _ROLES = "--link-columns", ("source", "target", "id")
_FILLER = re.compile(r"[-=_:*\s]+|(-1\s*)+")
"""A rule under a header, or the line that some programs end their list with."""


def without_program_syntax(text: str) -> str:
    """Lines such as '(1, 2, 100),' or '0 1 1 0;' lose what is left of the program that they were copied from."""
    text = re.sub(r" \{[^{}\n]{0,500}\}$", "", text, flags=re.MULTILINE)  # networkx's dictionary of attributes
    if re.search(r"^[ \t]{0,20}[(\[]+[-\d'\"]", text[:5000], re.MULTILINE):
        text = re.sub(r"[()\[\]']", "", re.sub(r"[)\]] ?,", "\n", text).replace("\n\n", "\n"))
    return re.sub(r";[ \t]{0,20}$", "", text, flags=re.MULTILINE)


def read_link_table(table: Table, path: Path, columns: str | None) -> Draft:
    draft = Draft(path, "link table")
    by_position, named = parse_columns(columns, _OPTION, _ROLES)
    table.rows = [row for row in table.rows if not _FILLER.fullmatch(" ".join(row.cells)[:200])]
    layout, counts = find_header(table, _OPTION, named, _ROLES), None
    if layout is None and named:
        raise InputError(f"{table.origin}: no row has the headings given in {_OPTION}")
    if layout is None:
        counts, rows = split_counts(table, draft)
        layout = Layout({}, *split_unknown_header(table, draft, rows, is_told=bool(by_position)))
    elif layout.is_shifted and not named:
        layout = Layout({}, [], layout.rows)
    _refuse_uneven(table, layout.rows)
    roles = by_position or layout.roles or guess_ends(table, draft, layout.headings, layout.rows)
    layout = layout._replace(roles=roles)
    _add_links(table, draft, layout)
    _refuse_nonsense(draft)
    if counts:
        apply_counts(draft, counts)
    if ignored := layout.ignored():
        draft.notes.append(f"ignored the column(s) {', '.join(ignored[:20])}")
    if note := commented_out(table, layout):
        draft.warn(note)
    return draft


def _add_links(table: Table, draft: Draft, layout: Layout) -> None:
    faults = []
    for row in layout.rows:
        # A column of whole numbers that went through floats comes back as 1.0.
        u, v = (re.sub(r"^(\d+)\.0$", r"\1", row.cell(layout.roles[end])) for end in ("source", "target"))
        if not (u and v):
            faults.append(f"{table.place(row)}: a link needs two nodes, not {quoted(' '.join(row.cells))}")
        elif row.cells == layout.headings or (u.casefold(), v.casefold()) in (("source", "target"), ("from", "to")):
            faults.append(f"{table.place(row)}: a second header; keep one table in the file")
        elif row.cells[0].endswith(":"):
            faults.append(f"{table.place(row)}: this is a list of neighbours; give one link a row")
        draft.add_link(u, v, table.place(row))
    if faults:
        raise InputError(listed(faults))


def _refuse_uneven(table: Table, rows: list[Row]) -> None:
    """Between spaces, a name with a space in it would shift the columns unseen."""
    if table.delimiter != " " or not rows:
        return
    words = [sum(not is_number(cell) for cell in row.cells) for row in rows]
    usual_words, usual_width = median_low(words), median_low(len(row.cells) for row in rows)
    faults = [
        f"{table.place(row)}: {quoted(' '.join(row.cells))} has more cells than the other rows; "
        "put names with spaces in quotes"
        for row, count in zip(rows, words, strict=True)
        if count > usual_words and len(row.cells) > usual_width
    ]
    if faults:
        raise InputError(listed(faults))


def _refuse_nonsense(draft: Draft) -> None:
    if sum(u == v for u, v, _ in draft.records) > max(2, len(draft.records) / 3):
        raise InputError(f"{draft.path}: neither a square matrix nor a link table, where most rows would be self-loops")
    is_numbered = sum(map(str.isdigit, draft.nodes)) > len(draft.nodes) / 4
    first_spelling: dict[str, str] = {}
    for u, v, place in draft.records:
        for node in (u, v):
            if "." in node and is_number(node) and is_numbered:
                raise InputError(f"{place}: {quoted(node)} is no node number; keep only the links in the file")
            if len(node) > 2 and (other := first_spelling.setdefault(loosely(node), node)) != node:
                raise InputError(f"{place}: {quoted(node)} and {quoted(other)} look like one node; spell them alike")
    kinds = Counter(u.isdigit() + v.isdigit() for u, v, _ in draft.records)
    if min(kinds[1], kinds[2]) > 2:
        draft.warn("some links join numbers and others a number and a name; is there a list of nodes among them?")
    if padded := [node for node in draft.nodes if node.isdigit() and node != node.lstrip("0") in draft.nodes]:
        draft.warn(f"{quoted(padded[0])} and {quoted(padded[0].lstrip('0'))} are taken as different nodes")
