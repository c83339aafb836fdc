"""The look of all plots, and their files."""

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from rwa_bench.instances.formats.text import write_bytes
from rwa_bench.runtime.errors import printable

# Okabe and Ito's colours, which stay distinct with colour blindness.
_COLOURS = ("#E69F00", "#56B4E9", "#009E73", "#D55E00", "#0072B2", "#CC79A7", "#555555", "#B8A900")
_MARKERS = "osD^vPX*"
_STYLE: Any = {
    "text.parse_math": False,  # a $ in a user's name is a $
    "svg.hashsalt": "rwa-bench",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "grid.color": "#e6e6e6",
    "axes.axisbelow": True,
}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def panels(count: int, height: float = 2.3) -> tuple[Figure, list[Any]]:
    """A grid three wide."""
    columns = min(count, 3)
    rows = -(-count // columns)
    figure = new_figure(max(3.3 * columns, 5), height * rows + 0.4)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def label(text: str) -> str:
    """A user's name, short enough for a plot. A legend would drop one that begins with an underscore."""
    shown = printable(text).replace("\n", " ")
    if len(shown) > 36:
        shown = f"{shown[:17]}…{shown[-18:]}"
    return f" {shown}" if shown.startswith("_") else shown


class Palette:
    """A method keeps its colour and marker in every plot."""

    def __init__(self, methods: Sequence[str]) -> None:
        self.methods = list(methods)

    def colour(self, method: str) -> str:
        return _COLOURS[self.methods.index(method) % len(_COLOURS)]

    def marker(self, method: str) -> str:
        place = self.methods.index(method)
        return _MARKERS[(place + place // len(_MARKERS)) % len(_MARKERS)]


def add_legend(figure: Figure) -> None:
    """One legend for all panels."""
    handles = {
        name: handle for axes in figure.axes for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if handles:
        figure.legend(list(handles.values()), list(handles), loc="outside upper center", ncols=min(len(handles), 6))


def publish(figure: Figure, stem: Path) -> str:
    """Write it as SVG and PDF, and return it as a data address for the page."""
    figure.savefig(svg := io.BytesIO(), format="svg", metadata={"Date": None})
    figure.set_layout_engine("none")  # the layout is the slow part, and it is done
    figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    write_bytes(stem.with_name(f"{stem.name}.svg"), svg.getvalue())
    write_bytes(stem.with_name(f"{stem.name}.pdf"), pdf.getvalue())
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
