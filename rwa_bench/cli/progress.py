"""Progress on standard error: a bar in a terminal, and else a line now and then."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rwa_bench.runtime.errors import printable

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

_SECONDS_BETWEEN_COUNTS, _SECONDS_BETWEEN_GAINS = 10.0, 0.25


def _now_and_then(seconds: float) -> Callable[[str], None]:
    last = -math.inf

    def say(line: str) -> None:
        nonlocal last
        if time.monotonic() - last >= seconds:
            last = time.monotonic()
            print(line, file=sys.stderr, flush=True)

    return say


@contextmanager
def showing_progress() -> Iterator[Callable[[int, int], None]]:
    if not sys.stderr.isatty():
        say = _now_and_then(_SECONDS_BETWEEN_COUNTS)
        yield lambda done, total: say(f"{done}/{total} runs done")
        return
    from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("runs"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with _display(*columns) as bar:
        task = bar.add_task("runs", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def showing_cost(method: str, symbol: str) -> Iterator[Callable[[object], None]]:
    began = time.monotonic()
    if not sys.stderr.isatty():
        say = _now_and_then(_SECONDS_BETWEEN_GAINS)
        yield lambda cost: say(f"{time.monotonic() - began:7.2f} s  {symbol} = {cost}")
        return
    from rich.progress import TextColumn, TimeElapsedColumn

    columns = TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with _display(*columns) as line:
        task = line.add_task(printable(method), total=None)
        yield lambda cost: line.update(task, description=f"{printable(method)}: {symbol} = {cost}")


def _display(*columns: "ProgressColumn") -> "Progress":
    from rich.progress import Progress

    from rwa_bench.cli.terminal import plain_console

    console = plain_console(stderr=True)
    return Progress(*columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=4)
