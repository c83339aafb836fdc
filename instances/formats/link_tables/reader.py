"""Read a link table, with or without a header."""

import re
import unicodedata
from pathlib import Path

from rwa_bench.instances.errors import InputError, listed, quoted
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.link_tables import checks
from rwa_bench.instances.formats.link_tables.counts import Counts, apply_counts, compare_title, split_counts
from rwa_bench.instances.formats.link_tables.ends import guess_ends
from rwa_bench.instances.formats.link_tables.headers import split_unknown_header
from rwa_bench.instances.formats.link_tables.sections import without_node_list
from rwa_bench.instances.formats.node_names import without_float_form
from rwa_bench.instances.formats.tables.columns import Roles, parse_columns
from rwa_bench.instances.formats.tables.delimited import Table
from rwa_bench.instances.formats.tables.header import Layout, commented_out, find_header

_OPTION, _ROLES = "--link-columns", ("source", "target", "id")
_FILLER = re.compile(r"[-=_:*\s]+|(-1\s*)+|END|EOF")
"""A rule under a header, or the line that some programs end their list with."""


def without_program_syntax(text: str) -> str:
    """Lines such as '(1, 2, 100),' or '0 1 1 0;' lose what is left of the program that they were copied from."""
    text = re.sub(r" \{('[^{}\n]{0,500})?\}$", "", text, flags=re.MULTILINE)  # networkx's dictionary of attributes
    if re.search(r"^[ \t]{0,20}[(\[]+[-\d'\"]", text[:5000], re.MULTILINE):
        text = re.sub(r"[()\[\]']", "", re.sub(r"[)\]] ?,", "\n", text).replace("\n\n", "\n"))
    bare, ended = re.subn(r";[ \t]{0,20}$", "", text, flags=re.MULTILINE)
    return bare if ended > text.count("\n") / 3 else text


def read_link_table(table: Table, path: Path, columns: str | None) -> Draft:
    draft = Draft(path, "link table")
    by_position, named = parse_columns(columns, _OPTION, _ROLES)
    table.rows = [row for row in table.rows if not _FILLER.fullmatch(" ".join(row.cells)[:200])]
    layout, counts = find_header(table, _OPTION, named, _ROLES), None
    if layout is None and named:
        raise InputError(f"{table.origin}: no row has the headings given in {_OPTION}")
    if layout is None:
        layout, counts = _without_known_header(table, draft, by_position)
    elif layout.is_shifted and not named:
        layout = Layout({}, [], layout.rows)
    checks.refuse_uneven(table, layout.rows)
    layout = layout._replace(
        roles=by_position or layout.roles or guess_ends(table, draft, layout.headings, layout.rows)
    )
    checks.refuse_second_table(table, layout)
    _add_links(table, draft, layout)
    checks.refuse_odd_nodes(draft)
    if counts:
        apply_counts(draft, counts)
    elif layout.rows:
        compare_title(table, draft, layout.rows[0])
    if ignored := layout.ignored_note():
        draft.notes.append(ignored)
    if note := commented_out(table, layout):
        draft.warn(note)
    return draft


def _without_known_header(table: Table, draft: Draft, told: Roles) -> tuple[Layout, Counts | None]:
    """Columns that the user has `told` count from the first cell, so a keyword there must stay."""
    is_keyword_counted = bool(told) and 0 not in (told["source"], told["target"])
    counts, rows = split_counts(table, draft, without_node_list(table, draft, is_keyword_counted))
    headings, rows = split_unknown_header(table, draft, rows, is_told=bool(told))
    if not told:
        checks.refuse_other_lists(table, rows)
    return Layout({}, headings, rows), counts


def _add_links(table: Table, draft: Draft, layout: Layout) -> None:
    faults, first_spelling = [], dict[str, str]()

    def node(cell: str) -> str:
        """An accented letter is the same whether it was saved as one character or as two."""
        name = without_float_form(cell)
        return first_spelling.setdefault(unicodedata.normalize("NFC", name), name)

    for row in layout.rows:
        u, v = node(row.cell(layout.roles["source"])), node(row.cell(layout.roles["target"]))
        if not (u and v):
            faults.append(f"{table.place(row)}: a link needs two nodes, not {quoted(' '.join(row.cells))}")
        draft.add_link(u, v, table.place(row))
    if faults:
        raise InputError(listed(faults))
