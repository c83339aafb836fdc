"""Times as people write them, turned into exact numbers.

A table's times are of one kind. Plain numbers stay as they are. All other kinds become seconds: from 0 for amounts such
as '8 h', from midnight for clock times, from Monday's midnight for weekdays, and from 1970 for dates.
Decimal marks and the order of day and month are settled once, from the whole table.
"""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from rwa_bench.instances.exact_times import Time, add, scaled
from rwa_bench.instances.formats.demand_tables.clocks import parse_clock
from rwa_bench.instances.formats.demand_tables.dates import common_order, day_of, split_date
from rwa_bench.instances.formats.demand_tables.days import split_weekday
from rwa_bench.instances.formats.limits import MOST_DIGITS
from rwa_bench.instances.formats.tables.numbers import NumberReader, looks_like_number
from rwa_bench.runtime.errors import quoted
from rwa_bench.runtime.time_units import DAY, unit_seconds

NUMBER, CLOCK, ZONED_CLOCK = "a number", "a clock time", "a clock time with a zone"
DATE, ZONED_DATE = "a date without a zone", "a date with a zone"
AMOUNT, WEEKDAY, ZONED_WEEKDAY = "a number with a unit", "a weekday's time", "a weekday's time with a zone"

_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*([a-z]+)", re.I | re.A)
_AMOUNTS = re.compile(rf"(?:{_AMOUNT.pattern},?\s*)+", re.I | re.A)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?", re.A)
_EPOCH = datetime.datetime(1970, 1, 1)


class TimeReader:
    """Reads the cells of one table. Its methods raise ValueError with the cause and the way out."""

    def __init__(
        self,
        cells: Collection[str],
        delimiter: str,
        decimal: str | None,
        date_order: str | None,
        mark_elsewhere: str | None = None,
    ) -> None:
        cells = [cell for cell in cells if len(cell) <= MOST_DIGITS]
        iso = next(([cell] for cell in cells if _ISO.fullmatch(cell)), [])
        cells = iso + [cell for cell in cells if not _ISO.fullmatch(cell)]  # one of these shows all that they can
        numbers = [cell for cell in cells if looks_like_number(cell)]
        amounts = [amount for cell in cells if _AMOUNTS.fullmatch(cell) for amount, _ in _AMOUNT.findall(cell)]
        any_scale = len(numbers) == sum(map(bool, cells))
        self._numbers = NumberReader(numbers + amounts, delimiter, decimal, any_scale, mark_elsewhere)
        self.has_numbers = bool(numbers + amounts)
        dated = filter(None, (split_date(_spaced(cell)) for cell in cells if not looks_like_number(cell)))
        dates = [date for date, _ in dated]
        self.date_order = date_order or common_order(dates)
        self.needs_date_order = not all(date.evident_order for date in dates)
        self._kind: tuple[str, str] | None = None
        self.by_offset: dict[int, str] = {}
        """For each zone's offset that the times so far have had, one of those times."""

    @property
    def kind(self) -> str | None:
        """The kind of the times that have been read so far."""
        return self._kind[0] if self._kind else None

    @property
    def has_plain_numbers(self) -> bool:
        return self.kind == NUMBER

    def moment(self, cell: str, day_from: str | None = None, days_later: int = 0) -> Time:
        """A clock time alone may take its day from another cell, and then be moved by some days."""
        kind, value = self._parse(cell, day_from, days_later)
        self._kind = self._kind or (kind, cell)
        if kind != self._kind[0]:
            raise ValueError(f"it is {kind}, but {quoted(self._kind[1])} is {self._kind[0]}; write all times alike")
        return value

    def _parse(self, cell: str, day_from: str | None, days_later: int) -> tuple[str, Time]:
        if len(cell) > MOST_DIGITS:
            raise ValueError("it is too long to be a time")
        if _ISO.fullmatch(cell):  # by far the most common dates, so they take a short way
            since = datetime.datetime.fromisoformat(cell) - _EPOCH
            return DATE, since.days * DAY + since.seconds
        if looks_like_number(cell):
            return NUMBER, self.number(cell)
        if (amount := _AMOUNT.fullmatch(cell)) and (unit := unit_seconds(amount[2])):
            return AMOUNT, scaled(self.number(amount[1]), unit)
        text = _spaced(cell)
        dated = split_date(_spaced(day_from) if day_from else text)
        weekday = None if dated else split_weekday(_spaced(day_from) if day_from else text)
        written = dated or weekday
        clock = (written[1] or "0:00") if written and not day_from else text
        date = day_of(dated[0], self.date_order) if dated else None
        if date and days_later and date < datetime.date.max:
            date, days_later = date + datetime.timedelta(days_later), 0
        seconds, offset = parse_clock(clock, date)
        if offset is not None:
            self.by_offset.setdefault(offset, cell)
        kinds = (DATE, ZONED_DATE) if date else (WEEKDAY, ZONED_WEEKDAY) if weekday else (CLOCK, ZONED_CLOCK)
        day = (date - _EPOCH.date()).days if date else weekday[0] if weekday else 0
        return kinds[offset is not None], add((day + days_later) * DAY, seconds)

    def duration(self, cell: str, unit: Decimal | None) -> Time:
        """In the unit of the start. `unit` is the seconds that a plain number stands for, if known."""
        if len(cell) > MOST_DIGITS:
            raise ValueError("it is too long to be a duration")
        if looks_like_number(cell):
            if unit is None and not self.has_plain_numbers:
                raise ValueError("it has no unit; write 90m, 1.5h or 1:30, or head the column 'duration (min)'")
            return self.number(cell) if unit is None else scaled(self.number(cell), unit)
        if unit is None and self.has_plain_numbers:
            raise ValueError("the start is a plain number, so the duration must be one too, in the same unit")
        if clock := re.fullmatch(r"(?:(\d+) days?,? )?(\d+[:h]\d\d(?::\d\d(?:[.,]\d+)?)?)", cell):
            if unit and unit < 3600 and clock[2].count(":") == 1:
                raise ValueError("under this heading it could be minutes and seconds; write it as in 0:05:30")
            return add(DAY * int(clock[1] or 0), parse_clock(clock[2])[0])
        text = re.sub(r"^p(\d+d)?(t|$)", r"\1", cell.casefold())  # ISO 8601, as in PT1H30M
        parts = [(amount, unit_seconds(name) or 0) for amount, name in _AMOUNT.findall(text)]
        if not _AMOUNTS.fullmatch(text) or not all(seconds for _, seconds in parts):
            raise ValueError("it is not a duration such as 90m, 1.5h or 1:30")
        total: Time = 0
        for amount, seconds in parts:
            total = add(total, scaled(self.number(amount), seconds))
        return total

    def number(self, cell: str) -> Time:
        return self._numbers.read(cell)


def has_day(cell: str) -> bool:
    return bool(_ISO.fullmatch(cell) or split_date(text := _spaced(cell[:MOST_DIGITS])) or split_weekday(text))


@lru_cache(maxsize=1024)
def meanings(text: str) -> dict[Time, str | None]:
    """The times that a text alone may stand for, each with its kind."""
    found = {}
    for order in ("dmy", "mdy", "ymd"):
        with suppress(ValueError):
            time = (reader := TimeReader([text], ",", None, order)).moment(text)
            found[time] = reader.kind
    return found


def kind_of(text: str) -> str | None:
    return next(iter(meanings(text).values()), None)


def _spaced(cell: str) -> str:
    return cell.replace("\xa0", " ").replace("\u202f", " ")
