"""A demand table's column of values, which may have a currency sign and thousands separators."""

import re
import unicodedata
from collections.abc import Collection

from rwa_bench.instances.formats.tables.numbers import NumberReader, evident_mark, looks_like_number
from rwa_bench.instances.results import Cost
from rwa_bench.instances.values import positive_value
from rwa_bench.runtime.errors import quoted

_AMOUNT = re.compile(r"(?P<before>[^\d\s.,+-]{0,4}\.?)\s*(?P<number>[-+]?[\d.,].*?)\s*(?P<after>[^\d\s.,]{0,4}\.?)")
_CURRENCY_WORDS = re.compile(
    "USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|RUB|TRY|KRW|ZAR|SGD|HKD|kr|zł|Kč|Fr|Rs"
)


def split_currency(cell: str) -> tuple[str, str]:
    """The number and any currency of '$1,200' or '900 EUR'."""
    amount = _AMOUNT.fullmatch(cell[:500])
    if not amount or bool(amount["before"]) == bool(amount["after"]):
        return cell, ""
    sign = (amount["before"] or amount["after"]).rstrip(".")
    is_symbol = sign and unicodedata.category(sign[-1]) == "Sc" and sign[:-1] == sign[:-1].upper()
    return (amount["number"], sign) if is_symbol or _CURRENCY_WORDS.fullmatch(sign) else (cell, "")


class ValueReader:
    """`elsewhere` is the decimal mark that the table's other columns show."""

    def __init__(self, cells: Collection[str], delimiter: str, decimal: str | None, elsewhere: str | None) -> None:
        amounts = [split_currency(cell) for cell in cells]
        numbers = [number for number, _ in amounts if looks_like_number(number)]
        self._currency = next((currency for _, currency in amounts if currency), "")
        if self._currency and not (decimal or elsewhere or evident_mark(numbers)):
            # Money seldom has three decimals, so a mark before three digits separates thousands.
            marks = {mark for number, sign in amounts if sign for mark in re.findall("[.,]", number)}
            elsewhere = "." if marks == {","} else "," if marks == {"."} and self._currency in ("€", "EUR") else None
            delimiter = ";" if marks else delimiter  # in other currencies, 1.200 stays open
        self._numbers = NumberReader(numbers, delimiter, decimal, elsewhere=elsewhere)

    def read(self, cell: str) -> Cost:
        """Raises ValueError."""
        number, currency = split_currency(cell or "1")
        if currency not in ("", self._currency):
            raise ValueError(f"the value {quoted(cell)} is not in {self._currency}, as the first is; use one currency")
        return positive_value(self._numbers.read(number, "the value"))
