"""Tables on standard output; progress on standard error."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from rwa_bench.runtime.errors import printable

if TYPE_CHECKING:
    from rwa_bench.campaign.gaps import Gap

# Where standard error is a file, progress is a line now and then.
_SECONDS_BETWEEN_COUNTS, _SECONDS_BETWEEN_GAINS = 10.0, 0.25


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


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
    console = _console(stderr=True)
    if not console.is_terminal:
        say = _now_and_then(_SECONDS_BETWEEN_COUNTS)
        yield lambda done, total: say(f"{done}/{total} runs done")
        return
    columns = TextColumn("runs"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=4) as bar:
        task = bar.add_task("runs", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def showing_wavelengths(method: str) -> Iterator[Callable[[int], None]]:
    console, began = _console(stderr=True), time.monotonic()
    if not console.is_terminal:
        say = _now_and_then(_SECONDS_BETWEEN_GAINS)
        yield lambda wavelengths: say(f"{time.monotonic() - began:7.2f} s  W = {wavelengths}")
        return
    columns = TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=4) as line:
        task = line.add_task(printable(method), total=None)
        yield lambda wavelengths: line.update(task, description=f"{printable(method)}: W = {wavelengths}")


def print_gaps(gaps: "list[Gap]") -> None:
    from rwa_bench.campaign.gaps import STAR_NOTE, caveat, shown_gap, shown_mean, shown_number, shown_optimum

    published = any(gap.published_2020 for gap in gaps)
    has_gr = any(gap.gain_vs_gr_pct is not None for gap in gaps)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in ("instance", "optimum", *["pub. bound", "pub. 2020"] * published, "method"):
        table.add_column(heading, no_wrap=True)
    for heading in ("best", "mean W", "gap", "gap %", *["vs gr %"] * has_gr, "seconds"):
        table.add_column(heading, justify="right", no_wrap=True)
    # Otherwise all means are over the same number of good runs.
    has_notes = any(map(caveat, gaps)) or len({gap.runs for gap in gaps}) > 1
    if has_notes:
        table.add_column("runs", no_wrap=True)
    for previous, gap in zip([None, *gaps], gaps, strict=False):
        known = [
            gap.instance,
            shown_optimum(gap),
            *map(shown_number, [gap.published_bound, gap.published_2020] * published),
        ]
        repeated = previous is not None and previous.instance == gap.instance
        cells = [*([""] * len(known) if repeated else known), gap.method, shown_number(gap.w_best)]
        cells += [shown_mean(gap), shown_gap(gap, gap.gap, 2), shown_gap(gap, gap.gap_pct, 1)]
        cells += [*[shown_number(gap.gain_vs_gr_pct, 1)] * has_gr, shown_number(gap.seconds_mean, 3)]
        if has_notes:
            cells.append(caveat(gap) or str(gap.runs))
        table.add_row(*(Text(printable(cell).replace("\n", "\\n")) for cell in cells))
    console = _console()
    # A narrow terminal may wrap the lines, but no figure is cut.
    console.width = max(console.width, console.measure(table, options=console.options.update_width(10**4)).maximum)
    console.print(table)
    if any(gap.lower_bound and not gap.proven for gap in gaps):
        print("Where the optimum is a range, the gap is to its lower end: the true gap is at most that.")
    if any(gap.w_mean and caveat(gap) for gap in gaps):
        print(STAR_NOTE)
