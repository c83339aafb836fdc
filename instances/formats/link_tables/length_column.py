"""A link table's column of lengths. A fault in it is kept for later, since only a limit in km needs them."""

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.link_lengths import length_unit, names_length_unit, split_length
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables.columns import unit_in
from rwa_bench.instances.formats.tables.delimited import Table
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.instances.formats.tables.numbers import NumberReader
from rwa_bench.instances.lengths import Km
from rwa_bench.runtime.errors import quoted


def with_length_if_headed(table: Table, draft: Draft, layout: Layout) -> Layout:
    """The same heading twice is for the two directions, as in GNPy's workbooks, and the first counts."""
    columns = [column for column in layout.without_role() if length_unit(layout.heading(column)) is not None]
    if len(headings := list(dict.fromkeys(map(layout.heading, columns)))) > 1:
        draft.note_length_fault(
            f"{table.origin}: both {quoted(headings[0])} and {quoted(headings[1])} could be the length "
            "(choose with --link-columns length=HEADING)"
        )
    return layout._replace(roles={**layout.roles, "length": columns[0]}) if len(headings) == 1 else layout


def lengths_in(table: Table, draft: Draft, layout: Layout, options: ReadOptions) -> list[Km | None]:
    """One for each row."""
    if (column := layout.roles.get("length")) is None:
        return [None] * len(layout.rows)
    heading, cells = layout.heading(column), [split_length(row.cell(column)) for row in layout.rows]
    numbers = NumberReader(sorted({number for number, _ in cells}), table.delimiter, options.take("decimal"))
    of_units = next((k for k, other in enumerate(layout.headings) if names_length_unit(other)), None)
    unit, lengths = length_unit(heading) or unit_in(heading), list[Km | None]()
    if not (unit or of_units is not None or any(own for _, own in cells)):
        draft.notes.append(f"took the column {quoted(heading or column + 1)} to be in km")
    for row, (number, own_unit) in zip(layout.rows, cells, strict=True):
        try:
            value = numbers.read(number) if number else None
        except ValueError as error:
            draft.note_length_fault(f"{table.place(row)}: the length {quoted(number)}: {error}")
            value = None
        lengths.append(draft.length(value, own_unit or unit or row.cell(of_units), table.place(row)))
    return lengths
