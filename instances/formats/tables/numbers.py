"""Numbers as people write them. The decimal mark is settled once, from a whole table."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from decimal import Decimal

from rwa_bench.instances.formats.limits import MOST_DIGITS
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.runtime.errors import quoted

_NUMBER = re.compile(r"[+-]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)(e[+-]?\d+)?", re.I | re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' \xa0\u202f])\d{3}((?P=mark)\d{3})*", re.A)
_DOTTED_DATE = re.compile(r"\d+\. ?\d\d?\. ?\d+(\.| [\d.]+)?")


def looks_like_number(cell: str) -> bool:
    return len(cell) <= MOST_DIGITS and bool(_NUMBER.fullmatch(cell)) and not _DOTTED_DATE.fullmatch(cell)


class NumberReader:
    """With `any_scale`, a reading that makes all the cells a thousand times as large would do no harm.

    `elsewhere` is the decimal mark that the table's other columns show. It counts if these cells show none.
    """

    def __init__(
        self,
        cells: Collection[str],
        delimiter: str,
        decimal: str | None,
        any_scale: bool = False,
        elsewhere: str | None = None,
    ) -> None:
        numbers = list(filter(looks_like_number, cells))
        self._decimal = decimal or evident_mark(numbers) or elsewhere or _likely_mark(numbers, delimiter, any_scale)

    def read(self, cell: str, what: str = "") -> int | Decimal:
        """Raises ValueError with the cause and the way out, after `what` the cell is."""
        try:
            return self._read(cell)
        except ValueError as error:
            raise ValueError(f"{what} {quoted(cell)}: {error}" if what else error) from None

    def _read(self, cell: str) -> int | Decimal:
        if not looks_like_number(cell):
            raise ValueError("it is not a number")
        if self._decimal is None and re.search("[.,]", cell):
            raise ValueError("its mark could separate decimals or thousands; say which is decimal with --decimal")
        whole, mark, fraction = cell.partition(self._decimal or ".")
        if _GROUPED.fullmatch(whole):
            whole = re.sub(r"[^\d+-]", "", whole)
        elif re.search("[.,]", whole):
            raise ValueError(f"the table's decimal mark is {self._decimal!r}; write all numbers alike")
        return exact_number(f"{whole}.{fraction}" if mark else whole)


def evident_mark(numbers: Iterable[str]) -> str | None:
    """The decimal mark, if some number can be read in only one way."""
    for number in numbers:
        marks = re.findall("[.,]", number)
        if marks and not _GROUPED.fullmatch(number):
            return str(marks[-1])
        if len(marks) > 1:
            return "," if marks[0] == "." else "."
    return None


def _likely_mark(numbers: list[str], delimiter: str, any_scale: bool) -> str | None:
    """None where a value such as 1,234 leaves it open and it matters."""
    marked = {mark for number in numbers for mark in re.findall("[.,]", number)}
    # Whoever writes 500 bare does not write 1.500 for one and a half.
    is_padded = delimiter == "\t" and any("." in number and number.endswith("0") for number in numbers)
    if not marked or (marked == {"."} and delimiter != ";" and not is_padded):
        return "."
    # If every cell is a number with the mark, a wrong reading would only scale them all alike.
    alike = any_scale and len(marked) == 1 and all(min(marked) in number or not number.strip("0") for number in numbers)
    return min(marked) if alike else None


def whole_number(cell: str, what: str) -> int:
    """Also as 2.0, but three zeros after the mark could as well be thousands. Raises ValueError."""
    with suppress(ValueError):
        number = exact_number(cell.strip().replace(",", "."))
        if 0 <= number == int(number) and not re.search("[.,]000$", cell):
            return int(number)
    raise ValueError(f"{what} {quoted(cell)} is not a whole number from 0, written without separators")


def split_unit(text: str) -> tuple[str, str]:
    """The number and any unit of '80 km'."""
    match = re.fullmatch(r"(.*[\d.])\s*([A-Za-z/]+)", text[:500].strip())
    return (match[1], match[2]) if match else (text, "")
