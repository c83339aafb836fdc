"""Weekdays, and cells that name several days, such as 'Mon-Fri'."""

import datetime
import re

from rwa_bench.instances.formats.demand_tables.dates import day_of, split_date
from rwa_bench.runtime.errors import quoted

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NAMED_SETS = {
    **dict.fromkeys(["daily", "every day", "everyday", "all"], "mon-sun"),
    **dict.fromkeys(["weekday", "weekdays", "workdays", "working days"], "mon-fri"),
    **dict.fromkeys(["weekend", "weekends"], "sat-sun"),
}
_UNTIL = r"\s*(?:[–—]|\.\.+|\s(?:-|to|through|thru|until)\s)\s*"
_MOST_DAYS = 3660


def weekday_number(word: str) -> int | None:
    """Monday is 0."""
    word = word[:20].casefold().rstrip(".,")
    stem = word.removesuffix("s") if word.endswith("days") else word
    return next((k for k, name in enumerate(_WEEKDAYS) if len(stem) > 1 and name.startswith(stem)), None)


def split_weekday(text: str) -> tuple[int, str | None] | None:
    """The weekday and the clock time after it. None if the text begins with no weekday."""
    word, _, clock = text.partition(" ")
    number = weekday_number(word)
    return None if number is None else (number, clock.strip() or None)


def weekdays_in(cell: str) -> list[str] | None:
    """Their short names. None unless the cell names weekdays and nothing else."""
    text, numbers = " ".join(cell[:200].casefold().split()), list[int]()
    text = re.sub(f"{_UNTIL}|\\s*-\\s*", "-", _NAMED_SETS.get(text, text))
    for item in re.split(r"(?:[,;/&+\s]|\band\b)+", text):
        ends = [number for word in item.split("-") if (number := weekday_number(word)) is not None]
        if not ends or len(ends) != item.count("-") + 1 or len(ends) > 2:
            return None
        numbers += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return [_WEEKDAYS[number][:3].title() for number in dict.fromkeys(numbers)]


def date_range(cell: str) -> list[str] | None:
    """The first and the last date of a cell such as '2026-03-02 to 2026-03-06'."""
    parts = re.split(_UNTIL, cell[:200])
    is_range = len(parts) == 2 and all((dated := split_date(part)) and not dated[1] for part in parts)
    return parts if is_range else None


def days_in(cell: str, date_order: str | None) -> list[str]:
    """Each day that a cell names, in a form that can stand before a clock time. Raises ValueError."""
    if (weekdays := weekdays_in(cell)) and len(weekdays) > 1:
        return weekdays
    if not (dates := date_range(cell)):
        return [cell]
    first, last = (day_of(dated[0], date_order) for dated in filter(None, map(split_date, dates)))
    if not 0 <= (last - first).days <= _MOST_DAYS:
        raise ValueError(f"the days {quoted(cell)} must run forwards, for at most {_MOST_DAYS:,} days")
    return [str(first + datetime.timedelta(days)) for days in range((last - first).days + 1)]
