"""Plots of the mean gap against the instances' size or load."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import takewhile
from statistics import fmean
from typing import Any

from matplotlib.figure import Figure

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.groups import Factors, Group, in_words, varying
from rwa_bench.campaign.tables.samples import Samples, by_sample
from rwa_bench.campaign.tables.statistics import margin
from rwa_bench.report.campaign_plots import ring_flawed
from rwa_bench.report.figures import (
    Palette,
    add_legend,
    label,
    panels,
)
from rwa_bench.report.trend_plots import Quality, numbers_on_x

# Instances of the same nominal size or load differ a little from seed to seed.
_ALIKE_WITHIN = 1.2


def series_against(factor: str, tables: Tables) -> dict[str, dict[float, list[str]]]:
    """By a panel's title and by 'demands' or 'load': the instances there. All else that is known of them is alike."""
    titled: dict[str, dict[float, list[str]]] = {}
    generated = _generated_series(factor, [group for group in tables.groups if group.is_generated])
    stated = ["network", *varying(generated.keys())]
    for factors, points in generated.items():
        titled[_unused(in_words(factors, stated), titled)] = points
    others: dict[Hashable, dict[str, float]] = defaultdict(dict)
    for factors, name in ((group.factors, group.name) for group in tables.groups if not group.is_generated):
        load = tables.evidence[name].load
        if measure := factors.demands if factor == "demands" else load:
            others[factors._replace(demands=None, traffic=None), load is None][name] = measure
    for measures in others.values():
        if len(alike := _alike(measures)) > 1:
            words = zip(*(name.split("-") for name in measures), strict=False)
            stem = "-".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, words))
            title = stem if stem and stem not in titled else f"the network of {alike[0][0]}"
            means = [fmean(map(measures.__getitem__, names)) for names in alike]
            titled[_unused(title, titled)] = {
                round(x, 0 if x > 5 else 1): names for x, names in zip(means, alike, strict=True)
            }
    return titled


def _generated_series(factor: str, groups: list[Group]) -> dict[Factors, dict[float, list[str]]]:
    """Sizes that were generated without a load each have their own, and so form a series in which both vary."""
    series: dict[Factors, dict[float, list[str]]] = {}
    for varied in [[factor], ["demands", "load"]][: 1 + (factor == "demands")]:
        alike, unset = defaultdict(list), dict[str, Any](dict.fromkeys(varied))
        for group in groups:
            alike[group.factors._replace(**unset)].append(group)
        groups = []
        for factors, own in alike.items():
            points = {float(getattr(group.factors, factor) or 0): group.instances for group in own}
            if len(points) == len(own) > 1:
                series[factors] = dict(sorted(points.items()))
            else:
                groups += own
    return series


def _unused(title: str, used: Collection[str]) -> str:
    return f"{title} ({len(used) + 1})" if title in used else title


def _alike(measure: Mapping[str, float]) -> list[list[str]]:
    groups: list[list[str]] = []
    for name in sorted(measure, key=measure.__getitem__):
        if not groups or measure[name] > _ALIKE_WITHIN * measure[groups[-1][0]]:
            groups.append([])
        groups[-1].append(name)
    return groups


def instance_plot(
    axis: str,
    quality: Quality,
    samples: Samples,
    series: Sequence[tuple[str, Mapping[float, list[str]]]],
    palette: Palette,
) -> Figure:
    """Against a measure of the instances, with the 95% interval across the independent ones at each point."""
    figure, grid = panels(len(series), 2.3 if len(series) < 3 else 1.9)
    for axes, (title, points) in zip(grid, series, strict=True):
        for method in palette.methods:
            own = quality.by_method.get(method, {})
            values = {
                x: list(map(fmean, by_sample({name: own[name] for name in names}, samples)))
                for x, names in points.items()
                if own.keys() >= set(names)
            }
            if values:
                means, margins = list(map(fmean, values.values())), [margin(each) or 0 for each in values.values()]
                style = palette.style(method) | {"markersize": 4, "linewidth": 1.1, "elinewidth": 0.7}
                axes.errorbar(list(values), means, [list(map(min, margins, means)), margins], **style)
                touched = (x for x in values if any((name, method) in quality.flawed for name in points[x]))
                ring_flawed(axes, [(x, fmean(values[x])) for x in touched])
        numbers_on_x(axes, list(points), 8 if len(series) == 1 else 4)
        axes.set(
            title=label(title, 24 if len(series) > 1 else 60),
            xlabel=label(axis, 30),
            ylim=(0, max(1.0, 1.05 * axes.get_ylim()[1])),
        )
        axes.grid()
    grid[0].set_ylabel(quality.axis)
    add_legend(figure)
    return figure
