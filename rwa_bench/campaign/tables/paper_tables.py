"""The tables of results for a paper. Their rows are groups of instances where there are any, and else instances.

Where demands may be rejected, their figures are blocking in per cent.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.caveats import Figure
from rwa_bench.campaign.tables.gaps import GapRow, shown_optimum
from rwa_bench.campaign.tables.groups import in_words, varying
from rwa_bench.campaign.tables.scores import Line, Score, lines_of, mean_line, mean_of_all
from rwa_bench.campaign.tables.shown_tables import PUBLISHED, kind_column
from rwa_bench.campaign.tables.table_model import (
    Column,
    Heading,
    Medium,
    Part,
    Table,
    decimals_for,
    key,
    shown_gap,
    shown_number,
    shown_seconds,
    table_of,
)

_FACTOR_HEADINGS = {"available": "N", "warm_up": "warm-up"}


def _decimals(lines: list[Line]) -> int:
    return decimals_for([score.mean for line in lines for score in line.scores.values()])


def _shown_score(score: Score, decimals: int) -> str:
    return f"{score.mean:.{decimals}f}" + ("" if score.spread is None else f" ± {score.spread:.{decimals}f}")


def _how_scored(tables: Tables) -> str:
    what = "blocking in % of the offered value" if tables.objective.may_reject else tables.objective.noun
    if not tables.is_grouped:
        return f"Mean {what} ± its standard deviation over the seeds."
    counts = sorted({row.instances for row in tables.group_rows if row.instances > 1}) or [1]
    count = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return f"Mean {what} over {count} seeds of the traffic ± half its 95% confidence interval."


def _by_network(lines: list[Line]) -> tuple[list[Part[Line]], list[Column[Line]]]:
    """A part for each network, and the columns that tell the rows of a part apart."""
    networks: dict[object, list[Line]] = defaultdict(list)
    for line in lines:
        group = line.group
        networks[(group.factors.network, group.factors.topology) if group and group.is_generated else None].append(line)
    factors = {
        network: [line.group.factors for line in own if line.group] for network, own in networks.items() if network
    }
    inner = list(dict.fromkeys(name for own in factors.values() for name in varying(own)))
    stated = {
        "network",
        "demands",
        "load",
        "available",
        *varying([each for own in factors.values() for each in own]),
    } - set(inner)

    def factor(name: str, line: Line) -> str:
        return shown_number(getattr(line.group.factors, name)) if line.group and line.group.is_generated else ""

    def name_of(line: Line) -> str:
        return "" if inner and line.group and line.group.is_generated else line.name

    numbers = ("demands", "warm_up", "load", "days", "period", "pinned", "available")
    columns: list[Column[Line]] = [
        Column(Heading(_FACTOR_HEADINGS.get(name, name), name not in numbers, is_key=True), partial(factor, name))
        for name in inner
    ]
    if None in networks or not inner:
        columns.insert(0, Column(key("instance" if None in networks else "network"), name_of))
    else:
        first = columns[0]
        columns[0] = first._replace(text_of=lambda line: line.name if line.is_overall else first.text_of(line))
    if not inner:
        return [Part(lines)], columns
    parts = [Part(own, in_words(factors[network][0], stated) if network else "") for network, own in networks.items()]
    return parts, columns


def comparison_table(tables: Tables, medium: Medium) -> Table:
    """A column for each method."""
    if not (lines := lines_of(tables)):
        return Table([], [], "", [])
    (parts, columns), decimals = _by_network(lines), _decimals(lines)
    facts = {gap.instance: gap for gap in tables.gaps}

    def published(field: str, line: Line) -> str:
        return "" if line.is_overall else shown_number(getattr(facts[line.instances[0]], field))

    def of_method(method: str) -> Column[Line]:
        is_online = method in tables.online

        def is_best(line: Line) -> bool:
            rivals = {name: score for name, score in line.scores.items() if (name in tables.online) == is_online}
            means = {name: score.mean for name, score in rivals.items() if score.is_complete}
            return method in means and means[method] == min(means.values())

        return Column(
            Heading(tables.with_kind(method)),
            lambda line: _shown_score(line.scores[method], decimals) if method in line.scores else "n/a",
            ("mean",) if tables.is_grouped else ("mean", "spread"),
            cells_of=lambda line: line.cells(method),
            is_best=is_best,
        )

    columns += [
        Column(Heading("lower bound"), lambda line: shown_number(line.lower_bound, decimals), ("optimum",)),
        Column(Heading(tables.best_known_name), lambda line: shown_number(line.best_known, decimals), ("optimum",)),
        Column(Heading("pub. 2020"), partial(published, "published_2020")),
        Column(Heading("board 2022"), partial(published, "leaderboard_2022")),
        *map(of_method, tables.methods),
    ]
    of_each_kind = ", for each kind of method" if 0 < len(tables.online) < len(tables.methods) else ""
    notes = [_how_scored(tables), f"The least mean of a row is bold{of_each_kind}." * (medium != "terminal")]
    notes += [PUBLISHED] if any(gap.published_2020 for gap in tables.gaps) else []
    parts.append(Part([mean_line(lines)]))
    return table_of(parts, columns, lambda line: [], medium, " ".join(filter(None, notes)), tables.caveats)


def paper_gap_table(tables: Tables, medium: Medium) -> Table:
    """A section for each group or instance, with a row for each method."""
    if not (lines := lines_of(tables)):
        return Table([], [], "", [])
    decimals, is_blocking = _decimals(lines), tables.objective.may_reject

    def column(heading: str, text: Callable[[Line, Score], str], *figures: Figure) -> Column[tuple[Line, str]]:
        def text_of(row: tuple[Line, str]) -> str:
            line, method = row
            return text(line, line.scores[method]) if method in line.scores else "n/a" if "mean" in figures else ""

        return Column(Heading(heading), text_of, figures)

    def optimum(line: Line) -> str:
        low, high = (shown_number(end, decimals) or "?" for end in (line.lower_bound, line.best_known))
        unit = "%" if is_blocking else ""
        return f"optimum {low}{unit} proven" if line.is_proven else f"optimum {low} to {high}{unit}"

    columns: list[Column[tuple[Line, str]]] = [
        Column(key("method"), lambda row: row[1]),
        kind_column(tables, lambda row: row[1]),
        column("best %" if is_blocking else "best", lambda line, score: shown_number(score.best, decimals), "best"),
        column(
            "blocking %" if is_blocking else f"mean {tables.objective.symbol}",
            lambda line, score: _shown_score(score, decimals),
            "mean",
        ),
        column("gap %", lambda line, score: shown_gap(score.gap_pct, 1, line.is_proven), "gap"),
        column("to best (s)", lambda line, score: shown_seconds(score.seconds_to_best), "time to best"),
    ]
    parts = [
        Part([(line, method) for method in tables.methods], line.name, optimum(line), line.is_proven)
        for line in (*lines, mean_line(lines))
    ]
    explanation = _how_scored(tables) + " The gap is a share of the most value that could be served." * is_blocking
    return table_of(parts, columns, lambda row: row[0].cells(row[1]), medium, explanation, tables.caveats)


def instance_table(tables: Tables, medium: Medium) -> Table:
    """It has no result of a method, and so no caveat."""
    facts, lines = {gap.instance: gap for gap in tables.gaps}, lines_of(tables)

    def of_shape(name: str, line: Line) -> str:
        values = [getattr(tables.evidence[each].shape, name, None) or None for each in line.instances]
        return shown_number(values[0] if len(set(values)) == 1 else mean_of_all(values), 1)

    def of_first(text: Callable[[GapRow], str]) -> Callable[[Line], str]:
        return lambda line: text(facts[line.instances[0]])

    def offered(line: Line) -> str:
        values = [facts[name].objective.offered for name in line.instances]
        is_counted = all(value == facts[name].demands for name, value in zip(line.instances, values, strict=True))
        return "" if is_counted else shown_number(values[0] if len(values) == 1 else mean_of_all(values), 1)

    def fibres(gap: GapRow) -> str:
        return "one-way" if getattr(tables.evidence[gap.instance].shape, "is_directed", False) else ""

    columns: list[Column[Line]] = [
        Column(key("instances" if tables.is_grouped else "instance"), lambda line: line.name),
        Column(
            Heading("seeds"),
            lambda line: str(len({tables.samples[name] for name in line.instances})) * tables.is_grouped,
        ),
        Column(Heading("nodes"), partial(of_shape, "nodes")),
        Column(Heading("links"), partial(of_shape, "links")),
        Column(Heading("fibres", is_text=True), of_first(fibres)),
        Column(Heading("demands"), of_first(lambda gap: str(gap.demands))),
        Column(Heading("warm-up"), partial(of_shape, "warm_up")),
        Column(Heading("peak"), partial(of_shape, "peak")),
        Column(Heading("pinned"), partial(of_shape, "pinned")),
        Column(Heading("period"), partial(of_shape, "period")),
        Column(Heading("N"), of_first(lambda gap: shown_number(gap.available))),
        Column(Heading("offered"), offered),
        Column(Heading("reach", is_text=True), of_first(lambda gap: str(tables.evidence[gap.instance].limit or ""))),
        Column(Heading("optimum", is_text=True), of_first(lambda gap: "" if tables.is_grouped else shown_optimum(gap))),
    ]
    explanation = "The peak is the most simultaneous demands" + (
        ", as a mean over the seeds." if tables.is_grouped else f". The optimum is the least {tables.objective.noun}."
    )
    return table_of([Part(lines)], columns, lambda line: [], medium, explanation, [])
