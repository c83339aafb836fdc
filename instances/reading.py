"""From whatever the user points at to a checked instance, with notes on what was understood."""

import logging
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.draft import Draft, draft_of
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.readers import format_of
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.problem import Demand, Instance, Intervals, Network, demand_faults
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import InputError, listed, quoted

log = logging.getLogger("rwa_bench")


@dataclass(frozen=True)
class Reading:
    """A network alone is read as an instance without demands."""

    instance: Instance
    kind: str
    notes: list[str]
    lacks: str | None = None
    """Why there are no demands to solve."""


def read_instance(source: Any, options: ReadOptions) -> Instance:
    """An instance that has demands."""
    reading = read(source, options)
    if reading.lacks:
        raise InputError(reading.lacks)
    return reading.instance


@collector_paused()
def read_network(given: Any, options: ReadOptions) -> Network:
    return _network_draft(given, options, options.network_format or options.format).network(options.directed)


@collector_paused()
def read(given: Any, options: ReadOptions) -> Reading:
    source = Source(given, options)
    if options.network is None:
        reader = format_of(source, "network", options.format, "--format")
        assert reader.read_network
        draft = reader.read_network(source)
    else:
        draft = _network_draft(options.network, options, options.network_format)
        reader = format_of(source, "demands", options.format, "--format")
    network = draft.network(options.directed)
    rows: DemandList | None
    if reader.read_demands:
        rows, stated = reader.read_demands(source, network), None
        if not options.node_names:  # else the user has said which of the two is meant
            rows = _with_node_ids(rows, network)
        name, origin = (source.path.stem, str(source.path)) if source.is_file else ("demands", "demand frame")
        kind = draft.kind if reader.read_network else f"{reader.name.replace('-', ' ')} on {draft.kind}"
    else:
        rows, stated = _own_demands(draft, network, options), draft.intervals
        name, origin, kind = network.name, str(draft.path), draft.kind
    if stated and options.intervals not in (None, stated):
        raise InputError(f"{origin}: it states {quoted(stated)} intervals, so --intervals does not apply")
    if stated not in (None, "closed", "half-open"):
        raise InputError(f"{origin}: intervals must be 'closed' or 'half-open', not {quoted(stated)}")
    intervals = cast(Intervals, stated or options.intervals or "closed")
    instance = Instance(network, _expand(rows, network, intervals, origin) if rows else [], intervals, name)
    warnings = rows.warnings if rows else []
    if not (stated or options.intervals) and (touch := _touching(instance)):
        warnings.append(touch)
    for warning in warnings:
        log.warning("%s: %s", origin, warning)
    lacks = None if instance.demands else f"{origin}: {_why_empty(draft, rows)}"
    if draft.traffic and rows is None:
        draft.notes.append(f"its {len(draft.traffic)} traffic demands become lightpaths with --capacity")
    return Reading(instance, kind, draft.notes + warnings, lacks)


def _network_draft(given: Any, options: ReadOptions, format_name: str | None) -> Draft:
    if isinstance(given, Network):
        return draft_of(given)
    source = Source(given, options)
    reader = format_of(source, "network", format_name, "--network-format")
    assert reader.read_network
    return reader.read_network(source)


def _own_demands(draft: Draft, network: Network, options: ReadOptions) -> DemandList | None:
    if draft.demands is not None:
        places = [f"{draft.path}, demand {quoted(demand.id)}" for demand in draft.demands]
        return _with_node_ids(DemandList(draft.demands, places, [1] * len(places)), network)
    if options.capacity is None or not draft.traffic:
        return None
    try:
        capacity = Fraction(exact_number(str(options.capacity)))
    except ValueError:
        capacity = Fraction(0)
    if capacity <= 0:
        raise InputError(f"--capacity must be a positive number, not {quoted(options.capacity)}")
    wanted = [
        (demand, math.ceil(Fraction(volume) / capacity), place) for demand, volume, place in draft.traffic if volume
    ]
    draft.notes.append(f"each traffic demand is ceil(value / {options.capacity}) permanent lightpaths")
    return DemandList([d for d, _, _ in wanted], [place for _, _, place in wanted], [n for _, n, _ in wanted])


def _with_node_ids(rows: DemandList, network: Network) -> DemandList:
    """A demand may name a node by its label. An id always wins, since that is what we write."""
    ids = set(network.nodes)
    if not network.labels or all(demand.source in ids and demand.target in ids for demand in rows.demands):
        return rows
    labels, resolved = NodeNames(network, "label"), DemandList(faults=rows.faults, warnings=rows.warnings)
    for demand, place, count in zip(rows.demands, rows.places, rows.counts, strict=True):
        try:
            source, target = (end if end in ids else labels.resolve(end) for end in (demand.source, demand.target))
        except ValueError as error:
            resolved.add_fault(f"{place}: {error}")
        else:
            resolved.add(demand._replace(source=source, target=target), place, count)
    return resolved


def _expand(rows: DemandList, network: Network, intervals: Intervals, origin: str) -> list[Demand]:
    """A demand per lightpath, or all faults together in the file's order."""
    unserved = demand_faults(network, rows.demands, intervals)
    if faults := rows.faults + [(index, f"{rows.places[index]}: {cause}") for index, cause in unserved]:
        raise InputError(listed([fault for _, fault in sorted(faults, key=lambda fault: fault[0])]))
    refuse_beyond(MOST_LIGHTPATHS, sum(rows.counts), "lightpaths", origin)
    return [
        demand if count == 1 else demand._replace(id=f"{demand.id}#{copy}")
        for demand, count in zip(rows.demands, rows.counts, strict=True)
        for copy in range(1, count + 1)
    ]


def _touching(instance: Instance) -> str | None:
    lasting = [demand for demand in instance.demands if demand.start != demand.end]
    ending = {demand.end: demand for demand in lasting}
    for demand in lasting:
        if earlier := ending.get(demand.start):
            return (
                f"{quoted(earlier.id)} ends at {demand.shown_start}, just as {quoted(demand.id)} starts. Such demands "
                "count as overlapping; choose with --intervals closed or --intervals half-open"
            )
    return None


def _why_empty(draft: Draft, rows: DemandList | None) -> str:
    if rows is not None:
        return "it has no demands"
    if draft.traffic:
        return "its demands are traffic volumes; say how much one lightpath carries with --capacity"
    return f"read as a network ({draft.kind}) without demands; a demand table needs --network NETWORK"
