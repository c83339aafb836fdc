"""Days of the calendar in their usual spellings, and the order of day, month and year."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from rwa_bench.runtime.errors import quoted

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(?P<a>\d{1,4}|(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]{0,6})(?:st|nd|rd|th)?"
    r"(?P<mark>[-/.]|\.?\s+)\s*(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"(?:[-/.]|[.,]?\s+)\s*(?P<c>\d{1,4})(?:(?:T|,?\s+(?:at\s+)?)(?P<clock>.+))?",
    re.I | re.A,
)
# Other spellings, and how each is put into one that `_DATE` knows.
_RESPELLINGS = [
    (re.compile(pattern, re.A), spelling)
    for pattern, spelling in [
        (r"^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6"),  # 20240531T143000
        (r"^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)", r"\1-\2-\3 \4:\5"),
        (r"^(\w{3} \w{3}) +(\d\d?) ([\d:]+(?: [A-Z]{3,4})?) (\d{4})$", r"\1 \2 \4 \3"),  # Fri May 31 14:30:00 2024
        (r"^(\d{4})(?:年|년 ?|\. )(\d\d?)(?:月|월 ?|\. )(\d\d?)(?:日|일|\.) ?(?=\d|$)", r"\1-\2-\3 "),
        (r"^(\d\d?[-./]\d\d?[-./]\d{4} \d\d?)\.(\d\d)$", r"\1:\2"),  # 31.5.2024 14.30
        (r"^(\d\d?[-./]\d\d?[-./]\d{4} \d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3"),
    ]
]


class WrittenDate(NamedTuple):
    """Three fields as they stand, and the mark after the first."""

    first: str
    second: str
    third: str
    mark: str

    @property
    def evident_order(self) -> str | None:
        if self.first.isalpha():
            return "mdy"
        if len(self.first) > 2:
            return "ymd"
        return "dmy" if self.second.isalpha() else None


@lru_cache(maxsize=4096)
def day_of(date: WrittenDate, table_order: str | None) -> datetime.date:
    """Raises ValueError with the cause and the way out."""
    if not (order := date.evident_order or table_order):
        raise ValueError("the order of day, month and year is not clear; give --date-order dmy, mdy or ymd")
    year, month, day = (date[order.index(part)] for part in "ymd")
    named = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(month.casefold())]
    if not (month.isdigit() or named):
        raise ValueError(f"{quoted(month)} is no month's English name; write the month as a number")
    try:
        century = (2000 if int(year) < 69 else 1900) if len(year) <= 2 else 0
        return datetime.date(century + int(year), named[0] if named else int(month), int(day))
    except ValueError:
        raise ValueError(f"there is no such day when read in the order {order}") from None


def split_date(text: str) -> tuple[WrittenDate, str | None] | None:
    """The date and the clock time after it. None if the text begins with no date."""
    for pattern, spelling in _RESPELLINGS:
        if pattern.match(text):
            text = pattern.sub(spelling, text).rstrip()
            break
    match = _DATE.fullmatch(text)
    return (WrittenDate(*match.group("a", "b", "c", "mark")), match["clock"]) if match else None


def common_order(dates: Iterable[WrittenDate]) -> str | None:
    """The order of a table's all-number dates, where the table shows it or it cannot matter."""
    distinct = set(dates)
    unclear = [date for date in distinct if not date.evident_order]
    if _may_begin_with_year([date for date in unclear if len(date.third) <= 2 and date.mark[0] != "."]):
        return None
    if any(int(date.first) > 12 for date in unclear):
        return "dmy"
    if any(int(date.second) > 12 for date in unclear):
        return "mdy"
    dotted = all(date.mark.startswith(".") for date in unclear)
    harmless = len(distinct) == 1 or all(int(date.first) == int(date.second) for date in unclear)
    return "dmy" if dotted or harmless else None


def _may_begin_with_year(short: list[WrittenDate]) -> bool:
    """24-05-30 may. So may 24/05/30, unless its first field would span more years than its last."""
    if any(date.mark == "-" for date in short):
        return True
    if not short or any(int(date.second) > 12 for date in short):
        return False
    firsts, thirds = [int(date.first) for date in short], [int(date.third) for date in short]
    return max(thirds) - min(thirds) >= max(1, max(firsts) - min(firsts))
