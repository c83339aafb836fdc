"""An axis of time with round ticks, in the kind of time that the user wrote: numbers, clock times or dates."""

import datetime
import math
from typing import Any

from matplotlib import dates
from matplotlib.ticker import MaxNLocator

from rwa_bench.instances.formats.demand_tables.dates import split_date
from rwa_bench.instances.problem import Instance
from rwa_bench.runtime.time_units import DAY

_CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 10_800, 14_400, 21_600, 43_200, 86_400)
_MOST_TICKS = 6
_DATE_RANGE = (-6e10, 2.5e11)


class TimeAxis:
    """Places are shares of the horizon, since a float cannot hold every time."""

    def __init__(self, instance: Instance) -> None:
        timed = [demand for demand in instance.demands if demand.start is not None]
        self._origin = min((demand.start or 0 for demand in timed), default=0)
        self._span = max(((demand.end or 0) - self._origin for demand in timed), default=0) or 1
        self._example = next((d.start_text for d in timed if d.start_text), "") if timed else None
        if instance.period:  # a lightpath past its end is drawn in two pieces, and dates are those of no one day
            self._origin, self._span = 0, instance.period
            self._example = "0:00" if split_date(self._example or "") else self._example

    def place(self, time: Any, otherwise: float) -> float:
        return otherwise if time is None else float((time - self._origin) / self._span)

    def draw(self, axes: Any) -> None:
        ticks, title = ({}, "permanent") if self._example is None else self._ticks(self._example[:100])
        inside = {place: text for place, text in ticks.items() if -1e-9 <= place <= 1 + 1e-9}
        axes.set_xticks(list(inside), list(inside.values()))
        axes.set(xlim=(0, 1), xlabel=title)

    def _ticks(self, example: str) -> tuple[dict[float, str], str]:
        if not (-1e100 < self._origin < 1e100 and 1e-100 < self._span < 1e100):
            return {0.0: "first start", 1.0: "last end"}, "time"
        first, span = float(self._origin), float(self._span)
        if split_date(example) and _DATE_RANGE[0] < first < first + span < _DATE_RANGE[1] and span > 5:
            return self._date_ticks(first, span)
        if ":" in example and 5 < span < _MOST_TICKS * DAY and first >= 0:
            step = next(step for step in _CLOCK_STEPS if span / step <= _MOST_TICKS)
            times = range(math.ceil(first / step) * step, math.floor(first + span) + 1, step)
            seconds = {time: f":{time % 60:02}" if step < 60 else "" for time in times}
            return {(t - first) / span: f"{t // 3600:02}:{t // 60 % 60:02}{seconds[t]}" for t in times}, "time"
        # Far from zero, the ticks would differ only in their last digits.
        offset, title = (first, f"time since {self._origin}") if abs(first) > 100 * span else (0.0, "time")
        values = MaxNLocator(_MOST_TICKS - 1, steps=[1, 2, 2.5, 5, 10]).tick_values(
            first - offset, first - offset + span
        )
        return {(value - (first - offset)) / span: f"{value:.7g}" for value in values}, title

    def _date_ticks(self, first: float, span: float) -> tuple[dict[float, str], str]:
        epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
        begins, ends = (epoch + datetime.timedelta(seconds=time) for time in (first, first + span))
        days = dates.AutoDateLocator(minticks=2, maxticks=_MOST_TICKS).tick_values(begins, ends)  # type: ignore[no-untyped-call]
        moments = [dates.num2date(day) for day in days]  # type: ignore[no-untyped-call]
        form = (
            "%H:%M:%S" if span < 300 else "%H:%M" if span <= DAY else "%d %b\n%H:%M" if span < 6 * DAY else "%d %b\n%Y"
        )
        ticks = {(moment - begins).total_seconds() / span: moment.strftime(form) for moment in moments}
        return ticks, f"time from {begins:%d %b %Y} (UTC if a zone was given)"
