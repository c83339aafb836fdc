"""The values of demands. They are whole numbers or decimals, and add up exactly."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

from rwa_bench.instances.exact_times import EXACT, exact_value
from rwa_bench.instances.lengths import decimals_of
from rwa_bench.instances.results import Cost
from rwa_bench.runtime.errors import InputError, listed, quoted

MOST_DECIMALS, _DIGITS_OF_A_SUM = 6, 13
"""Within these, the solvers' 64-bit sums are exact, and so is a value as a float."""


def exact_cost(number: object) -> Cost:
    """A float is the decimal that it prints as, and a whole decimal an `int`. Raises ValueError."""
    try:
        exact = exact_value(number)
    except ValueError:
        exact = None
    if isinstance(exact, Fraction):
        exact = Decimal(exact.numerator) / exact.denominator
    if exact is None or not (isinstance(exact, int) or exact.is_finite()) or not -(10**30) < exact < 10**30:
        raise ValueError(f"{quoted(number)} is not a number")
    return int(exact) if exact == int(exact) else EXACT.normalize(exact)


def positive_value(number: object) -> Cost:
    """Raises ValueError."""
    try:
        if 0 < (value := exact_cost(number)) < 10**_DIGITS_OF_A_SUM:
            return value
    except ValueError:
        pass
    raise ValueError(f"the value {quoted(number)} is not a positive number of up to {_DIGITS_OF_A_SUM} digits")


def checked_values(values: Mapping[str, object], ids: Iterable[str]) -> tuple[dict[str, Cost], str | None]:
    """Those of these demands that are not 1; and a note if they had to be rounded."""
    exact, faults = dict[str, Cost](), []
    for name in ids if values else ():
        try:
            exact[name] = positive_value(values.get(name, 1))
        except ValueError as error:
            faults.append(f"demand {quoted(name)}: {error}")
    if faults:
        raise InputError(listed(faults))
    decimals = min(MOST_DECIMALS, _DIGITS_OF_A_SUM - len(str(int(sum(exact.values())))))
    if decimals < 0:
        raise InputError(f"the values add up to over {_DIGITS_OF_A_SUM} digits; give them in a larger unit")
    rounded = {name: v if decimals_of(v) <= decimals else exact_cost(round(v, decimals)) for name, v in exact.items()}
    if lost := [name for name, value in rounded.items() if not value]:
        raise InputError(f"demand {quoted(lost[0])}: its value is 0 to {decimals} decimals, and no more are counted")
    note = None if rounded == exact else f"the values were rounded to {decimals} decimals"
    return {name: value for name, value in rounded.items() if value != 1}, note


def common_unit(values: Iterable[Cost]) -> Cost:
    """The largest number of which all are multiples, and so every sum of them too."""
    return exact_cost(Decimal(math.gcd(*(int(v * 10**MOST_DECIMALS) for v in set(values)))).scaleb(-MOST_DECIMALS))
