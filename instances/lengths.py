"""Lengths in km. They are whole numbers or decimals, and add up exactly."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from rwa_bench.instances.exact_times import EXACT, exact_value
from rwa_bench.runtime.errors import quoted

Km = int | Decimal
MOST_KM = 10**9
_MOST_DECIMALS = 400
_DIGITS_OF_A_SUM = 18
"""What fits a solver's 64-bit integers."""
_EARTH_RADIUS = 6371.0088


def exact_km(value: object) -> Km:
    """From a number or its text. A float is the decimal that it prints as. Raises ValueError."""
    try:
        number = Decimal(value) if isinstance(value, str) else exact_value(value)
        if isinstance(number, Fraction):
            number = Decimal(repr(float(number)))
        if number is not None and 0 <= number <= MOST_KM and decimals_of(number) <= _MOST_DECIMALS:
            return int(number) if number == int(number) else EXACT.normalize(number)
    except (ValueError, ArithmeticError):
        pass
    raise ValueError(f"{quoted(value)} is not a number of km from 0 to {MOST_KM:,}")


def decimals_of(km: Km) -> int:
    return max(0, -int(Decimal(km).as_tuple().exponent))


def total_km(lengths: Sequence[Km], links: Iterable[int]) -> Km:
    return reduce(EXACT.add, map(lengths.__getitem__, links), Decimal(0))


def shown_km(km: Km) -> str:
    return f"{EXACT.normalize(km):f}"


def most_decimals(max_km: Km) -> int:
    """Up to so many, solvers add lengths exactly under this limit."""
    return _DIGITS_OF_A_SUM - len(str(int(max_km)))


def rounded(lengths: Sequence[Km], decimals: int) -> tuple[Km, ...]:
    return tuple(exact_km(EXACT.quantize(km, Decimal(1).scaleb(-decimals))) for km in lengths)


def great_circle_lengths(
    links: Sequence[tuple[str, str]], coordinates: Mapping[str, tuple[float, float]]
) -> tuple[Km, ...] | None:
    """To the metre. None unless every end has a longitude and latitude; points in the unit square are a drawing."""
    ends = {node for link in links for node in link}
    if not ends <= coordinates.keys():
        return None
    points = [coordinates[node] for node in ends]
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in points) or all(max(map(abs, point)) <= 1 for point in points):
        return None
    return tuple(exact_km(f"{_great_circle(coordinates[u], coordinates[v]):.3f}") for u, v in links)


def _great_circle(one: tuple[float, float], other: tuple[float, float]) -> float:
    (x1, y1), (x2, y2) = map(math.radians, one), map(math.radians, other)
    haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return 2 * _EARTH_RADIUS * math.asin(min(1.0, math.sqrt(haversine)))
