"""A sheet as any kind of workbook gives it, and the one way in which that becomes a table."""

import datetime
import logging
import re
from dataclasses import dataclass, field
from typing import Any

from rwa_bench.instances.formats.limits import MOST_COLUMNS, MOST_LINES, refuse_beyond
from rwa_bench.instances.formats.tables.delimited import TYPED, Row, Table, trimmed
from rwa_bench.runtime.errors import first_few

DAY_ZERO = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}


@dataclass
class Sheet:
    """Lines count from 1, and columns from 0."""

    title: str
    is_hidden: bool = False
    cells: dict[int, list[str]] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    """Each with its lines and its columns."""
    hidden_lines: set[int] = field(default_factory=set)
    struck_lines: set[int] = field(default_factory=set)
    """The lines that have a cell whose text is struck through."""
    blank_formula_lines: set[int] = field(default_factory=set)
    """The lines that were left out because they hold only formulas without a value."""

    def add(self, line: int, texts: list[str]) -> None:
        refuse_beyond(MOST_LINES, line, "rows", f"sheet {self.title!r}")
        if cells := trimmed(texts):
            self.cells[line] = cells

    def put(self, line: int, column: int, text: str) -> None:
        cells = self.cells.get(line, []) + [""] * (column + 1)
        self.add(line, [*cells[:column], text, *cells[column + 1 :]])

    def table(self, origin: str) -> Table:
        for lines, columns in self.merged:
            self._fill(lines, columns)
        for lines_with_doubt, doubt in (
            (self.hidden_lines & self.cells.keys(), "its hidden rows count too"),
            (self.struck_lines & self.cells.keys(), "its rows that are struck through count too"),
            (self.blank_formula_lines, "skipped the rows whose formulas all have no value"),
        ):
            if named := [str(line) for line in sorted(lines_with_doubt)]:
                logging.getLogger("rwa_bench").warning("%s: %s: %s", origin, doubt, first_few(named, 8))
        table = Table(origin, [], TYPED)
        for line, cells in sorted(self.cells.items()):
            table.add(Row(line, cells))
        return table

    def _fill(self, lines: range, columns: range) -> None:
        """Words span several columns only as a title does. A row with no cell of its own only adds height."""
        value = Row(0, self.cells.get(lines.start, [])).cell(columns.start)
        first, stop = columns.start, min(columns.stop, MOST_COLUMNS) if value[:1].isdigit() else columns.start + 1
        for line in filter(self.cells.__contains__, lines[:MOST_LINES] if value else ()):
            cells = self.cells[line] + [""] * first
            self.cells[line] = trimmed([*cells[:first], *[value] * (stop - first), *cells[stop:]])


def cell_text(value: Any, number_format: str = "", day_zero: datetime.datetime = DAY_ZERO[1900]) -> str:
    if isinstance(value, datetime.datetime) and 0 <= value.toordinal() - day_zero.toordinal() <= 366:
        value = value.replace(tzinfo=None) - day_zero  # a clock time of 24:00 or later
    if isinstance(value, datetime.timedelta):
        minutes, rest = divmod(value, datetime.timedelta(minutes=1))
        fraction = f".{rest.microseconds:06}" if rest.microseconds else ""
        return f"{minutes // 60:02}:{minutes % 60:02}:{rest.seconds:02}{fraction}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0{2,20}", number_format):
        return str(value).zfill(len(number_format))
    return "" if value is None else str(value).removesuffix(" 00:00:00" if isinstance(value, datetime.date) else "")


def as_shown(value: Any) -> Any:
    """A spreadsheet shows 15 digits of a number. The digits after those are the noise of its arithmetic."""
    return float(f"{value:.15g}") if isinstance(value, float) else value


def never_calculated(formula: str) -> str:
    """The text for a formula without a value. It looks like an error, so that it cannot pass for an empty cell."""
    return f"#={formula} (never calculated)"
