"""A solution as a picture: the network with its link loads, and the busiest link's wavelengths over time."""

from collections import Counter
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rwa_bench.instances.loads import peak_loads
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Bound, Solution, served, wavelength_count
from rwa_bench.report.figures import fix_layout, is_narrow, label, new_figure
from rwa_bench.report.point_names import name_points
from rwa_bench.report.time_axis import TimeAxis

_MOST_NAMED_NODES, _MOST_NODES_LAID_OUT_WELL = 40, 250


def solution_plot(instance: Instance, solution: Solution, bound: Bound | None) -> Figure:
    network, loads, wavelengths = instance.network, peak_loads(instance, solution), max(wavelength_count(solution), 1)
    users = Counter(link for lightpath in served(solution) for link in lightpath.links)
    # Among equally full links, one of the bottleneck that the text names.
    weights = bound.certificate.link_weights if bound else Counter()
    busiest = max(range(len(loads)), key=lambda link: (loads[link], weights[link], users[link]))
    is_scheduled = any(demand.start is not None for _, demand in instance.occurrences)
    figure = new_figure(4.6 if is_scheduled and is_narrow() else 3.3)
    if not is_scheduled:
        left, right = figure.subplots(), None
    else:
        left, right = (
            figure.subplots(2, 1, height_ratios=(2, 1)) if is_narrow() else figure.subplots(1, 2, width_ratios=(3, 2))
        )
    position = _positions(network)
    _draw_network(left, network, position, loads, busiest, wavelengths)
    on_busiest = [
        (demand, each.wavelength)
        for position, demand in instance.occurrences
        if (each := solution[position]) and busiest in each.links
    ]
    if right:
        _draw_schedule(right, instance, on_busiest, wavelengths)
        right.set_title(label(f"busiest link: {network.shown_link(busiest)}", 60 if is_narrow() else 36))
    fix_layout(figure)
    named = position if len(position) <= _MOST_NAMED_NODES / (1 + is_narrow()) else network.links[busiest]
    names = [(label(network.shown_node(node)[:40], 20), position[node]) for node in named]
    lines = [np.array([position[u], position[v]]) for u, v in network.links if u in named or v in named]
    name_points(left, names, list(position.values()) if named is position else [place for _, place in names], lines)
    return figure


def _draw_network(
    axes: Any, network: Network, position: dict[str, Any], loads: list[int], busiest: int, wavelengths: int
) -> None:
    extent = np.ptp(np.array(list(position.values())), axis=0).max() or 1.0
    drawn: Counter[frozenset[str]] = Counter()
    lines = []
    for link in network.links:
        # Parallel and opposite fibres bend apart.
        rank, (u, v) = drawn[frozenset(link)], (position[node] for node in sorted(link))
        drawn[frozenset(link)] += 1
        across = np.array([v[1] - u[1], u[0] - v[0]]) / (np.hypot(*(v - u)) or 1.0)
        lines.append([u, (u + v) / 2 + across * 0.015 * extent * ((rank + 1) // 2) * (-1) ** rank, v])
    axes.add_collection(LineCollection([lines[busiest]], colors="#D55E00", linewidths=6))
    widths = [0.6 + 2.4 * load / wavelengths for load in loads]
    colours = colormaps["viridis_r"].with_extremes(bad="#d0d0d0")
    used = np.ma.masked_equal(loads, 0)
    fibres = LineCollection(lines, array=used, cmap=colours, clim=(0, wavelengths), linewidths=widths)
    axes.add_collection(fibres)
    named = len(position) <= _MOST_NAMED_NODES
    axes.scatter(*np.array(list(position.values())).T, s=10 if named else 3, color="black", zorder=3)
    axes.margins(0.09)
    axes.set_axis_off()
    axes.set_title(label("peak load of each link; the busiest has a red edge", 54))
    axes.figure.colorbar(fibres, ax=axes, shrink=0.8, ticks=MaxNLocator(integer=True), location="left", pad=0.02)


def _positions(network: Network) -> dict[str, Any]:
    graph = nx.Graph(list(network.links))
    known = {node: np.array(network.coordinates[node]) for node in graph if node in network.coordinates}
    if len({tuple(point) for point in known.values()}) > len(graph) / 2:
        # A node without coordinates goes between its neighbours, working outwards.
        while placeable := [node for node in graph if node not in known and any(n in known for n in graph[node])]:
            known |= {node: np.mean([known[n] for n in graph[node] if n in known], axis=0) for node in placeable}
        if len(known) == len(graph):
            return _spread_out(known)
    well = len(graph) <= _MOST_NODES_LAID_OUT_WELL and nx.is_connected(graph)
    return dict(nx.kamada_kawai_layout(graph) if well else nx.spring_layout(graph, seed=1, iterations=20))


def _spread_out(position: dict[str, Any]) -> dict[str, Any]:
    """One far node, such as GÉANT's New York, squeezes the others into a knot. Then only their order is kept."""
    points = np.array(list(position.values()), float)
    quartiles = np.percentile(points, [25, 75], axis=0)
    if len(points) > 8 and (np.ptp(points, axis=0) > 5 * (quartiles[1] - quartiles[0])).any():
        points = np.column_stack([np.unique(values, return_inverse=True)[1] for values in points.T]).astype(float)
    return dict(zip(position, points, strict=True))


def _draw_schedule(axes: Any, instance: Instance, users: list[tuple[Demand, int]], wavelengths: int) -> None:
    time = TimeAxis(instance)
    boxes = []
    for demand, wavelength in users:
        left, right, low, high = (
            time.place(demand.start, 0),
            time.place(demand.end, 1),
            wavelength - 0.4,
            wavelength + 0.4,
        )
        boxes.append([(left, low), (max(right, left + 0.003), low), (max(right, left + 0.003), high), (left, high)])
    axes.add_collection(PolyCollection(boxes, facecolors="#0072B2", edgecolors="white", linewidths=0.3))
    time.draw(axes)
    axes.set(ylim=(0.4, wavelengths + 0.6), ylabel="wavelength")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
