"""A link's length, from a column or an attribute, in whichever of the usual units."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from rwa_bench.instances.exact_times import EXACT
from rwa_bench.instances.formats.tables.columns import plain, unit_in
from rwa_bench.instances.formats.tables.delimited import Row
from rwa_bench.instances.formats.tables.numbers import split_unit
from rwa_bench.instances.lengths import Km, exact_km
from rwa_bench.runtime.errors import quoted

_UNITS = {
    "(kms?|kilomet(er|re)s?)?": Decimal(1),
    "m|met(er|re)s?": Decimal("0.001"),
    "mi|miles?": Decimal("1.609344"),
}
_HEADING = re.compile(
    "(?:link|fib(?:er|re)|span|cable|path|route|total)?(?:length|len|distance|dist|lange|laenge|distancia|longueur)(?:in)?"
    "(?P<unit>km|m|mi|miles|meters|metres)?|(?P<alone>km|kms|kilomet(?:er|re)s|miles)"
)
_TITLE_UNIT = re.compile(r"\b(km|kilomet(?:er|re)s?|met(?:er|re)s|miles)\b|(?:[(\[]|\bin )(m|mi|ft|feet)\b", re.I)


@lru_cache(maxsize=256)
def length_unit(heading: str) -> str | None:
    """The unit of a heading such as 'Distance (km)', '' if it has none, and None if it is not about length."""
    match = _HEADING.fullmatch(plain(heading))
    return (match["unit"] or match["alone"] or unit_in(heading)) if match else None


def unit_among(attributes: Mapping[Any, Any]) -> str:
    """From one such as 'length_unit'. A bare 'unit' may be that of something else."""
    for key, value in attributes.items():
        match = re.fullmatch("(length|distance|dist)?units?", plain(str(key)))
        if match and (match[1] or _TITLE_UNIT.search(f"({value})"[:40])):
            return str(value)
    return ""


def unit_in_titles(titles: Iterable[Row]) -> str:
    """As in 'Distances (m)'; else km."""
    stated = _TITLE_UNIT.search(" ".join(cell for row in titles for cell in row.cells[:50])[:5000])
    return next(filter(None, stated.groups())).lower() if stated else "km"


def in_km(value: object, unit: str) -> Km:
    """Raises ValueError."""
    if isinstance(value, str):
        value, own_unit = split_unit(value)
        unit = own_unit or unit
    for pattern, factor in _UNITS.items():
        if re.fullmatch(pattern, unit.strip().lower()):
            return exact_km(EXACT.multiply(exact_km(value), factor))
    raise ValueError(f"its unit {quoted(unit)} is none of km, m and miles")
