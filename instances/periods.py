"""A schedule that repeats. Time is then a circle, which plain code reads as the line from 0 to the period."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from rwa_bench.instances.exact_times import Time, add, scaled
from rwa_bench.instances.values import exact_cost
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.time_units import unit_seconds


def parse_period(given: object) -> tuple[Time, bool]:
    """Its length, and whether that is in seconds because it had a unit."""
    written = re.fullmatch(r"\s*([\d.]{1,30})\s*([a-z]*)\s*", given.lower()) if isinstance(given, str) else None
    unit = written[2] if written else ""
    try:
        length = scaled(exact_cost(Decimal(written[1]) if written else given), unit_seconds(unit or "s") or 0)
    except (ValueError, ArithmeticError):
        length = 0
    if length <= 0:
        raise InputError(f"--period must be a positive length of time, such as 24h, 7d or 1440, not {quoted(given)}")
    return length, bool(unit)


def within_period(time: Time, period: Time | None) -> Time:
    """The same moment of the first period."""
    if period is None or 0 <= time < period:
        return time
    return add(time, scaled(period, -math.floor(Fraction(time) / Fraction(period))))


def following(end: Time, start: Time, period: Time) -> Time:
    """An end that was written before its start is the next such moment after it."""
    return add(start, within_period(add(end, scaled(start, -1)), period))


def spans_in_period(start: Time, end: Time, period: Time) -> list[tuple[Time, Time] | tuple[None, None]]:
    """The one or two repetitions that meet the first period; or no times, if it lasts a whole one."""
    length, start = add(end, scaled(start, -1)), within_period(start, period)
    if length >= period:
        return [(None, None)]
    starts = [start, add(start, scaled(period, -1))] if add(start, length) >= period else [start]
    return [(each, add(each, length)) for each in starts]
