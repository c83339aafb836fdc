"""Which column of a demand table is which."""

import re

from rwa_bench.instances.formats.demand_tables.ignored_times import refuse_ignored_times
from rwa_bench.instances.formats.tables.columns import ROLES, Roles, names_both_ends, parse_columns, plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.instances.formats.tables.header import Layout, find_header, without_titles
from rwa_bench.instances.formats.tables.spreadsheets import TYPED
from rwa_bench.runtime.errors import InputError, quoted

_OPTION = "--columns"
_WAY_OUT = (
    f"name the columns in order, as in {_OPTION} start,source,target,duration, "
    f"or by heading, as in {_OPTION} 'source=A end,target=Z end'"
)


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
        roles.pop("start_date", None)
    day, start = roles.get("start_date", roles.get("date")), sample.cell(roles.get("start"))
    if day is not None and is_number(start):
        raise InputError(
            f"{table.origin}: the column {quoted(layout.heading(day) or day + 1)} gives days, so the start "
            f"{quoted(start)} must be a clock time such as 08:00; or ignore that column with {_OPTION} date="
        )
    if plain(layout.heading(roles.get("id"))) == "demand" and is_number(sample.cell(roles["id"])):
        del roles["id"]  # as likely a volume, so better reported as ignored
    if not (by_position or {"start", "date"} & named.keys()):
        refuse_ignored_times(table, layout, sample)
    return layout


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
