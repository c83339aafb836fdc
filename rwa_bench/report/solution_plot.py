"""A solution as a picture: the network with its link loads, and the busiest link's wavelengths over time."""

from collections import Counter, defaultdict
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rwa_bench.instances.problem import Demand, Instance, Network
from rwa_bench.instances.results import Bound, Solution, wavelength_count
from rwa_bench.instances.summary import peak_of
from rwa_bench.report.figures import label, new_figure
from rwa_bench.report.point_names import name_points

_MOST_NAMED_NODES, _MOST_NODES_LAID_OUT_WELL = 40, 250


def solution_plot(instance: Instance, solution: Solution, bound: Bound | None) -> Figure:
    users: dict[int, list[tuple[Demand, int]]] = defaultdict(list)
    for demand, (wavelength, links) in zip(instance.demands, solution, strict=True):
        for link in links:
            users[link].append((demand, wavelength))
    network = instance.network
    loads = [peak_of([d for d, _ in users[link]], instance.intervals) for link in range(len(network.links))]
    # Among equally full links, one of the bottleneck that the text names.
    weights = bound.certificate.weights if bound else [0] * len(loads)
    busiest = max(range(len(loads)), key=lambda link: (loads[link], weights[link], len(users[link])))
    figure = new_figure(10, 3.8)
    left, right = figure.subplots(1, 2)
    _draw_network(left, network, loads, busiest, wavelength_count(solution))
    _draw_schedule(right, instance, users[busiest], wavelength_count(solution))
    right.set_title(f"busiest link: {label(network.shown_link(busiest))}")
    return figure


def _draw_network(axes: Any, network: Network, loads: list[int], busiest: int, wavelengths: int) -> None:
    position = _positions(network)
    extent = np.ptp(np.array(list(position.values())), axis=0).max() or 1.0
    drawn: Counter[frozenset[str]] = Counter()
    lines = []
    for link in network.links:
        # Parallel and opposite fibres bend apart.
        rank, (u, v) = drawn[frozenset(link)], (position[node] for node in sorted(link))
        drawn[frozenset(link)] += 1
        across = np.array([v[1] - u[1], u[0] - v[0]]) / (np.hypot(*(v - u)) or 1.0)
        lines.append([u, (u + v) / 2 + across * 0.015 * extent * ((rank + 1) // 2) * (-1) ** rank, v])
    axes.add_collection(LineCollection([lines[busiest]], colors="#D55E00", linewidths=7))
    widths = [0.7 + 2.8 * load / wavelengths for load in loads]
    colours = colormaps["viridis_r"].with_extremes(bad="#d0d0d0")
    used = np.ma.masked_equal(loads, 0)
    fibres = LineCollection(lines, array=used, cmap=colours, clim=(0, wavelengths), linewidths=widths)
    axes.add_collection(fibres)
    named = len(position) <= _MOST_NAMED_NODES
    axes.scatter(*np.array(list(position.values())).T, s=14 if named else 4, color="black", zorder=3)
    name_points(
        axes, [(label(network.shown_node(n)), position[n]) for n in (position if named else network.links[busiest])]
    )
    axes.set_axis_off()
    axes.set_title("peak load of each link; the busiest has a red edge")
    axes.figure.colorbar(fibres, ax=axes, shrink=0.8, ticks=MaxNLocator(integer=True), location="left", pad=0.02)


def _positions(network: Network) -> dict[str, Any]:
    graph = nx.Graph(list(network.links))
    known = {node: np.array(network.coordinates[node]) for node in graph if node in network.coordinates}
    if len({tuple(point) for point in known.values()}) > len(graph) / 2:
        # A node without coordinates goes between its neighbours, working outwards.
        while placeable := [node for node in graph if node not in known and any(n in known for n in graph[node])]:
            known |= {node: np.mean([known[n] for n in graph[node] if n in known], axis=0) for node in placeable}
        if len(known) == len(graph):
            return known
    well = len(graph) <= _MOST_NODES_LAID_OUT_WELL and nx.is_connected(graph)
    return dict(nx.kamada_kawai_layout(graph) if well else nx.spring_layout(graph, seed=1, iterations=20))


def _draw_schedule(axes: Any, instance: Instance, users: list[tuple[Demand, int]], wavelengths: int) -> None:
    timed = sorted((d.start, d.shown_start) for d in instance.demands if d.start is not None)
    origin = timed[0][0] if timed else 0
    span = max((d.end - origin for d in instance.demands if d.end is not None), default=0) or 1

    def share(time: Any, otherwise: float) -> float:
        return otherwise if time is None else float((time - origin) / span)

    boxes = []
    for demand, wavelength in users:
        left, right, low, high = (share(demand.start, 0), share(demand.end, 1), wavelength - 0.4, wavelength + 0.4)
        boxes.append([(left, low), (max(right, left + 0.003), low), (max(right, left + 0.003), high), (left, high)])
    axes.add_collection(PolyCollection(boxes, facecolors="#0072B2", edgecolors="white", linewidths=0.3))
    # The ticks are real starts, so that times read as the user wrote them.
    ticks = dict(min(timed, key=lambda t: abs(share(t[0], 0) - k / 4)) for k in range(4)) if timed else {}
    slant = (
        {"rotation": 15, "ha": "right", "rotation_mode": "anchor"} if max(map(len, ["", *ticks.values()])) > 10 else {}
    )
    axes.set_xticks([share(time, 0) for time in ticks], [label(text) for text in ticks.values()], **slant)
    axes.set(xlim=(0, 1), ylim=(0.4, wavelengths + 0.6), ylabel="wavelength", xlabel="time" if timed else "permanent")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
