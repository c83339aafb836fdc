"""Tables on standard output."""

from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rwa_bench.runtime.errors import printable

if TYPE_CHECKING:
    from rwa_bench.campaign.tables.all_tables import Tables
    from rwa_bench.campaign.tables.shown_tables import Table as ShownTable


def plain_console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_tables(tables: "Tables") -> None:
    from rwa_bench.campaign.tables.shown_tables import gap_table, summary_table

    summary = summary_table(tables, "terminal")
    _print_table(summary)
    if summary.explanation:
        print(printable(summary.explanation))
    print()
    _print_table(gaps := gap_table(tables, "terminal"))
    if gaps.explanation not in summary.explanation:
        print(printable(gaps.explanation))
    for note in gaps.notes:  # they are those of both tables
        print(printable(note))


def _print_table(shown: "ShownTable") -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in (*shown.fact_headings, *shown.headings):
        table.add_column(heading, justify="left" if heading in shown.text_headings else "right", no_wrap=True)
    for group in shown.groups:
        for position, row in enumerate(group.rows):
            cells = [*("" if position else fact for fact in group.facts.values()), *row.values()]
            table.add_row(*(Text(printable(cell).replace("\n", "\\n")) for cell in cells))
    console = plain_console()
    # A narrow terminal may wrap the lines, but no figure is cut.
    console.width = max(console.width, console.measure(table, options=console.options.update_width(10**4)).maximum)
    console.print(table)
