"""The sheets of an OpenDocument workbook, from its XML. The libraries that read it take an error for an empty cell."""

import datetime
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rwa_bench.instances.formats.limits import MOST_COLUMNS, refuse_beyond
from rwa_bench.instances.formats.tables.delimited import is_error
from rwa_bench.instances.formats.tables.sheet import Sheet, as_shown, cell_text, never_calculated

_OFFICE, _STYLE, _TABLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "style", "table")
)
_ERROR_MARK = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_sheets(content: Element) -> Iterator[Sheet]:
    hiding = {style.get(f"{_STYLE}name") for style in content.iterfind(f".//*[@{_TABLE}display='false']/..")} - {None}
    striking = {
        style.get(f"{_STYLE}name")
        for style in content.iter("style")
        if any(each.get(f"{_STYLE}text-line-through-style", "none") != "none" for each in style)
    }
    stated = [each.get(f"{_TABLE}date-value") for each in content.iter("null-date")]
    day_zero = datetime.datetime.fromisoformat(next(filter(None, stated), "1899-12-30"))
    for page in content.iterfind("body/spreadsheet/table"):
        sheet, line = Sheet(page.get(f"{_TABLE}name", ""), page.get(f"{_TABLE}style-name") in hiding), 1
        for row in page.iter("table-row"):
            texts, lines = _row_texts(sheet, row, line, day_zero), range(line, line + _number(row, "rows-repeated"))
            for each in lines if texts else ():
                sheet.add(each, texts)
                if row.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_lines.add(each)
                if striking and any(len(cell) and cell.get(f"{_TABLE}style-name") in striking for cell in row):
                    sheet.struck_lines.add(each)
            line = lines.stop
        yield sheet


def _number(element: Element, of: str) -> int:
    return int(element.get(f"{_TABLE}number-{of}", 1))


def _row_texts(sheet: Sheet, row: Element, line: int, day_zero: datetime.datetime) -> list[str]:
    texts, column = list[str](), 0
    for cell in row:
        repeats, height, width = (_number(cell, of) for of in ("columns-repeated", "rows-spanned", "columns-spanned"))
        if cell.tag == "table-cell" and (text := _text(cell, day_zero)):
            refuse_beyond(MOST_COLUMNS, column + repeats, "columns", f"sheet {sheet.title!r}")
            texts += [""] * (column - len(texts)) + [text] * repeats
            if height * width > 1:
                sheet.merged.append((range(line, line + height), range(column, column + width)))
        column += repeats
    return texts


def _text(cell: Element, day_zero: datetime.datetime) -> str:
    kind, shown = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_words, cell.iterfind("p")))
    if cell.get(_ERROR_MARK) == "error" or is_error(shown):
        return shown if is_error(shown) else "#ERROR!"
    if value := cell.get(f"{_OFFICE}value"):
        return cell_text(as_shown(float(value)), "0" * len(shown) if shown.isdigit() else "")
    if kind == "date":
        return cell_text(datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]), "", day_zero)
    if kind == "time" and (parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return cell_text(datetime.timedelta(days, round(seconds, 3), minutes=minutes, hours=hours))
    if kind == "boolean":
        return cell_text(cell.get(f"{_OFFICE}boolean-value") == "true")
    if not (kind or shown) and (formula := cell.get(f"{_TABLE}formula")):
        return never_calculated(formula.partition("=")[2])
    return cell.get(f"{_OFFICE}string-value") or shown


def _words(element: Element) -> str:
    spaces = " " * min(int(element.get("{urn:oasis:names:tc:opendocument:xmlns:text:1.0}c", 1)), 1000)
    own = {"s": spaces, "tab": "\t", "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_words(child) + (child.tail or "") for child in element)
