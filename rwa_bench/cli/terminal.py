"""Tables on standard output."""

from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rwa_bench.runtime.errors import printable

if TYPE_CHECKING:
    from rwa_bench.campaign.gaps import Gap
    from rwa_bench.campaign.summary import Summary
    from rwa_bench.campaign.tables import Tables


def plain_console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_tables(tables: "Tables") -> None:
    _print_summary(tables.summary)
    print()
    _print_gaps(tables.gaps)


def _print_summary(summary: "Summary") -> None:
    from rwa_bench.campaign.gaps import shown_number, shown_seconds
    from rwa_bench.campaign.summary import shown_p_value

    rows = [
        {
            "method": row.method,
            "mean gap %": summary.shown_gap(row),
            "at best known": f"{row.at_best_known} of {row.instances}",
            "wins": shown_number(row.wins),
            "ties": shown_number(row.ties),
            "losses": shown_number(row.losses),
            "p": shown_p_value(row.p_value),
            "detour %": shown_number(row.detour_pct_mean, 1),
            "seconds": shown_seconds(row.seconds_mean),
            "note": summary.caveat(row),
        }
        for row in summary.rows
    ]
    _print_table(rows, left=("method", "note"))
    for note in summary.notes():
        print(printable(note))


def _print_gaps(gaps: "list[Gap]") -> None:
    from rwa_bench.campaign.gaps import (
        STAR_NOTE,
        caveat,
        limit_notes,
        shown_gap,
        shown_mean,
        shown_number,
        shown_optimum,
        shown_seconds,
    )

    are_runs_uneven = len({gap.runs for gap in gaps}) > 1
    rows = []
    for previous, gap in zip([None, *gaps], gaps, strict=False):
        of_instance = {
            "instance": gap.instance,
            "optimum": shown_optimum(gap),
            "pub. bound": shown_number(gap.published_bound),
            "pub. 2020": shown_number(gap.published_2020),
        }
        if previous and previous.instance == gap.instance:
            of_instance = dict.fromkeys(of_instance, "")
        of_method = {
            "method": gap.method,
            "best": shown_number(gap.w_best),
            "mean W": shown_mean(gap),
            "gap": shown_gap(gap, gap.gap, 2),
            "gap %": shown_gap(gap, gap.gap_pct, 1),
            "vs gr %": shown_number(gap.gain_vs_gr_pct, 1),
            "detour %": shown_number(gap.detour_pct, 1),
            "seconds": shown_seconds(gap.seconds_mean),
            "note": caveat(gap) or (f"{gap.runs} run(s)" if are_runs_uneven else ""),
        }
        rows.append(of_instance | of_method)
    _print_table(rows, left=("instance", "optimum", "method", "note"))
    if any(gap.lower_bound and not gap.proven for gap in gaps):
        print("Where the optimum is a range, the gap is to its lower end: the true gap is at most that.")
    for note in limit_notes(gaps):
        print(printable(note))
    if any(gap.w_mean and caveat(gap) for gap in gaps):
        print(STAR_NOTE)


def _print_table(rows: list[dict[str, str]], left: tuple[str, ...]) -> None:
    """Columns without any entry are left out."""
    headings = [heading for heading in (rows[0] if rows else ()) if any(row[heading] for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(heading, justify="left" if heading in left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(row[heading]).replace("\n", "\\n")) for heading in headings))
    console = plain_console()
    # A narrow terminal may wrap the lines, but no figure is cut.
    console.width = max(console.width, console.measure(table, options=console.options.update_width(10**4)).maximum)
    console.print(table)
