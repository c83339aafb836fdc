"""Find a table's header, below any title."""

import re
from bisect import bisect_right
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa_bench.instances.formats.tables.columns import ENDS, Roles, names_both_ends, plain, roles_of, unit_in
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.runtime.errors import InputError, quoted

_MOST_TITLE_ROWS, _ROWS_SAMPLED = 50, 20
_DATE = re.compile(r"\d+[-./:]\d[-./:\d ]*")
_RULE = re.compile(r"[-=_:*+\s]+|(-1\s*)+|END|EOF")


class Layout(NamedTuple):
    roles: Roles
    headings: list[str]
    """Empty where there is no header."""
    rows: list[Row]

    @property
    def is_shifted(self) -> bool:
        """Whether every row is wider than the header, as where R leaves its row names without a heading."""
        return bool(self.headings and self.rows) and all(len(row.cells) > len(self.headings) for row in self.rows)

    def heading(self, column: int | None) -> str:
        return Row(0, self.headings).cell(column)

    def without_role(self) -> list[int]:
        """The columns that hold something and have no role."""
        filled = {column for row in self.rows for column, cell in enumerate(row.cells) if cell}
        return sorted(filled - {*self.roles.values()})

    def unit_of(self, role: str, is_unit: Callable[[str], object]) -> Callable[[Row], str]:
        """What a column of units says of each row, or else the heading."""
        stated = unit_in(self.heading(self.roles.get(role)), folded=False)
        for column in (k for k, heading in enumerate(self.headings) if plain(heading).endswith(("unit", "units"))):
            if any(is_unit(row.cell(column)) for row in self.rows if row.cell(column)):
                return lambda row: row.cell(column) or stated
        return lambda row: stated

    def ignored_note(self, harmless: Collection[int] = ()) -> str | None:
        ignored = [column for column in self.without_role() if column not in harmless][:20]
        names = [quoted(self.heading(k)) if self.heading(k) else f"number {k + 1}" for k in ignored]
        return f"ignored the column(s) {', '.join(names)}" if names else None


def without_rules(table: Table) -> Table:
    """Without the rule under a header, or the line that some programs end their list with."""
    return replace(table, rows=[row for row in table.rows if not _RULE.fullmatch(" ".join(row.cells)[:200])])


def find_header(
    table: Table, option: str, named: dict[str, str], wanted: Sequence[str], keys: tuple[str, str] = ENDS
) -> Layout | None:
    """The layout under the first row that names both key roles, or that has the headings which the user named."""
    table, headings = without_rules(table), {heading.casefold() for heading in named.values() if heading}

    def is_header(row: Row) -> bool:
        if {*keys} & named.keys():
            return bool(headings & {cell.casefold() for cell in row.cells}) and len(row.cells) > 1
        # 'From:, 2024-05-01, To:, 2024-05-31' is a title.
        return names_both_ends(row.cells, keys) and not any(map(_DATE.fullmatch, row.cells))

    for line, cells in [*table.rows[:_MOST_TITLE_ROWS], *_commented_header(table)]:
        below = bisect_right(table.rows, line, key=lambda row: row.line)
        rows = table.rows[below : below + _ROWS_SAMPLED]
        widths = {len(row.cells) for row in rows}
        header = Row(line, _whole_headings(cells, widths) if table.delimiter == " " else cells)
        # Between spaces, a title such as 'Links from A to B' would pass for a header.
        fits = table.delimiter != " " or not rows or len(header.cells) in widths or names_both_ends(cells[:2])
        if is_header(header) and fits and not (rows and is_header(rows[0]) and len(rows[0].cells) > len(cells)):
            roles, rows = roles_of(header.cells, table.place(header), option, named, wanted), table.rows[below:]
            if missing := {*keys} - roles.keys():
                raise InputError(f"{table.place(header)}: no column is the {min(missing)}; name it with {option}")
            ends = roles[keys[0]], roles[keys[1]]
            rows = sorted([*rows, *_data_among_comments(table, header, ends, rows)]) if table.comments else rows
            if not named and _is_data(header, ends, rows):
                return None
            _refuse_data_above(table, header, ends, rows)
            return _with_units_row(Layout(roles, header.cells, rows), ends)
    return None


def _data_among_comments(table: Table, header: Row, ends: tuple[int, int], rows: list[Row]) -> list[Row]:
    """Under a header, a row that has the table's shape is data even if it begins like a comment, as '#101,a,b' does."""
    names = {row.cell(end) for row in rows for end in ends}

    def is_data(row: Row) -> bool:
        bare = row.cells[0].lstrip("#/% ")
        fits = len(row.cells) == len(header.cells) if table.delimiter == " " else len(row.cells) <= len(header.cells)
        fits = fits or (table.delimiter != " " and all(row.cell(end) in names for end in ends))
        if not (row.line > header.line and bare and fits and all(map(row.cell, ends))):
            return False
        if names_both_ends([bare, *row.cells[1:]]) or (0 in ends and row.cells[0] not in names and bare in names):
            return False  # the mark stands before a heading or a node, and so is no part of a name
        is_prose = row.cells[0].lstrip("#/%")[0] == " "
        return not is_prose or all(row.cell(end) in names for end in ends)

    return list(filter(is_data, table.comments))


def _with_units_row(layout: Layout, ends: tuple[int, int]) -> Layout:
    """A row such as ',,h,min' under the header gives the units of its columns. Merged headings reach into it."""
    cells = layout.rows[0].cells if layout.rows else ["0"]
    first = Row(0, ["" if cell == layout.heading(column) else cell for column, cell in enumerate(cells)])
    has_ends = not any(first.cells) or any(first.cell(end).strip("-[]() ") for end in ends)
    if has_ends or any(re.search(r"\d", cell) or len(cell) > 20 for cell in first.cells):
        return layout
    units = [first.cell(column).strip("-[]() ") for column in range(len(layout.headings))]
    headings = [
        f"{heading} ({unit})" if unit else heading for heading, unit in zip(layout.headings, units, strict=True)
    ]
    return Layout(layout.roles, headings, layout.rows[1:])


def _whole_headings(words: list[str], widths: set[int]) -> list[str]:
    """Between spaces, 'Source Node' and 'Length (km)' are one heading each."""
    tails = r"node|\(.*\)" + ("" if len(words) in widths else "|time|id|name")
    headings = words[:1]
    for word in words[1:]:
        if re.fullmatch(tails, word, re.IGNORECASE):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings


def _is_data(header: Row, ends: tuple[int, int], rows: list[Row]) -> bool:
    """Nodes may be called 'Node1' and 'Node2', or 'Site A' and 'Site B'. Then other rows name them too."""
    names = {row.cell(end) for row in rows if row.cells != header.cells for end in ends}
    is_numbered = header.cell(ends[0])[-1] in "1Aa" and header.cell(ends[1])[-1] in "2Bb"
    return is_numbered and any(header.cell(end) in names for end in ends)


def _refuse_data_above(table: Table, header: Row, ends: tuple[int, int], rows: list[Row]) -> None:
    """Refuse rows of data above the header, which happens when a sheet is sorted together with its header."""
    names = {row.cell(end) for row in rows for end in ends} - {""}
    for row in table.rows[:_MOST_TITLE_ROWS]:
        looks_alike = len(row.cells) == len(header.cells) and any(row.cell(end) in names for end in ends)
        counts_rows = len(row.cells) == 2 and row.cells[0].isdigit() and row.cells[1] == str(len(rows))
        if row.line < header.line and looks_alike and not counts_rows:
            raise InputError(f"{table.place(row)}: this looks like data, but the header is on line {header.line}")


def _commented_header(table: Table) -> list[Row]:
    """'# source target' just above the data."""
    data = next(iter(without_titles(table)), None)
    above = [row for row in table.comments if data and row.line < data.line]
    if not (data and above):
        return []
    line, (first, *rest) = above[-1]
    bare = first.lstrip("#/% ")
    cells = [bare, *rest] if bare or len(rest) < len(data.cells) else rest
    return [Row(line, cells)] if len(cells) == len(data.cells) else []


def without_titles(table: Table) -> list[Row]:
    """The rows from the first that is more than one cell of words."""
    for position, row in enumerate(table.rows):
        if sum(map(bool, row.cells)) > 1 or is_number(row.cells[-1]):
            return table.rows[position:]
    return []


def commented_out(table: Table, layout: Layout) -> str | None:
    """A warning of the rows that begin like a comment and have the shape of data, whichever they were taken for."""
    first, lines = layout.rows[0] if layout.rows else None, {row.line for row in layout.rows} if table.comments else ()
    taken = [row for row in table.comments if row.line in lines]
    shaped = [row for row in table.comments if first and len(row.cells) == len(first.cells) and row.cells[0] != "#"]
    shaped = [row for row in shaped if not names_both_ends([cell.lstrip("#/% ") for cell in row.cells])]
    if first and any(map(is_number, first.cells)):  # then words alone above it are a header
        shaped = [row for row in shaped if row.line > first.line or any(map(is_number, row.cells))]
    warnings = []
    if taken:
        warnings.append(f"took {len(taken)} row(s) that begin like a comment as data, from line {taken[0].line}")
    if skipped := [row for row in shaped if row.line not in lines]:
        cause = f"skipped {len(skipped)} row(s) as comments, from line {skipped[0].line}"
        warnings.append(f"{cause}; put a name like '#1' in quotes")
    return "; ".join(warnings) or None
