"""gaps.csv: a row per instance and method."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from statistics import stdev
from typing import NamedTuple

from rwa_bench.campaign.storage.evidence import Evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.caveats import Caveat
from rwa_bench.campaign.tables.selection import Selection
from rwa_bench.campaign.tables.statistics import mean_of
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.lengths import Km
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.results import Cost
from rwa_bench.instances.values import exact_cost
from rwa_bench.methods.table import GREEDY, REPEATED_GREEDY
from rwa_bench.runs.rows import Cell, by_cell, costs_of, mean_cost

_Number = Cost | Fraction | float


class GapRow(NamedTuple):
    """docs/reading-a-report.md explains each column. What is undefined is None."""

    instance: str
    demands: int
    method: str
    runs: int
    w_best: int | None
    w_mean: float | None
    w_worst: int | None
    seconds_mean: float | None
    lower_bound: Cost | None
    best_known: Cost | None
    proven: bool
    gap: float | None
    gap_pct: float | None
    gain_vs_gr_pct: float | None
    gain_vs_rgr_pct: float | None
    gap_closed_pct: float | None
    unsolved: int
    published_bound: int | None
    published_2020: int | None
    late: int | None
    bound_kind: str | None
    detour_pct: float | None
    max_hops: int | None
    max_km: Km | None
    seconds_to_best: float | None
    caveats: str
    available: int | None
    rejected_best: Cost | None
    rejected_mean: float | None
    rejected_worst: Cost | None
    blocking_pct: float | None
    deviation: float | None
    leaderboard_2022: int | None
    objective: Objective
    cost_best: Cost | None
    cost_mean: float | None
    cost_worst: Cost | None
    network: str | None
    pattern: str | None
    load: Cost | None
    traffic_seed: int | None
    warm_up: int | None
    online: bool
    base_method: str
    parameters: Mapping[str, Cost | str]

    @property
    def cell(self) -> Cell:
        return self.instance, self.method


def gaps_of(folder: Folder, selection: Selection, evidence: dict[str, Evidence], caveats: list[Caveat]) -> list[GapRow]:
    """Gains are stated against Gr and RGr even if those are not shown."""
    stored, papers = by_cell(folder.runs), [folder.manifest.label_of(each) for each in (GREEDY, REPEATED_GREEDY)]
    table = []
    for (name, method), rows in by_cell(selection.runs).items():
        entry, shown, solved = folder.manifest.instances[name], evidence[name], [row for row in rows if row.is_solved]
        mean, gr, rgr = mean_cost(rows), *(mean_cost(stored.get((name, other or ""), [])) for other in papers)
        made, written = (shown.shape and shown.shape.generated) or Generated(), selection.manifest.written(method)
        objective, bound, counts = entry.objective, shown.lower_bound, [row.wavelengths or 0 for row in solved]
        hops = mean_of(row.hops for row in solved)
        fewest_hops = mean_of(shown.fewest_hops if row.fewest_hops is None else row.fewest_hops for row in solved)
        rejected = [row.rejected for row in solved if row.rejected is not None]
        exact = [row.cost for row in rows if row.cost is not None]
        published_bound, published, leaderboard = shown.published or (None, None, None)
        table.append(
            GapRow(
                instance=name,
                demands=entry.demands,
                method=method,
                runs=len(rows),
                w_best=min(counts, default=None),
                w_mean=mean_of(counts),
                w_worst=max(counts, default=None),
                seconds_mean=mean_of(row.seconds for row in solved),
                lower_bound=bound,
                best_known=shown.best_known,
                proven=bound is not None and bound == shown.best_known,
                gap=_less(mean, bound),
                gap_pct=_percent_of_base(objective, _less(mean, bound), bound),
                gain_vs_gr_pct=_percent_of_base(objective, _less(gr, mean), gr),
                gain_vs_rgr_pct=_percent_of_base(objective, _less(rgr, mean), rgr),
                gap_closed_pct=_percent(_less(gr, mean), _less(gr, bound)),
                unsolved=len(rows) - len(solved),
                published_bound=published_bound,
                published_2020=published,
                late=sum(marks) if (marks := [row.late for row in rows if row.late is not None]) else None,
                bound_kind=shown.bound.kind if shown.bound else None,
                detour_pct=_percent(_less(hops, fewest_hops), fewest_hops),
                max_hops=shown.limit.hops,
                max_km=shown.limit.km,
                seconds_to_best=mean_of(row.seconds_to_best for row in solved),
                caveats=", ".join(filter(None, (caveat.cells.get((name, method)) for caveat in caveats))),
                available=objective.available,
                rejected_best=min(rejected, default=None),
                rejected_mean=mean_of(map(float, rejected)),
                rejected_worst=max(rejected, default=None),
                blocking_pct=_percent(mean, float(objective.offered or 0)),
                deviation=stdev(costs_of(solved)) if len(solved) > 1 else None,
                leaderboard_2022=leaderboard,
                objective=objective,
                cost_best=min(exact, default=None),
                cost_mean=None if mean is None else float(mean),
                cost_worst=max(exact, default=None),
                network=made.network,
                pattern=made.pattern,
                load=None if made.load is None else exact_cost(made.load),
                traffic_seed=made.seed,
                warm_up=shown.shape.warm_up if shown.shape else None,
                online=selection.manifest.is_online(method),
                base_method=written.name,
                parameters={key: _number_or_text(value) for key, value in written.parameters.items()},
            )
        )
    return table


def _number_or_text(value: str) -> Cost | str:
    is_number = re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]{1,15})?([eE]-?[0-9])?", value)
    return exact_cost(Decimal(value)) if is_number else value


def _less(left: _Number | None, right: _Number | None) -> float | None:
    """Exact, so that the gap of an optimal decimal cost is 0."""
    return None if left is None or right is None else float(Fraction(left) - Fraction(right))


def _percent(part: _Number | None, whole: float | None) -> float | None:
    return 100 * float(part) / whole if part is not None and whole else None


def _percent_of_base(objective: Objective, part: float | None, reference: _Number | None) -> float | None:
    return None if part is None or reference is None else objective.percent(part, float(reference))


def excesses_of(gaps: list[GapRow]) -> tuple[dict[Cell, float], dict[str, Cost]]:
    """Each solved cell's mean excess in per cent, and by instance what that is over.

    That is the bounds; or the best known costs, unless every instance has a bound.
    """
    solved = [gap for gap in gaps if gap.cost_mean is not None]
    has_bounds = all(gap.lower_bound is not None for gap in solved)
    bases = {
        gap.instance: base for gap in solved if (base := gap.lower_bound if has_bounds else gap.best_known) is not None
    }
    return {
        gap.cell: gap.objective.excess_percent(gap.cost_mean or 0, bases[gap.instance]) or 0.0
        for gap in solved
        if gap.instance in bases
    }, bases


def shown_optimum(gap: GapRow) -> str:
    ends = ("?" if end is None else str(end) for end in (gap.lower_bound, gap.best_known))
    return f"{gap.lower_bound} proven" if gap.proven else " to ".join(ends)
