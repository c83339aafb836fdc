"""Blocking against the number of wavelengths, for instances that differ in nothing else."""

from collections import defaultdict

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rwa_bench.campaign.execution.targets import without_wavelengths
from rwa_bench.campaign.tables.caveats import Cell
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.report.campaign_plots import ring_flawed
from rwa_bench.report.figures import Palette, add_legend, label, panels

_MOST_TICKS = 7


def blocking_series(gaps: list[GapRow]) -> dict[str, list[GapRow]]:
    """By the name that they share, and in order of wavelengths; those that have more than one number of them."""
    alike = defaultdict(list)
    for gap in sorted((gap for gap in gaps if gap.blocking_pct is not None), key=lambda gap: gap.available or 0):
        alike[without_wavelengths(gap.instance), gap.demands, gap.objective.offered].append(gap)
    return {name: own for (name, _, _), own in alike.items() if len({gap.available for gap in own}) > 1}


def blocking_plot(series: dict[str, list[GapRow]], flawed: set[Cell], palette: Palette) -> Figure:
    figure, grid = panels(len(series), 2.4 if len(series) < 3 else 1.9)
    for axes, (name, gaps) in zip(grid, series.items(), strict=True):
        for method in palette.methods:
            if own := [gap for gap in gaps if gap.method == method]:
                style = palette.style(method) | {"markersize": 4, "linewidth": 1.1}
                axes.plot([gap.available for gap in own], [gap.blocking_pct for gap in own], **style)
                ring_flawed(axes, [(gap.available, gap.blocking_pct) for gap in own if gap.cell in flawed])
        bounds = {
            gap.available: 100 * float(gap.lower_bound) / float(gap.objective.offered or 1)
            for gap in gaps
            if gap.lower_bound is not None
        }
        if bounds:
            style = {"color": "black", "marker": "_", "linestyle": "--", "linewidth": 0.8, "clip_on": False}
            axes.plot(list(bounds), list(bounds.values()), label="lower bound", **style)
        axes.set(title=label(name, 24), xlabel="wavelengths", ylabel="blocking (%)", ylim=(0, None))
        if len(counts := sorted({gap.available or 0 for gap in gaps})) <= _MOST_TICKS:
            axes.set_xticks(counts)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, integer=True))
        axes.grid()
    add_legend(figure)
    return figure
