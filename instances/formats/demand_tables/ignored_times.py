"""Columns about time that have no role. Ignoring one would make demands overlap that do not."""

import operator
import re

from rwa_bench.instances.formats.demand_tables.dates import split_date
from rwa_bench.instances.formats.demand_tables.days import split_weekday, weekdays_in
from rwa_bench.instances.formats.tables.columns import plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number, rough_value
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.runtime.errors import InputError, quoted

_ROWS_SAMPLED = 200
_CLOCK = re.compile(r"\d:\d\d")
_ZONE_HEADING = re.compile("timezone|^zone$|^(start|end)?tz$|utcoffset")
_TIME_HEADING = re.compile("^time|time$|timestamp|start|begin|^end|zeit$|^hora|heure|duration")
_HOUR_HEADING = re.compile("(start|end)(hour|minute)|^(hour|time)$")
_DAY_HEADING = re.compile("(?<!up)date|day$|^tag$|^week(no|number)?$")
_QUANTITY_HEADING = re.compile("bps|km|mile|price|cost|rate|band|cap|prio|length|dist|weight|vol|lat|lon|min|max")


def refuse_ignored_times(table: Table, layout: Layout, sample: Row, dismissed: set[int]) -> None:
    """`sample` is the first row. The user has said to ignore the `dismissed` columns."""
    roles = layout.roles
    start = " ".join(filter(None, (sample.cell(roles.get(role)) for role in ("start_date", "date", "start"))))
    for column, cell in enumerate(sample.cells):
        heading = layout.heading(column)
        is_open = cell and column not in (*roles.values(), *dismissed)
        if is_open and _completes(start if "start" in roles else None, plain(heading), cell):
            raise InputError(
                f"{table.origin}: the column {quoted(heading or column + 1)} seems to hold times; give the roles, as "
                f"in --columns date=HEADING,start=HEADING,end=HEADING, or ignore it with --columns date="
            )
    if "start" not in roles:
        _refuse_ignored_spans(table, layout)


def _completes(start: str | None, heading: str, cell: str) -> bool:
    """Whether a cell under this heading seems to say something of the time that the start does not."""
    has_digit = any(map(str.isdigit, cell))
    if _ZONE_HEADING.search(heading):
        return True
    if start is None:
        return bool(_CLOCK.search(cell) or (has_digit and _TIME_HEADING.search(heading)))
    has_hour = bool(_CLOCK.search(start.removesuffix("00:00:00")))
    if split_date(start) or split_weekday(start):
        return not has_hour and bool(_HOUR_HEADING.search(heading) if heading else _CLOCK.search(cell))
    is_day = (len(cell) > 2 and cell.casefold() != "all" and weekdays_in(cell)) or (
        has_hour and (split_date(cell) or (has_digit and _DAY_HEADING.search(heading)))
    )
    return bool(is_day)


def _refuse_ignored_spans(table: Table, layout: Layout) -> None:
    """Two neighbouring columns of numbers, the second always higher and their ranges mixed, are likely times."""
    rows, heading = layout.rows[:_ROWS_SAMPLED], layout.heading
    numbers = {
        column: [rough_value(row.cell(column)) for row in rows]
        for column in range(len(layout.headings))
        if heading(column)
        and not _QUANTITY_HEADING.search(heading(column).casefold())
        and column not in layout.roles.values()
        and all(is_number(row.cell(column)) for row in rows)
    }
    for column, starts in numbers.items():
        ends = numbers.get(column + 1)
        if ends and all(map(operator.lt, starts, ends)) and max(starts) > min(ends):
            raise InputError(
                f"{table.origin}: {quoted(heading(column))} and {quoted(heading(column + 1))} may be times; "
                f"say so with --columns start=HEADING,end=HEADING, or ignore them with --columns start="
            )
