"""Times as people write them, turned into exact numbers.

A table's times are all numbers, all clock times (seconds from midnight) or all dates (seconds from 1970).
Decimal marks and the order of day and month are settled once, from the whole table.
"""

import datetime
import re
import zoneinfo
from collections.abc import Collection
from decimal import Context, Decimal

from rwa_bench.instances.errors import quoted
from rwa_bench.instances.formats.limits import MOST_DIGITS
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.problem import Time

_EXACT = Context(prec=8 * MOST_DIGITS)
_UNITS = {
    **dict.fromkeys(["ms", "millisecond", "milliseconds"], Decimal("0.001")),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], Decimal(1)),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], Decimal(60)),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std"], Decimal(3600)),
    **dict.fromkeys(["d", "day", "days"], Decimal(86400)),
    **dict.fromkeys(["week", "weeks"], Decimal(604800)),
}
# Minutes east of UTC. Names with several meanings (CST, IST, BST) are left out.
_ZONES = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "WET": 0,
    "WEST": 60,
    "CET": 60,
    "CEST": 120,
    "EET": 120,
    "EEST": 180,
    "JST": 540,
    "EST": -300,
    "EDT": -240,
    "CDT": -300,
    "MST": -420,
    "MDT": -360,
    "PST": -480,
    "PDT": -420,
}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905

_NUMBER = re.compile(r"[+-]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)(e[+-]?\d+)?", re.I | re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' \xa0\u202f])\d{3}((?P=mark)\d{3})*", re.A)
_CLOCK = re.compile(
    r"(?P<h>\d{1,6})(?:[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    r"\s*(?P<zone>.*)",
    re.I | re.A,
)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(?P<a>\d{1,4}|(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]{0,6})(?:st|nd|rd|th)?"
    r"(?P<mark>[-/.]|\.?\s+)\s*(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"(?:[-/.]|[.,]?\s+)\s*(?P<c>\d{1,4})(?:(?:T|,?\s+(?:at\s+)?)(?P<clock>.+))?",
    re.I | re.A,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?", re.A)
_EPOCH = datetime.datetime(1970, 1, 1)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)?(.*)", re.A)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?):?(\d\d)?", re.I | re.A)


def unit_seconds(unit: str) -> Decimal | None:
    return _UNITS.get(unit.casefold())


def add(start: Time, duration: Time) -> Time:
    return start + duration if type(start) is type(duration) is int else _tidy(_EXACT.add(start, duration))


def scaled(time: Time, factor: Time) -> Time:
    return _tidy(_EXACT.multiply(time, factor))


def _tidy(number: Decimal) -> Time:
    return int(number) if number == number.to_integral_value() else number


class TimeReader:
    """Reads the cells of one table. Its methods raise ValueError with the cause and the way out."""

    def __init__(self, cells: Collection[str], delimiter: str, decimal: str | None, date_order: str | None) -> None:
        cells = [cell for cell in cells if len(cell) <= MOST_DIGITS]
        iso = next(([cell] for cell in cells if _ISO.fullmatch(cell)), [])
        cells = iso + [cell for cell in cells if not _ISO.fullmatch(cell)]  # one of these shows all that they can
        numbers = [cell for cell in cells if _is_number(cell)]
        self._decimal = decimal or _decimal_mark(numbers, delimiter)
        dates = {match.group("a", "mark", "b", "c") for cell in cells if (match := _DATE.fullmatch(_spaced(cell)))}
        self._date_order = date_order or _date_order(dates)
        self._kind: tuple[str, str] | None = None

    @property
    def has_plain_numbers(self) -> bool:
        return self._kind is not None and self._kind[0] == "a number"

    def moment(self, cell: str) -> Time:
        kind, value = self._parse(cell)
        self._kind = self._kind or (kind, cell)
        if kind != self._kind[0]:
            raise ValueError(f"it is {kind}, but {quoted(self._kind[1])} is {self._kind[0]}; write all times alike")
        return value

    def _parse(self, cell: str) -> tuple[str, Time]:
        if len(cell) > MOST_DIGITS:
            raise ValueError("it is too long to be a time")
        if _ISO.fullmatch(cell):  # by far the most common dates, so they take a short way
            since = datetime.datetime.fromisoformat(cell) - _EPOCH
            return "a date without a zone", since.days * 86400 + since.seconds
        if _is_number(cell):
            return "a number", self.number(cell)
        text = _COMPACT.sub(lambda m: f"{m[1]}-{m[2]}-{m[3]} {m[4]}:{m[5]}:{m[6] or '00'}{m[7]}", _spaced(cell))
        if date := _DATE.fullmatch(text):
            day = self._day(date)
            seconds, zoned = _clock(date["clock"] or "0:00", day)
            return f"a date with{'' if zoned else 'out'} a zone", add((day - _EPOCH.date()).days * 86400, seconds)
        value, zoned = _clock(text, None)
        return "a clock time with a zone" if zoned else "a clock time", value

    def duration(self, cell: str, unit: Decimal | None) -> Time:
        """In the unit of the start. `unit` is the seconds that a plain number stands for, if known."""
        if len(cell) > MOST_DIGITS:
            raise ValueError("it is too long to be a duration")
        if _is_number(cell):
            if unit is None and not self.has_plain_numbers:
                raise ValueError("it has no unit; write 90m, 1.5h or 1:30, or head the column 'duration (min)'")
            return self.number(cell) if unit is None else scaled(self.number(cell), unit)
        if unit is None and self.has_plain_numbers:
            raise ValueError("the start is a plain number, so the duration must be one too, in the same unit")
        if clock := re.fullmatch(r"(?:(\d+) days?,? )?(\d+[:h]\d\d(?::\d\d(?:[.,]\d+)?)?)", cell):
            return add(86400 * int(clock[1] or 0), _clock(clock[2], None)[0])
        text = re.sub(r"^p(\d+d)?(t|$)", r"\1", cell.casefold())  # ISO 8601, as in PT1H30M
        parts = re.findall(r"(\d+(?:[.,]\d+)?)\s*([a-z]+)\s*", text, re.A)
        if not re.fullmatch(r"(\d+([.,]\d+)?\s*[a-z]+\s*)+", text, re.A) or not all(u in _UNITS for _, u in parts):
            raise ValueError("it is not a duration such as 90m, 1.5h or 1:30")
        total: Time = 0
        for amount, name in parts:
            total = add(total, scaled(Decimal(amount.replace(",", ".")), _UNITS[name]))
        return total

    def number(self, cell: str) -> Time:
        if self._decimal is None and re.search("[.,]", cell):
            raise ValueError("its mark could separate decimals or thousands; say which is decimal with --decimal")
        whole, mark, fraction = cell.partition(self._decimal or ".")
        if _GROUPED.fullmatch(whole):
            whole = re.sub(r"[^\d+-]", "", whole)
        elif re.search("[.,]", whole):
            raise ValueError(f"the table's decimal mark is {self._decimal!r}; write all numbers alike")
        return exact_number(f"{whole}.{fraction}" if mark else whole)

    def _day(self, date: re.Match[str]) -> datetime.date:
        a, b, c = date.group("a", "b", "c")
        order = _evident_order(a, date["mark"], b, c) or self._date_order
        if order is None:
            raise ValueError("the order of day, month and year is not clear; give --date-order dmy, mdy or ymd")
        year, month, day = (dict(zip(order, (a, b, c), strict=True))[part] for part in "ymd")
        try:
            named = (k for k, name in enumerate(_MONTHS, 1) if name.startswith(month.casefold()))
            century = (2000 if int(year) < 69 else 1900) if len(year) <= 2 else 0
            return datetime.date(century + int(year), int(month) if month.isdigit() else next(named, 0), int(day))
        except ValueError:
            raise ValueError(f"there is no such day when read in the order {order}") from None


def _spaced(cell: str) -> str:
    return re.sub("[\xa0\u202f]", " ", cell)


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not re.fullmatch(r"\d+\. ?\d\d?\. ?\d+", cell)


def _decimal_mark(numbers: list[str], delimiter: str) -> str | None:
    """The decimal mark, or None where a value such as 1,234 leaves it open and it matters."""
    for number in numbers:
        marks = re.findall("[.,]", number)
        if marks and not _GROUPED.fullmatch(number):
            return str(marks[-1])
        if len(marks) > 1:
            return "," if marks[0] == "." else "."
    marked = {mark for number in numbers for mark in re.findall("[.,]", number)}
    if not marked or (marked == {"."} and delimiter != ";"):
        return "."
    # If every value has the mark, a wrong reading would only scale them all alike.
    alike = len(marked) == 1 and all(min(marked) in number or not number.strip("0") for number in numbers)
    return min(marked) if alike else None


def _evident_order(a: str, mark: str, b: str, c: str) -> str | None:
    if a.isalpha():
        return "mdy"
    if len(a) > 2:
        return "ymd"
    return "dmy" if b.isalpha() else None


def _date_order(dates: set[tuple[str, ...]]) -> str | None:
    """The order of all-number dates that end in the year, where the table shows it or it cannot matter."""
    open_dates = [date for date in dates if not _evident_order(*date)]
    if any(mark == "-" and len(c) <= 2 for _, mark, _, c in open_dates):
        return None  # 24-05-30 may well begin with its year
    if any(int(a) > 12 for a, _, _, _ in open_dates):
        return "dmy"
    if any(int(b) > 12 for _, _, b, _ in open_dates):
        return "mdy"
    dotted = all(mark.startswith(".") for _, mark, _, _ in open_dates)
    harmless = len(dates) == 1 or all(int(a) == int(b) for a, _, b, _ in open_dates)
    return "dmy" if dotted or harmless else None


def _clock(text: str, day: datetime.date | None) -> tuple[Time, bool]:
    """Seconds from midnight, in UTC if a zone is given; and whether one is."""
    clock = _CLOCK.fullmatch(text.removesuffix(" Uhr"))
    if not clock:
        raise ValueError("it is not a number, a clock time (14:30) or a date with a time (2024-05-31 14:30)")
    hours, minutes, seconds = (int(clock["h"]), int(clock["m"] or 0), Decimal((clock["s"] or "0").replace(",", ".")))
    if minutes > 59 or seconds >= 60 or (clock["half"] and not 1 <= hours <= 12):
        raise ValueError("there is no such time of day")
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"] in "pP" else 0)
    local = 3600 * hours + 60 * minutes
    return add(local - _offset(clock["zone"], day, local + int(seconds)), seconds), bool(clock["zone"])


def _offset(zone: str, day: datetime.date | None, local: int) -> int:
    """Seconds east of UTC."""
    zone = re.sub(r"(?<=\d)\s*[\[(][\w/ +-]+[\])]$|(?<=\d) [A-Z]{3,4}$", "", zone).strip("[]()")
    if not zone or zone.upper() in _ZONES:
        return 60 * _ZONES.get(zone.upper(), 0)
    if offset := _OFFSET.fullmatch(zone):
        return (-60 if offset[1] == "-" else 60) * (60 * int(offset[2]) + int(offset[3] or 0))
    try:
        if day is None or "/" not in zone:
            raise KeyError(zone)
        midnight = datetime.datetime.combine(day, datetime.time(), zoneinfo.ZoneInfo(zone))
        moment = midnight + datetime.timedelta(seconds=local)
        offsets = {moment.replace(fold=fold).utcoffset() or datetime.timedelta() for fold in (0, 1)}
    except (KeyError, ValueError, OSError, OverflowError):
        raise ValueError(f"the zone {quoted(zone)} is unknown or ambiguous; write an offset such as +02:00") from None
    if len(offsets) > 1:
        raise ValueError(f"the clocks change then in {zone}; write an offset such as +02:00")
    return int(offsets.pop().total_seconds())
