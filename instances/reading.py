"""From whatever the user points at to a checked instance, with notes on what was understood."""

import logging
import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar, cast

from rwa_bench.instances.channel_choice import with_lowest_channels
from rwa_bench.instances.channels import LinkChannels, offered_up_to, split_by_outage
from rwa_bench.instances.demand_rules import demand_faults, past_the_period
from rwa_bench.instances.exact_times import add
from rwa_bench.instances.formats import traffic
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.demand_tables.times import NUMBER, kind_of
from rwa_bench.instances.formats.draft import Draft, draft_of
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.link_options import link_channels
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.readers import format_of
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.stored.plan_options import with_stored
from rwa_bench.instances.network import Network, measured_for
from rwa_bench.instances.objectives.table import Aim, combined, objective_type
from rwa_bench.instances.periods import parse_period
from rwa_bench.instances.problem import (
    Demand,
    DemandError,
    Instance,
    Intervals,
    Time,
    checked_wavelengths,
)
from rwa_bench.instances.reach import ReachLimit, checked_limit
from rwa_bench.instances.reshaping import values_in
from rwa_bench.instances.results import Lightpath
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import InputError, blamed_on, listed, quoted

log = logging.getLogger("rwa_bench")

Fact = TypeVar("Fact")
_MOST_PERIODS_PER_EXTENT, _LEAST_SECONDS_WITHOUT_UNIT = 50, 3600
"""A period that is over 50 times the extent of the times, or under an hour beside clock times, is in another unit."""


@dataclass(frozen=True)
class Reading:
    """A network alone is read as an instance without demands."""

    instance: Instance
    kind: str
    notes: list[tuple[str, str]]
    """How the input was understood, each with its file."""
    warnings: list[tuple[str, str]]
    """What was ignored or assumed, and could change W."""
    lacks: str | None = None
    """Why there are no demands to solve."""

    def tell(self, with_notes: bool = True) -> None:
        for origin, warning in self.warnings:
            log.warning("%s: %s", origin, warning)
        for origin, note in self.notes if with_notes else []:
            log.info("%s: %s", origin, note)


def read_instance(source: Any, options: ReadOptions) -> Instance:
    """An instance that has demands."""
    reading = read(source, options)
    if reading.lacks:
        raise InputError(reading.lacks)
    reading.tell()
    return reading.instance


def read_network(given: Any, options: ReadOptions) -> Network:
    return read_fibres(given, options, has_channels=False)[0]


@collector_paused()
def read_fibres(given: Any, options: ReadOptions, has_channels: bool = True) -> tuple[Network, LinkChannels | None]:
    """A network, and the channels that the options give its links."""
    options = replace(options)  # with nothing taken yet
    draft = _network_draft(given, options, options.take("network_format") or options.take("format"))
    network = draft.network(options.take("directed"))
    fibres = link_channels(draft, network, options if has_channels else ReadOptions(), is_instance=False)
    _reading(Instance(network, []), draft.kind, draft, DemandList(), str(draft.path), options).tell()
    return network, fibres.channels


@collector_paused()
def read(given: Any, options: ReadOptions) -> Reading:
    options = replace(options)  # with nothing taken yet
    source, name = Source(given, options), options.take("format")
    notes, warnings = list[str](), list[str]()
    if options.network is None:
        reader = format_of(source, "network", name, "--format")
        assert reader.read_network
        draft = reader.read_network(source)
    else:
        draft = _network_draft(options.take("network"), options, options.take("network_format"))
        reader = format_of(source, "demands", name, "--format")
        if reader.stored_options:
            options, notes, warnings = with_stored(options, reader.stored_options(source))
            source.options = options
        if unused := len(draft.demands or draft.traffic):
            draft.notes.append(f"its own {unused} demands are not used, since it is only the network")
    network = draft.network(options.take("directed"))
    channels, highest_named = link_channels(draft, network, options, is_instance=options.network is None)
    origin, kind, name = str(draft.path), draft.kind, network.name
    if options.network is not None or reader.read_demands:
        origin, name = (str(source.path), source.name) if source.is_path else ("demand frame", "demands")
        kind = (
            draft.kind
            if reader.read_network and reader.read_demands
            else f"{reader.name.replace('-', ' ')} on {draft.kind}"
        )
    rows, lacks = _demands(source, reader, draft, network)
    rows.notes, rows.warnings = notes + rows.notes, warnings + rows.warnings
    if not (options.node_names and reader.is_guess):  # else the reader has resolved them as it was told
        rows = _with_node_ids(rows, network)
    if rows.demands and not rows.is_two_way and traffic.is_two_way(options, network.directed):
        if rows.planning.pinned or rows.planning.routes:
            raise InputError(f"{origin}: --two-way could drop a pinned lightpath; leave it out")
        rows = traffic.with_directions_shared(rows)
    intervals = _intervals(rows, options, origin)
    limit = _limit(options, rows)
    network = _measured(network, draft, limit)
    objective, available = _aim(options, rows, origin, highest_named)
    warm_up = _warm_up(options, rows)
    period = _period(options, rows, origin, is_table=reader.is_guess)
    if period:
        as_written, rows.demands = rows.demands, [past_the_period(demand, period) for demand in rows.demands]
        rows.has_wrapped |= rows.demands != as_written
    copies = _expand(rows, network, intervals, origin)
    demands, columns = (
        [demand for _, demand in copies],
        {h: _of_copies(cells, copies) for h, cells in rows.columns.items()},
    )
    values = _of_copies(rows.planning.values, copies)
    if available and not (values or reader.is_guess):  # a table's reader has chosen its column already
        values = values_in(columns, origin, options.decimal)
    down = [link for link, ranges in offered_up_to(channels, available).items() if not ranges]
    pinned, displaced = split_by_outage(rows.planning.pinned, down)
    try:
        instance = Instance(
            network,
            demands,
            intervals,
            name,
            *limit,
            columns,
            available,
            values,
            period,
            pinned,
            objective,
            generated=rows.generated,
            warm_up=warm_up,
            channels=channels,
            displaced={**(rows.planning.displaced or {}), **displaced} or rows.planning.displaced,
        )
        instance = _with_routes_kept(instance, rows) if rows.planning.routes else instance
    except DemandError as error:
        raise InputError(_with_places(error, rows, copies)) from None
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    if unroutable := instance.unroutable:
        position, cause = next(iter(unroutable.items()))
        first = quoted(instance.demands[position].id)
        rows.warnings.append(
            f"{len(unroutable)} demand(s) cannot be served, so are rejected; the first is {first}: {cause}"
        )
    if not (rows.intervals or options.intervals) and (touch := _touching(instance)):
        rows.warnings.append(touch)
    if (
        "period" not in options.plan.applied
        and options.period is not None
        and not rows.has_wrapped
        and _lies_within_one_period(instance)
    ):
        rows.warnings.append(
            f"--period {options.period} has no effect: all demands lie within one period, so none meets a repetition"
        )
    reading = _reading(instance, kind, draft, rows, origin, options)
    return reading if demands else replace(reading, lacks=f"{origin}: {lacks or 'it has no demands'}")


def _with_routes_kept(instance: Instance, rows: DemandList) -> Instance:
    """The demands that have a path and no channel are pinned too."""
    without_channel = {name: Lightpath(0, route) for name, route in rows.planning.routes.items()}
    kept, displaced = split_by_outage(without_channel, instance.links_down)
    chosen = with_lowest_channels(instance, {name: each.links for name, each in kept.items()}) if kept else {}
    available = instance.objective.available or math.inf
    if misfits := [name for name, each in chosen.items() if each.wavelength > available]:
        cause = "no free channel was found along its path; empty the path to have it routed anew or rejected"
        raise DemandError([([name], f"demand {quoted(name)}: {cause}") for name in misfits])
    if chosen:
        rows.warnings.append(
            f"{len(chosen)} row(s) such as {quoted(next(iter(chosen)))} have a path and no wavelength, and were "
            "pinned to low free ones. Bounds and 'optimal' hold around those pins; other wavelengths might do better"
        )
    return replace(
        instance, pinned={**instance.pinned, **chosen}, displaced={**(instance.displaced or {}), **displaced}
    )


def _reading(
    instance: Instance, kind: str, draft: Draft, rows: DemandList, origin: str, options: ReadOptions
) -> Reading:
    unused = [f"{option} has no effect on this input{rows.hints.get(option, '')}" for option in options.untaken()]
    notes = [(str(draft.path), note) for note in draft.notes] + [(origin, note) for note in rows.notes]
    warnings = [(str(draft.path), warning) for warning in draft.warnings]
    return Reading(instance, kind, notes, warnings + [(origin, warning) for warning in (*rows.warnings, *unused)])


def _network_draft(given: Any, options: ReadOptions, format_name: str | None) -> Draft:
    if isinstance(given, Network):
        return draft_of(given)
    source = Source(given, options)
    reader = format_of(source, "network", format_name, "--network-format")
    assert reader.read_network
    draft = reader.read_network(source)
    if draft.limit:
        draft.warn(f"its limit of {draft.limit} is not used, since it is only the network")
    if draft.planning.period or draft.planning.pinned:
        draft.warn("its period and pinned lightpaths are not used, since it is only the network")
    if available := draft.planning.aim.available:
        draft.warn(f"its {available} wavelengths are not used, since it is only the network")
    elif objective := draft.planning.aim.objective:
        draft.warn(f"its objective {objective} is not used, since it is only the network")
    return draft


def _demands(source: Source, reader: Format, draft: Draft, network: Network) -> tuple[DemandList, str | None]:
    """The demands; and if there are none, the cause where it is known."""
    options = source.options
    if reader.read_demands:
        return reader.read_demands(source, network), None
    assert reader.read_network
    own = draft if options.network is None else reader.read_network(source)
    if own.demands is not None:
        places = [f"{own.path}, demand {quoted(demand.id)}" for demand in own.demands]
        return DemandList(
            own.demands,
            places,
            [1] * len(places),
            intervals=own.intervals,
            columns=own.columns,
            limit=own.limit,
            planning=own.planning,
            generated=own.generated if own is draft else own.generated and replace(own.generated, network=network.name),
        ), None
    if not own.traffic:
        lacks = _why_no_demands(source, own) if own is draft else None
        return DemandList(intervals=own.intervals, limit=own.limit, planning=own.planning), lacks
    if not network.links:
        raise InputError(f"{own.path}: it has traffic but no links; give the network with --network NETWORK")
    if options.capacity is None:
        unit = f" in {traffic.rate_unit(own.traffic_unit) or quoted(own.traffic_unit)}" if own.traffic_unit else ""
        rows = DemandList(notes=[f"its {len(own.traffic)} traffic demands{unit} become lightpaths with --capacity"])
        return rows, f"its demands are traffic volumes{unit}; say how much one lightpath carries with --capacity"
    capacity = traffic.Capacity(options.take("capacity"), own.traffic_unit, own.path)
    rows = traffic.as_lightpaths(own.traffic if own is draft else own.traffic_between(network), capacity)
    if own is not draft:
        rows.warnings += own.warnings
        rows.notes += [f"its own {len(own.records)} links are not used"] if own.records else []
    return rows, None


def _why_no_demands(source: Source, draft: Draft) -> str:
    alone = f"it was read as a network ({draft.kind}), and has no demands"
    if source.is_workbook:
        return f"{alone}. If a sheet has them, give the network with --network, which may be this same file"
    if source.is_table:
        return f"{alone}. If it is a table or matrix of demands, give the network with --network NETWORK"
    return f"{alone}. Give a file of demands in its place, and this one with --network"


def _with_node_ids(rows: DemandList, network: Network) -> DemandList:
    """A demand may name a node by its label. An id always wins, since that is what we write."""
    ids = set(network.nodes)
    if not (network.labels or network.aliases) or all(d.source in ids and d.target in ids for d in rows.demands):
        return rows
    labels, resolved = NodeNames(network, "label"), rows.emptied()
    for demand, place, count in zip(rows.demands, rows.places, rows.counts, strict=True):
        try:
            source, target = (end if end in ids else labels.resolve(end) for end in (demand.source, demand.target))
        except ValueError as error:
            resolved.add_fault(f"{place}: {error}")
        else:
            resolved.add(demand._replace(source=source, target=target), place, count)
    return resolved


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


def _with_places(error: DemandError, rows: DemandList, copies: list[tuple[str, Demand]]) -> str:
    """The error's message with the places in the file, and once for each row."""
    of_row = {demand.id: place for demand, place in zip(rows.demands, rows.places, strict=True)}
    place_of, lines = {demand.id: of_row[row] for row, demand in copies}, dict[str, str]()
    for ids, cause in error.faults:
        first, *others = (place_of[name] for name in ids)
        place, subject = (
            " and ".join([first, *(other.rpartition(", ")[2] for other in others)]),
            cause.partition(": ")[0],
        )
        lines.setdefault(place, f"{place}: {cause.removeprefix(f'{subject}: ') if place.endswith(subject) else cause}")
    return error.worded(list(lines.values()))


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


def _measured(network: Network, draft: Draft, limit: ReachLimit) -> Network:
    if limit.km and draft.length_fault:
        raise InputError(f"{draft.length_fault}, and --max-km needs the length of every link")
    try:
        network, note = measured_for(network, limit.km)
    except InputError as error:
        raise InputError(f"{draft.path}: {error}") from None
    if note:
        draft.warn(note)
    return network


def _expand(rows: DemandList, network: Network, intervals: Intervals, origin: str) -> list[tuple[str, Demand]]:
    """A demand per lightpath, each with the id of its row; or all faults together in the file's order."""
    unserved = demand_faults(network, rows.demands, intervals)
    if faults := rows.faults + [(index, f"{rows.places[index]}: {cause}") for index, cause in unserved]:
        raise InputError(listed([fault for _, fault in sorted(faults, key=lambda fault: fault[0])]))
    refuse_beyond(MOST_LIGHTPATHS, sum(rows.counts), "lightpaths", origin)
    return [
        (demand.id, demand if count == 1 else demand._replace(id=f"{demand.id}#{copy}"))
        for demand, count in zip(rows.demands, rows.counts, strict=True)
        for copy in range(1, count + 1)
    ]


def _of_copies(by_row: dict[str, Fact], copies: list[tuple[str, Demand]]) -> dict[str, Fact]:
    return {demand.id: by_row[row] for row, demand in copies if row in by_row} if by_row else {}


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
