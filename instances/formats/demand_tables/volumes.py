"""A demand table's column of traffic, such as bit rates."""

import re

from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables.columns import unit_in
from rwa_bench.instances.formats.tables.delimited import Row, Table
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.instances.formats.tables.numbers import NumberReader
from rwa_bench.instances.formats.traffic import Capacity, rate_unit, split_unit
from rwa_bench.runtime.errors import InputError, quoted


class VolumeColumn:
    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self._column = layout.roles["traffic"]
        heading = layout.heading(self._column)
        cells = [split_unit(cell) for cell in {row.cell(self._column) for row in layout.rows} if cell]
        self._numbers = NumberReader(sorted(number for number, _ in cells), table.delimiter, options.take("decimal"))
        last_word = re.split(r"[_ ]", heading[-60:])[-1]
        stated = unit_in(heading, folded=False) or (last_word if len(last_word) > 2 and rate_unit(last_word) else None)
        units = {unit or (stated and (rate_unit(stated) or stated)) for _, unit in cells} or {stated}
        column = f"the column {quoted(heading or self._column + 1)}"
        given = options.take("capacity")
        if len(units) > 1 and not all(unit and rate_unit(unit) for unit in units):
            raise InputError(f"{table.origin}: {column} has cells with a unit and cells without; give each one")
        if len(units) > 1 and not split_unit(str(given))[1]:
            raise InputError(f"{table.origin}: {column} has several units, so give --capacity one, as in 100Gb/s")
        self.capacity = Capacity(
            given, rate_unit(stated or "") or next(iter(units)) if len(units) > 1 else units.pop(), table.origin, column
        )

    def lightpaths(self, row: Row) -> int:
        """Raises ValueError."""
        number, unit = split_unit(cell := row.cell(self._column))
        try:
            volume = self._numbers.read(number)
        except ValueError as error:
            raise ValueError(f"the traffic {quoted(cell)}: {error}") from None
        if volume < 0:
            raise ValueError(f"the traffic {quoted(cell)} is negative")
        return self.capacity.lightpaths(volume, unit)
