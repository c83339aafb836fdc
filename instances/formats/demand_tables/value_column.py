"""The column that has the demands' values. It counts only where demands may be rejected."""

from collections.abc import Collection, Mapping

from rwa_bench.instances.formats.tables.columns import headed_as
from rwa_bench.instances.formats.tables.numbers import NumberReader
from rwa_bench.instances.results import Cost
from rwa_bench.instances.values import positive_value
from rwa_bench.runtime.errors import InputError, listed, quoted


class ValueColumn:
    def __init__(self, cells: Collection[str], delimiter: str, decimal: str | None) -> None:
        self._numbers = NumberReader(cells, delimiter, decimal)

    def value(self, cell: str) -> Cost:
        """1 for an empty cell. Raises ValueError."""
        try:
            number = self._numbers.read(cell or "1")
        except ValueError as error:
            raise ValueError(f"the value {quoted(cell)}: {error}") from None
        return positive_value(number)


def values_in(columns: Mapping[str, Mapping[str, str]], origin: object, decimal: str | None) -> dict[str, Cost]:
    """By id, from the other columns of an instance that was read without a number of wavelengths."""
    headings = [list(columns)[column] for column in headed_as("value", list(columns))]
    if len(headings) > 1:
        raise InputError(f"{origin}: both {quoted(headings[0])} and {quoted(headings[1])} could be the value")
    cells = columns[headings[0]] if headings else {}
    column, values, faults = ValueColumn(cells.values(), ";", decimal), {}, []  # ';' leaves the decimal mark open
    for name, cell in cells.items():
        try:
            values[name] = column.value(cell)
        except ValueError as error:
            faults.append(f"{origin}, demand {quoted(name)}: {error}")
    if faults:
        raise InputError(listed(faults))
    return values
