"""The share of each method's runs that reach a given quality, or reach the best in a given time."""

import math
from bisect import bisect_right
from collections import defaultdict
from typing import Any

from matplotlib.figure import Figure

from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.instances.results import Cost
from rwa_bench.report.figures import LEAST_SECONDS, Palette, add_legend, new_figure, seconds_on_x
from rwa_bench.runs.rows import Row


def profile_plot(rows: list[Row], gaps: list[GapRow], palette: Palette) -> Figure:
    """A run without a solution in time never counts."""
    facts = {gap.instance: gap for gap in gaps}
    excess = defaultdict(list)
    for row in rows:
        objective, known = facts[row.instance].objective, facts[row.instance].best_known
        if row.cost is None or known is None or row.late:
            excess[row.method].append(math.inf)
        else:
            excess[row.method].append(objective.excess_percent(row.cost, known) or 0.0)
    figure, axes = _shares(excess, 0.0, 1.05 * max([1.0, *_finite(excess)]), palette)
    axes.set(xlabel="gap to the best known (%)", ylabel="runs within that (%)")
    add_legend(figure)
    return figure


def targets_of(gaps: list[GapRow]) -> dict[str, Cost]:
    """By instance, the least cost of any of the compared methods. A harder target would leave the plot empty."""
    targets: dict[str, Cost] = {}
    for gap in gaps:
        if gap.cost_best is not None:
            targets[gap.instance] = min(gap.cost_best, targets.get(gap.instance, gap.cost_best))
    return targets


def time_to_target_plot(rows: list[Row], targets: dict[str, Cost], palette: Palette) -> Figure:
    seconds = defaultdict(list)
    for row in rows:
        if row.instance in targets:
            is_reached = row.cost == targets[row.instance]
            seconds[row.method].append(max(row.seconds_to_best or 0, LEAST_SECONDS) if is_reached else math.inf)
    longest = max(*_finite(seconds), *(row.seconds for row in rows))
    figure, axes = _shares(seconds, min(_finite(seconds)) / 1.5, 1.1 * longest, palette)
    axes.set(xlabel="seconds", ylabel="runs at the target (%)")
    seconds_on_x(axes)
    add_legend(figure)
    return figure


def _finite(values: dict[str, list[float]]) -> list[float]:
    return [value for own in values.values() for value in own if value < math.inf]


def _shares(values: dict[str, list[float]], left: float, right: float, palette: Palette) -> tuple[Figure, Any]:
    """Each method's empirical distribution function."""
    figure = new_figure(2.9)
    axes = figure.subplots()
    for method in filter(values.__contains__, palette.methods):
        own = sorted(values[method])
        steps = sorted({left, right, *(value for value in own if value < math.inf)})
        style: Any = palette.style(method) | {"markersize": 3.5, "markevery": max(1, len(steps) // 10)}
        axes.step(steps, [100 * bisect_right(own, step) / len(own) for step in steps], where="post", lw=1.1, **style)
    axes.set_ylim(-3, 103)
    axes.grid()
    return figure, axes
