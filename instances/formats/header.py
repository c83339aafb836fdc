"""Find a table's header, below any title."""

from collections.abc import Sequence
from typing import NamedTuple

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.columns import Roles, names_both_ends, roles_of
from rwa_bench.instances.formats.tables import Row, Table, is_number

_MOST_TITLE_ROWS = 50


class Layout(NamedTuple):
    roles: Roles
    headings: list[str]
    """Empty where there is no header."""
    rows: list[Row]

    def ignored(self) -> list[str]:
        """The names of the columns that hold something and have no role."""
        filled = {column for row in self.rows for column, cell in enumerate(row.cells) if cell}
        heading = Row(0, self.headings).cell
        return [
            quoted(heading(k)) if heading(k) else f"number {k + 1}" for k in sorted(filled - {*self.roles.values()})
        ]


def find_header(table: Table, option: str, named: dict[str, str], wanted: Sequence[str]) -> Layout | None:
    """The layout under the first row that names both ends, or that has the headings which the user named."""
    headings = {heading.casefold() for heading in named.values() if heading}

    def is_header(row: Row) -> bool:
        if {"source", "target"} & named.keys():
            return bool(headings & {cell.casefold() for cell in row.cells}) and len(row.cells) > 1
        return names_both_ends(row.cells)

    for header in [*table.rows[:_MOST_TITLE_ROWS], *_commented_header(table)]:
        rows = [row for row in table.rows if row.line > header.line]
        # Between spaces, a title such as 'Links from A to B' would pass for a header.
        fits = table.delimiter != " " or not rows or any(len(row.cells) == len(header.cells) for row in rows[:20])
        if is_header(header) and fits and not (rows and is_header(rows[0]) and len(rows[0].cells) > len(header.cells)):
            roles = roles_of(header.cells, table.place(header), option, named, wanted)
            if missing := {"source", "target"} - roles.keys():
                raise InputError(f"{table.place(header)}: no column is the {min(missing)}; name it with {option}")
            return Layout(roles, header.cells, rows)
    return None


def _commented_header(table: Table) -> list[Row]:
    """'# source target' just above the data."""
    above = [row for row in table.comments if table.rows and row.line < table.rows[0].line]
    if not above:
        return []
    line, (first, *rest) = above[-1]
    bare, width = first.lstrip("#/% "), len(table.rows[0].cells)
    cells = [bare, *rest] if bare or len(rest) < width else rest
    return [Row(line, cells)] if len(cells) == width else []


def without_titles(table: Table) -> list[Row]:
    """The rows from the first that is more than one cell of words."""
    for position, row in enumerate(table.rows):
        if sum(map(bool, row.cells)) > 1 or is_number(row.cells[-1]):
            return table.rows[position:]
    return []


def commented_out(table: Table, layout: Layout) -> str | None:
    """A note on comments that have the shape of data: they may be names that begin with '#'."""
    first = layout.rows[0] if layout.rows else None
    shaped = [row for row in table.comments if first and len(row.cells) == len(first.cells) and row.cells[0] != "#"]
    shaped = [row for row in shaped if not names_both_ends([cell.lstrip("#/% ") for cell in row.cells])]
    if not shaped:
        return None
    return f"skipped {len(shaped)} row(s) as comments, from line {shaped[0].line}; put a name like '#1' in quotes"
