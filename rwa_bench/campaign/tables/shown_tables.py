"""The three tables that have a row for each method: the summary, the gaps on each instance, and the gains."""

from collections.abc import Callable, Sequence
from itertools import groupby

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.gaps import GapRow, shown_optimum
from rwa_bench.campaign.tables.seed_tests import Gain, gains
from rwa_bench.campaign.tables.statistics import shortage_of_samples
from rwa_bench.campaign.tables.summary import MethodSummary
from rwa_bench.campaign.tables.table_model import (
    Column,
    Heading,
    Medium,
    Part,
    Record,
    Table,
    decimals_for,
    key,
    shown_gap,
    shown_number,
    shown_p_value,
    shown_seconds,
    table_of,
)
from rwa_bench.runs.rows import Cell

PUBLISHED = (
    "2020: SAS-ILS, from HUST-Smart/DNILS-RWA. 2022: the SmartLab Challenge's leaderboard as copied that September in "
    "ssfc/npbenchmark; it has no solutions to check, and later values may be better, so beating it is no record."
)
_WIDE: tuple[Medium, ...] = ("page", "terminal", "browser")
_ON_SCREEN: tuple[Medium, ...] = ("terminal", "browser")
_BROWSER: tuple[Medium, ...] = ("browser",)


def kind_column(tables: Tables, method_of: Callable[[Record], str]) -> Column[Record]:
    """The column that says whether a method is online. If no method is, the column is empty and so is left out."""
    return Column(
        key("online"), lambda record: "yes" if method_of(record) in tables.online else "no" * bool(tables.online)
    )


def summary_table(tables: Tables, medium: Medium) -> Table:
    summary, against = tables.summary, tables.selection.against
    decimals = decimals_for([row.blocking_pct_mean for row in summary.rows])

    def cells_of(*methods: str) -> list[Cell]:
        return [cell for cell in tables.cells if cell[1] in methods]

    def record(row: MethodSummary) -> str:
        return "" if row.wins is None else f"{row.wins}/{row.ties}/{row.losses}"

    columns: list[Column[MethodSummary]] = [
        Column(key("method"), lambda row: row.method),
        kind_column(tables, lambda row: row.method),
        Column(
            Heading("mean gap %"),
            lambda row: shown_gap(row.gap_pct_mean, 1, summary.is_proven),
            ("mean", "gap", "overall mean"),
        ),
        Column(
            Heading("blocking %"), lambda row: shown_number(row.blocking_pct_mean, decimals), ("mean", "overall mean")
        ),
        Column(
            Heading("at best known", is_optional=True),
            lambda row: f"{row.at_best_known} of {row.instances}",
            ("best",),
            _WIDE,
        ),
        Column(Heading("wins/ties/losses"), record, (), ("column",)),
        Column(Heading("wins"), lambda row: shown_number(row.wins), (), _WIDE),
        Column(Heading("ties"), lambda row: shown_number(row.ties), (), _WIDE),
        Column(Heading("losses"), lambda row: shown_number(row.losses), (), _WIDE),
        Column(
            Heading("p"),
            lambda row: shown_p_value(row.p_value),
            ("comparison",),
            cells_of=lambda row: cells_of(row.method, against),
        ),
        Column(Heading("detour %", is_optional=True), lambda row: shown_number(row.detour_pct_mean, 1), (), _WIDE),
        Column(
            Heading("to best (s)"),
            lambda row: shown_seconds(row.seconds_to_best_mean),
            ("time to best", "overall mean"),
        ),
        Column(
            Heading("seconds", is_optional=True),
            lambda row: shown_seconds(row.seconds_mean),
            ("seconds", "overall mean"),
            _ON_SCREEN,
        ),
    ]
    explanation = " ".join(filter(None, [tables.objective.explanation, _how_compared(tables)]))
    return table_of(
        [Part(summary.rows)], columns, lambda row: cells_of(row.method), medium, explanation, tables.caveats
    )


def _how_compared(tables: Tables) -> str:
    if not (counts := sorted({row.samples for row in tables.summary.rows if row.samples})):
        return ""
    samples = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    against = tables.with_kind(tables.selection.against)
    text = (
        f"Wins, ties and losses count instances, by mean {tables.objective.noun} against {against}. "
        f"p is from Wilcoxon's signed-rank test on {samples} independent sample(s), with Holm's correction."
    )
    shown = {gap.instance for gap in tables.gaps}
    if len({tables.samples[name] for name in shown}) < len(shown):
        text += " Instances with the same demands, or from the same seed, are one sample."
    comparisons = sum(row.p_value is not None for row in tables.summary.rows)
    return f"{text} {shortage_of_samples(counts[-1], comparisons)}".strip()


def gap_table(tables: Tables, medium: Medium) -> Table:
    """The gaps as the terminal and the page show them. `paper_tables.py` has the form for a paper."""
    decimals = decimals_for([gap.blocking_pct for gap in tables.gaps])
    columns: list[Column[GapRow]] = [
        Column(key("method"), lambda gap: gap.method),
        kind_column(tables, lambda gap: gap.method),
        Column(Heading("runs"), lambda gap: str(gap.runs), ("spread",), _BROWSER),
        Column(Heading("best"), lambda gap: shown_number(gap.cost_best), ("best",)),
        Column(Heading(f"mean {tables.objective.symbol}"), lambda gap: shown_number(gap.cost_mean), ("mean",)),
        Column(Heading("worst"), lambda gap: shown_number(gap.cost_worst), (), _BROWSER),
        Column(Heading("blocking %"), lambda gap: shown_number(gap.blocking_pct, decimals)),
        Column(Heading("gap"), lambda gap: shown_gap(gap.gap, 2, gap.proven)),
        Column(Heading("gap %"), lambda gap: shown_gap(gap.gap_pct, 1, gap.proven), ("gap",)),
        Column(Heading("vs gr %"), lambda gap: shown_number(gap.gain_vs_gr_pct, 1)),
        Column(Heading("gap closed %"), lambda gap: shown_number(gap.gap_closed_pct, 0), (), _BROWSER),
        Column(Heading("vs rgr %"), lambda gap: shown_number(gap.gain_vs_rgr_pct, 1), (), _BROWSER),
        Column(Heading("detour %", is_optional=True), lambda gap: shown_number(gap.detour_pct, 1)),
        Column(Heading("to best (s)"), lambda gap: shown_seconds(gap.seconds_to_best), ("time to best",)),
        Column(Heading("seconds", is_optional=True), lambda gap: shown_seconds(gap.seconds_mean), ("seconds",)),
    ]
    instances = [list(own) for _, own in groupby(tables.gaps, key=lambda gap: gap.instance)]
    parts = [Part(own, own[0].instance, _facts(own[0]), own[0].proven) for own in instances]
    explanation = PUBLISHED if any(gap.published_2020 for gap in tables.gaps) else ""
    return table_of(parts, columns, lambda gap: [gap.cell], medium, explanation, tables.caveats)


def _facts(gap: GapRow) -> str:
    published = {"bound": gap.published_bound, "2020": gap.published_2020, "2022": gap.leaderboard_2022}
    known = ", ".join(f"{value} ({source})" for source, value in published.items() if value)
    return f"optimum {shown_optimum(gap)}" + (f"; published: {known}" if known else "")


def gain_table(tables: Tables) -> Table:
    def interval(gain: Gain) -> str:
        return "" if gain.margin is None else f"{gain.saved - gain.margin:.2f} to {gain.saved + gain.margin:.2f}"

    def cells_of(gain: Gain) -> Sequence[Cell]:
        return (gain.instance, gain.method), (gain.instance, gain.other)

    columns: list[Column[Gain]] = [
        Column(key("method"), lambda gain: tables.with_kind(gain.method)),
        Column(key("against"), lambda gain: tables.with_kind(gain.other)),
        Column(Heading("pairs"), lambda gain: str(gain.pairs), ("spread",)),
        Column(Heading("saved"), lambda gain: shown_number(gain.saved), ("mean",)),
        Column(Heading("95% interval"), interval),
        Column(Heading("gain %"), lambda gain: shown_number(gain.percent, 1)),
        Column(Heading("p"), lambda gain: shown_p_value(gain.p_value), ("comparison",)),
    ]
    explanation = (
        "Runs are paired by seed. The interval is Student's at 95%, and p is from a two-sided paired t-test "
        "(the sign test where all differences are equal), not corrected for the number of rows."
    )
    parts = [Part(list(own), name) for name, own in groupby(gains(tables.selection), key=lambda gain: gain.instance)]
    return table_of(parts, columns, cells_of, "browser", explanation, tables.caveats)
