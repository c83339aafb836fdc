"""Read a demand table, row by row, and gather its faults and warnings."""

import re
from decimal import Decimal

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.demand_tables import times
from rwa_bench.instances.formats.demand_tables.dates import split_date
from rwa_bench.instances.formats.demand_tables.layout import demand_layout
from rwa_bench.instances.formats.demand_tables.time_units import time_units
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.columns import plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.instances.formats.tables.header import Layout, commented_out
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.problem import Demand, Network, Time
from rwa_bench.runtime.errors import quoted

_MIDNIGHT = re.compile(r"[ T]00:00(?::00)?")
_TOTAL = re.compile("(grand)?totals?|sum|summe|gesamt")
_USUAL_UNITS = (1, 60, 3600, 86400)


def _read(source: Source, network: Network) -> DemandList:
    table, options = source.demand_table, source.options
    layout = demand_layout(table, options.columns)
    total = layout.rows.pop() if layout.rows and _is_total(layout.rows[-1], layout, network) else None
    reader, listed = _RowReader(table, layout, network, options), DemandList()
    refuse_beyond(MOST_LIGHTPATHS, len(layout.rows), "lightpaths", table.origin)
    for position, row in enumerate(layout.rows):
        try:
            demand, count = reader.read(row, position)
        except ValueError as error:
            listed.add_fault(f"{table.place(row)}: {error}")
        else:
            listed.add(demand, table.place(row), count)
    ignored, permanent = layout.ignored_note(), sum(demand.start is None for demand in listed.demands)
    uncounted = "count" in layout.roles and sum(not row.cell(layout.roles["count"]) for row in layout.rows)
    short = table.delimiter == " " and sum(2 < len(row.cells) < len(layout.headings) for row in layout.rows)
    respelt = [f"{quoted(name)} as {quoted(node)}" for name, node in reader.names.respelt.items()]
    warnings = [
        ignored,
        permanent and (ignored or "start" in layout.roles) and f"{permanent} row(s) have no times, so are permanent",
        0 in listed.counts and f"{listed.counts.count(0)} row(s) have a count of 0",
        uncounted and f"{uncounted} row(s) have no count, so stand for one lightpath",
        reader.units.assumed and f"took the starts to be in {quoted(reader.units.assumed)}, like the durations",
        short and f"{short} row(s) have fewer cells than the header, so their last columns were taken to be empty",
        total and f"skipped the total on line {total.line}",
        respelt and f"read the node(s) {', '.join(respelt[:5])}",
        commented_out(table, layout),
    ]
    listed.warnings = [warning for warning in warnings if warning and isinstance(warning, str)]
    return listed


def _is_total(row: Row, layout: Layout, network: Network) -> bool:
    first = next(filter(None, row.cells))
    ends = [row.cell(layout.roles[end]) for end in ("source", "target")]
    names = {*network.nodes, *network.labels.values()}
    return bool(_TOTAL.fullmatch(plain(first))) and first not in names and not all(end in names for end in ends)


class _RowReader:
    def __init__(self, table: Table, layout: Layout, network: Network, options: ReadOptions) -> None:
        self._roles, self.names = layout.roles, NodeNames(network, options.node_names)
        # A cell too many means that the others may have shifted. In a workbook they cannot.
        width = len(layout.headings) or min((len(row.cells) for row in layout.rows), default=0)
        self._width = max(width, max(layout.roles.values()) + 1) if table.delimiter in (",", " ") else None
        self._has_days = any(role.endswith("date") for role in layout.roles)
        cells = {self._time_cell(row, role) for row in layout.rows for role in ("start", "end", "duration")}
        self._times = times.TimeReader(sorted(cells), table.delimiter, options.decimal, options.date_order)
        self.units = time_units(table, layout)

    def read(self, row: Row, position: int) -> tuple[Demand, int]:
        if self._width and len(row.cells) > self._width:
            raise ValueError(
                f"{len(row.cells)} cells where {self._width} are expected; "
                "put a value that holds a comma or space in quotes"
            )
        source, target = (self._node(row, role) for role in ("source", "target"))
        (start, start_text), (end, end_text) = self._moment(row, "start"), self._moment(row, "end")
        if duration := self._cell(row, "duration"):
            if start is None:
                raise ValueError(f"the duration {quoted(duration)} has no start")
            if end is None:
                end, end_text = times.add(start, self._duration(duration)), start_text and f"{start_text} + {duration}"
            elif not self._is_duration_of(end - start, duration):
                raise ValueError(
                    f"the duration {quoted(duration)} does not lead from start to end; "
                    f"ignore its column with --columns duration="
                )
        name = self._cell(row, "id") or f"d{position}"
        return Demand(name, source, target, start, end, start_text, end_text), self._count(row)

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._roles.get(role))

    def _time_cell(self, row: Row, role: str) -> str:
        """With the day, where that has a column of its own."""
        cell = self._cell(row, role)
        if role == "duration" or not self._has_days:
            return cell
        day = self._cell(row, f"{role}_date") or self._cell(row, "date") or self._cell(row, "start_date")
        if day and cell and not split_date(cell):
            date, *zone = _MIDNIGHT.split(day, maxsplit=1)
            return f"{date} {cell}{''.join(zone)}"
        return cell or self._cell(row, f"{role}_date")

    def _node(self, row: Row, role: str) -> str:
        if not (name := self._cell(row, role)):
            raise ValueError(f"the {role} is empty in {quoted(' '.join(row.cells))}")
        return self.names.resolve(name)

    def _moment(self, row: Row, role: str) -> tuple[Time | None, str | None]:
        if not (cell := self._time_cell(row, role)):
            return None, None
        try:
            value = self._times.moment(cell)
        except ValueError as error:
            raise ValueError(f"{role} {quoted(cell)}: {error}") from None
        if self.units.are_mixed and self._times.has_plain_numbers:
            value = times.scaled(value, self.units.seconds[role] or self.units.seconds["start"] or 1)
        return value, None if cell == str(value) else cell

    def _duration(self, cell: str) -> Time:
        needs_unit = self.units.are_mixed or not self._times.has_plain_numbers
        try:
            duration = self._times.duration(cell, self.units.seconds["duration"] if needs_unit else None)
        except ValueError as error:
            raise ValueError(f"duration {quoted(cell)}: {error}") from None
        if duration < 0:
            raise ValueError(f"the duration {quoted(cell)} is negative")
        return duration

    def _is_duration_of(self, span: Time, cell: str) -> bool:
        """Beside an end, which counts, a duration may lack its unit, and a fraction may be rounded."""
        if is_number(cell) and not (self._times.has_plain_numbers or self.units.seconds["duration"]):
            meanings = [times.scaled(self._times.number(cell), unit) for unit in _USUAL_UNITS]
        else:
            meanings = [self._duration(cell)]
        precision = 50 if re.search("[.,]", cell) else 10**9
        return any(abs(Decimal(span - duration)) * precision <= duration for duration in meanings)

    def _count(self, row: Row) -> int:
        cell = self._cell(row, "count") or "1"
        try:
            # Three zeros after the mark could as well be thousands.
            count = -1 if re.search("[.,]000$", cell) else exact_number(cell.replace(",", "."))
        except ValueError:
            count = -1
        if count < 0 or count != int(count):
            raise ValueError(f"the count {quoted(cell)} is not a whole number from 0, written without separators")
        return int(count)


FORMAT = Format(
    "demand-table",
    "a row per demand, in text or a workbook",
    lambda source: source.is_table,
    read_demands=_read,
    is_guess=True,
)
