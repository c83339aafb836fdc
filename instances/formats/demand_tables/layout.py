"""Which column of a demand table is which."""

import re

from rwa_bench.instances.formats.demand_tables.dates import split_date
from rwa_bench.instances.formats.demand_tables.days import date_range
from rwa_bench.instances.formats.demand_tables.ignored_times import refuse_ignored_times
from rwa_bench.instances.formats.demand_tables.money import split_currency
from rwa_bench.instances.formats.demand_tables.times import has_day
from rwa_bench.instances.formats.tables.columns import (
    DEMAND_ROLES,
    FROM_INPUT,
    PIN_ROLES,
    PLAN_HEADINGS,
    Roles,
    headed_as,
    is_plan_header,
    names_both_ends,
    parse_columns,
    plain,
)
from rwa_bench.instances.formats.tables.delimited import TYPED, Row, Table, is_number
from rwa_bench.instances.formats.tables.header import Layout, find_header, without_rules, without_titles
from rwa_bench.instances.formats.tables.numbers import evident_mark, looks_like_number
from rwa_bench.runtime.errors import InputError, quoted

_OPTION = "--columns"
_DAYS_HEADING = re.compile("days|dates|weekdays?|days?ofweek|daysoftheweek|dow")
_WAY_OUT = (
    f"name the columns in order, as in {_OPTION} start,source,target,duration, "
    f"or by heading, as in {_OPTION} 'source=A end,target=Z end'"
)


def demand_layout(table: Table, columns: str | None, has_capacity: bool, may_reject: bool, keeps: bool) -> Layout:
    known = (*DEMAND_ROLES, *(PIN_ROLES if keeps else ()))
    by_position, named = parse_columns(columns, _OPTION, known)
    if not has_capacity and ("traffic" in by_position or named.get("traffic")):
        raise InputError(f"{_OPTION} names a column of traffic; say how much one lightpath carries with --capacity")
    if not may_reject:  # the values are then one of the other columns
        by_position.pop("value", None)
        named.pop("value", None)
    wanted = [role for role in known if {"traffic": has_capacity, "value": may_reject}.get(role, True)]
    layout = _positional(table, by_position) if by_position else find_header(table, _OPTION, named, wanted)
    if layout is None:
        widest = max(table.rows[:10], key=lambda row: sum(map(bool, row.cells)), default=None)
        first = f"; line {widest.line} is {quoted(' '.join(widest.cells))}" if widest else ""
        raise InputError(f"{table.origin}: no header names a source and a target{first}; {_WAY_OUT}")
    # Only the beginning of each cell: searching a huge one for a date would take quadratic time.
    roles, sample = layout.roles, Row(0, [cell[:100] for row in layout.rows[:1] for cell in row.cells])
    if layout.is_shifted and not by_position and table.delimiter not in (TYPED, ","):
        raise InputError(f"{table.origin}: every row has more cells than the header; {_WAY_OUT}")
    has_end = "end" in roles or "duration" in roles
    if has_end and "start" not in roles:
        raise InputError(f"{table.origin}: no column is the start; {_WAY_OUT}, or ignore one: {_OPTION} duration=")
    if "start" in roles and not (has_end or by_position or "end" in named) and layout.without_role():
        raise InputError(
            f"{table.origin}: no column is the end or duration; name it, as in {_OPTION} end=HEADING, "
            f"or say with {_OPTION} end= that the demands last for ever"
        )
    if not (by_position or "date" in named):
        _add_column_of_days(layout, sample)
    if "start" not in roles:
        roles.pop("date", None)
        roles.pop("start_date", None)
    day, start = roles.get("start_date", roles.get("date")), sample.cell(roles.get("start"))
    if day is not None and is_number(start):
        raise InputError(
            f"{table.origin}: the column {quoted(layout.heading(day) or day + 1)} gives days, so the start "
            f"{quoted(start)} must be a clock time such as 08:00; or ignore that column with {_OPTION} date="
        )
    if keeps and not {"path", "links"} & roles.keys():
        raise InputError(f"{table.origin}: --keep needs the columns 'wavelength', and 'path' or 'links', as a plan has")
    if (
        not (keeps or is_plan_header(layout.headings))
        and plain(layout.heading(roles.get("id"))) == "demand"
        and is_number(sample.cell(roles["id"]))
    ):
        column = roles.pop("id")  # as likely a volume, so it is that or is reported as ignored
        if has_capacity and "traffic" not in named:
            roles.setdefault("traffic", column)
    if not (by_position or {"start", "date"} & named.keys()):
        dismissed = {column for role in named if not named[role] for column in headed_as(role, layout.headings)}
        dismissed |= {column for column, heading in enumerate(layout.headings) if _is_carried(heading, layout)}
        refuse_ignored_times(table, layout, sample, dismissed)
    return layout


def shared_decimal_mark(table: Table, layout: Layout) -> str | None:
    """The one that some column of numbers plainly has. A workbook's own numbers show nothing of its texts."""
    columns = [layout.roles[role] for role in ("start", "end", "duration", "value", "traffic") if role in layout.roles]
    cells = (cell for row in layout.rows for k in columns if "." in (cell := row.cell(k)) or "," in cell)
    numbers = (number for cell in cells if looks_like_number(number := split_currency(cell)[0]))
    return None if table.delimiter == TYPED else evident_mark(numbers)


def _add_column_of_days(layout: Layout, sample: Row) -> None:
    """A heading such as 'days' may as well be a duration, so it names days only if its first cell is no duration."""
    start = sample.cell(layout.roles.get("start"))
    if {"date", "start_date"} & layout.roles.keys() or has_day(start) or is_number(start):
        return
    for column, heading in enumerate(layout.headings):
        cell = next((row.cell(column) for row in layout.rows if row.cell(column)), "0")[:100]
        is_free = column not in layout.roles.values() and not heading.endswith(FROM_INPUT)
        if (
            is_free
            and _DAYS_HEADING.fullmatch(plain(heading))
            and (split_date(cell) or date_range(cell) or not cell[0].isdigit())
        ):
            layout.roles.setdefault("date", column)


def _is_carried(heading: str, layout: Layout) -> bool:
    """Whether it is a column that a plan only carries along. The plan's own start and end say all about time."""
    return is_plan_header(layout.headings) and (
        heading.endswith(FROM_INPUT) or plain(heading) in map(plain, (*PIN_ROLES, *PLAN_HEADINGS))
    )


def _without_counts(table: Table, rows: list[Row]) -> list[Row]:
    """A first line of whole numbers that is shorter than the others may count them, and perhaps something else."""
    first, rest = rows[0] if rows else Row(0, [""]), rows[1:]
    if not (rest and all(map(str.isdecimal, first.cells)) and len(first.cells) < min(len(row.cells) for row in rest)):
        return rows
    if str(len(rest)) in first.cells:
        table.warnings.append(f"took line {first.line} as a line of counts, since {len(rest)} demands follow")
        return rest
    if len(first.cells) == 1:
        raise InputError(
            f"{table.place(first)}: {first.cells[0][:20]} looks like a count, but {len(rest)} demands follow"
        )
    return rows


def _positional(table: Table, roles: Roles) -> Layout:
    """A first row is a header if it is a known one, or has only words where the times or counts are."""
    rows = _without_counts(table, without_titles(without_rules(table)))
    first = rows[0] if rows else Row(0, [])
    numeric = [first.cell(roles[role]) for role in ("start", "end", "duration", "count") if role in roles]
    wordy = numeric and all(re.search(r"^\D", cell) and not re.search(r"\d\d|\.\d", cell) for cell in numeric)
    ends = roles["source"], roles["target"]
    recurs = {first.cell(end) for end in ends} & {row.cell(end) for row in rows[1:] for end in ends}
    if (names_both_ends(first.cells) or wordy) and not recurs:
        return Layout(roles, first.cells, rows[1:])
    return Layout(roles, [], rows)
