"""Workbooks in .xls and .ods, by calamine. A damaged file can crash that compiled code, so it runs in a child."""

import io
import threading
from pathlib import Path
from typing import Any

from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.errors import InputError
from rwa_bench.runtime.worker import Worker, WorkerError

_MOST_MEMORY = 2**30
_LEAST_SECONDS, _SECONDS_PER_BYTE = 30, 2e-5

_worker, _one_at_a_time = Worker(), threading.Lock()


def cell_values(data: bytes, path: Path) -> dict[str, list[tuple[int, list[Any]]]]:
    """For each sheet, its rows that are not empty, with their numbers."""
    budget = Budget(_LEAST_SECONDS + _SECONDS_PER_BYTE * len(data))
    try:
        with _one_at_a_time:
            sheets = _worker.call(budget, f"{__name__}:read_in_child", data, memory=_MOST_MEMORY)
    except WorkerError as error:
        raise InputError(f"{path}: not a readable workbook ({error}); save it as xlsx or CSV") from None
    if sheets is None:
        raise InputError(f"{path}: its sheets are too large to read; save it as xlsx or CSV")
    return dict(sheets)


def read_in_child(data: bytes) -> dict[str, list[tuple[int, list[Any]]]]:
    import os

    from python_calamine import CalamineWorkbook

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # where it would print its panics
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except BaseException as error:  # a panic is no Exception
        raise RuntimeError(str(error)[:200]) from None
    return {
        name: [(number, row) for number, row in enumerate(rows, 1) if any(value != "" for value in row)]
        for name, rows in sheets.items()
    }
