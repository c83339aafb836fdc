"""Workbooks and data frames as tables of text."""

import io
import logging
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, Literal

from rwa_bench.instances.formats.limits import MOST_UNPACKED_BYTES, refuse_beyond
from rwa_bench.instances.formats.tables.columns import is_known_header
from rwa_bench.instances.formats.tables.delimited import Table
from rwa_bench.instances.formats.tables.ods import ods_sheets
from rwa_bench.instances.formats.tables.sheet import Sheet, cell_text
from rwa_bench.instances.formats.xml_documents import parse_xml
from rwa_bench.runtime.errors import InputError, first_few, quoted

Holding = Literal["demands", "links", "plan"]
PLAN_SHEETS = ("lightpaths", "summary", "links")
# How to name its sheet, the titles that suggest it, those that do less so, and those of another content.
_SHEETS = {
    "demands": ("--sheet", "demand|booking|request|^lightpaths$", "traffic|service", "link|edge|topolog|fib"),
    "links": ("--link-sheet", "link|edge|topolog|fib", "network|adjacen", "demand|booking|request"),
    "plan": ("the title 'lightpaths'", "^lightpaths$", "plan|lightpath", "link|demand"),
}


def is_workbook(data: bytes) -> bool:
    """Any zip that is not plainly something else, so that a damaged workbook is reported as one."""
    if not data.startswith(b"PK\x03\x04"):
        return data.startswith(b"\xd0\xcf\x11\xe0")
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return b"demandMatrix" not in data[:1000]
    return bool({"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml"} & set(names))


def read_sheets(data: bytes, path: Path, only: str | None) -> list[Sheet]:
    """All of them, though with `only` the others may be left empty."""
    from rwa_bench.instances.formats.tables.excel import xls_sheets, xlsx_sheets  # their libraries load slowly

    try:
        if not data.startswith(b"PK"):
            return list(xls_sheets(data))
        archive = zipfile.ZipFile(io.BytesIO(data))
        refuse_beyond(MOST_UNPACKED_BYTES, sum(each.file_size for each in archive.infolist()), "bytes", "unpacked")
        if "content.xml" in archive.namelist():
            return list(ods_sheets(parse_xml(archive.read("content.xml").decode(), Path("content.xml"))))
        with warnings.catch_warnings(action="ignore"):
            return list(xlsx_sheets(data, only))
    except Exception as error:  # the libraries have no error type of their own for a damaged file
        raise InputError(f"{path}: not a readable workbook ({error}); save it as xlsx or CSV") from None


def chosen_table(sheets: list[Sheet], path: Path, holding: Holding, asked: str | None) -> Table:
    """The sheet that was asked for; else the only one whose title or header fits, and a visible one first."""
    option, best_title, good_title, other_title = _SHEETS[holding]

    def titled(pattern: str, among: list[Sheet]) -> list[Sheet]:
        return [sheet for sheet in among if re.search(pattern, sheet.title, re.IGNORECASE)]

    filled = [s for s in sheets if asked in (None, s.title) and any(len(cells) > 1 for cells in s.cells.values())]
    foreign = [sheet for sheet in titled(other_title, filled) if not titled(best_title, [sheet])]
    visible = [sheet for sheet in filled if not sheet.is_hidden]
    pool = visible if any(sheet not in foreign for sheet in visible) else filled
    headed = [sheet for sheet in pool if any(map(is_known_header, list(sheet.cells.values())[:50]))]
    only_headed = headed if len(headed) == 1 and headed[0] not in foreign else []
    chosen = titled(best_title, pool) or only_headed or titled(good_title, pool) or headed or pool
    if len(chosen) != 1:
        cause = f"several sheets could hold the {holding}" if chosen else "no table was found"
        raise InputError(f"{path}: {cause}; choose among {', '.join(quoted(s.title) for s in sheets)} with {option}")
    title = quoted(chosen[0].title)
    is_plan = chosen[0].title == PLAN_SHEETS[0]
    unread = [quoted(s.title) for s in filled if s is not chosen[0] and not (is_plan and s.title in PLAN_SHEETS)]
    if (unread or chosen[0].is_hidden) and not asked:
        others = f", and none from {first_few(unread, 8)}" if unread else ""
        advice = "its rows must all be on that sheet" if is_plan else f"{option} names another"
        logging.getLogger("rwa_bench").warning(
            "%s: took the %s from the sheet %s%s; %s", path, holding, title, others, advice
        )
    return chosen[0].table(f"{path}, sheet {title}")


def frame_table(frame: Any, origin: str) -> Table:
    """A pandas frame, with its column names as line 1. An index that has a name is a column too."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells, sheet = frame.astype(object).where(frame.notna(), None), Sheet(origin)
    headings = [] if list(frame.columns) == list(range(len(frame.columns))) else list(frame.columns)
    for line, record in enumerate([headings, *cells.itertuples(index=False, name=None)], 1):
        sheet.add(line, [cell_text(value) for value in record])
    return sheet.table(origin)
