"""One grid of cells, written as CSV, xlsx, xls and ods by libraries that the readers do not share."""

import csv
import datetime
import io
from dataclasses import dataclass, field

import openpyxl
import xlwt
from odf import opendocument, style, table, text
from openpyxl.utils.datetime import MAC_EPOCH

ERROR = "#DIV/0!"
DAY = datetime.timedelta(days=1)


@dataclass
class Grid:
    """A time is a timedelta. A merge is (first row, last row, column), and all its cells have the same value."""

    rows: list
    merges: list = field(default_factory=list)
    hidden_rows: tuple = ()
    has_hidden_sheet: bool = False
    counts_from_1904: bool = False
    clock_format: str = "[h]:mm"
    delimiter: str = ","
    announces_delimiter: bool = False

    def cells(self):
        covered = {(row, column) for first, last, column in self.merges for row in range(first + 1, last + 1)}
        for row, values in enumerate(self.rows):
            yield from ((row, k, v) for k, v in enumerate(values) if v not in (None, "") and (row, k) not in covered)

    def sheets(self):
        stale = Grid([["demand", "source", "target", "wavelength", "path"], ["x", "old", "older", 1, "old > older"]])
        return [("lightpaths and links", stale, True)] * self.has_hidden_sheet + [("Sheet 2", self, False)]


def as_csv(grid, path):
    def shown(value):
        is_time = isinstance(value, datetime.timedelta)
        return "{:02}:{:02}".format(*divmod(int(value.total_seconds()) // 60, 60)) if is_time else value

    file = io.StringIO(f"sep={grid.delimiter}\r\n" * grid.announces_delimiter)
    file.seek(0, io.SEEK_END)
    csv.writer(file, delimiter=grid.delimiter).writerows(map(shown, row) for row in grid.rows)
    path.write_bytes(file.getvalue().encode("utf-8-sig"))


def as_xlsx(grid, path):
    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH if grid.counts_from_1904 else book.epoch
    for title, content, is_hidden in grid.sheets():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if is_hidden else "visible"
        for row, column, value in content.cells():
            is_time = isinstance(value, datetime.timedelta)
            cell = sheet.cell(row + 1, column + 1, value / DAY if is_time else value)
            cell.number_format = grid.clock_format if is_time else cell.number_format
        for first, last, column in content.merges:
            sheet.merge_cells(start_row=first + 1, end_row=last + 1, start_column=column + 1, end_column=column + 1)
        for row in content.hidden_rows:
            sheet.row_dimensions[row + 1].hidden = True
    book.save(path)


def as_xls(grid, path):
    book = xlwt.Workbook()
    book.dates_1904 = grid.counts_from_1904
    formats = {datetime.timedelta: grid.clock_format, datetime.datetime: "yyyy-mm-dd hh:mm"}
    for title, content, is_hidden in grid.sheets():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        sheet.visibility = int(is_hidden)
        for first, last, column in content.merges:
            sheet.merge(first, last, column, column)
        for row, column, value in content.cells():
            look = xlwt.easyxf(num_format_str=formats.get(type(value), "General"))
            if value == ERROR:
                sheet.row(row).set_cell_error(column, value)
            else:
                sheet.write(row, column, value / DAY if isinstance(value, datetime.timedelta) else value, look)
        for row in content.hidden_rows:
            sheet.row(row).hidden = True
    book.save(path)


def ods_cell(value):
    if isinstance(value, datetime.timedelta):
        cell = table.TableCell(valuetype="time", timevalue="PT{}H{}M00S".format(*divmod(value // (DAY / 1440), 60)))
    elif isinstance(value, datetime.datetime):
        cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
    elif isinstance(value, str):
        cell = table.TableCell(
            valuetype="string", **({"stringvalue": "", "formula": "of:=1/0"} if value == ERROR else {})
        )
    else:
        cell = table.TableCell(valuetype="float", value=value)
    cell.addElement(text.P(text=str(value)))
    return cell


def as_ods(grid, path):
    book, hiding = opendocument.OpenDocumentSpreadsheet(), style.Style(name="hiding", family="table")
    hiding.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hiding)
    for title, content, is_hidden in grid.sheets():
        book.spreadsheet.addElement(sheet := table.Table(name=title, **({"stylename": hiding} if is_hidden else {})))
        cells = {(row, column): ods_cell(value) for row, column, value in content.cells()}
        for first, last, column in content.merges:
            cells.setdefault((first, column), table.TableCell()).setAttribute("numberrowsspanned", last - first + 1)
            cells |= {(row, column): table.CoveredTableCell() for row in range(first + 1, last + 1)}
        for row, values in enumerate(content.rows):
            sheet.addElement(line := table.TableRow(visibility="collapse" if row in content.hidden_rows else "visible"))
            for column in range(len(values)):
                line.addElement(cells.get((row, column)) or table.TableCell())
            line.addElement(table.TableCell(numbercolumnsrepeated=16_000))
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_048_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    book.save(str(path))


def in_every_container(grid, folder):
    for suffix, write in {"csv": as_csv, "xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}.items():
        write(grid, path := folder / f"table.{suffix}")
        yield path
