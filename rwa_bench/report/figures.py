"""The look of all plots, and their files. A figure is as wide as a journal's page or column, with all its text."""

import base64
import copy
import hashlib
import io
import itertools
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from colorsys import hsv_to_rgb, rgb_to_hsv
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator

from rwa_bench.instances.formats.text import write_bytes
from rwa_bench.methods.table import METHODS
from rwa_bench.runtime.errors import printable
from rwa_bench.runtime.settings import FigureWidth

_WIDTHS = {"page": 7.13, "column": 3.48}
"""In inches, as on an IEEE page."""
MOST_HEIGHT = 8.3
"""In inches. It leaves room for a caption."""
LEAST_SECONDS = 1e-5
"""Where a shorter time is drawn, since a logarithmic axis has no 0."""

# Okabe and Ito's colours and Paul Tol's, which stay distinct with colour blindness. The two sets share none.
_BUILT_IN_COLOURS = (
    "#E69F00",
    "#56B4E9",
    "#009E73",
    "#CC79A7",
    "#AA4499",
    "#999933",
    "#B8A900",
    "#0072B2",
    "#D55E00",
    "#555555",
    "#000000",
)
_OTHER_COLOURS = ("#332288", "#882255", "#EE3377", "#117733", "#CC3311", "#44AA99", "#8C6D31", "#6699CC", "#CC6677")
_OWN_COLOUR = list(METHODS)[: len(_BUILT_IN_COLOURS)]
_LEAST_HUE_DIFFERENCE = 35 / 360
_MARKERS = "osD^vPX*<>hp"
_LONGEST_NAME = 120
_STYLE: Any = {
    "text.parse_math": False,  # a $ in a user's name is a $
    "svg.hashsalt": "rwa-bench",
    "pdf.fonttype": 42,
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "grid.color": "#e6e6e6",
    "axes.axisbelow": True,
}


@contextmanager
def styled(width: FigureWidth = "page") -> Iterator[None]:
    """Whatever the user's own settings of matplotlib are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"figure.figsize": (_WIDTHS[width], 3)})
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def is_narrow() -> bool:
    return bool(matplotlib.rcParams["figure.figsize"][0] <= _WIDTHS["column"])


def new_figure(height: float, width: float | None = None) -> Figure:
    figure = Figure(figsize=(width or matplotlib.rcParams["figure.figsize"][0], height), layout="constrained")
    FigureCanvasAgg(figure)  # so that text can be measured
    return figure


def panels(
    count: int, height: float = 1.9, is_y_shared: bool = False, are_wide: bool = False
) -> tuple[Figure, list[Any]]:
    """A grid three wide, or two in a column. Of wide panels, one fewer are abreast."""
    columns = min(count, (2 if is_narrow() else 3) - are_wide)
    rows = -(-count // columns)
    figure = new_figure(height * rows + 0.3)
    grid = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for place, axes in enumerate(grid):
        axes.tick_params(labelleft=not (is_y_shared and place % columns))
    return figure, grid


def label(text: str, letters: int = 30) -> str:
    """A user's name, on lines of so many letters, or fewer in a column. A legend would drop one that begins with _."""
    shown = printable(text).replace("\n", " ")
    if len(shown) > _LONGEST_NAME:
        shown = f"{shown[: _LONGEST_NAME // 2]}…{shown[-_LONGEST_NAME // 2 :]}"
    shown = textwrap.fill(shown, max(round(0.65 * letters), 4) if is_narrow() else letters)
    return f" {shown}" if shown.startswith("_") else shown


class Palette:
    """A method's colour and marker follow from its name, so it keeps them from one campaign to the next.

    Only where another method of the campaign has that colour does it take the next one that is free. A method
    without a colour of its own also avoids the hues that are in use.
    """

    def __init__(self, methods: Sequence[str], name: Callable[[str], str] = str) -> None:
        self.name = name
        """What a plot calls a method."""
        self.methods, self._looks = list(methods), dict[str, tuple[str, str]]()
        for method in sorted(methods, key=lambda method: (method not in _OWN_COLOUR, method not in METHODS, method)):
            if method in METHODS:
                number = place = list(METHODS).index(method)
                colours: tuple[Sequence[str], Sequence[str]] = _BUILT_IN_COLOURS, _OTHER_COLOURS
            else:
                digest = int.from_bytes(hashlib.sha256(method.encode(errors="replace")).digest()[:8])
                (number, place), colours = divmod(digest, len(_OTHER_COLOURS)), (_OTHER_COLOURS, _BUILT_IN_COLOURS)
            used, markers = ({look[part] for look in self._looks.values()} for part in (0, 1))
            further = (to_hex(hsv_to_rgb(0.618 * k % 1, 0.8, 0.55 + 0.15 * (k % 3))) for k in itertools.count())
            free = [each for each in (*_from(place, colours[0]), *colours[1]) if each not in used]
            distinct = [each for each in free if method in _OWN_COLOUR or not any(_are_alike(each, u) for u in used)]
            colour = next(each for each in itertools.chain(distinct, free, further) if each not in used)
            marker = next((each for each in _from(number, _MARKERS) if each not in markers), _from(number, _MARKERS)[0])
            self._looks[method] = colour, marker

    def only(self, count: int) -> "Palette":
        """Its first methods, with the same looks."""
        part = copy.copy(self)
        part.methods = self.methods[:count]
        return part

    def colour(self, method: str) -> str:
        return self._looks[method][0]

    def style(self, method: str) -> dict[str, Any]:
        """A point on an axis is drawn whole."""
        colour, marker = self._looks[method]
        return {"color": colour, "marker": marker, "label": label(self.name(method), 40), "clip_on": False}


def _are_alike(colour: str, other: str) -> bool:
    """Thin lines of one hue are hard to tell apart, even if one is darker. Black and grey are the bounds' colours."""
    (hue, saturation, _), (other_hue, _, _) = (rgb_to_hsv(*to_rgb(each)) for each in (colour, other))
    return not saturation or min((hue - other_hue) % 1, (other_hue - hue) % 1) < _LEAST_HUE_DIFFERENCE


def _from(place: int, items: Sequence[str]) -> list[str]:
    return [*items[place % len(items) :], *items[: place % len(items)]]


def seconds_on_x(axes: Any) -> None:
    """A logarithmic axis from one power of ten to another, with plain numbers."""
    axes.set(xscale="log")
    locator = LogLocator(numticks=5 if axes.get_position().width * axes.figure.get_figwidth() > 1.4 else 3)
    low, high = axes.get_xlim()
    powers = [10.0**exponent for exponent in range(-6, 7)]
    axes.set_xlim(
        max((p for p in powers if p <= low), default=low), min((p for p in powers if p >= high), default=high)
    )
    axes.xaxis.set(
        major_locator=locator, major_formatter=FuncFormatter(lambda value, _: f"{value:f}".rstrip("0").rstrip("."))
    )
    axes.minorticks_off()


def add_legend(figure: Figure) -> None:
    """One legend for all panels, in as many columns as fit. The figure grows by its height."""
    handles = {
        name: handle for axes in figure.axes for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    for columns in range(min(len(handles), 7), 0, -1):
        legend = figure.legend(
            list(handles.values()), list(handles), loc="outside upper center", ncols=columns, columnspacing=1.2
        )
        extent = legend.get_window_extent()
        if extent.width <= 0.97 * figure.bbox.width or columns == 1:
            figure.set_figheight(figure.get_figheight() + extent.height / figure.dpi)
            return
        legend.remove()


def fix_layout(figure: Figure) -> None:
    """The layout is the slow part of drawing, so it is done once."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def publish(figure: Figure, stem: Path) -> str:
    """Write it as SVG and PDF, and return it as a data address for the page."""
    fix_layout(figure)
    figure.savefig(svg := io.BytesIO(), format="svg", metadata={"Date": None})
    figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    write_bytes(stem.with_name(f"{stem.name}.svg"), svg.getvalue())
    write_bytes(stem.with_name(f"{stem.name}.pdf"), pdf.getvalue())
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
