"""The tables as a reader gets them, with their caveats. The terminal, the page and LaTeX each only render these."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Generic, Literal, NamedTuple, TypeVar

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.caveats import Caveat, Cell, Figure
from rwa_bench.campaign.tables.gaps import GapRow, shown_optimum
from rwa_bench.campaign.tables.seed_tests import Gain
from rwa_bench.campaign.tables.summary import MethodSummary
from rwa_bench.instances.results import Cost

Medium = Literal["paper", "terminal", "page"]
_MEDIA: tuple[Medium, ...] = ("paper", "terminal", "page")
"""By the room that they have."""

_PUBLISHED = (
    "2020: SAS-ILS, from HUST-Smart/DNILS-RWA. 2022: the SmartLab Challenge's leaderboard as copied that September in "
    "ssfc/npbenchmark; it has no solutions to check, and later values may be better, so beating it is no record."
)

Record = TypeVar("Record")


class Best(str):
    """A cell that is set in bold."""


class MethodHeading(str):
    """A user's name above a column. It ends in a space, so that it is none of our own headings."""


class Group(NamedTuple):
    """The rows of one instance; or, without facts, all rows."""

    facts: dict[str, str]
    rows: list[dict[str, str]]
    is_proven: bool = False


class Table(NamedTuple):
    """Cells are plain text by heading. In a figure, '<=' marks an upper estimate, and '*' a caveat."""

    groups: list[Group]
    text_headings: set[str]
    """The other columns hold figures."""
    explanation: str
    caveats: list[Caveat]

    @property
    def fact_headings(self) -> list[str]:
        return list(self.groups[0].facts) if self.groups else []

    @property
    def headings(self) -> list[str]:
        return list(self.groups[0].rows[0]) if self.groups else []

    @property
    def notes(self) -> list[str]:
        """The caveats, as the lines that belong under it."""
        return [("* " if caveat.figures else "") + caveat.text for caveat in self.caveats]


class _Column(NamedTuple, Generic[Record]):
    heading: str
    text_of: Callable[[Record], str]
    figure: Figure | None = None
    """Which caveats put a star on it."""
    from_medium: Medium = "paper"
    """The one with the least room that shows it."""
    is_text: bool = False


def shown_number(value: Cost | float | None, decimals: int = 2) -> str:
    return "" if value is None else f"{value:.{decimals}f}" if isinstance(value, float) else str(value)


def shown_seconds(value: float | None) -> str:
    return shown_number(value, 4 if value is not None and value < 0.01 else 3)


def shown_p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else shown_number(value, 3)


def _shown_gap(value: float | None, decimals: int, is_proven: bool) -> str:
    return ("" if is_proven or value is None else "<=") + shown_number(value, decimals)


def summary_table(tables: Tables, medium: Medium) -> Table:
    summary, caveats = tables.summary, tables.caveats
    columns: list[_Column[MethodSummary]] = [
        _Column("method", lambda row: row.method, is_text=True),
        _Column("mean gap %", lambda row: _shown_gap(row.gap_pct_mean, 1, summary.is_proven), "mean"),
        _Column("at best known", lambda row: f"{row.at_best_known} of {row.instances}", "best"),
        _Column("wins", lambda row: shown_number(row.wins)),
        _Column("ties", lambda row: shown_number(row.ties)),
        _Column("losses", lambda row: shown_number(row.losses)),
        _Column("p", lambda row: shown_p_value(row.p_value)),
        _Column("detour %", lambda row: shown_number(row.detour_pct_mean, 1)),
        _Column("to best (s)", lambda row: shown_seconds(row.seconds_to_best_mean), "time"),
        _Column("seconds", lambda row: shown_seconds(row.seconds_mean), from_medium="terminal"),
        _Column("note", lambda row: row.caveats, from_medium="terminal", is_text=True),
    ]

    def starred(row: MethodSummary) -> set[Figure]:
        return {f for c in caveats for f in c.figures if any(method == row.method for _, method in c.marks)}

    explanation = tables.objective.explanation
    if len(summary.rows) > 1:
        explanation += " " * bool(explanation) + (
            f"Wins, ties and losses count instances, by mean {tables.objective.noun} against "
            f"{summary.rows[0].against}. p is from Wilcoxon's signed-rank test over the instances, "
            "with Holm's correction."
        )
    return _table([summary.rows] if summary.rows else [], [], columns, starred, medium, explanation, caveats)


def gap_table(tables: Tables, medium: Medium) -> Table:
    gaps, caveats = tables.gaps, tables.caveats
    facts: list[_Column[GapRow]] = [
        _Column("instance", lambda gap: gap.instance, is_text=True),
        _Column("optimum", shown_optimum, is_text=True),
        _Column("demands", lambda gap: str(gap.demands), from_medium="page"),
        _Column("pub. bound", lambda gap: shown_number(gap.published_bound), from_medium="terminal"),
        _Column("pub. 2020", lambda gap: shown_number(gap.published_2020), from_medium="terminal"),
        _Column("board 2022", lambda gap: shown_number(gap.leaderboard_2022), from_medium="terminal"),
    ]
    columns: list[_Column[GapRow]] = [
        _Column("method", lambda gap: gap.method, is_text=True),
        _Column("runs", lambda gap: str(gap.runs), from_medium="page"),
        _Column("best", lambda gap: shown_number(gap.cost_best), "best"),
        _Column(f"mean {tables.objective.symbol}", lambda gap: shown_number(gap.cost_mean), "mean"),
        _Column("worst", lambda gap: shown_number(gap.cost_worst), from_medium="page"),
        _Column("blocking %", lambda gap: shown_number(gap.blocking_pct, 1), from_medium="terminal"),
        _Column("gap", lambda gap: _shown_gap(gap.gap, 2, gap.proven), from_medium="terminal"),
        _Column("gap %", lambda gap: _shown_gap(gap.gap_pct, 1, gap.proven)),
        _Column("vs gr %", lambda gap: shown_number(gap.gain_vs_gr_pct, 1), from_medium="terminal"),
        _Column("gap closed %", lambda gap: shown_number(gap.gap_closed_pct, 0), from_medium="page"),
        _Column("vs rgr %", lambda gap: shown_number(gap.gain_vs_rgr_pct, 1), from_medium="page"),
        _Column("detour %", lambda gap: shown_number(gap.detour_pct, 1), from_medium="terminal"),
        _Column("to best (s)", lambda gap: shown_seconds(gap.seconds_to_best), "time"),
        _Column("seconds", lambda gap: shown_seconds(gap.seconds_mean), from_medium="terminal"),
        _Column("note", lambda gap: gap.caveats, from_medium="terminal", is_text=True),
    ]
    groups = [list(own) for _, own in groupby(gaps, key=lambda gap: gap.instance)]
    table = _table(
        groups,
        facts,
        columns,
        lambda gap: _stars(caveats, [(gap.instance, gap.method)]),
        medium,
        _explanation(tables, with_published=medium != "paper"),
        caveats,
    )
    marked = [group._replace(is_proven=own[0].proven) for group, own in zip(table.groups, groups, strict=True)]
    return table._replace(groups=marked)


def _explanation(tables: Tables, with_published: bool, *more: str) -> str:
    is_public = with_published and any(gap.published_2020 for gap in tables.gaps)
    return " ".join(filter(None, [tables.objective.explanation, *more, _PUBLISHED if is_public else ""]))


def comparison_table(tables: Tables) -> Table:
    """A row per instance, and a column per method."""
    cells, methods = {gap.cell: gap for gap in tables.gaps}, [row.method for row in tables.summary.rows]
    columns: list[_Column[GapRow]] = [
        _Column("instance", lambda gap: gap.instance, is_text=True),
        _Column("lower bound", lambda gap: shown_number(gap.lower_bound)),
        _Column("best known", lambda gap: shown_number(gap.best_known)),
        _Column("pub. 2020", lambda gap: shown_number(gap.published_2020)),
        _Column("board 2022", lambda gap: shown_number(gap.leaderboard_2022)),
    ]
    instances = list({gap.instance: gap for gap in tables.gaps}.values())
    how = f"Mean {tables.objective.noun} ± its standard deviation over the seeds; the least mean of a row is bold."
    explanation = _explanation(tables, True, how)
    table = _table(
        [instances] if instances else [], [], columns, lambda gap: set(), "paper", explanation, tables.caveats
    )
    for first, row in zip(instances, table.groups[0].rows if instances else [], strict=True):
        own = {method: cells.get((first.instance, method)) for method in methods}
        # A mean that leaves out unsolved runs is no rival of one that does not.
        least = min(
            (gap.cost_mean for gap in own.values() if gap and gap.cost_mean is not None and not gap.unsolved),
            default=None,
        )
        for method, gap in own.items():
            text = "n/a"
            if gap and gap.cost_mean is not None:
                spread = "" if gap.deviation is None else f" ± {gap.deviation:.1f}"
                text = f"{gap.cost_mean:.1f}{spread}" + "*" * ("mean" in _stars(tables.caveats, [gap.cell]))
            row[MethodHeading(f"{method} ")] = (
                Best(text) if gap and not gap.unsolved and gap.cost_mean == least else text
            )
    return table


def instance_table(tables: Tables) -> Table:
    def of_shape(name: str) -> Callable[[GapRow], str]:
        return lambda gap: shown_number(getattr(tables.evidence[gap.instance].shape, name, None) or None)

    def fibres(gap: GapRow) -> str:
        return "one-way" if getattr(tables.evidence[gap.instance].shape, "is_directed", False) else ""

    columns: list[_Column[GapRow]] = [
        _Column("instance", lambda gap: gap.instance, is_text=True),
        _Column("nodes", of_shape("nodes")),
        _Column("links", of_shape("links")),
        _Column("fibres", fibres, is_text=True),
        _Column("demands", lambda gap: str(gap.demands)),
        _Column("peak", of_shape("peak")),
        _Column("pinned", of_shape("pinned")),
        _Column("period", of_shape("period")),
        _Column("N", lambda gap: shown_number(gap.available)),
        _Column("offered", lambda gap: shown_number(gap.objective.offered)),
        _Column("reach", lambda gap: str(tables.evidence[gap.instance].limit or ""), is_text=True),
        _Column("optimum", shown_optimum, is_text=True),
    ]
    instances = list({gap.instance: gap for gap in tables.gaps}.values())
    explanation = f"The peak is the most simultaneous demands. The optimum is the least {tables.objective.noun}."
    return _table(
        [instances] if instances else [], [], columns, lambda gap: set(), "paper", explanation, tables.caveats
    )


def gain_table(gains: Sequence[Gain], caveats: list[Caveat], medium: Medium) -> Table:
    def interval(gain: Gain) -> str:
        return "" if gain.margin is None else f"{gain.saved - gain.margin:.2f} to {gain.saved + gain.margin:.2f}"

    def starred(gain: Gain) -> set[Figure]:
        return _stars(caveats, [(gain.instance, gain.method), (gain.instance, gain.other)])

    facts: list[_Column[Gain]] = [_Column("instance", lambda gain: gain.instance, is_text=True)]
    columns: list[_Column[Gain]] = [
        _Column("method", lambda gain: gain.method, is_text=True),
        _Column("against", lambda gain: gain.other, is_text=True),
        _Column("pairs", lambda gain: str(gain.pairs), "test"),
        _Column("saved", lambda gain: shown_number(gain.saved), "mean"),
        _Column("95% interval", interval),
        _Column("gain %", lambda gain: shown_number(gain.percent, 1)),
        _Column("p", lambda gain: shown_p_value(gain.p_value)),
    ]
    explanation = (
        "Runs are paired by seed. The interval is Student's at 95%, and p is from a two-sided paired t-test "
        "(the sign test where all differences are equal), not corrected for the number of rows."
    )
    groups = [list(own) for _, own in groupby(gains, key=lambda gain: gain.instance)]
    return _table(groups, facts, columns, starred, medium, explanation, caveats)


def _stars(caveats: Iterable[Caveat], cells: list[Cell]) -> set[Figure]:
    """A mark without words is only about the means over all instances."""
    return {figure for caveat in caveats for figure in caveat.figures if any(map(caveat.marks.get, cells))}


def _table(
    groups: list[list[Record]],
    facts: list[_Column[Record]],
    columns: list[_Column[Record]],
    starred: Callable[[Record], set[Figure]],
    medium: Medium,
    explanation: str,
    caveats: list[Caveat],
) -> Table:
    """Columns without any entry are left out."""

    def shown(wanted: list[_Column[Record]]) -> list[_Column[Record]]:
        fitting = [column for column in wanted if _MEDIA.index(column.from_medium) <= _MEDIA.index(medium)]
        return [column for column in fitting if any(column.text_of(record) for own in groups for record in own)]

    def cells(record: Record, wanted: list[_Column[Record]]) -> dict[str, str]:
        stars = starred(record)
        texts = {column.heading: column.text_of(record) for column in wanted}
        return texts | {c.heading: f"{texts[c.heading]}*" for c in wanted if c.figure in stars and texts[c.heading]}

    facts, columns = shown(facts), shown(columns)
    filled = [Group(cells(own[0], facts), [cells(record, columns) for record in own]) for own in groups]
    return Table(filled, {column.heading for column in (*facts, *columns) if column.is_text}, explanation, caveats)
