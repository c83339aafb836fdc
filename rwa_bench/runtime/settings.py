"""Defaults and checks of the values that several commands share."""

import math
import re
from typing import Literal

from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.time_units import unit_seconds

DEFAULT_TIME_LIMIT = 60.0
"""For a method that would not end by itself, when it is given no limit."""
DEFAULT_BOUND_TIME = 10.0
DEFAULT_REFERENCE_TIME = 10.0
DEFAULT_RUNS = 5


def parse_seconds(value: float | str, option: str, *, allow_zero: bool = False) -> float:
    """From seconds, or text such as 90s, 10m or 2h."""
    parts = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)", str(value).strip().lower())
    seconds = float(parts[1]) * float(unit_seconds(parts[2] or "s") or math.nan) if parts else math.nan
    if not (0 < seconds < math.inf or (allow_zero and seconds == 0)):
        raise InputError(f"{option} must be a positive time such as 90, 90s, 10m or 2h, not {quoted(value)}")
    return seconds


def parse_limit(value: float | str | None, option: str = "--time-limit") -> float | None:
    return None if value is None else parse_seconds(value, option)


def check_whole(value: int | None, option: str, least: int = 1, most: int = 2**62) -> None:
    if value is not None and not (hasattr(value, "__index__") and least <= value <= most):
        raise InputError(f"{option} must be a whole number from {least} to {most:,}, not {quoted(value)}")


def is_late(seconds: float, time_limit: float | None) -> bool:
    """Whether a run took clearly longer than it was allowed."""
    return time_limit is not None and seconds > 1.1 * time_limit + 0.5


def hung_after(time_limit: float | None, demands: int) -> float | None:
    """The seconds after which a run with this limit counts as hung. The margin covers checking its solution."""
    return time_limit and 1.5 * time_limit + 5 + demands / 2000


FigureWidth = Literal["page", "column"]


def checked_figure_width(width: str) -> FigureWidth:
    if width not in ("page", "column"):
        raise InputError(f"--figure-width must be page or column, not {quoted(width)}")
    return "page" if width == "page" else "column"
