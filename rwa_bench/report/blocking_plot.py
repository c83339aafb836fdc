"""Blocking against the load or the number of wavelengths, with a panel for each series of groups."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.groups import GroupRow
from rwa_bench.campaign.tables.series import Series, method_curve, reference_curves
from rwa_bench.report.campaign_plots import ring_flawed
from rwa_bench.report.figures import Palette, add_legend, is_narrow, label, panels
from rwa_bench.runs.rows import Cell

_MOST_TICKS, _MOST_DECADES = 7, 5
_MOST_PANELS_IN_ONE_COLUMN = 3
_REFERENCE_STYLES: tuple[dict[str, Any], ...] = (
    {"color": "#777777", "linestyle": ":", "marker": "x", "linewidth": 1.1},
    {"color": "black", "linestyle": "--", "marker": "_", "linewidth": 0.8},
)


def blocking_plot(tables: Tables, axis: str, flawed: set[Cell], series: Sequence[Series], palette: Palette) -> Figure:
    are_wide = len(series) <= _MOST_PANELS_IN_ONE_COLUMN if is_narrow() else len(series) in (2, 4)
    figure, grid = panels(len(series), 2.5 if len(series) == 1 else 2.1, are_wide=are_wide)
    for axes, each in zip(grid, series, strict=True):
        (title, groups), heights = each, []
        for method in palette.methods:
            if own := method_curve(tables, each, method):
                heights += _draw_method(axes, own, palette.style(method))
                touched = (x for x in own if any((name, method) in flawed for name in groups[x].instances))
                ring_flawed(axes, [(x, own[x].blocking_pct) for x in touched])
        for (name, known), style in zip(reference_curves(tables, each).items(), _REFERENCE_STYLES, strict=True):
            if known:  # as error bars, so that the legend lists them after the methods
                axes.errorbar(
                    list(known), list(known.values()), label=name, markersize=4, clip_on=False, zorder=3, **style
                )
                heights += known.values()
        _logarithmic_with_zero(axes, heights)
        axes.set(title=label(title, 60 if are_wide or len(series) == 1 else 30), xlabel=axis, ylabel="blocking (%)")
        if len(groups) <= (_MOST_TICKS if are_wide or len(series) == 1 else 4) and _are_apart(list(groups)):
            axes.set_xticks(list(groups), [f"{x:g}" for x in groups])
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=all(x == int(x) for x in groups)))
        axes.grid()
    add_legend(figure)
    return figure


def _are_apart(values: list[float]) -> bool:
    return min(b - a for a, b in itertools.pairwise(values)) > 0.09 * (values[-1] - values[0])


def _draw_method(axes: Any, rows: dict[float, GroupRow], style: dict[str, Any]) -> list[float]:
    """Returns the heights that the axis must show."""
    means = [row.blocking_pct or 0.0 for row in rows.values()]
    halves = [(row.blocking_high_pct or mean) - mean for row, mean in zip(rows.values(), means, strict=True)]
    below, above = (
        list(map(min, halves, means)),
        [min(half, 100 - mean) for half, mean in zip(halves, means, strict=True)],
    )
    errors = [below, above] if any(halves) else None
    axes.errorbar(list(rows), means, errors, markersize=3.5, linewidth=1.1, elinewidth=0.7, capsize=1.5, **style)
    return [*means, max(map(sum, zip(means, above, strict=True)))]


def _logarithmic_with_zero(axes: Any, heights: list[float]) -> None:
    """Below its lowest power of ten the axis is linear, and so has a place for 0."""
    highest = max(heights, default=0) or 1.0
    lowest = math.floor(math.log10(max(min(filter(None, heights), default=1.0), highest / 10**_MOST_DECADES)))
    axes.set_yscale("symlog", linthresh=10.0**lowest, linscale=0.4)
    decades = range(lowest, 3)
    steps = (1, 2, 5) if highest < 30 * 10.0**lowest else (1,)
    major = [step * 10.0**decade for decade in decades for step in steps]
    axes.yaxis.set(
        major_locator=FixedLocator([0, *major]),
        minor_locator=FixedLocator([step * 10.0**decade for decade in decades for step in range(2, 10)]),
        major_formatter=FuncFormatter(lambda value, _: f"{value:.10f}".rstrip("0").rstrip(".")),
    )
    axes.set_ylim(0, min(1.25 * highest, 100))
