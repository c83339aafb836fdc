"""Which column of a demand table is which. A column about time that would be ignored is refused."""

import operator
import re

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.tables.columns import ROLES, Roles, names_both_ends, parse_columns, plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.instances.formats.tables.header import Layout, find_header, without_titles
from rwa_bench.instances.formats.tables.spreadsheets import TYPED

_OPTION = "--columns"
_WAY_OUT = (
    f"name the columns in order, as in {_OPTION} start,source,target,duration, "
    f"or by heading, as in {_OPTION} 'source=A end,target=Z end'"
)
_ROWS_SAMPLED = 200
_CLOCK, _DATE = re.compile(r"\d:\d\d"), re.compile(r"\d[-./]\d\d?[-./]\d|[a-z]{3}.*\d{4}", re.IGNORECASE)


def demand_layout(table: Table, columns: str | None) -> Layout:
    by_position, named = parse_columns(columns, _OPTION, ROLES)
    layout = _positional(table, by_position) if by_position else find_header(table, _OPTION, named, ROLES)
    if layout is None:
        widest = max(table.rows[:10], key=lambda row: sum(map(bool, row.cells)), default=None)
        first = f"; line {widest.line} is {quoted(' '.join(widest.cells))}" if widest else ""
        raise InputError(f"{table.origin}: no header names a source and a target{first}; {_WAY_OUT}")
    # Only the beginning of each cell: searching a huge one for a date would take quadratic time.
    roles, sample = layout.roles, Row(0, [cell[:100] for row in layout.rows[:1] for cell in row.cells])
    if layout.is_shifted and not by_position and table.delimiter not in (TYPED, ","):
        raise InputError(f"{table.origin}: every row has more cells than the header; {_WAY_OUT}")
    if ("start" in roles) != ("end" in roles or "duration" in roles):
        missing = "end or duration" if "start" in roles else "start"
        raise InputError(f"{table.origin}: no column is the {missing}; {_WAY_OUT}")
    if "start" not in roles:
        roles.pop("date", None)
    if plain(Row(0, layout.headings).cell(roles.get("id"))) == "demand" and is_number(sample.cell(roles["id"])):
        del roles["id"]  # as likely a volume, so better reported as ignored
    if not (by_position or {"start", "date"} & named.keys()):
        _refuse_ignored_times(table, layout, sample)
        if "start" not in roles:
            _refuse_ignored_spans(table, layout)
    return layout


def _refuse_ignored_times(table: Table, layout: Layout, sample: Row) -> None:
    """Ignoring a day, an hour or a zone would make demands overlap that do not."""
    roles = layout.roles
    start = f"{sample.cell(roles.get('start_date', roles.get('date')))} {sample.cell(roles.get('start'))}"
    headings, values = ["timezone|^zone$|^tz$|utcoffset"], []
    if "start" not in roles:
        headings, values = ["time|start|begin|^end|zeit|hora|heure|duration"], [_CLOCK]
    elif _DATE.search(start) and not _CLOCK.search(start.removesuffix("00:00:00")):
        headings.append("^$|(start|end)(hour|minute)|^(hour|time)$")
    elif _CLOCK.search(start) and not _DATE.search(start):
        headings, values = [*headings, "date|day$|^tag$"], [_DATE]
    for column, cell in enumerate(sample.cells):
        heading = Row(0, layout.headings).cell(column)
        by_heading = re.search("|".join(headings), plain(heading)) and (heading or _CLOCK.search(cell))
        if column not in roles.values() and cell and (by_heading or any(value.search(cell) for value in values)):
            raise InputError(
                f"{table.origin}: the column {quoted(heading or column + 1)} seems to hold times; give the roles, as "
                f"in {_OPTION} date=HEADING,start=HEADING,end=HEADING, or ignore it with {_OPTION} date="
            )


def _refuse_ignored_spans(table: Table, layout: Layout) -> None:
    """Two neighbouring columns of numbers, the second always higher and their ranges mixed, are likely times."""
    rows, heading = layout.rows[:_ROWS_SAMPLED], Row(0, layout.headings).cell
    numbers = {
        column: [float(row.cell(column).replace(",", ".")) for row in rows]
        for column in range(len(layout.headings))
        if heading(column) and column not in layout.roles.values() and all(is_number(row.cell(column)) for row in rows)
    }
    for column, starts in numbers.items():
        ends = numbers.get(column + 1)
        if ends and all(map(operator.lt, starts, ends)) and max(starts) > min(ends):
            raise InputError(
                f"{table.origin}: {quoted(heading(column))} and {quoted(heading(column + 1))} may be times; "
                f"say so with {_OPTION} start=HEADING,end=HEADING, or ignore them with {_OPTION} start="
            )


def _positional(table: Table, roles: Roles) -> Layout:
    """A first row is a header if it is a known one, or has only words where the times or counts are."""
    rows = without_titles(table)
    first = rows[0] if rows else Row(0, [])
    numeric = [first.cell(roles[role]) for role in ("start", "end", "duration", "count") if role in roles]
    wordy = numeric and all(re.search(r"^\D", cell) and not re.search(r"\d\d|\.\d", cell) for cell in numeric)
    ends = roles["source"], roles["target"]
    recurs = {first.cell(end) for end in ends} & {row.cell(end) for row in rows[1:] for end in ends}
    if (names_both_ends(first.cells) or wordy) and not recurs:
        return Layout(roles, first.cells, rows[1:])
    return Layout(roles, [], rows)
