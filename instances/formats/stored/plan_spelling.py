"""The cells in which a plan writes its times and values: as the user wrote them, if they read back the same."""

import datetime
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from rwa_bench.instances.demand import FOR_EVER, Demand
from rwa_bench.instances.demand_rules import past_the_period
from rwa_bench.instances.formats.demand_tables.layout import shared_decimal_mark
from rwa_bench.instances.formats.demand_tables.money import ValueReader
from rwa_bench.instances.formats.demand_tables.spans import SpanReader
from rwa_bench.instances.formats.demand_tables.times import DATE, NUMBER, ZONED_DATE, kind_of
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables.columns import headed_as
from rwa_bench.instances.formats.tables.delimited import TYPED, Row, Table
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.instances.formats.tables.sheet import cell_text
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Cost

_SECONDS_OF_REAL_DATES = range(-2_177_366_400, 253_402_300_800)
"""From 1901 to 9999."""
_Times = list[tuple[object, object]]


class Spelling(NamedTuple):
    times: _Times
    """Each demand's start and end."""
    values: Sequence[Cost] | None
    """None if the plan needs no column of its own for them."""
    options: ReadOptions
    """What a reader must be told."""
    is_in_seconds: bool


def written_times(demand: Demand) -> tuple[object, object]:
    return demand.start_text or demand.start, None if demand.end_text == FOR_EVER else demand.end_text or demand.end


def spelling_of(instance: Instance, is_workbook: bool) -> Spelling:
    """The first that reads back. Plain numbers with a decimal point always do."""
    kind = kind_of(next((demand.start_text for demand in instance.demands if demand.start_text), "0"))
    exact: _Times = [(d.start, None if d.end_text == FOR_EVER else d.end) for d in instance.demands]
    typed = [list(instance.columns.values())[k] for k in headed_as("value", list(instance.columns))]
    has_values = instance.objective.may_reject and bool(instance.values or typed)
    exact_values = instance.demand_values if has_values else None
    value_cells: list[Sequence[object] | None] = [exact_values]
    if has_values and len(typed) == 1:
        value_cells.insert(0, [typed[0].get(demand.id, "") for demand in instance.demands])
    for times, values in product(_time_cells(instance, exact, kind, is_workbook), value_cells):
        for decimal, order in product(
            (None, ".", ","), (None, "dmy", "mdy", "ymd") if kind in (DATE, ZONED_DATE) else [None]
        ):
            options = ReadOptions(decimal=decimal, date_order=order, period=instance.period)
            is_plain = times is exact and values is exact_values
            if is_plain or _reads_back(instance, times, values, options, TYPED if is_workbook else ","):
                own_values = exact_values if values is exact_values else None
                return Spelling(times, own_values, options, times is not exact and kind != NUMBER)
    raise AssertionError


def _time_cells(instance: Instance, exact: _Times, kind: str | None, is_workbook: bool) -> Iterator[_Times]:
    if is_workbook and kind in (DATE, ZONED_DATE) and (dates := _real_dates(exact, kind == ZONED_DATE)):
        yield dates
    if (written := [written_times(demand) for demand in instance.demands]) != exact:
        yield written
    yield exact


def _real_dates(exact: _Times, has_zone: bool) -> _Times | None:
    """None unless a workbook can hold them all exactly."""
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC if has_zone else None)
    dates: dict[object, object] = {None: None}
    for time in {time for span in exact for time in span} - {None}:
        if not (isinstance(time, int) and time in _SECONDS_OF_REAL_DATES):
            return None
        dates[time] = epoch + datetime.timedelta(seconds=time)
    return [(dates[start], dates[end]) for start, end in exact]


def _reads_back(
    instance: Instance, times: _Times, values: Sequence[object] | None, options: ReadOptions, delimiter: str
) -> bool:
    def text(cell: object) -> str:
        return cell_text(cell.replace(tzinfo=None) if isinstance(cell, datetime.datetime) else cell).strip()

    cells = zip(times, values or [None] * len(times), strict=True)
    rows = [Row(0, [text(start), text(end), text(value)]) for (start, end), value in cells]
    table, layout = Table("", rows, delimiter), Layout({"start": 0, "end": 1, "value": 2}, [], rows)
    mark = shared_decimal_mark(table, layout)
    try:
        spans = SpanReader(table, layout, options, mark)
        amounts = ValueReader([row.cells[2] for row in rows], delimiter, options.decimal, mark)
        for demand, value, row in zip(instance.demands, instance.demand_values, rows, strict=True):
            read = Demand("", "", "", *spans.spans(row, is_from_plan=True)[""])
            read = past_the_period(read, instance.period) if instance.period else read
            is_same = (read.start, read.end) == (demand.start, None if demand.end_text == FOR_EVER else demand.end)
            if not is_same or (values and amounts.read(row.cells[2]) != value):
                return False
    except ValueError:
        return False
    return True
