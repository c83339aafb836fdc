"""Tables on standard output. The summary comes last, since the end is what stays on the screen."""

import textwrap
from itertools import zip_longest
from typing import TYPE_CHECKING

from rich.cells import cell_len, chop_cells
from rich.console import Console

from rwa_bench.runtime.errors import printable

if TYPE_CHECKING:
    from rwa_bench.campaign.tables.all_tables import Tables
    from rwa_bench.campaign.tables.table_model import Entry, Table

_COLUMNS, _LEAST_COLUMNS_OF_A_NAME, _GAP = 100, 20, "  "
_FEW_ROWS = 25


def plain_console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_tables(tables: "Tables", details: bool = False) -> None:
    from rwa_bench.campaign.tables.carried_loads import carried_table
    from rwa_bench.campaign.tables.headline import headlines_of
    from rwa_bench.campaign.tables.paper_tables import comparison_table
    from rwa_bench.campaign.tables.shown_tables import gap_table, summary_table

    if details or len(tables.gaps) <= _FEW_ROWS:
        _print_table(gap_table(tables, "terminal"))
    else:
        if tables.is_grouped and len(tables.groups) <= _FEW_ROWS:
            _print_table(comparison_table(tables, "terminal"), only_if_it_fits=True)
        _print_text(f"--details prints the {len(tables.gaps)} rows of single instances, which gaps.csv also has.")
    _print_table(carried_table(tables, "terminal"))
    summary = summary_table(tables, "terminal")
    for caveat in tables.caveats:
        _print_text(f"({caveat.mark}) {caveat.text}" if caveat.mark else caveat.text)
    _print_text(summary.explanation)
    print()
    for headline in headlines_of(tables):
        _print_text(" ".join(filter(None, headline)))
        print()
    print(*_lines(summary), sep="\n")


def _print_text(text: str) -> None:
    if text:
        print(textwrap.fill(printable(text), _COLUMNS, break_on_hyphens=False))


def _print_table(table: "Table", only_if_it_fits: bool = False) -> None:
    lines = _lines(table)
    if lines and not (only_if_it_fits and max(map(cell_len, lines)) > _COLUMNS):
        print(*lines, sep="\n")
        _print_text(table.explanation)
        print()


def _lines(table: "Table") -> list[str]:
    """Where it would be too wide, headings and names take further lines, and optional columns go. No figure is cut."""
    if not (rows := [row for section in table.sections for row in section.rows]):
        return []
    columns = [_texts(list(entries)) for entries in zip(*rows, strict=True)]
    headings = [[_one_line(heading.text)] for heading in table.headings]

    def widths() -> list[int]:
        return [max(map(cell_len, (*heading, *texts))) for heading, texts in zip(headings, columns, strict=True)]

    def excess() -> int:
        return sum(widths()) + len(_GAP) * (len(columns) - 1) - _COLUMNS

    for heading, texts in sorted(zip(headings, columns, strict=True), key=lambda each: -len(each[0][0])):
        if excess() > 0:
            heading[:] = textwrap.wrap(
                heading[0], max(*map(cell_len, texts), 8), break_long_words=False, break_on_hyphens=False
            )
    room = widths()
    optional = [place for place, heading in enumerate(table.headings) if heading.is_optional]
    if optional and excess() > max(room[0] - _LEAST_COLUMNS_OF_A_NAME, 0):
        return _lines(_without(table, optional[-1]))
    if table.headings[0].is_text and excess() > 0:
        room[0] = max(room[0] - excess(), min(room[0], _LEAST_COLUMNS_OF_A_NAME))

    def joined(cells: tuple[str, ...]) -> str:
        pads = (" " * (width - cell_len(cell)) for width, cell in zip(room, cells, strict=True))
        sides = zip(table.headings, cells, pads, strict=True)
        return _GAP.join(cell + pad if heading.is_text else pad + cell for heading, cell, pad in sides).rstrip()

    lines = [joined(cells) for cells in zip_longest(*(each[::-1] for each in headings), fillvalue="")][::-1]
    lines.append("─" * (sum(room) + len(_GAP) * (len(room) - 1)))
    texts_by_row = zip(*columns, strict=True)
    for section in table.sections:
        if title := ": ".join(filter(None, [section.title, section.facts])):
            lines += textwrap.wrap(_one_line(title), _COLUMNS, break_on_hyphens=False)
        for _ in section.rows:
            name, *others = next(texts_by_row)
            first, *rest = chop_cells(name, room[0]) or [""]
            lines += [joined((first, *others)), *rest]
    return lines


def _without(table: "Table", column: int) -> "Table":
    sections = [each._replace(rows=[row[:column] + row[column + 1 :] for row in each.rows]) for each in table.sections]
    return table._replace(headings=table.headings[:column] + table.headings[column + 1 :], sections=sections)


def _texts(entries: "list[Entry]") -> list[str]:
    """The marks stand apart on the right, so that the digits stay in line."""
    marks = [f"({entry.marks})" if entry.marks else "" for entry in entries]
    room = max(map(len, marks))
    return [_one_line(entry.text) + mark.ljust(room) for entry, mark in zip(entries, marks, strict=True)]


def _one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")
