"""Rows as a workbook. Text is never a formula, and a number that a sheet would round is text."""

import datetime
import io
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from rwa_bench.runtime.errors import printable

_WIDEST_COLUMN, _ROWS_MEASURED = 70, 500


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """Each sheet's first row is its header."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, (header, *rows) in sheets.items():
        sheet = book.create_sheet(title)
        for column, values in enumerate(zip(header, *rows[:_ROWS_MEASURED], strict=True), 1):
            letter = openpyxl.utils.get_column_letter(column)
            sheet.column_dimensions[letter].width = min(max(len(str(value)) for value in values) + 4, _WIDEST_COLUMN)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", f"A1:{letter}{len(rows) + 1}"
        headings = [_cell(openpyxl, sheet, heading) for heading in header]
        for heading in headings:
            heading.font = openpyxl.styles.Font(bold=True)
        sheet.append(headings)
        for row in rows:
            sheet.append([_cell(openpyxl, sheet, value) for value in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def _cell(openpyxl: Any, sheet: Any, value: object) -> Any:
    if value is None or (isinstance(value, int | Decimal) and Decimal(f"{Decimal(value):.15g}") == value):
        return value
    if isinstance(value, datetime.datetime):  # a sheet knows no zones
        cell = openpyxl.cell.WriteOnlyCell(sheet, value.replace(tzinfo=None))
        cell.number_format = "yyyy-mm-dd hh:mm" + (":ss" if value.second else "") + (' "UTC"' if value.tzinfo else "")
        return cell
    cell = openpyxl.cell.WriteOnlyCell(sheet, printable(str(value)))
    cell.data_type = "s"
    return cell
