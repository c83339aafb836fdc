"""Delimited text as rows of cells, however it was saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from rwa_bench.instances.formats.limits import MOST_COLUMNS, MOST_LINES, refuse_beyond
from rwa_bench.instances.formats.tables.columns import is_known_header, names_both_ends
from rwa_bench.runtime.errors import InputError, quoted

TYPED = "typed"
"""In place of a delimiter: numbers were stored as numbers, so their point is a decimal point."""
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_LINES = 200
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*|,\d+)?|[.,]\d+)([eE][+-]?\d+)?")
_CODE_FENCE = re.compile(r"^ {0,3}(```|~~~)[\w-]{0,20}[ \t]{0,20}$", re.MULTILINE)
_ERROR = re.compile(r"#[A-Z][A-Z/0_]+[!?]|#N/[AD]|#NV|#=.* \(never calculated\)", re.DOTALL)
_COMMENT = re.compile(rf"(?!({_ERROR.pattern})([\s,;|]|$))(#|//|%(\s|%|$))")


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and without empty cells at the end."""

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass
class Table:
    """`rows` has no empty rows and no comments."""

    origin: str
    rows: list[Row]
    delimiter: str = ""
    comments: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def place(self, row: Row) -> str:
        return f"{self.origin}, line {row.line}"

    def add(self, row: Row, is_commented_out: bool = False) -> None:
        refuse_beyond(MOST_COLUMNS, len(row.cells), "columns", self.place(row))
        is_remark = is_commented_out or (len(row.cells) == 1 and is_comment(row.cells[0]))
        (self.comments if is_remark else self.rows).append(row)

    def refuse_errors(self, rows: Iterable[Row], columns: Iterable[int] | None = None) -> None:
        """Refuse a spreadsheet's error, such as #REF!, in any of the columns that count."""
        wanted = None if columns is None else sorted(columns)
        for row in rows:
            for column in range(len(row.cells)) if wanted is None else wanted:
                if is_error(cell := row.cell(column)):
                    from openpyxl.utils import get_column_letter

                    name = f"{get_column_letter(column + 1)}{row.line}"
                    advice = "; open the workbook in a spreadsheet program and save it as xlsx" * cell.startswith("#=")
                    raise InputError(f"{self.place(row)}: the cell {name} holds the error {quoted(cell)}{advice}")


def is_error(cell: str) -> bool:
    return cell[:1] == "#" and bool(_ERROR.fullmatch(cell))


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def rough_value(number: str) -> float:
    """The value of a cell that `is_number`, for uses where only its rough size matters."""
    return float(number.replace(",", "."))


def counts_up(cells: list[str]) -> bool:
    """1, 2, 3 or L0, L1, L2."""
    stem = "".join(cells[:1]).rstrip("0123456789")
    return bool(cells) and any(all(cell == f"{stem}{k}" for k, cell in enumerate(cells, base)) for base in (0, 1))


def trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def without_program_syntax(text: str) -> str:
    """Lines such as '(1, 2, 100),' or '0 1 1 0;' lose what is left of the program that they were copied from."""
    text = re.sub(r" \{('[^{}\n]{0,500})?\}$", "", text, flags=re.MULTILINE)  # networkx's dictionary of attributes
    if re.search(r"^[ \t]{0,20}[(\[]+[-\d'\"]", text[:5000], re.MULTILINE):
        text = re.sub(r"[()\[\]']", "", re.sub(r"[)\]] ?,", "\n", text).replace("\n\n", "\n"))
    bare, ended = re.subn(r";[ \t]{0,20}$", "", text, flags=re.MULTILINE)
    return bare if ended > text.count("\n") / 3 else text


def parse_table(text: str, origin: str, has_comments: bool = True) -> Table:
    refuse_beyond(MOST_LINES, text.count("\n"), "lines", origin)
    text = _CODE_FENCE.sub("", text)  # what is left of copying it from a chat or a README
    if announced := re.match(r'\s*"?sep=(.)"?[;,\t]*\n', text[:200], re.IGNORECASE):
        delimiter, text = announced[1], "\n" * announced[0].count("\n") + text[announced.end() :]
    else:
        delimiter = _delimiter(text)
    table = Table(origin, [], delimiter)
    for row, is_remark in _split(text, delimiter, origin, has_comments):
        table.add(row, is_remark)
    if delimiter == "\t" and len({line.count("\t") for line in text.split("\n")} - {0}) > 1:
        # Where tabs are doubled to align the columns, the rows are even only without the gaps.
        closed = [Row(line, [cell for cell in cells if cell]) for line, cells in table.rows]
        if len({len(row.cells) for row in closed} - {1}) == 1 < len({len(row.cells) for row in table.rows} - {1}):
            table.rows = closed
    return table


def _split(text: str, delimiter: str, origin: str, has_comments: bool = True) -> Iterator[tuple[Row, bool]]:
    lines, number = io.StringIO(text), 0
    for line in lines:
        number += 1
        first, is_remark = number, has_comments and is_comment(line.lstrip())
        if delimiter == " ":
            line = re.sub(r"[\t\xa0]", " ", line).strip()
            line = line if is_remark or '"' in line else line.partition(" # ")[0]
        if '"' not in line or (is_remark and not _may_quote_a_cell(line, delimiter)):
            cells = line.split() if delimiter == " " else line.split(delimiter)
        else:
            try:
                # A quoted cell may run over several lines; the reader takes them as it needs them.
                reader = csv.reader(_from(line, lines), delimiter=delimiter, skipinitialspace=True)
                cells, number = next(reader), number + reader.line_num - 1
            except csv.Error:
                raise InputError(f"{origin}, line {first}: a quotation mark is not closed") from None
        if cells := trimmed(cells):
            yield Row(first, cells), is_remark


def _may_quote_a_cell(remark: str, delimiter: str) -> bool:
    """A row such as '#101,"Ash, North"' may be data. A stray quotation mark in a sentence must not swallow lines."""
    first = remark.partition(delimiter)[0]
    return delimiter != " " and f'{delimiter}"' in remark and '"' not in first and " " not in first.strip()[:2]


def _from(line: str, lines: Iterator[str]) -> Iterator[str]:
    yield line
    for following in lines:  # noqa: UP028  ('yield from' would close the file when this is dropped)
        yield following
    raise csv.Error


def _delimiter(text: str) -> str:
    """The one under which a header appears; else the one that gives the most even rows."""
    sample = "\n".join(islice((line for line in text[:2_000_000].split("\n") if line.strip()), _SAMPLE_LINES))
    parsed: dict[str, list[list[str]]] = {}
    for delimiter in _DELIMITERS:
        parsed[delimiter] = []
        with suppress(InputError):  # the sample may end inside a quoted cell
            parsed[delimiter].extend(row.cells for row, is_remark in _split(sample, delimiter, "") if not is_remark)

    def evenness(delimiter: str) -> float:
        widths = Counter(len(cells) for cells in parsed[delimiter] if len(cells) > 1)
        # With a visible delimiter, rows may lack their last cells.
        even = max(widths.values(), default=0) if delimiter == " " else widths.total()
        return even / max(1, len(parsed[delimiter]))

    for delimiter in _DELIMITERS[:-1]:
        if any(map(is_known_header, parsed[delimiter])) and evenness(delimiter) > 0.3:
            return delimiter
    if any(map(names_both_ends, parsed[" "][:1])) and evenness(" ") == 1 and '"' in sample:
        return " "
    if parsed["\t"] == parsed[" "] and re.search(r"^#.*\w\t", sample, re.MULTILINE):
        return "\t"  # the rows allow both, and a header in a comment may have spaces in its headings
    best = max(_DELIMITERS, key=lambda delimiter: evenness(delimiter) * (0.7 if delimiter == " " else 1))
    spaced = [cells for cells in parsed[" "] if len(cells) > 1]
    # Spaces between numbers separate them, whatever tabs or decimal commas there are as well.
    only_numbers = all(is_number(cell) for cells in spaced for cell in cells) and "\t\t" not in sample
    decimal_commas = best == "," and all(
        len(cells) > 2 and all("," not in cell or is_number(cell) for cell in cells) for cells in spaced
    )
    return " " if evenness(" ") >= evenness(best) > 0 and (only_numbers or decimal_commas) else best
