"""A link's length, from a column or an attribute, in whichever of the usual units."""

import re
from decimal import Decimal
from functools import lru_cache

from rwa_bench.instances.formats.tables.columns import plain, unit_in
from rwa_bench.instances.lengths import EXACT, Km, exact_km
from rwa_bench.runtime.errors import quoted

_UNITS = {
    "(kms?|kilomet(er|re)s?)?": Decimal(1),
    "m|met(er|re)s?": Decimal("0.001"),
    "mi|miles?": Decimal("1.609344"),
}
_HEADING = re.compile(
    "(?:link|fib(?:er|re)|span|route|total)?(?:length|len|distance|dist|lange|laenge|distancia|longueur)(?:in)?"
    "(?P<unit>km|m|mi|miles|meters|metres)?|(?P<alone>km|kms|kilomet(?:er|re)s|miles)"
)
_WITH_UNIT = re.compile(r"(.*[\d.])\s*(km|m|mi|miles)", re.IGNORECASE)


@lru_cache(maxsize=256)
def length_unit(heading: str) -> str | None:
    """The unit of a heading such as 'Distance (km)', '' if it has none, and None if it is not about length."""
    match = _HEADING.fullmatch(plain(heading))
    return (match["unit"] or match["alone"] or unit_in(heading)) if match else None


def names_length_unit(heading: str) -> bool:
    return bool(re.fullmatch("(length|distance|dist)?units?", plain(heading)))


def split_length(text: str) -> tuple[str, str]:
    """The number and any unit of '80 km'."""
    match = _WITH_UNIT.fullmatch(text[:500].strip())
    return (match[1], match[2].lower()) if match else (text, "")


def in_km(value: object, unit: str) -> Km:
    """Raises ValueError."""
    if isinstance(value, str):
        value, own_unit = split_length(value)
        unit = own_unit or unit
    for pattern, factor in _UNITS.items():
        if re.fullmatch(pattern, unit.strip().lower()):
            return exact_km(EXACT.multiply(exact_km(value), factor))
    raise ValueError(f"its unit {quoted(unit)} is none of km, m and miles")
