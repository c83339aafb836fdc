"""Times of any numeric type as whole numbers and decimals, without making or hiding an overlap."""

import math
import numbers
import sys
from collections.abc import Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from rwa_bench.runtime.errors import quoted

Time = int | Decimal
"""Exact, so that no rounding makes or hides an overlap."""
Exact = int | Decimal | Fraction | None
EXACT = Context(prec=MAX_PREC)
"""Its sums and products are never rounded."""


def exact_value(time: Any) -> Exact:
    """A float is the decimal that it prints as, so that 0.1 is a tenth. Raises ValueError."""
    if time is None or isinstance(time, Decimal):
        return time
    if isinstance(time, bool) or not isinstance(time, numbers.Real):
        raise ValueError(f"the time {quoted(time)} is not a number")
    if isinstance(time, numbers.Integral):
        return int(time)
    if isinstance(time, numbers.Rational):
        return Fraction(int(time.numerator), int(time.denominator))
    ratio = getattr(time, "as_integer_ratio", None)
    if ratio and math.isfinite(time) and time != float(time):  # numpy's longdouble
        return Fraction(*ratio())
    return Decimal(repr(float(time)))


def as_decimals(times: Sequence[Exact]) -> list[int | Decimal | None]:
    """A fraction such as 1/3 gets as many digits as keep all the times in their order, and so every overlap."""
    fractions = {time for time in times if isinstance(time, Fraction)}
    rounded: dict[Fraction, Decimal] = {}
    if fractions:
        finite = (time for time in times if time is not None and (not isinstance(time, Decimal) or time.is_finite()))
        in_order, digits = sorted({Fraction(time) for time in finite}), 0
        while not rounded or any(rounded.get(a, a) >= rounded.get(b, b) for a, b in pairwise(in_order)):
            rounded, digits = {time: _decimal(time, digits) for time in fractions}, 2 * digits or 32
    return [rounded[time] if isinstance(time, Fraction) else time for time in times]


def _decimal(time: Fraction, digits: int) -> Decimal:
    """Exact if its decimals end. Else so many digits; with 0, those of a float."""
    numerator, denominator = time.as_integer_ratio()
    if (exact := Context(numerator.bit_length() + denominator.bit_length()).divide(numerator, denominator)) == time:
        return exact
    if not digits and abs(time) < sys.float_info.max:
        return Decimal(repr(float(time)))
    return Context(digits or sys.float_info.dig).divide(numerator, denominator)


def add(start: Time, duration: Time) -> Time:
    return start + duration if type(start) is type(duration) is int else _tidy(EXACT.add(start, duration))


def scaled(time: Time, factor: Time) -> Time:
    return _tidy(EXACT.multiply(time, factor))


def _tidy(number: Decimal) -> Time:
    return int(number) if number == number.to_integral_value() else number
