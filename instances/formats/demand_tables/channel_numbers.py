"""A channel is a position from 1 to W. People also name channels in nanometres, in terahertz or by ITU numbers."""

import re
from collections.abc import Collection
from itertools import pairwise

from rwa_bench.instances.formats.tables.numbers import whole_number
from rwa_bench.runtime.errors import quoted

_WAY_OUT = "if these are nanometres, terahertz or ITU numbers, number the channels from 1 instead"
_OTHER_UNIT = re.compile(r"(?<![a-z])(nm|[tg]hz|itu|nanomet|terahertz|frequenc)", re.IGNORECASE)
_LEAST_DOUBTFUL_GAP = 12
"""ITU numbers in the C band begin at about 15."""


def channel_number(cell: str) -> int:
    """Raises ValueError."""
    try:
        return whole_number(cell, "the wavelength")
    except ValueError as error:
        raise ValueError(f"{error}; {_WAY_OUT}" if re.search(r"\d\d", cell) else error) from None


def doubt_about_channels(channels: Collection[int], heading: str) -> str | None:
    """A warning, if the heading or a long run of unused numbers suggests that these are no positions."""
    if channels and _OTHER_UNIT.search(heading):
        return f"the column {quoted(heading)} was read as channel numbers, counted from 1; {_WAY_OUT}"
    for below, channel in pairwise(sorted({0, *channels})):
        if channel - below > _LEAST_DOUBTFUL_GAP:
            unused = channel - below - 1
            return f"{channel} was read as a channel number, with {unused} unused channels just below it; {_WAY_OUT}"
    return None
