"""Plots that compare methods instance by instance, or run by run."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from statistics import fmean
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.gaps import GapRow, shown_optimum
from rwa_bench.campaign.tables.groups import means_by_sample
from rwa_bench.campaign.tables.statistics import margin
from rwa_bench.report.figures import (
    LEAST_SECONDS,
    MOST_HEIGHT,
    Palette,
    add_legend,
    is_narrow,
    label,
    new_figure,
    panels,
    seconds_on_x,
)
from rwa_bench.runs.rows import Cell, Row, costs_of

Cells = dict[Cell, list[Row]]

_RUNS_TRACED, _AREA_OF_ALL_RUNS = 5, 70
_GAP_AXIS = "mean gap to the lower bound (%)"


class _GapMarks(NamedTuple):
    """One row of the plot of gaps."""

    name: str
    instances: list[str]
    gaps: dict[str, tuple[float, float]]
    """By method: the gap in per cent, and half its 95% interval."""
    open_until: float | None
    """The gap of the best known cost, unless that is proven optimal."""


def _marks_of_instances(tables: Tables) -> Iterator[_GapMarks]:
    for name, gaps in groupby((gap for gap in tables.gaps if gap.gap_pct is not None), key=lambda gap: gap.instance):
        first = (own := list(gaps))[0]
        objective, bound = first.objective, first.lower_bound or 0
        halves = [objective.percent(margin(costs_of(tables.cells[gap.cell])) or 0, bound) or 0 for gap in own]
        yield _GapMarks(
            f"{label(name)}\n({shown_optimum(first)})",
            [name],
            {gap.method: (gap.gap_pct or 0, half) for gap, half in zip(own, halves, strict=True)},
            None if first.proven or first.best_known is None else objective.excess_percent(first.best_known, bound),
        )


def _marks_of_groups(tables: Tables) -> Iterator[_GapMarks]:
    cells = {gap.cell: gap for gap in tables.gaps if gap.gap_pct is not None}
    for group in tables.groups:
        gaps, open_until = {}, None
        for row in (row for row in tables.rows_of_group[group.name] if row.gap_pct is not None):
            own = [cells[name, row.method] for name in group.instances if (name, row.method) in cells]
            means = partial(means_by_sample, own, samples=tables.samples)
            per_cent = 100 / fmean(means(lambda gap: gap.objective.base(gap.lower_bound or 0)))
            gaps[row.method] = row.gap_pct or 0, per_cent * (margin(means(lambda gap: gap.gap)) or 0)
            if not row.proven and row.best_known_mean is not None:
                open_until = per_cent * (row.best_known_mean - (row.lower_bound_mean or 0))
        if gaps:
            yield _GapMarks(label(group.name), group.instances, gaps, open_until)


def gaps_plot(tables: Tables, flawed: set[Cell], palette: Palette) -> Figure | None:
    """Mean gap to the bound with its 95% interval. Shaded: where the optimum may lie. None if it would be crowded."""
    rows = list((_marks_of_groups if tables.is_grouped else _marks_of_instances)(tables))
    lines = 1 + max((row.name.count("\n") for row in rows), default=0)
    height = 0.7 + len(rows) * max(0.15 * lines + 0.05, 0.065 * len(palette.methods))
    if not rows or height + 0.1 * len(palette.methods) + 0.3 > MOST_HEIGHT:
        return None
    figure = new_figure(max(height, 1.2))
    axes = figure.subplots()
    for position, method in enumerate(palette.methods):
        shift = 0.8 * ((position + 0.5) / len(palette.methods) - 0.5)
        if own := {place + shift: row for place, row in enumerate(rows) if method in row.gaps}:
            means, margins = zip(*(row.gaps[method] for row in own.values()), strict=True)
            below = list(map(min, margins, means))  # no true mean lies below the bound
            style: Any = palette.style(method) | {"linestyle": "none", "markersize": 4, "elinewidth": 0.8}
            axes.errorbar(means, list(own), xerr=[below, margins], **style)
            touched = (y for y, row in own.items() if any((name, method) in flawed for name in row.instances))
            ring_flawed(axes, [(own[y].gaps[method][0], y) for y in touched])
    for place, row in enumerate(rows):
        if row.open_until is not None:
            axes.barh(place, row.open_until, 0.85, color="#f3e2b8", label="the optimum is in here")
        axes.axhline(place + 0.5, color="#cccccc", linewidth=0.6)
    axes.set_yticks(range(len(rows)), [row.name for row in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    _gap_on_x(axes)
    add_legend(figure)
    return figure


def gap_spread_plot(gaps: list[GapRow], flawed: set[Cell], palette: Palette) -> Figure:
    """For many instances: a row per method, with a mark per instance."""
    names = [label(palette.name(method)) for method in palette.methods]
    figure = new_figure(0.7 + len(names) * max(0.34, 0.15 * (1 + max(name.count("\n") for name in names))))
    axes = figure.subplots()
    for place, method in enumerate(palette.methods):
        if own := [gap for gap in gaps if gap.method == method]:
            values = [gap.gap_pct or 0 for gap in own]
            heights = [place + 0.6 * (k * 0.618 % 1 - 0.5) for k in range(len(own))]  # spread, so that few hide others
            axes.scatter(values, heights, s=7, color=palette.colour(method), alpha=0.7, linewidths=0, clip_on=False)
            axes.vlines(fmean(values), place - 0.42, place + 0.42, color="black", label="mean over the instances")
            ring_flawed(axes, [point for gap, *point in zip(own, values, heights, strict=True) if gap.cell in flawed])
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    _gap_on_x(axes)
    add_legend(figure)
    return figure


def ring_flawed(axes: Any, points: list[Any]) -> None:
    if points:
        style = {"s": 90, "facecolors": "none", "edgecolors": "#a4260f", "linewidths": 0.8, "clip_on": False}
        axes.scatter(*zip(*points, strict=True), label="has a caveat", **style)


def _gap_on_x(axes: Any) -> None:
    axes.use_sticky_edges = False
    highest = max(axes.get_xlim()[1], 1)
    axes.set(xlim=(-0.015 * highest, highest), xlabel=label(_GAP_AXIS, 40))
    axes.axvline(0, color="black", linewidth=0.8, zorder=0.9)
    axes.spines.left.set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")


def histograms(cells: Cells, facts: Sequence[GapRow], palette: Palette) -> Figure:
    """A row per method, with a dot at each result whose area is the share of its runs that ended there."""
    names = [label(palette.name(method), 24) for method in palette.methods]
    title_lines = max(label(gap.instance, 24).count("\n") for gap in facts)
    lines = len(names) * (1 + max(name.count("\n") for name in names)) + title_lines
    is_wide = max(len(line) for name in names for line in name.split("\n")) > 10
    figure, grid = panels(len(facts), 0.7 + 0.155 * lines, is_y_shared=True, are_wide=is_wide)
    for axes, gap in zip(grid, facts, strict=True):
        for place, method in enumerate(palette.methods):
            if runs := Counter(costs_of(cells.get((gap.instance, method), []))):
                areas = [_AREA_OF_ALL_RUNS * count / runs.total() for count in runs.values()]
                axes.scatter(list(runs), [place] * len(runs), areas, color=palette.colour(method), linewidths=0)
        if gap.lower_bound is not None:
            axes.axvline(float(gap.lower_bound), **_bound_style(gap))
        axes.set_yticks(range(len(names)), names)
        low, high = axes.dataLim.intervalx
        room = max(0.08 * (high - low), 0.5 * gap.objective.step)
        axes.set(xlim=(low - room, high + room), ylim=(len(names) - 0.4, -0.6))
        axes.set(title=label(gap.instance, 24), xlabel=gap.objective.symbol)
        axes.xaxis.set_major_locator(_cost_ticks(gap))
        axes.grid(axis="y")
    add_legend(figure)
    return figure


def _bound_style(gap: GapRow) -> dict[str, Any]:
    name, dashes = ("proven optimum", "-") if gap.proven else ("lower bound", "--")
    return {"color": "black", "linewidth": 0.8, "linestyle": dashes, "label": name, "zorder": 0.9}


def _cost_ticks(gap: GapRow) -> MaxNLocator:
    return MaxNLocator(3 if is_narrow() else 5, integer=gap.objective.step >= 1, min_n_ticks=1)


def traces(cells: Cells, facts: Sequence[GapRow], palette: Palette) -> Figure:
    figure, grid = panels(len(facts))
    for axes, gap in zip(grid, facts, strict=True):
        for method in palette.methods:
            # All its runs are one line with breaks, which draws far faster than a line for each.
            seconds: list[float] = []
            counts: list[float] = []
            ends = []
            for row in [row for row in cells.get((gap.instance, method), []) if row.is_solved][:_RUNS_TRACED]:
                for second, count in (*row.improvements, (row.seconds, float(row.cost or 0))):
                    seconds.append(max(second, LEAST_SECONDS))
                    counts.append(count)
                ends.append(len(seconds) - 1)
                seconds.append(math.nan)
                counts.append(math.nan)
            if ends:
                style = palette.style(method) | {"markevery": ends, "markersize": 3.5, "linewidth": 0.9, "alpha": 0.8}
                axes.step(seconds, counts, where="post", **style)
        if gap.lower_bound is not None:
            axes.axhline(float(gap.lower_bound), **_bound_style(gap))
        axes.set(title=label(gap.instance, 24), xlabel="seconds", ylabel=gap.objective.symbol)
        seconds_on_x(axes)
        axes.yaxis.set_major_locator(_cost_ticks(gap))
    add_legend(figure)
    return figure
