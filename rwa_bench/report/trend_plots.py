"""Plots of the mean gap over instances: against time, or a swept parameter."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rwa_bench.campaign.tables.gaps import GapRow, excesses_of
from rwa_bench.campaign.tables.selection import Selection
from rwa_bench.campaign.tables.statistics import margin
from rwa_bench.methods.notation import Written
from rwa_bench.report.campaign_plots import Cells, ring_flawed
from rwa_bench.report.figures import (
    LEAST_SECONDS,
    Palette,
    add_legend,
    is_narrow,
    label,
    new_figure,
    seconds_on_x,
)
from rwa_bench.runs.rows import Cell


class Quality(NamedTuple):
    """The gap to the bounds; or to the best known, where an instance has no bound."""

    by_method: dict[str, dict[str, float]]
    """The mean gaps in per cent, by method and instance."""
    by_seed: dict[str, dict[int, dict[str, float]]]
    """The gaps by method, seed and instance."""
    flawed: set[Cell]
    axis: str

    def margin(self, method: str, instances: Collection[str]) -> float:
        """Half the 95% interval of a method's mean gap over the instances, from the seeds that solved all of them."""
        whole = [own for own in self.by_seed[method].values() if own.keys() >= set(instances)]
        return margin([fmean(own[name] for name in instances) for own in whole]) or 0.0

    def common_instances(self, methods: list[str]) -> set[str]:
        solved = [set(self.by_method[method]) for method in methods if method in self.by_method]
        return set.intersection(*solved) if solved else set()

    def on_common_instances(self, methods: list[str]) -> dict[str, float]:
        """Each method's mean. Means over different instances would not compare."""
        solved, common = [method for method in methods if method in self.by_method], self.common_instances(methods)
        return {method: fmean(self.by_method[method][name] for name in common) for method in solved if common}

    def is_flawed(self, method: str) -> bool:
        return any(method == other for _, other in self.flawed)


def quality_of(gaps: list[GapRow], cells: Cells, flawed: set[Cell]) -> Quality:
    excesses, bases = excesses_of(gaps)
    by_method: dict[str, dict[str, float]] = defaultdict(dict)
    by_seed: dict[str, dict[int, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for gap in (gap for gap in gaps if gap.cell in excesses):
        by_method[gap.method][gap.instance] = excesses[gap.cell]
        for row in cells[gap.cell]:
            if row.cost is not None:
                excess = gap.objective.excess_percent(row.cost, bases[gap.instance])
                by_seed[gap.method][row.seed][gap.instance] = excess or 0.0
    has_bounds = all(gap.lower_bound is not None for gap in gaps if gap.cost_mean is not None)
    return Quality(dict(by_method), by_seed, flawed, f"mean gap to the {'bound' if has_bounds else 'best known'} (%)")


def quality_time_plot(gaps: list[GapRow], quality: Quality, palette: Palette) -> Figure:
    means = quality.on_common_instances(palette.methods)
    common = quality.common_instances(list(means))
    figure, axes = _figure(quality)
    for method, mean in means.items():
        seconds = fmean(gap.seconds_to_best or 0 for gap in gaps if gap.method == method and gap.instance in common)
        axes.plot(max(seconds, LEAST_SECONDS), mean, linestyle="none", markersize=7, **palette.style(method))
        ring_flawed(axes, [(max(seconds, LEAST_SECONDS), mean)] if quality.is_flawed(method) else [])
    axes.set_xlabel("mean seconds until a run had its result")
    seconds_on_x(axes)
    return _finished(figure, axes)


def parameter_plots(
    selection: Selection, methods: list[str], quality: Quality
) -> Iterator[tuple[str, Callable[[Palette], Figure]]]:
    """What draws the plot of each parameter that takes several values, with a line for each setting of the others."""
    lines: dict[str, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    for method in filter(quality.by_method.__contains__, methods):
        written = selection.manifest.written(method)
        for key, value in written.parameters.items():
            lines[key][_line_name(method, written, key)][value] = method
    for key, every_line in lines.items():
        swept, against = {name: line for name, line in every_line.items() if len(line) > 1}, selection.against
        shown = [method for line in swept.values() for method in line.values()]
        if shown and (means := quality.on_common_instances([*shown, against])):
            yield key, partial(_parameter_plot, key, swept, means, quality, None if against in shown else against)


def _line_name(method: str, written: Written, key: str) -> str:
    """The user's name for it, where a sweep gave it one, without this parameter."""
    stem, bracket, swept = method.rpartition("[")
    given = {part.partition("=")[0] for part in swept.removesuffix("]").split(",")} if bracket else set()
    name, shown = (stem, given) if key in given else (written.name, written.parameters.keys())
    return Written(name, {k: value for k, value in written.parameters.items() if k in shown and k != key}).text


def _parameter_plot(
    key: str,
    lines: dict[str, dict[str, str]],
    means: dict[str, float],
    quality: Quality,
    against: str | None,
    of_methods: Palette,
) -> Figure:
    lines = {name: line for name, line in lines.items() if set(line.values()) & set(of_methods.methods)} or dict(
        [*lines.items()][:1]
    )
    (figure, axes), common = _figure(quality), quality.common_instances(list(means))
    if against in means:
        look: Any = {"color": of_methods.colour(against), "linestyle": "--", "linewidth": 1}
        axes.axhline(means[against], label=label(f"{of_methods.name(against)} (for comparison)", 40), **look)
    # A line's name ends as those of its methods do, with their kind.
    kinds = {
        name: of_methods.name(method).removeprefix(method) for name, line in lines.items() for method in line.values()
    }
    palette, values = (
        Palette(list(lines), lambda name: name + kinds[name]),
        list(dict.fromkeys(value for line in lines.values() for value in line)),
    )
    numbers = _as_numbers(values)
    place = numbers or {value: float(position) for position, value in enumerate(values)}
    for name, line in lines.items():
        points = sorted((place[value], means[method], method) for value, method in line.items())
        style = palette.style(name) | {"markersize": 4, "linestyle": "-" if numbers else "none"}
        heights, margins = [y for _, y, _ in points], [quality.margin(method, common) for _, _, method in points]
        below = list(map(min, margins, heights))  # no true mean lies below the bound
        axes.errorbar([x for x, _, _ in points], heights, [below, margins], capsize=2, elinewidth=0.8, **style)
        ring_flawed(axes, [(x, y) for x, y, method in points if quality.is_flawed(method)])
    if numbers:
        numbers_on_x(axes, sorted(set(numbers.values())))
    else:
        axes.set_xticks(list(place.values()), [label(value, max(4, 80 // len(values))) for value in values])
        axes.set_xlim(-0.5, len(values) - 0.5)
    axes.set_xlabel(label(key, 80))
    return _finished(figure, axes)


def _as_numbers(values: list[str]) -> dict[str, float] | None:
    try:
        numbers = {value: float(value) for value in values}
    except ValueError:
        return None
    return numbers if all(abs(number) < 1e15 for number in numbers.values()) else None


def numbers_on_x(axes: Any, values: list[float], most_ticks: int = 8) -> None:
    """Logarithmic if they span much. The values themselves are the ticks, if they are whole and do not crowd."""
    is_wide = values[0] > 0 and values[-1] > 20 * values[0]
    if is_wide:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.minorticks_off()
    elif all(value == int(value) for value in values):
        axes.xaxis.set_major_locator(MaxNLocator(most_ticks, integer=True))
    scaled = axes.xaxis.get_transform().transform(values)
    is_roomy = len(values) > 1 and min(scaled[1:] - scaled[:-1]) > (0.9 if is_narrow() else 0.5) / most_ticks * (
        scaled[-1] - scaled[0]
    )
    if is_roomy and all(len(f"{value:g}") <= 5 for value in values):
        axes.set_xticks(values, [f"{value:g}" for value in values])


def _figure(quality: Quality) -> tuple[Figure, Any]:
    figure = new_figure(2.3 if is_narrow() else 2.7)
    axes = figure.subplots()
    axes.set_ylabel(quality.axis)
    axes.grid()
    return figure, axes


def _finished(figure: Figure, axes: Any) -> Figure:
    axes.set_ylim(0, max(1.0, 1.05 * axes.get_ylim()[1]))
    add_legend(figure)
    return figure
