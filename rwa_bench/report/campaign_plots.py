"""Plots that compare methods."""

import math
from collections import Counter
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from rwa_bench.campaign.gaps import Gap, caveat, shown_optimum
from rwa_bench.report.figures import Palette, add_legend, label, new_figure, panels
from rwa_bench.report.statistics import margin
from rwa_bench.runs.rows import Row, wavelength_counts

Cells = dict[tuple[str, str], list[Row]]

_RUNS_TRACED, _MOST_BINS_RULED = 5, 25


def gaps_plot(gaps: list[Gap], cells: Cells, palette: Palette) -> Figure:
    """Mean gap to the bound with its 95% interval. Shaded: where the optimum may lie."""
    facts = {gap.instance: gap for gap in gaps}
    places = {name: place for place, name in enumerate(facts)}
    figure = new_figure(9.5, 1.2 + len(places) * max(0.24, 0.09 * len(palette.methods)))
    axes = figure.subplots()
    for position, method in enumerate(palette.methods):
        own = [gap for gap in gaps if gap.method == method and gap.gap_pct is not None]
        shift = 0.7 * ((position + 0.5) / len(palette.methods) - 0.5)
        margins = [
            100 * (margin(wavelength_counts(cells[g.instance, method])) or 0) / (g.lower_bound or 1) for g in own
        ]
        if own:
            axes.errorbar(
                [gap.gap_pct or 0 for gap in own],
                [places[gap.instance] + shift for gap in own],
                xerr=margins,
                fmt=palette.marker(method),
                color=palette.colour(method),
                markersize=5,
                elinewidth=1,
                label=label(method),
            )
        if marked := [gap for gap in own if caveat(gap)]:
            points = [gap.gap_pct or 0 for gap in marked], [places[gap.instance] + shift for gap in marked]
            axes.scatter(*points, s=130, facecolors="none", edgecolors="#a4260f", label="has unsolved or late runs")
    for name, gap in facts.items():
        if not gap.proven and gap.best_known and gap.lower_bound:
            reach = 100 * (gap.best_known / gap.lower_bound - 1)
            axes.barh(places[name], reach, 0.85, color="#f3e2b8", label="the optimum is in here")
        axes.axhline(places[name] + 0.5, color="#e6e6e6", linewidth=0.6)
    axes.axvline(0, color="black", linewidth=1)
    axes.use_sticky_edges = False
    if axes.get_xlim()[1] < 0.1:  # all gaps are 0
        axes.set_xlim(-0.05, 1)
    axes.set_yticks(list(places.values()), [f"{label(name)}  ({shown_optimum(gap)})" for name, gap in facts.items()])
    axes.set(ylim=(len(places) - 0.5, -0.5), xlabel="mean W above the lower bound (%)")
    axes.grid(axis="x")
    add_legend(figure)
    return figure


def histograms(facts: list[Gap], cells: Cells, palette: Palette) -> Figure:
    figure, grid = panels(len(facts))
    breadth = 0.85 / len(palette.methods)
    for axes, gap in zip(grid, facts, strict=True):
        for position, method in enumerate(palette.methods):
            if counts := Counter(wavelength_counts(cells.get((gap.instance, method), []))):
                places = [width - 0.425 + (position + 0.5) * breadth for width in counts]
                axes.bar(places, list(counts.values()), breadth, color=palette.colour(method), label=label(method))
        if gap.lower_bound:
            name, colour = ("proven optimum", "#dcf3e6") if gap.proven else ("lower bound", "#fbefcf")
            axes.axvspan(gap.lower_bound - 0.5, gap.lower_bound + 0.5, color=colour, label=name, zorder=0)
        low, high = axes.get_xlim()
        if high - low < _MOST_BINS_RULED:
            axes.set_xticks([width + 0.5 for width in range(int(low), int(high + 0.5))], minor=True)
            axes.tick_params(which="minor", length=0)
            axes.grid(axis="x", which="minor")
        axes.set(title=label(gap.instance), xlabel="W", ylabel="runs")
        _whole_ticks(axes.xaxis, axes.yaxis)
    add_legend(figure)
    return figure


def traces(facts: list[Gap], cells: Cells, palette: Palette) -> Figure:
    figure, grid = panels(len(facts))
    for axes, gap in zip(grid, facts, strict=True):
        for method in palette.methods:
            for row in [row for row in cells.get((gap.instance, method), []) if row.wavelengths][:_RUNS_TRACED]:
                seconds, widths = zip(*row.improvements, (row.seconds, row.wavelengths), strict=True)
                style = {"color": palette.colour(method), "marker": palette.marker(method), "label": label(method)}
                shown = [max(second, 1e-5) for second in seconds]
                axes.step(shown, widths, where="post", markevery=[-1], markersize=4, linewidth=1, alpha=0.8, **style)
        if gap.lower_bound:
            name, dashes = ("proven optimum", "-") if gap.proven else ("lower bound", "--")
            axes.axhline(gap.lower_bound, color="black", linewidth=1, linestyle=dashes, label=name, zorder=0.9)
        axes.set(title=label(gap.instance), xlabel="seconds", ylabel="W", xscale="log")
        axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())
        earliest, latest = axes.get_xlim()
        axes.set_xlim(10 ** math.floor(math.log10(earliest)), max(latest, 1.1 * 10 ** math.ceil(math.log10(earliest))))
        axes.minorticks_off()
        _whole_ticks(axes.yaxis)
    add_legend(figure)
    return figure


def profile_plot(excess: dict[str, list[float]], palette: Palette) -> Figure:
    figure = new_figure(7, 3.4)
    axes = figure.subplots()
    edge = 1.05 * max([1.0, *(value for values in excess.values() for value in values if value < math.inf)])
    for method, values in excess.items():
        steps = sorted({0.0, edge, *(value for value in values if value < math.inf)})
        shares = [100 * sum(value <= step for value in values) / len(values) for step in steps]
        style: Any = {"color": palette.colour(method), "marker": palette.marker(method), "label": label(method)}
        axes.step(steps, shares, where="post", markersize=4, **style)
    axes.set(xlabel="W above the best known (%)", ylabel="runs within that (%)", ylim=(-3, 103))
    axes.grid()
    add_legend(figure)
    return figure


def _whole_ticks(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
