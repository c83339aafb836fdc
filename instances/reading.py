"""From whatever the user points at to a checked instance, with notes on what was understood."""

import logging
from dataclasses import dataclass, replace
from typing import Any

from rwa_bench.instances.assembly import assemble
from rwa_bench.instances.channels import LinkChannels
from rwa_bench.instances.formats import traffic
from rwa_bench.instances.formats.conditions import conditions_of, warn_of_doubtful_conditions
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.draft import Draft, draft_of
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_options import link_channels
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.readers import format_of
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.stored.plan_options import with_stored
from rwa_bench.instances.network import Network, measured_for
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import InputError, quoted

log = logging.getLogger("rwa_bench")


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


def read_instance(source: Any, options: ReadOptions, plan_wavelengths: int | None = None) -> Instance:
    """An instance that has demands."""
    reading = read(source, options, plan_wavelengths)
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
def read(given: Any, options: ReadOptions, plan_wavelengths: int | None = None) -> Reading:
    """`plan_wavelengths` replaces the N of a plan that has one, and means nothing to any other input."""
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
            stored = reader.stored_options(source)
            if plan_wavelengths and "wavelengths" in stored.values:
                options = options.with_plan(options.plan, {"wavelengths": plan_wavelengths})
            options, notes, warnings = with_stored(options, stored)
            source.options = options
        if unused := len(draft.demands or draft.traffic):
            draft.notes.append(f"its own {unused} demands are not used, since it is only the network")
    network = draft.network(options.take("directed"))
    fibres = link_channels(draft, network, options, is_instance=options.network is None)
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
    conditions = conditions_of(rows, options, fibres, origin, is_table=reader.is_guess)
    instance = assemble(rows, _measured(network, draft, conditions.limit), conditions, name, origin, options.decimal)
    warn_of_doubtful_conditions(instance, rows, options)
    reading = _reading(instance, kind, draft, rows, origin, options)
    return reading if instance.demands else replace(reading, lacks=f"{origin}: {lacks or 'it has no demands'}")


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
