"""The sheets of xlsx, by openpyxl, and of xls, by xlrd."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import iterparse

import openpyxl
import xlrd
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from rwa_bench.instances.formats.tables.sheet import DAY_ZERO, Sheet, as_shown, cell_text, never_calculated


def xlsx_sheets(data: bytes, only: str | None) -> Iterator[Sheet]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    day_zero = DAY_ZERO[1904 if book.epoch == MAC_EPOCH else 1900]
    has_struck_font, awaits_calculation = any(font.strike for font in book._fonts), _asks_for_calculation(data)
    for page in book.worksheets:
        sheet = Sheet(page.title, page.sheet_state != "visible")
        if only in (None, page.title):
            page.reset_dimensions()  # some writers state them wrongly
            for line, cells in enumerate(page.iter_rows(), 1):
                sheet.add(line, [cell_text(as_shown(cell.value), cell.number_format or "", day_zero) for cell in cells])
                if has_struck_font and any(cell.value is not None and cell.font.strike for cell in cells):
                    sheet.struck_lines.add(line)
            _add_structure(sheet, page, awaits_calculation)
        yield sheet


def _asks_for_calculation(data: bytes) -> bool:
    """A program that cannot calculate its formulas asks for that on loading. openpyxl assumes it of every workbook."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    return bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings))


def _add_structure(sheet: Sheet, page: Any, awaits_calculation: bool) -> None:
    """What openpyxl tells only of a workbook that it holds whole: merged ranges, hidden rows, and formulas."""
    line, formulas = 0, defaultdict[int, list[tuple[int, str, str]]](list)
    for _, element in iterparse(page._get_source()):
        if element.tag.endswith("}mergeCell"):
            left, top, right, bottom = range_boundaries(element.get("ref"))
            sheet.merged.append((range(top, bottom + 1), range(left - 1, right)))
        elif element.tag.endswith("}row"):
            line = int(element.get("r", line + 1))
            if element.get("hidden") in ("1", "true"):
                sheet.hidden_lines.add(line)
            for count, cell in enumerate(element, 1):
                if len(cell) and cell[0].tag.endswith("}f") and cell.get("t", "n") == "n":
                    column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else count
                    formulas[column - 1].append((line, cell[0].text or "", cell.findtext("{*}v") or ""))
            element.clear()
    for column, cells in formulas.items():
        # Such a program may store 0 in place of every result.
        has_no_results = awaits_calculation and all(value in ("", "0") for _, _, value in cells)
        for line, formula, value in cells:
            if has_no_results or not value:
                sheet.put(line, column, never_calculated(formula))


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for page in book.sheets():
        sheet = Sheet(page.name, bool(page.visibility))
        sheet.merged = [(range(top + 1, below + 1), range(*columns)) for top, below, *columns in page.merged_cells]
        sheet.hidden_lines = {row + 1 for row, facts in page.rowinfo_map.items() if facts.hidden}
        for line, cells in enumerate(page.get_rows(), 1):
            texts = [_xls_text(book, cell) for cell in cells]
            if set(filter(None, texts)) == {never_calculated("")}:
                sheet.blank_formula_lines.add(line)
                continue
            sheet.add(line, texts)
            fonts = (book.xf_list[cell.xf_index].font_index for cell, text in zip(cells, texts, strict=True) if text)
            if any(book.font_list[font].struck_out for font in fonts):
                sheet.struck_lines.add(line)
        yield sheet


def _xls_text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # only a formula gives an empty text
        return never_calculated("")
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
    value, shown = cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if cell.ctype == xlrd.XL_CELL_DATE or is_date_format(shown):
        value = from_excel(value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH, is_timedelta_format(shown))
    return cell_text(as_shown(value), shown, DAY_ZERO[1904 if book.datemode else 1900])
