"""Workbooks and data frames as tables of text."""

import datetime
import io
import logging
import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

from rwa_bench.instances.formats.limits import MOST_COLUMNS, MOST_LIGHTPATHS, MOST_UNPACKED_BYTES, refuse_beyond
from rwa_bench.instances.formats.tables.columns import names_both_ends
from rwa_bench.instances.formats.tables.delimited import Row, Table, trimmed
from rwa_bench.instances.formats.tables.other_workbooks import cell_values
from rwa_bench.runtime.errors import InputError, quoted

log = logging.getLogger("rwa_bench")

# For each content: the option that names its sheet, the titles that suggest it, and those that do less so.
_SHEETS = {
    "demands": ("--sheet", "demand|booking|request", "traffic|service"),
    "links": ("--link-sheet", "link|edge|topolog|fib", "network|adjacen"),
}

TYPED = "typed"
"""In place of a delimiter: numbers were stored as numbers, so their point is a decimal point."""


def is_workbook(data: bytes) -> bool:
    """Any zip that is not plainly something else, so that a damaged workbook is reported as one."""
    if not data.startswith(b"PK\x03\x04"):
        return data.startswith(b"\xd0\xcf\x11\xe0")
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return b"demandMatrix" not in data[:1000]
    return bool({"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml"} & set(names))


def read_workbook(data: bytes, path: Path, sheet: str | None, holding: str) -> Table:
    """The named sheet; else the only one whose title or header fits what it should be `holding`."""
    tables, titles = read_sheets(data, path, sheet)
    return _choose_sheet(tables, path, holding, titles)


def read_sheets(data: bytes, path: Path, sheet: str | None) -> tuple[dict[str, Table], list[str]]:
    """The named sheet, or all, by title; and the titles of all."""
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
        refuse_beyond(MOST_UNPACKED_BYTES, sum(member.file_size for member in members), "bytes when unpacked", path)
        if not any(re.fullmatch(r"xl/workbook\w*\.xml", member.filename) for member in members):
            return _other_sheets(data, path, sheet)
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            tables = {
                page.title: _read_sheet(page, formulas[page.title], f"{path}, sheet {quoted(page.title)}")
                for page in values.worksheets
                if sheet in (None, page.title)
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(f"{path}: not a readable workbook ({error}); save it as xlsx or CSV") from None
    return tables, values.sheetnames


def _other_sheets(data: bytes, path: Path, sheet: str | None) -> tuple[dict[str, Table], list[str]]:
    sheets, tables = cell_values(data, path), {}
    for title in [title for title in sheets if sheet in (None, title)]:
        table = tables[title] = Table(f"{path}, sheet {quoted(title)}", [], TYPED)
        for line, values in sheets[title]:
            refuse_beyond(3 * MOST_LIGHTPATHS, line, "rows", table.origin)
            if texts := trimmed([_cell_text(value) for value in values]):
                refuse_beyond(MOST_COLUMNS, len(texts), "columns", table.origin)
                table.rows.append(Row(line, texts))
    return tables, list(sheets)


def _choose_sheet(tables: dict[str, Table], path: Path, holding: str, titles: list[str]) -> Table:
    option, *hints = _SHEETS[holding]
    filled = {title: table for title, table in tables.items() if any(len(row.cells) > 1 for row in table.rows)}
    named, second_best = ([title for title in filled if re.search(hint, title, re.IGNORECASE)] for hint in hints)
    headed = [title for title in filled if any(names_both_ends(row.cells) for row in filled[title].rows[:50])]
    if (
        len(
            chosen := named
            or (headed if len(headed) == 1 and not _is_links(headed[0], holding) else second_best or headed)
            or list(filled)
        )
        != 1
    ):
        cause = f"several sheets could hold the {holding}" if chosen else "no table was found"
        raise InputError(f"{path}: {cause}; choose among {', '.join(map(quoted, titles))} with {option}")
    if len(filled) > 1:
        log.warning("%s: took the %s from the sheet %s; %s names another", path, holding, quoted(chosen[0]), option)
    return filled[chosen[0]]


def _is_links(title: str, holding: str) -> bool:
    """Beside a matrix of traffic, the only sheet with a header may be that of the links."""
    return holding == "demands" and bool(re.search(_SHEETS["links"][1], title, re.IGNORECASE))


def _read_sheet(page: Any, formulas: Any, origin: str) -> Table:
    """A formula that was never calculated stands as its text, so that it cannot pass for an empty cell."""
    page.reset_dimensions()  # some writers state them wrongly
    formulas.reset_dimensions()
    table, written, line_written = Table(origin, [], TYPED), formulas.iter_rows(values_only=True), 0
    for line, cells in enumerate(page.iter_rows(), 1):
        refuse_beyond(3 * MOST_LIGHTPATHS, line, "rows", origin)
        texts = [_cell_text(cell.value, cell.number_format or "") for cell in cells]
        if blanks := [k for k, cell in enumerate(cells) if cell.value is None and cell.data_type == "n"]:
            as_written, line_written = next(islice(written, line - line_written - 1, None)), line
            for column in blanks:
                texts[column] = f"{as_written[column]} (never calculated)" if as_written[column] else ""
        if texts := trimmed(texts):
            refuse_beyond(MOST_COLUMNS, len(texts), "columns", origin)
            table.rows.append(Row(line, texts))
    return table


def _cell_text(value: Any, number_format: str = "") -> str:
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value -= datetime.datetime(1899, 12, 31)  # a clock time of 24:00 or later
    if isinstance(value, datetime.timedelta):
        minutes, rest = divmod(value, datetime.timedelta(minutes=1))
        fraction = f".{rest.microseconds:06}" if rest.microseconds else ""
        return f"{minutes // 60:02}:{minutes % 60:02}:{rest.seconds:02}{fraction}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0{2,20}", number_format):
        return str(value).zfill(len(number_format))
    return "" if value is None else str(value)


def frame_table(frame: Any, origin: str) -> Table:
    """A pandas frame, with its column names as line 1. An index that has a name is a column too."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    records = [list(frame.columns), *cells.itertuples(index=False, name=None)]
    if list(frame.columns) == list(range(len(frame.columns))):
        records[0] = []
    rows = (Row(line, trimmed([_cell_text(value) for value in record])) for line, record in enumerate(records, 1))
    return Table(origin, [row for row in rows if row.cells], TYPED)
