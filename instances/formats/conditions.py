"""The conditions of an instance, from what its file states and what the options ask. Warnings go to the rows."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, cast

from rwa_bench.instances.channels import LinkChannels
from rwa_bench.instances.exact_times import add
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.demand_tables.times import NUMBER, kind_of
from rwa_bench.instances.formats.link_options import Fibres
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.objectives.table import Aim, combined, objective_type
from rwa_bench.instances.periods import parse_period
from rwa_bench.instances.problem import Instance, Intervals, Time, checked_wavelengths
from rwa_bench.instances.reach import ReachLimit, checked_limit
from rwa_bench.runtime.errors import InputError, blamed_on, quoted

_MOST_PERIODS_PER_EXTENT, _LEAST_SECONDS_WITHOUT_UNIT = 50, 3600
"""A period that is over 50 times the extent of the times, or under an hour beside clock times, is in another unit."""


class Conditions(NamedTuple):
    intervals: Intervals
    limit: ReachLimit
    aim: Aim
    warm_up: int | None
    period: Time | None
    channels: LinkChannels | None


def conditions_of(rows: DemandList, options: ReadOptions, fibres: Fibres, origin: str, is_table: bool) -> Conditions:
    return Conditions(
        _intervals(rows, options, origin),
        _limit(options, rows),
        _aim(options, rows, origin, fibres.highest_named),
        _warm_up(options, rows),
        _period(options, rows, origin, is_table),
        fibres.channels,
    )


def warn_of_doubtful_conditions(instance: Instance, rows: DemandList, options: ReadOptions) -> None:
    if not (rows.intervals or options.intervals) and (touch := _touching(instance)):
        rows.warnings.append(touch)
    is_asked = options.period is not None and "period" not in options.plan.applied
    if is_asked and not rows.has_wrapped and _lies_within_one_period(instance):
        rows.warnings.append(
            f"--period {options.period} has no effect: all demands lie within one period, so none meets a repetition"
        )


def _intervals(rows: DemandList, options: ReadOptions, origin: str) -> Intervals:
    asked = options.take("intervals", if_=any(demand.start is not None for demand in rows.demands))
    if rows.intervals and asked not in (None, rows.intervals):
        raise InputError(f"{origin}: it states {quoted(rows.intervals)} intervals, so --intervals does not apply")
    if rows.intervals not in (None, "closed", "half-open"):
        raise InputError(f"{origin}: intervals must be 'closed' or 'half-open', not {quoted(rows.intervals)}")
    return cast(Intervals, rows.intervals or asked or "closed")


def _limit(options: ReadOptions, rows: DemandList) -> ReachLimit:
    asked, stated = checked_limit(options.take("max_hops"), options.take("max_km")), rows.limit
    limit = ReachLimit(asked.hops or stated.hops, asked.km or stated.km)
    if any(old not in (None, new) for old, new in zip(stated, limit, strict=True)):
        rows.warnings.append(f"its own limit of {stated} was replaced by {limit}")
    return limit


def _aim(options: ReadOptions, rows: DemandList, origin: str, highest_channel: int | None) -> Aim:
    asked = Aim(options.take("objective"), checked_wavelengths(options.take("wavelengths")))
    if options.channels and asked.objective and not objective_type(asked.objective).may_reject:
        raise InputError(f"--channels does not go with --objective {asked.objective}, which rejects no demand")
    if options.channels and not (asked.available or rows.planning.aim.available):
        asked = asked._replace(available=highest_channel)
    with blamed_on(origin):
        aim, warning = combined(rows.planning.aim, asked, bool(options.take("reject")))
    rows.warnings += [warning] if warning else []
    return aim


def _warm_up(options: ReadOptions, rows: DemandList) -> int | None:
    asked: int | None = options.take("warm_up", if_=bool(rows.demands))
    if asked is None or not rows.demands:
        return rows.planning.warm_up
    if rows.planning.warm_up not in (None, asked):
        rows.warnings.append(f"its own warm-up of {rows.planning.warm_up} was replaced by {asked}")
    return asked


def _period(options: ReadOptions, rows: DemandList, origin: str, is_table: bool) -> Time | None:
    """In the unit of the demands' times, which is seconds for clock times and dates."""
    stated, spans = rows.planning.period, [(d.start, d.end) for d in rows.demands if d.start is not None]
    if (given := options.take("period", if_=bool(spans))) is None:
        return stated
    period, has_unit = parse_period(given)
    if not spans or "period" in options.plan.applied:
        return period if "period" in options.plan.applied else stated
    is_clock = kind_of(next((d.start_text for d in rows.demands if d.start_text), "0")) != NUMBER
    unit, extent = 1 if is_clock else rows.time_unit, max(abs(Decimal(time or 0)) for span in spans for time in span)
    if has_unit and unit is None:
        if is_table or extent * _MOST_PERIODS_PER_EXTENT < period:
            raise InputError(f"{origin}: its times are plain numbers, so give --period as a number in their unit")
        rows.warnings.append(f"its times were taken to be seconds, for --period {given}")
    elif has_unit and unit:
        if Fraction(exact := Decimal(period) / unit) != Fraction(period) / Fraction(unit):
            raise InputError(f"{origin}: --period {given} is no exact decimal in the unit of its times")
        period = exact
    elif is_clock and period < _LEAST_SECONDS_WITHOUT_UNIT:
        raise InputError(f"{origin}: beside clock times or dates, --period {given} needs a unit, as in 24h or 7d")
    if stated not in (None, period):
        rows.warnings.append(f"its own period of {stated} was replaced by {period}")
    return period


def _lies_within_one_period(instance: Instance) -> bool:
    spans = [(d.start, d.end) for d in instance.demands if d.start is not None and d.end is not None]
    if not (instance.period and spans):
        return False
    last_end, first_repetition = max(end for _, end in spans), add(min(start for start, _ in spans), instance.period)
    return last_end < first_repetition or (last_end == first_repetition and instance.intervals == "half-open")


def _touching(instance: Instance) -> str | None:
    lasting = [demand for _, demand in instance.occurrences if demand.start != demand.end]
    ending = {demand.end: demand for demand in lasting}
    for demand in lasting:
        if earlier := ending.get(demand.start):
            return (
                f"{quoted(earlier.id)} ends at {demand.shown_start}, just as {quoted(demand.id)} starts. Such demands "
                "count as overlapping; choose with --intervals closed or --intervals half-open"
            )
    return None
