"""Read a demand table, row by row, and gather its faults and warnings."""

import re
from collections.abc import Iterator

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.demand_tables.layout import demand_layout, shared_decimal_mark
from rwa_bench.instances.formats.demand_tables.money import ValueReader
from rwa_bench.instances.formats.demand_tables.plan_rows import PlanRows
from rwa_bench.instances.formats.demand_tables.spans import SpanReader
from rwa_bench.instances.formats.demand_tables.volumes import VolumeColumn
from rwa_bench.instances.formats.demands.traffic_matrix import refuse_broken_matrix
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.safe_text import from_csv_cell
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.stored.plan_options import stored_options
from rwa_bench.instances.formats.tables.columns import (
    headed_as,
    is_plan_header,
    is_total,
    names_both_ends,
    plain,
)
from rwa_bench.instances.formats.tables.delimited import Row, Table
from rwa_bench.instances.formats.tables.header import Layout, commented_out
from rwa_bench.instances.formats.tables.matrix import find_matrix
from rwa_bench.instances.formats.tables.numbers import whole_number
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import InputError, quoted

_MOST_OTHER_COLUMNS = 200
_PROTECTION = re.compile("protect|backup|divers|disjoint|redundan|resilien")
_UNPROTECTED = re.compile(r"|no|n|none|false|0|-|n/a|unprotected|1\+0", re.IGNORECASE)


def _read(source: Source, network: Network) -> DemandList:
    table, options = source.table("demands"), source.options
    if not options.columns and not any(names_both_ends(row.cells) for row in table.rows[:50]):
        refuse_broken_matrix(table, network)
    keeps = bool(options.take("keep"))
    layout = demand_layout(table, options.take("columns"), options.capacity is not None, options.may_reject, keeps)
    if keeps or is_plan_header(layout.headings):  # our own CSV guards text against being taken for a formula
        layout.rows[:] = [Row(row.line, list(map(from_csv_cell, row.cells))) for row in layout.rows]
    total = layout.rows.pop() if layout.rows and _is_total(layout.rows[-1], layout, network) else None
    table.refuse_errors(layout.rows, layout.roles.values())
    reader, listed, rows = _RowReader(table, layout, network, options), DemandList(has_chosen_values=True), list[Row]()
    others = {k: heading for k, heading in _other_columns(layout).items() if k not in reader.plan.worked_out}
    listed.columns = {heading: {} for heading in others.values()}
    for position, row in enumerate(layout.rows):
        try:
            demands = list(reader.read(row, position))
            value = reader.values and reader.values.read(row.cell(layout.roles["value"]))
        except InputError:
            raise
        except ValueError as error:
            listed.add_fault(f"{table.place(row)}: {error}")
            continue
        for demand, count in demands:
            listed.add(demand, table.place(row), count)
            rows.append(row)
            if value:
                listed.planning.values[demand.id] = value
            for column, heading in others.items():
                if cell := row.cell(column):
                    listed.columns[heading][demand.id] = cell
    listed.time_unit, listed.has_wrapped = reader.times.time_unit, reader.times.has_wrapped
    ignored = layout.ignored_note(reader.plan.worked_out)
    respelt = [f"{quoted(name)} as {quoted(node)}" for name, node in reader.names.respelt.items()]
    has_lightpaths = headed_as("wavelength", layout.headings) or headed_as("path", layout.headings)
    assumed_unit = reader.times.units.assumed
    warnings = [
        ignored,
        not keeps and has_lightpaths and "its wavelengths and paths stay only with --keep",
        _protection_warning(layout),
        *_gap_warnings(table, layout, listed, bool(ignored)),
        reader.plan.warning,
        assumed_unit and f"took the starts to be in {quoted(assumed_unit)}, like the durations",
        total and f"skipped the total on line {total.line}",
        respelt and f"read the node(s) {', '.join(respelt[:5])}",
        commented_out(table, layout),
        *table.warnings,
        *reader.times.warnings(listed.demands, options.intervals != "half-open"),
        _unused_traffic(layout),
        reader.split_rows and reader.values and _whole_value_warning(reader.split_rows),
        options.columns and _matrix_warning(table, layout, network),
    ]
    listed.warnings = [warning for warning in warnings if warning and isinstance(warning, str)]
    if keeps:
        reader.plan.add_pins(listed, rows, network, options.plan.table_digest)
    listed.reorder(reader.plan.warm_up_first(listed.demands, rows))
    if reader.volumes:
        reader.volumes.capacity.describe_in(listed)
    listed.hints["--capacity"] = ", since no column is known to hold traffic; name one with --columns traffic=HEADING"
    return listed


def _gap_warnings(table: Table, layout: Layout, listed: DemandList, has_ignored: bool) -> list[str]:
    """Warnings of what was assumed for empty cells."""

    def without(role: str) -> int:
        return sum(not row.cell(layout.roles[role]) for row in layout.rows) if role in layout.roles else 0

    is_plan, demands = is_plan_header(layout.headings), listed.demands
    permanent = sum(demand.start is None for demand in demands)
    expects_times = permanent < len(demands) if is_plan else has_ignored or "start" in layout.roles
    short = sum(2 < len(row.cells) < len(layout.headings) for row in layout.rows) if table.delimiter == " " else 0
    counts = {
        "have no times, so are permanent": permanent * expects_times,
        "have a count or traffic of 0": listed.counts.count(0),
        "have no count, so stand for one lightpath": without("count"),
        "have no value, so are worth 1": without("value"),
        "have fewer cells than the header, so their last columns were taken to be empty": short,
        "have a start and no end, so last for ever": sum(d.start is not None and d.end is None for d in demands),
    }
    return [f"{count} row(s) {what}" for what, count in counts.items() if count]


def _whole_value_warning(names: list[str]) -> str:
    return (
        f"{len(names)} row(s) such as {quoted(names[0])} need several lightpaths, and each has all of its row's value"
    )


def _protection_warning(layout: Layout) -> str | None:
    for column in layout.without_role():
        heading = layout.heading(column)
        if _PROTECTION.search(plain(heading)) and (
            asking := [r for r in layout.rows if not _UNPROTECTED.fullmatch(r.cell(column))]
        ):
            return f"{len(asking)} row(s) ask for protection under {quoted(heading)}, but each gets only one route"
    return None


def _other_columns(layout: Layout) -> dict[int, str]:
    """The columns that go back into the plan, each under a heading of its own."""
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
        self._ids = {self._cell(row, "id") for row in layout.rows}
        self.plan, mark = PlanRows(layout, bool(options.keep)), shared_decimal_mark(table, layout)
        self.times = SpanReader(table, layout, options, mark)
        self.volumes = VolumeColumn(table, layout, options, mark) if "traffic" in layout.roles else None
        values = [self._cell(row, "value") for row in layout.rows] if "value" in layout.roles else []
        self.values = ValueReader(values, table.delimiter, options.take("decimal"), mark) if values else None
        self.split_rows: list[str] = []
        """The ids of the rows whose traffic or days have become several lightpaths."""

    def read(self, row: Row, position: int) -> Iterator[tuple[Demand, int]]:
        """A demand for each of the row's days, with its number of lightpaths. Raises ValueError."""
        if self._width and len(row.cells) > self._width:
            raise ValueError(
                f"{len(row.cells)} cells where {self._width} are expected; "
                "put a value that holds a comma or space in quotes"
            )
        is_written = self.plan.is_written(row)
        source, target = (self._node(row, role, is_written) for role in ("source", "target"))
        spans = self.times.spans(row, is_written)
        while not (name := self._cell(row, "id")) and f"d{position}" in self._ids:
            position += 1  # a row that was added to a plan must not take the id of another
        self._ids.add(name := name or f"d{position}")
        count = whole_number(self._cell(row, "count") or "1", "the count")
        for_traffic = self.plan.lightpaths(row, name, self.volumes.lightpaths(row)) if self.volumes else 1
        if max(for_traffic, len(spans)) > 1:
            self.split_rows.append(name)
        for day, span in spans.items():
            yield Demand(f"{name} {day}" if day else name, source, target, *span), count * for_traffic

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._roles.get(role))

    def _node(self, row: Row, role: str, is_written: bool) -> str:
        if not (name := self._cell(row, role)):
            raise ValueError(f"the {role} is empty in {quoted(' '.join(row.cells))}")
        return (is_written and self.names.as_written(name)) or self.names.resolve(name)


FORMAT = Format(
    "demand-table",
    "a row per demand, in text or a workbook",
    lambda source: source.is_table,
    read_demands=_read,
    stored_options=stored_options,
    is_guess=True,
)
