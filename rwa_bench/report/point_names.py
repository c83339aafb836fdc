"""Names beside the points of a plot. A name that finds no room beside its point goes further off, with a line to it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rwa_bench.graphs.arrays import Array

_FONT_SIZE = 7
# In points.
_CLEARANCE, _DISTANCES = 1.0, (2.5, 8, 14, 21, 30, 40)
_DIRECTIONS = [
    math.radians(degrees) for degrees in (45, 135, 315, 225, 90, 270, 0, 180, 20, 160, 340, 200, 70, 110, 250, 290)
]


def name_points(axes: Any, named: Sequence[tuple[str, Array]], others: Sequence[Array], lines: Sequence[Array]) -> None:
    """The figure's layout must be final. No name covers another, or any point, unless there is no room at all.

    Among the nearest such places it takes the one that covers the least of the lines, which are pairs of points.
    """
    scale = axes.figure.dpi / 72
    points = axes.transData.transform([place for _, place in named]) / scale
    taken = [np.array([point - 2, point + 2]) for point in axes.transData.transform(others) / scale]
    along = np.linspace(0, 1, 40)[:, None]
    on_lines = axes.transData.transform(np.concatenate([u + along * (v - u) for u, v in lines])) / scale
    frame = axes.bbox.get_points() / scale
    crowding = [np.sort(np.hypot(*(points - point).T))[1:4].sum() for point in points]
    for index in np.argsort(crowding, kind="stable"):
        (name, place), point = named[index], points[index]
        backing = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}
        text = axes.text(*place, name, ha="center", va="center", size=_FONT_SIZE, bbox=backing, zorder=4)
        half = text.get_window_extent().size / scale / 2 + _CLEARANCE / 2
        centres = _centres(point, half)
        is_near_x, is_near_y = (np.abs(on_lines[:, k] - centres[:, k, None]) < half[k] + 1 for k in (0, 1))
        crossed = (is_near_x & is_near_y).sum(axis=1)
        nuisance = np.arange(len(centres)) / len(_DIRECTIONS) + np.minimum(crossed, 6) / 2
        best = int(np.lexsort((nuisance, _covered(centres - half, centres + half, np.array(taken), frame)))[0])
        taken.append(np.array([centres[best] - half, centres[best] + half]))
        text.set_position(axes.transData.inverted().transform(centres[best] * scale))
        if best >= len(_DIRECTIONS):
            edge = axes.transData.inverted().transform(np.clip(point, *taken[-1]) * scale)
            axes.plot(*np.array([place, edge]).T, color="#444444", linewidth=0.4, scalex=False, scaley=False, zorder=3)


def _centres(point: Array, half: Array) -> Array:
    """Where a name's centre may lie, the nearest first."""
    directions = np.array([[math.cos(angle), math.sin(angle)] for angle in _DIRECTIONS])
    to_edge = np.clip(directions * math.sqrt(2), -1, 1)
    centres: Array = np.concatenate([point + to_edge * (half + distance) for distance in _DISTANCES])
    return centres


def _covered(low: Array, high: Array, taken: Array, frame: Array) -> Array:
    """For each box, the area in which it covers something or leaves the frame."""
    shared = np.maximum(np.minimum(high[:, None], taken[:, 1]) - np.maximum(low[:, None], taken[:, 0]), 0)
    inside = np.maximum(np.minimum(high, frame[1]) - np.maximum(low, frame[0]), 0).prod(axis=1)
    area: Array = np.round(shared.prod(axis=2).sum(axis=1) + 5 * ((high - low).prod(axis=1) - inside), 6)
    return area
