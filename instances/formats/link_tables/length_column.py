"""A link table's column of lengths. A fault in it is kept for later, since only a limit in km needs them."""

import re

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.link_lengths import length_unit, unit_among, unit_in_titles
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables.columns import plain, role_of, unit_in
from rwa_bench.instances.formats.tables.delimited import Row, Table, counts_up, is_number
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.instances.formats.tables.numbers import NumberReader, split_unit
from rwa_bench.instances.lengths import Km
from rwa_bench.runtime.errors import quoted

_NO_LENGTH = re.compile("delay|latency|cost|price|loss|port|slot|channel|wavelength|year|id$|no$")


def with_length_column(table: Table, draft: Draft, layout: Layout, is_needed: bool) -> Layout:
    """The same heading twice is for the two directions, as in GNPy's workbooks, and the first counts."""
    unused = layout.without_role()
    columns = [column for column in unused if length_unit(layout.heading(column)) is not None]
    if is_guess := is_needed and not columns:
        columns = [column for column in unused if _could_be_lengths(layout, column)]
    names = list(dict.fromkeys(quoted(layout.heading(column) or column + 1) for column in columns))
    if len(names) > 1:
        way_out = "length=HEADING" if layout.headings else "source,target,skip,km"
        draft.note_length_fault(
            f"{table.origin}: both {names[0]} and {names[1]} could be the length (see --link-columns {way_out})"
        )
    elif names and is_guess:
        draft.warn(f"took the one unused column of numbers, {names[0]}, as the links' lengths")
    return layout._replace(roles={**layout.roles, "length": columns[0]}) if len(names) == 1 else layout


def _could_be_lengths(layout: Layout, column: int) -> bool:
    """Not a row number, a mark that all rows have, or what its heading calls something else."""
    heading, cells = layout.heading(column), [split_unit(row.cell(column))[0] for row in layout.rows]
    is_other = role_of(plain(heading)) or _NO_LENGTH.search(plain(heading))
    has_other_unit = unit_in(heading) and not unit_among({"unit": unit_in(heading)})
    return all(map(is_number, cells)) and not (
        is_other or has_other_unit or counts_up(cells) or {*cells} <= {"0", "1", "1.0"}
    )


def lengths_in(table: Table, draft: Draft, layout: Layout, options: ReadOptions) -> list[Km | None]:
    """One for each row."""
    if (column := layout.roles.get("length")) is None:
        return [None] * len(layout.rows)
    heading, cells = layout.heading(column), [split_unit(row.cell(column)) for row in layout.rows]
    numbers = NumberReader(sorted({number for number, _ in cells}), table.delimiter, options.take("decimal"))
    beside, lengths = layout.unit_of("length", lambda cell: unit_among({"unit": cell})), list[Km | None]()
    titles = [row for row in (*table.comments[:50], *table.rows[:50]) if layout.rows and row.line < layout.rows[0].line]
    usual = length_unit(heading) or unit_in_titles(
        [Row(0, [heading]), *(r for r in titles if r.cells != layout.headings)]
    )
    if not (length_unit(heading) or any(map(beside, layout.rows)) or any(own for _, own in cells)):
        draft.notes.append(f"took the column {quoted(heading or column + 1)} to be in {usual}")
    for row, (number, own_unit) in zip(layout.rows, cells, strict=True):
        try:
            value = numbers.read(number, "the length") if number else None
        except ValueError as error:
            draft.note_length_fault(f"{table.place(row)}: {error}")
            value = None
        lengths.append(draft.length(value, own_unit or length_unit(heading) or beside(row) or usual, table.place(row)))
    return lengths
