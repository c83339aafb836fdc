"""Read a link table, with or without a header."""

import re
import unicodedata
from functools import partial

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_tables import checks
from rwa_bench.instances.formats.link_tables.counts import Counts, apply_counts, compare_title, split_counts
from rwa_bench.instances.formats.link_tables.ends import guess_ends
from rwa_bench.instances.formats.link_tables.headers import split_unknown_header
from rwa_bench.instances.formats.link_tables.length_column import lengths_in, with_length_column
from rwa_bench.instances.formats.link_tables.sections import without_node_list
from rwa_bench.instances.formats.node_names import without_float_form
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.columns import Roles, parse_columns, plain, states_channels
from rwa_bench.instances.formats.tables.delimited import Table, is_error, is_number
from rwa_bench.instances.formats.tables.header import Layout, commented_out, find_header, without_rules
from rwa_bench.instances.lengths import Km
from rwa_bench.runtime.errors import InputError, listed, quoted

_OPTION, _ROLES = "--link-columns", ("source", "target", "id", "fibres", "length", "channels")
_NO_BEARING = re.compile(
    "length|dist|^km|km$|mile|delay|latency|cost|price|^name$|^link(name|id|no)?$|^port|note|comment|^peakload$|^blocks$"
)
"""Headings of columns that cannot change W."""
_ID_HEADING = re.compile("name|link|(link|edge|fibre|fiber|span|cable)(id|name|no)")


def _has_known_columns(source: Source) -> bool:
    """Whether a header or the user says which columns are the ends."""
    named = source.options.link_columns
    return source.is_table and bool(named or find_header(source.table("links"), _OPTION, {}, _ROLES))


def _read(source: Source, may_have_header: bool = True) -> Draft:
    table, draft = without_rules(source.table("links")), Draft(source.path, "link table")
    by_position, named = parse_columns(source.options.take("link_columns"), _OPTION, _ROLES)
    layout, counts = find_header(table, _OPTION, named, _ROLES) if may_have_header else None, None
    if layout is None and named:
        raise InputError(f"{table.origin}: no row has the headings given in {_OPTION}")
    if layout is None:
        layout, counts = _without_known_header(table, draft, by_position)
    elif layout.is_shifted and not named:
        layout = Layout({}, [], layout.rows)
    checks.refuse_uneven(table, layout.rows)
    roles = by_position or layout.roles or guess_ends(table, draft, layout.headings, layout.rows)
    layout, is_limited = layout._replace(roles=roles), source.options.max_km is not None
    layout = layout if "fibres" in (*named, *by_position) else _with_fibres_if_counted(layout)
    layout = (
        layout
        if "channels" in (*named, *by_position)
        else _with_channel_column(draft, layout, bool(source.options.channels))
    )
    layout = layout if {"id"} & {*named, *layout.roles} else _with_id_column(layout)
    layout = layout if "length" in (*named, *by_position) else with_length_column(table, draft, layout, is_limited)
    unchecked = ("id", "length") if source.options.channels else ("id", "length", "channels")
    table.refuse_errors(layout.rows, (column for role, column in layout.roles.items() if role not in unchecked))
    if "channels" in layout.roles:
        draft.channel_headings[layout.heading(layout.roles["channels"]) or "channels"] = None
    if source.options.channels:
        checks.refuse_split_cells(table, layout)
    checks.refuse_second_table(table, layout, counts)
    _add_links(table, draft, layout, lengths_in(table, draft, layout, source.options))
    checks.refuse_odd_nodes(draft)
    if counts:
        apply_counts(draft, counts, len(layout.rows))
    elif layout.rows and "fibres" not in layout.roles:
        compare_title(table, draft, layout.rows[0])
    if "fibres" in layout.roles:
        heading = layout.heading(layout.roles["fibres"]) or "fibres"
        draft.notes.append(f"the column {quoted(heading)} counts each row's fibres")
    if ignored := layout.ignored_note():
        is_harmless = all(_NO_BEARING.search(plain(layout.heading(column))) for column in layout.without_role())
        (draft.notes if is_harmless else draft.warnings).append(ignored)
    if note := commented_out(table, layout):
        draft.warn(note)
    draft.warn_if_complete()
    return draft


def _with_fibres_if_counted(layout: Layout) -> Layout:
    """'count' means fibres too. A column of fibres that holds no number names or describes them."""
    counting = [
        column for column, heading in enumerate(layout.headings) if plain(heading) in ("count", "quantity", "qty")
    ]
    roles = {role: column for role, column in layout.roles.items() if role != "fibres"}
    column = layout.roles.get("fibres", counting[0] if len(counting) == 1 else None)
    cells = (row.cell(column) for row in layout.rows)
    if column is not None and column not in roles.values() and any(is_number(cell) or is_error(cell) for cell in cells):
        roles["fibres"] = column
    return layout._replace(roles=roles)


def _with_channel_column(draft: Draft, layout: Layout, may_be_empty: bool) -> Layout:
    free = (
        [k for k in range(len(layout.headings)) if k not in layout.roles.values()]
        if may_be_empty
        else layout.without_role()
    )
    columns = [column for column in free if states_channels(layout.heading(column))]
    draft.channel_headings |= dict.fromkeys(map(layout.heading, columns))
    return layout._replace(roles={**layout.roles, "channels": columns[0]}) if columns else layout


def _with_id_column(layout: Layout) -> Layout:
    """A plan's sheet of links has their numbers under the heading 'link', and those are no ids."""
    columns = [column for column in layout.without_role() if _ID_HEADING.fullmatch(plain(layout.heading(column)))]
    columns = [k for k in columns if any(row.cell(k) != str(number) for number, row in enumerate(layout.rows))]
    return layout._replace(roles={**layout.roles, "id": columns[0]}) if columns else layout


def _without_known_header(table: Table, draft: Draft, told: Roles) -> tuple[Layout, Counts | None]:
    """Columns that the user has `told` count from the first cell, so a keyword there must stay."""
    is_keyword_counted = bool(told) and 0 not in (told["source"], told["target"])
    counts, rows = split_counts(table, draft, without_node_list(table, draft, is_keyword_counted))
    headings, rows = split_unknown_header(table, draft, rows, is_told=bool(told))
    if not told:
        checks.refuse_other_lists(table, rows)
    return Layout({}, headings, rows), counts


def _add_links(table: Table, draft: Draft, layout: Layout, lengths: list[Km | None]) -> None:
    faults, first_spelling = [], dict[str, str]()

    def node(cell: str) -> str:
        """An accented letter is the same whether it was saved as one character or as two."""
        name = without_float_form(cell)
        return first_spelling.setdefault(unicodedata.normalize("NFC", name), name)

    for row, km in zip(layout.rows, lengths, strict=True):
        u, v = node(row.cell(layout.roles["source"])), node(row.cell(layout.roles["target"]))
        if not (u and v):
            faults.append(f"{table.place(row)}: a link needs two nodes, not {quoted(' '.join(row.cells))}")
        fibres, name, channels = (row.cell(layout.roles.get(role)) for role in ("fibres", "id", "channels"))
        draft.add_link(u, v, table.place(row), km, fibres, without_float_form(name), channels)
    if faults:
        raise InputError(listed(faults))


FORMAT = Format("link-table", "a row per link, in text or a workbook", _has_known_columns, _read)
HEADERLESS = Format(
    "headerless-links",
    "any other table; the ends are the two columns that make the likeliest network",
    lambda source: source.is_table,
    partial(_read, may_have_header=False),
    is_guess=True,
)
