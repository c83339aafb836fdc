"""When a row of a demand table is active: one span from its start to its end, or one for each of its days.

An end that is a clock time alone lies on the start's day, or on the next day if it is earlier than the start. An end
with a date of its own is never moved.
"""

import re
from decimal import Decimal
from typing import NamedTuple

from rwa_bench.instances.demand import Demand
from rwa_bench.instances.exact_times import Time, add, scaled
from rwa_bench.instances.formats.demand_tables import times
from rwa_bench.instances.formats.demand_tables.clocks import is_clock
from rwa_bench.instances.formats.demand_tables.days import date_range, days_in
from rwa_bench.instances.formats.demand_tables.doubtful_overlaps import bare_end_date_warning, overnight_warning
from rwa_bench.instances.formats.demand_tables.time_units import time_units
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.instances.periods import following, parse_period, within_period
from rwa_bench.runtime.errors import quoted
from rwa_bench.runtime.time_units import DAY, unit_seconds

_MIDNIGHT = re.compile(r"[ T]00:00(?::00)?")
_USUAL_UNITS = (1, 60, 3600, DAY)
_WEEK = 7 * DAY
_CLOCKS, _DATES = (times.CLOCK, times.ZONED_CLOCK), (times.DATE, times.ZONED_DATE)
_WEEKDAYS = times.WEEKDAY, times.ZONED_WEEKDAY


class Span(NamedTuple):
    """The fields of a `Demand` that follow its nodes."""

    start: Time | None
    end: Time | None
    start_text: str | None
    end_text: str | None


class SpanReader:
    def __init__(self, table: Table, layout: Layout, options: ReadOptions, mark_elsewhere: str | None) -> None:
        self._roles, self._period = layout.roles, options.period
        self._has_days = any(role.endswith("date") for role in layout.roles)
        has_clock = not all(is_number(self._cell(row, "start") or "0") for row in layout.rows[:20])
        self._duration_unit = layout.unit_of("duration", lambda cell: has_clock and unit_seconds(cell))
        cells = {self._duration_cell(row) for row in layout.rows}
        for row in layout.rows:
            day = self._day_cell(row)
            for each in (day and date_range(day)) or [day]:
                cells.update(self._time_cell(row, role, each) for role in ("start", "end"))
        self._times = times.TimeReader(
            sorted(cells), table.delimiter, options.decimal, options.date_order, mark_elsewhere
        )
        options.take("decimal", if_=self._times.has_numbers)
        options.take("date_order", if_=self._times.needs_date_order)
        self.units = time_units(table, layout)
        self._instants, self.has_wrapped = 0, False

    @property
    def time_unit(self) -> Time | None:
        if self.units.are_mixed or not self._times.has_plain_numbers:
            return 1
        return self.units.seconds["start"] or self.units.seconds["end"]

    def warnings(self, demands: list[Demand], closed: bool) -> list[str | None]:
        """Warnings of times that were read as written, but may have been meant otherwise."""
        kind, offsets, found = self._times.kind, list(self._times.by_offset.values()), list[str | None]()
        if self._period is None and kind in (*_CLOCKS, *_WEEKDAYS):
            found.append(overnight_warning(demands, closed, _WEEK if kind in _WEEKDAYS else DAY))
        if kind in _WEEKDAYS and self._period is not None and parse_period(self._period)[0] % _WEEK:
            found.append("it names weekdays, but the period is no whole week, so different days meet; a week is 7d")
        if kind in (times.DATE, times.WEEKDAY):
            found.append(bare_end_date_warning(demands, closed))
        if self._period is not None and len(offsets) > 1:
            found.append(
                f"{quoted(offsets[0])} and {quoted(offsets[1])} have different offsets from UTC, as after a change of "
                "clocks for summer time. The period repeats in UTC; if it follows the local clock, leave out the zones"
            )
        if self._instants:
            found.append(f"{self._instants} row(s) end at the clock time of their start, so last an instant, not a day")
        return found

    def spans(self, row: Row, is_from_plan: bool = False) -> dict[str, Span]:
        """By day; the key is empty unless the row has several. Raises ValueError."""
        day = self._day_cell(row)
        if len(days := days_in(day, self._times.date_order) if day else [day]) == 1:
            return {"": self._span(row, days[0], is_from_plan)}
        if self._cell(row, "end_date") or any(times.has_day(self._cell(row, role)) for role in ("start", "end")):
            raise ValueError(f"beside the days {quoted(day)}, the start and the end must be clock times alone")
        period = None if self._period is None else parse_period(self._period)[0]
        by_start: dict[Time | None, tuple[str, Span]] = {}  # under a period of a day, all days are the same day
        for each in days:
            span = self._span(row, each, is_from_plan)
            by_start.setdefault(span.start and within_period(span.start, period), (each, span))
        return dict(by_start.values()) if len(by_start) > 1 else {"": self._span(row, days[0], is_from_plan)}

    def _span(self, row: Row, day: str, is_from_plan: bool) -> Span:
        start_cell, end_cell = self._time_cell(row, "start", day), self._cell(row, "end")
        start, start_text = self._moment("start", start_cell)
        begun, plus, lasting = end_cell.rpartition(" + ")  # as a plan shows a start and its duration
        if plus and begun == self._cell(row, "start") and self._times.has_plain_numbers:
            raise ValueError(
                "its start and duration may have been in different units, which this plan has not kept; "
                "copy the plan's columns 'wavelength' and 'path' into the demand table, and give that"
            )
        if plus and begun != start_text and self._times.kind != times.NUMBER and not re.fullmatch(r"[\d:]+", lasting):
            raise ValueError(f"its end {quoted(end_cell)} is stale, since the start is {quoted(start_cell)}; retype it")
        if plus and begun == start_text:
            end, end_text, duration = None, None, lasting
        else:
            duration = self._duration_cell(row)
            end, end_text = self._moment("end", self._time_cell(row, "end", day), start_cell)
        if start is not None and end is not None and end <= start and not self._times.has_plain_numbers:
            end, end_text = self._early_end(row, Span(start, end, start_cell, end_text), is_from_plan)
        if not duration:
            return Span(start, end, start_text, end_text)
        if start is None:
            raise ValueError(f"the duration {quoted(duration)} has no start")
        if end is None:
            has_unit = not is_number(duration) or (self._times.has_plain_numbers and not self.units.are_mixed)
            shown = f"{start_text} + {duration} {'' if has_unit else self._duration_unit(row)}".rstrip()
            return Span(start, add(start, self._duration(duration)), start_text, start_text and shown)
        if not self._is_duration_of(end - start + DAY * (self._period is not None and end < start), duration):
            raise ValueError(
                f"the duration {quoted(duration)} does not lead from start to end; "
                f"ignore its column with --columns duration="
            )
        return Span(start, end, start_text, end_text)

    def _early_end(self, row: Row, span: Span, is_from_plan: bool) -> tuple[Time | None, str | None]:
        """The end and its text, for an end that is written at or before its start. Raises ValueError."""
        start, end, start_cell, end_text = span
        assert start is not None and end is not None and start_cell and end_text
        kind, clock = self._times.kind, self._cell(row, "end")
        has_own_day = times.has_day(clock) or self._cell(row, "end_date")
        if kind == times.AMOUNT or (has_own_day and end == start and kind in _DATES):
            return end, end_text
        if has_own_day and end < start:
            is_same_day = start // DAY == end // DAY
            if kind in _WEEKDAYS and not is_same_day:
                return add(end, _WEEK), end_text
            if is_from_plan and is_same_day and self._period is not None:  # version 1.2 gave a night's end this date
                return add(end, DAY), clock.rpartition(" ")[2]
            raise ValueError(f"its end {end_text} is before its start {start_cell}")
        if end == start:
            if self._period is not None and not (self._duration_cell(row) or is_from_plan):
                raise ValueError(
                    f"it starts and ends at {clock}, which could be an instant or a whole day or week; write a later "
                    "end, as in 24:00, 32:00 or Sun 24:00, or give an instant a duration of 0"
                )
            self._instants += not (self._duration_cell(row) or is_from_plan)
            return end, end_text
        if kind not in _CLOCKS:
            clock += end_text.partition(clock)[2]  # with any zone from the column of days
            return self._times.moment(clock, start_cell, days_later=1), clock
        if self._period is None:
            return end, end_text  # whether it meets the morning's demands is open, so it will be refused
        self.has_wrapped = True
        return following(end, start, min(DAY, parse_period(self._period)[0])), end_text

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._roles.get(role))

    def _day_cell(self, row: Row) -> str:
        return (self._cell(row, "start_date") or self._cell(row, "date")) if self._has_days else ""

    def _duration_cell(self, row: Row) -> str:
        cell = self._cell(row, "duration")
        if is_number(cell) and self._duration_unit(row) != self._duration_unit(Row(0, [])):
            return f"{cell} {self._duration_unit(row)}"
        return cell

    def _time_cell(self, row: Row, role: str, day: str) -> str:
        """The cell of a start or an end, with its day in front if the day has a column of its own."""
        cell = self._cell(row, role)
        if not self._has_days:
            return cell
        own_day = self._cell(row, f"{role}_date")
        day = own_day if role == "end" and own_day else day
        if day and cell and not times.has_day(cell):
            date, *zone = _MIDNIGHT.split(day, maxsplit=1)
            return f"{date} {cell}{''.join(zone)}"
        return cell or own_day

    def _moment(self, role: str, cell: str, start_cell: str = "") -> tuple[Time | None, str | None]:
        if not cell:
            return None, None
        takes_day = (
            start_cell and self._times.kind in (*_DATES, *_WEEKDAYS) and is_clock(cell) and not times.has_day(cell)
        )
        try:
            value = self._times.moment(cell, start_cell if takes_day else None)
        except ValueError as error:
            raise ValueError(f"{role} {quoted(cell)}: {error}") from None
        if self.units.are_mixed and self._times.has_plain_numbers:
            role = role if self.units.seconds[role] else "start"
            return scaled(value, self.units.seconds[role] or 1), f"{cell} {self.units.written[role]}"
        return value, None if cell == str(value) else cell

    def _duration(self, cell: str) -> Time:
        needs_unit = self.units.are_mixed or not self._times.has_plain_numbers
        try:
            duration = self._times.duration(cell, self.units.seconds["duration"] if needs_unit else None)
        except ValueError as error:
            raise ValueError(f"duration {quoted(cell)}: {error}") from None
        if duration < 0:
            raise ValueError(f"the duration {quoted(cell)} is negative")
        return duration

    def _is_duration_of(self, span: Time, cell: str) -> bool:
        """Beside an end, which counts, a duration may lack its unit, and a fraction may be rounded."""
        if is_number(cell) and not (self._times.has_plain_numbers or self.units.seconds["duration"]):
            meanings = [scaled(self._times.number(cell), unit) for unit in _USUAL_UNITS]
        else:
            meanings = [self._duration(cell)]
        precision = 50 if re.search("[.,]", cell) else 10**9
        return any(abs(Decimal(span - duration)) * precision <= duration for duration in meanings)
