"""Names beside the points of a plot, each on the side where it covers the least."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from rwa_bench.graphs.arrays import Array

_FONT_SIZE, _LETTER_WIDTH, _MARGIN = 6.5, 0.6, 3.0
# The layout is not done yet, so the axes' size is an estimate: this share of their cell in the figure.
_ROOM = 0.9


def name_points(axes: Any, named: Sequence[tuple[str, Array]]) -> None:
    size = _ROOM * axes.bbox.size * 72 / axes.figure.dpi
    points = [(point - axes.dataLim.min) / np.maximum(axes.dataLim.size, 1e-9) * size for _, point in named]
    taken = [np.array([point - _MARGIN / 2, point + _MARGIN / 2]) for point in points]
    for (name, place), point in zip(named, points, strict=True):
        extent = _FONT_SIZE * np.array([_LETTER_WIDTH * len(name), 1.1])
        offset = min(_offsets(extent), key=lambda offset: _covered(point + offset, point + offset + extent, taken))
        taken.append(np.array([point + offset, point + offset + extent]))
        backing = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.7}
        centre = offset + extent / 2
        axes.annotate(
            name, place, centre, textcoords="offset points", ha="center", va="center", size=_FONT_SIZE, bbox=backing
        )


def _offsets(extent: Array) -> list[Array]:
    """Execution a name's lower left corner may lie from its point, the usual place first."""
    across, up = ([_MARGIN, -_MARGIN - length, -length / 2] for length in extent)
    return [np.array([x, y]) for y, x in product(up, across)][:-1]


def _covered(low: Array, high: Array, taken: list[Array]) -> float:
    boxes = np.array(taken)
    return float(np.maximum(np.minimum(high, boxes[:, 1]) - np.maximum(low, boxes[:, 0]), 0).prod(axis=1).sum())
