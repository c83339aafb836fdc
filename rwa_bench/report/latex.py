"""The tables for a paper, no wider than its page or column. They need the package booktabs and nothing else."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.carried_loads import carried_table
from rwa_bench.campaign.tables.paper_tables import comparison_table, instance_table, paper_gap_table
from rwa_bench.campaign.tables.shown_tables import summary_table
from rwa_bench.campaign.tables.table_model import Entry, Heading, Table
from rwa_bench.instances.formats.text import write_text
from rwa_bench.report.latex_text import escaped, figure, points, stacked, superscript, wrapped
from rwa_bench.runtime.settings import FigureWidth

_TABLES = {
    "summary": summary_table,
    "gaps": paper_gap_table,
    "comparison": comparison_table,
    "instances": instance_table,
}
_POINTS = {"page": 510, "column": 250}
"""The widths on an IEEE page, less a small margin."""
_POINTS_OF_A_NAME = {"page": 100, "column": 72}
_POINTS_OF_A_HEADING, _POINTS_OF_A_TITLE = 48, 280
"""Longer names are wrapped."""
_PADDINGS = 4, 3, 2
"""On each side of a cell, in points."""
_WIDER_FONT = 1.15
"""Computer Modern against Times."""
_LINES_A_PAGE = 48
"""A tabular cannot run over a page, so a long table is several."""


class _Set(NamedTuple):
    """A cell as LaTeX."""

    code: str
    points: float
    lines: int = 1


class _Column(NamedTuple):
    heading: Heading
    top: _Set
    cells: list[_Set]
    """The column's cells in all sections."""

    @property
    def points(self) -> float:
        return max(cell.points for cell in (self.top, *self.cells))


def write_latex(folder: Path, tables: Tables, width: FigureWidth) -> None:
    for name, table_of in _TABLES.items():
        write_text(folder / f"{name}.tex", rendered(table_of(tables, width), width))
    if (carried := carried_table(tables, width)).sections:
        write_text(folder / "carried.tex", rendered(carried, width))


def rendered(table: Table, width: FigureWidth) -> str:
    """No float and no caption, so that it can be put into the paper's own."""
    rows = [row for section in table.sections for row in section.rows]
    columns = [_column(heading, [row[k] for row in rows], width) for k, heading in enumerate(table.headings)]
    padding = min(_PADDINGS, key=partial(_drawbacks, columns, _POINTS[width]))
    tabulars = [each for block in _blocks(columns, _POINTS[width], padding) for each in _tabulars(table, block, width)]
    notes = [escaped(table.explanation), *(superscript(each.mark) + escaped(each.text) for each in table.caveats)]
    note = (
        f"\\par\\smallskip\\noindent{{\\raggedright {text}\\par}}\n" if (text := " ".join(filter(None, notes))) else ""
    )
    start = "% Made by rwa-bench. It needs \\usepackage{booktabs}.\n"
    start += f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{padding}pt}}\n"
    return start + "\\par\\medskip\n".join(tabulars) + note + "\\par}\n"


def _drawbacks(columns: list[_Column], room: float, padding: int) -> tuple[int, bool, int]:
    """Gravest first: the blocks that the table needs, columns that nearly touch, and its blocks in a wider font."""
    blocks, in_wider_font = (len(_blocks(columns, each, padding)) for each in (room, room / _WIDER_FONT))
    return blocks, padding == min(_PADDINGS), in_wider_font


def _words(text: str, most_points: float, anchor: str = "t", side: str = "l") -> _Set:
    lines = wrapped(text, most_points)
    return _Set(stacked(lines, anchor, side), max(map(points, lines)), len(lines))


def _column(heading: Heading, entries: list[Entry], width: FigureWidth) -> _Column:
    def cell(entry: Entry) -> _Set:
        if heading.is_text:
            return _words(entry.text, _POINTS_OF_A_NAME[width])
        code = f"\\textbf{{{figure(entry.text)}}}" if entry.is_best else figure(entry.text)
        return _Set(code + superscript(entry.marks), points(entry.text.replace("<=", "<") + entry.marks))

    cells = list(map(cell, entries))
    words = heading.text.replace("/", "/ ").split()
    # Two lines, where its figures are narrower than one.
    halves = (max(points(" ".join(words[:k])), points(" ".join(words[k:]))) for k in range(len(words)))
    room = max(*(each.points for each in cells), min(*halves, _POINTS_OF_A_HEADING, points(heading.text)))
    return _Column(heading, _words(heading.text, room, "b", "l" if heading.is_text else "r"), cells)


def _blocks(columns: list[_Column], most_points: float, padding: int) -> list[list[_Column]]:
    """Columns that do not fit go on in further blocks of about equal size, each of which repeats the keys."""
    keys, others = ([column for column in columns if column.heading.is_key == is_key] for is_key in (True, False))
    blocks = [columns]
    for count in range(1, len(others) + 1):
        blocks = [keys + others[len(others) * k // count : len(others) * (k + 1) // count] for k in range(count)]
        if all(sum(column.points + 2 * padding for column in block) - 2 * padding <= most_points for block in blocks):
            break
    return blocks


def _tabulars(table: Table, columns: list[_Column], width: FigureWidth) -> Iterator[str]:
    sides = "".join("l" if column.heading.is_text else "r" for column in columns)
    head = f"\\noindent\\begin{{tabular}}{{@{{}}{sides}@{{}}}}\n\\toprule\n{_line([c.top for c in columns]).code}"
    page: list[list[_Set]] = []
    for part in chain(_parts(table, columns, width), [[]]):
        if page and (not part or sum(line.lines for line in chain(*page, part)) + len(page) // 2 > _LINES_A_PAGE):
            body = "".join("\\midrule\n" + "".join(line.code for line in lines) for lines in page)
            yield f"{head}{body}\\bottomrule\n\\end{{tabular}}\n"
            page = []
        page.append(part)


def _parts(table: Table, columns: list[_Column], width: FigureWidth) -> Iterator[list[_Set]]:
    """The lines of each section under its title; of a long one, a page at a time."""
    rows = zip(*(column.cells for column in columns), strict=True)
    for section in table.sections:
        titles = []
        if text := ": ".join(filter(None, [section.title, section.facts])):
            title = _words(text, min(0.95 * _POINTS[width], _POINTS_OF_A_TITLE))
            titles = [
                _line(
                    [title._replace(code=f"\\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{\\itshape {title.code}}}")]
                )
            ]
        part = list(titles)
        for _ in section.rows:
            line = _line(list(next(rows)))
            if len(part) > len(titles) and sum(each.lines for each in (*part, line)) > _LINES_A_PAGE:
                yield part
                part = list(titles)
            part.append(line)
        yield part


def _line(cells: list[_Set]) -> _Set:
    return _Set(f"{' & '.join(cell.code for cell in cells)} \\\\\n", 0, max(cell.lines for cell in cells))
