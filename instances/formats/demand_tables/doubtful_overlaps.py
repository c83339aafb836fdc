"""Times that were read as written, but whose writer may have meant demands to overlap that do not."""

from bisect import bisect_left, bisect_right
from functools import partial
from itertools import accumulate

from rwa_bench.instances.formats.demand_tables.dates import split_date
from rwa_bench.instances.formats.demand_tables.days import split_weekday
from rwa_bench.instances.problem import Demand, Time
from rwa_bench.runtime.errors import quoted
from rwa_bench.runtime.time_units import DAY

Span = tuple[Time, Time, Demand]


def overnight_warning(demands: list[Demand], closed: bool, cycle: int) -> str | None:
    """A demand that runs past the end of the day, or of the week, would meet an early one of the next."""
    name, period = ("day", "24h") if cycle == DAY else ("week", "7d")
    spans = _spans(demands)
    starts = [start for start, _, _ in spans]
    longest = list(accumulate(spans, partial(max, key=lambda span: span[1])))
    for start, end, late in spans:
        begun = (bisect_right if closed else bisect_left)(starts, end - cycle)
        if end > cycle and begun and longest[begun - 1][1] > start - cycle:
            early = longest[begun - 1][2]
            return (
                f"{quoted(late.id)} lasts until {late.shown_end}, so it would overlap {quoted(early.id)} "
                f"of the next {name}, and could clash with it if the {name} repeats. For that, give --period {period}"
            )
    return None


def bare_end_date_warning(demands: list[Demand], closed: bool) -> str | None:
    """An end date without a time is that day's start, where many would mean its end."""
    spans = _spans(demands)
    starts = [start for start, _, _ in spans]
    for _, end, demand in spans:
        if (
            ":" in demand.shown_end
            or not (dated := split_date(demand.shown_end) or split_weekday(demand.shown_end))
            or dated[1]
        ):
            continue
        first = (bisect_right if closed else bisect_left)(starts, end)
        for start, _, other in spans[first : first + 2]:
            if start < end + DAY and other is not demand:
                return (
                    f"the end date of {quoted(demand.id)}, {demand.shown_end}, means the start of that day, so it does "
                    f"not overlap {quoted(other.id)} from {other.shown_start}. If it lasts that day, add the time 24:00"
                )
    return None


def _spans(demands: list[Demand]) -> list[Span]:
    timed = [(d.start, d.end, d) for d in demands if d.start is not None and d.end is not None]
    return sorted(timed, key=lambda span: span[:2])
