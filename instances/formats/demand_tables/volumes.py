"""A demand table's column of traffic, such as bit rates."""

import re

from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables.columns import unit_in
from rwa_bench.instances.formats.tables.delimited import Row, Table
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.instances.formats.tables.numbers import NumberReader, split_unit
from rwa_bench.instances.formats.traffic import Capacity, rate_unit
from rwa_bench.runtime.errors import InputError, quoted


class VolumeColumn:
    def __init__(self, table: Table, layout: Layout, options: ReadOptions, mark_elsewhere: str | None) -> None:
        self._column = layout.roles["traffic"]
        heading, self._unit_beside = layout.heading(self._column), layout.unit_of("traffic", rate_unit)
        last_word = re.split(r"[_ ]", heading[-60:])[-1]
        stated = unit_in(heading, folded=False) or (last_word if len(last_word) > 2 and rate_unit(last_word) else None)
        cells = {self._split(row) for row in layout.rows if row.cell(self._column)}
        numbers = sorted(number for number, _ in cells)
        self._numbers = NumberReader(numbers, table.delimiter, options.take("decimal"), elsewhere=mark_elsewhere)
        units = {unit or (stated and (rate_unit(stated) or stated)) for _, unit in cells} or {stated}
        column = f"the column {quoted(heading or self._column + 1)}"
        given = options.take("capacity")
        if len(units) > 1 and not all(unit and rate_unit(unit) for unit in units):
            raise InputError(f"{table.origin}: {column} has cells with a known unit and cells without; give each one")
        if len(units) > 1 and not split_unit(str(given))[1]:
            raise InputError(f"{table.origin}: {column} has several units, so give --capacity one, as in 100Gb/s")
        self.capacity = Capacity(
            given, rate_unit(stated or "") or next(iter(units)) if len(units) > 1 else units.pop(), table.origin, column
        )

    def _split(self, row: Row) -> tuple[str, str | None]:
        number, unit = split_unit(row.cell(self._column))
        if unit and not rate_unit(unit):
            return row.cell(self._column), None
        unit = unit or self._unit_beside(row)
        return number, rate_unit(unit) or unit or None

    def lightpaths(self, row: Row) -> int:
        """Raises ValueError."""
        number, unit = self._split(row)
        if (volume := self._numbers.read(number, "the traffic")) < 0:
            raise ValueError(f"the traffic {quoted(number)} is negative")
        return self.capacity.lightpaths(volume, unit and rate_unit(unit))
