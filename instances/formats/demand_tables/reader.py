"""Read a demand table, row by row, and gather its faults and warnings."""

import re
from decimal import Decimal

from rwa_bench.instances.exact_times import add, scaled
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.demand_tables import times
from rwa_bench.instances.formats.demand_tables.dates import split_date
from rwa_bench.instances.formats.demand_tables.doubtful_overlaps import bare_end_date_warning, overnight_warning
from rwa_bench.instances.formats.demand_tables.layout import demand_layout
from rwa_bench.instances.formats.demand_tables.pins import PinReader
from rwa_bench.instances.formats.demand_tables.time_units import time_units
from rwa_bench.instances.formats.demand_tables.volumes import VolumeColumn
from rwa_bench.instances.formats.demands.traffic_matrix import refuse_broken_matrix
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.safe_text import from_csv_cell
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.columns import PIN_ROLES, headed_as, is_total, names_both_ends, plain
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.instances.formats.tables.header import Layout, commented_out
from rwa_bench.instances.formats.tables.matrix import find_matrix
from rwa_bench.instances.formats.tables.numbers import NumberReader, whole_number
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand, Time
from rwa_bench.instances.values import positive_value
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.time_units import DAY, unit_seconds

_MIDNIGHT = re.compile(r"[ T]00:00(?::00)?")
_MOST_OTHER_COLUMNS = 200
_WORKED_OUT = ("hops", "km", "blockedat")
"""A plan's columns that follow from its lightpaths."""
_USUAL_UNITS = (1, 60, 3600, DAY)


def _read(source: Source, network: Network) -> DemandList:
    table, options = source.table("demands"), source.options
    if not options.columns and not any(names_both_ends(row.cells) for row in table.rows[:50]):
        refuse_broken_matrix(table, network)
    layout = demand_layout(
        table,
        options.take("columns"),
        options.capacity is not None,
        options.wavelengths is not None,
        bool(options.take("keep")),
    )
    if options.keep:  # our own CSV guards text against being taken for a formula
        layout.rows[:] = [Row(row.line, list(map(from_csv_cell, row.cells))) for row in layout.rows]
    total = layout.rows.pop() if layout.rows and _is_total(layout.rows[-1], layout, network) else None
    table.refuse_errors(layout.rows, layout.roles.values())
    reader, listed = _RowReader(table, layout, network, options), DemandList()
    others, pins = _other_columns(layout), PinReader(network) if options.keep else None
    if pins:  # the new plan has its own
        others = {column: heading for column, heading in others.items() if plain(heading) not in _WORKED_OUT}
    listed.columns = {heading: {} for heading in others.values()}
    unplaced: list[str] = []
    for position, row in enumerate(layout.rows):
        try:
            demand, count = reader.read(row, position)
            if pins and (pin := pins.read(demand, {role: row.cell(layout.roles.get(role)) for role in PIN_ROLES})):
                if count != 1 and not (reader.volumes and "count" not in layout.roles):
                    raise ValueError(f"a pinned row is one lightpath, not {count}; give each its own row")
                listed.planning.pinned[demand.id], count = pin, 1  # a plan repeats a volume on each of its lightpaths
            elif pins and reader.volumes and _is_one_of_several(demand.id, count, layout):
                count = 1
                unplaced.append(demand.id)
            if reader.values:
                listed.planning.values[demand.id] = positive_value(
                    reader.values.read(row.cell(layout.roles["value"]) or "1", "the value")
                )
        except InputError:
            raise
        except ValueError as error:
            listed.add_fault(f"{table.place(row)}: {error}")
        else:
            listed.add(demand, table.place(row), count)
            for column, heading in others.items():
                if cell := row.cell(column):
                    listed.columns[heading][demand.id] = cell
    listed.time_unit = reader.time_unit
    ignored, permanent = (
        layout.ignored_note(_WORKED_OUT if pins else ()),
        sum(demand.start is None for demand in listed.demands),
    )
    uncounted = "count" in layout.roles and sum(not row.cell(layout.roles["count"]) for row in layout.rows)
    unvalued = reader.values and sum(not row.cell(layout.roles["value"]) for row in layout.rows)
    short = table.delimiter == " " and sum(2 < len(row.cells) < len(layout.headings) for row in layout.rows)
    respelt = [f"{quoted(name)} as {quoted(node)}" for name, node in reader.names.respelt.items()]
    endless = sum(demand.start is not None and demand.end is None for demand in listed.demands)
    warnings = [
        ignored,
        not pins and headed_as("wavelength", layout.headings) and "its wavelengths and paths stay only with --keep",
        permanent and (ignored or "start" in layout.roles) and f"{permanent} row(s) have no times, so are permanent",
        0 in listed.counts and f"{listed.counts.count(0)} row(s) have a count or traffic of 0",
        uncounted and f"{uncounted} row(s) have no count, so stand for one lightpath",
        unplaced and f"{len(unplaced)} row(s) such as {quoted(unplaced[0])} are each one lightpath of their traffic",
        unvalued and f"{unvalued} row(s) have no value, so are worth 1",
        reader.units.assumed and f"took the starts to be in {quoted(reader.units.assumed)}, like the durations",
        short and f"{short} row(s) have fewer cells than the header, so their last columns were taken to be empty",
        total and f"skipped the total on line {total.line}",
        respelt and f"read the node(s) {', '.join(respelt[:5])}",
        commented_out(table, layout),
        *table.warnings,
        endless and f"{endless} row(s) have a start and no end, so last for ever",
        reader.doubtful_overlap(listed.demands, options.intervals != "half-open"),
        _unused_traffic(layout),
        options.columns and _matrix_warning(table, layout, network),
    ]
    listed.warnings = [warning for warning in warnings if warning and isinstance(warning, str)]
    if reader.volumes:
        reader.volumes.capacity.describe_in(listed)
    listed.hints["--capacity"] = ", since no column is known to hold traffic; name one with --columns traffic=HEADING"
    return listed


def _is_one_of_several(name: str, count: int, layout: Layout) -> bool:
    """Whether a row of a plan is one of the `count` lightpaths that its traffic has been split into already."""
    copy = re.search(r"#([1-9]\d{0,8})$", name)
    return bool(copy and int(copy[1]) <= count and "count" not in layout.roles and "hops" in layout.headings)


def _other_columns(layout: Layout) -> dict[int, str]:
    """Those that go back into the plan, each under a heading of its own."""
    headings: dict[int, str] = {}
    amounts = [column for role, column in layout.roles.items() if role in ("traffic", "value")]
    for column in sorted([*layout.without_role(), *amounts])[:_MOST_OTHER_COLUMNS]:
        heading = layout.heading(column)
        headings[column] = (
            heading if heading and heading not in headings.values() else f"{heading or 'column'} {column + 1}"
        )
    return headings


def _unused_traffic(layout: Layout) -> str | None:
    columns = set(headed_as("traffic", layout.headings)) & set(layout.without_role())
    if "traffic" in layout.roles or not columns:
        return None
    return f"{quoted(layout.heading(min(columns)))} looks like traffic, which counts only with --capacity"


def _matrix_warning(table: Table, layout: Layout, network: Network) -> str | None:
    matrix = None if layout.headings else find_matrix(table)
    if matrix and len(matrix.rows) == len(network.nodes) and matrix.has_empty_diagonal:
        return "it looks like a traffic matrix, but --columns made each row a demand; for a matrix, leave that out"
    return None


def _is_total(row: Row, layout: Layout, network: Network) -> bool:
    first = next(filter(None, row.cells))
    ends = [row.cell(layout.roles[end]) for end in ("source", "target")]
    names = {*network.nodes, *network.labels.values()}
    return is_total(first) and first not in names and not all(end in names for end in ends)


class _RowReader:
    def __init__(self, table: Table, layout: Layout, network: Network, options: ReadOptions) -> None:
        self._roles, self.names = layout.roles, NodeNames(network, options.take("node_names", if_=bool(network.labels)))
        # A cell too many means that the others may have shifted. In a workbook they cannot.
        width = len(layout.headings) or min((len(row.cells) for row in layout.rows), default=0)
        self._width = max(width, max(layout.roles.values()) + 1) if table.delimiter in (",", " ") else None
        self._repeats = options.period is not None
        self._ids = {self._cell(row, "id") for row in layout.rows}
        self._has_days = any(role.endswith("date") for role in layout.roles)
        has_clock = not all(is_number(self._cell(row, "start") or "0") for row in layout.rows[:20])
        self._duration_unit = layout.unit_of("duration", lambda cell: has_clock and unit_seconds(cell))
        cells = {self._time_cell(row, role) for row in layout.rows for role in ("start", "end", "duration")}
        self._times = times.TimeReader(sorted(cells), table.delimiter, options.decimal, options.date_order)
        options.take("decimal", if_=self._times.has_numbers)
        options.take("date_order", if_=self._times.needs_date_order)
        self.units = time_units(table, layout)
        self.volumes = VolumeColumn(table, layout, options) if "traffic" in layout.roles else None
        values = [self._cell(row, "value") for row in layout.rows] if "value" in layout.roles else []
        self.values = NumberReader(values, table.delimiter, options.take("decimal")) if values else None

    @property
    def time_unit(self) -> Time | None:
        if self.units.are_mixed or not self._times.has_plain_numbers:
            return 1
        return self.units.seconds["start"] or self.units.seconds["end"]

    def doubtful_overlap(self, demands: list[Demand], closed: bool) -> str | None:
        if self._times.kind in (times.CLOCK, times.ZONED_CLOCK) and not self._repeats:
            return overnight_warning(demands, closed)
        if self._times.kind != times.DATE:
            return None
        return bare_end_date_warning(demands, closed)

    def read(self, row: Row, position: int) -> tuple[Demand, int]:
        if self._width and len(row.cells) > self._width:
            raise ValueError(
                f"{len(row.cells)} cells where {self._width} are expected; "
                "put a value that holds a comma or space in quotes"
            )
        source, target = (self._node(row, role) for role in ("source", "target"))
        start, start_text = self._moment(row, "start")
        begun, plus, lasting = self._cell(row, "end").rpartition(" + ")  # as a plan shows a start and its duration
        if plus and begun == self._cell(row, "start") and self._times.has_plain_numbers:
            raise ValueError(
                "its start and duration were in different units, which a plan does not keep; "
                "copy the plan's columns 'wavelength' and 'path' into the demand table, and give that"
            )
        if plus and begun == start_text:
            end, end_text, duration = None, None, lasting
        else:
            (end, end_text), duration = self._moment(row, "end"), self._time_cell(row, "duration")
        if duration:
            if start is None:
                raise ValueError(f"the duration {quoted(duration)} has no start")
            if end is None:
                unit = "" if self._times.has_plain_numbers or not is_number(duration) else self._duration_unit(row)
                shown = f"{start_text} + {duration} {unit}".rstrip()
                end, end_text = add(start, self._duration(duration)), start_text and shown
            elif not self._is_duration_of(end - start + DAY * (self._repeats and end < start), duration):
                raise ValueError(
                    f"the duration {quoted(duration)} does not lead from start to end; "
                    f"ignore its column with --columns duration="
                )
        while not (name := self._cell(row, "id")) and f"d{position}" in self._ids:
            position += 1  # a row that was added to a plan must not take the id of another
        self._ids.add(name := name or f"d{position}")
        count = whole_number(self._cell(row, "count") or "1", "the count") * (
            self.volumes.lightpaths(row) if self.volumes else 1
        )
        return Demand(name, source, target, start, end, start_text, end_text), count

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._roles.get(role))

    def _time_cell(self, row: Row, role: str) -> str:
        """With the day, where that has a column of its own."""
        cell = self._cell(row, role)
        if role == "duration" and is_number(cell) and self._duration_unit(row) != self._duration_unit(Row(0, [])):
            return f"{cell} {self._duration_unit(row)}"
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
            value = scaled(value, self.units.seconds[role] or self.units.seconds["start"] or 1)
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
            meanings = [scaled(self._times.number(cell), unit) for unit in _USUAL_UNITS]
        else:
            meanings = [self._duration(cell)]
        precision = 50 if re.search("[.,]", cell) else 10**9
        return any(abs(Decimal(span - duration)) * precision <= duration for duration in meanings)


FORMAT = Format(
    "demand-table",
    "a row per demand, in text or a workbook",
    lambda source: source.is_table,
    read_demands=_read,
    is_guess=True,
)
