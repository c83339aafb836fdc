"""From whatever the user points at to a checked instance, with notes on what was understood."""

import logging
import math
import os
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

from rwa_bench.instances.errors import InputError, listed, quoted
from rwa_bench.instances.formats import min_rwa
from rwa_bench.instances.formats.demand_tables.reader import Listed, read_demand_table
from rwa_bench.instances.formats.draft import Draft, draft_of
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.networks.recognition import read_draft
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables import spreadsheets
from rwa_bench.instances.formats.tables.delimited import Table, parse_table
from rwa_bench.instances.formats.text import decode, exact_number, read_bytes
from rwa_bench.instances.problem import Demand, Instance, Intervals, Network, demand_faults
from rwa_bench.instances.runtime.collector import collector_paused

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
def read_network(source: Any, options: ReadOptions) -> Network:
    return _network_of(replace(options, network=source))[1]


@collector_paused()
def read(source: Any, options: ReadOptions) -> Reading:
    is_trf = isinstance(source, str | os.PathLike) and str(source).lower().endswith(".trf")
    if is_trf:
        demands, places = min_rwa.read_trf(Path(source))
        rows: Listed | None = Listed(demands, places, [1] * len(demands))
        if options.network is None:
            options = replace(options, network=min_rwa.read_net_beside(Path(source)))
    if options.network is None:
        draft = read_draft(source, options)
        network = draft.network(options.directed)
        rows, name, kind = _own_demands(draft, network, options), network.name, draft.kind
        stated, origin = draft.intervals, str(draft.path)
    else:
        draft, network = _network_of(options)
        is_file, stated = isinstance(source, str | os.PathLike), None
        name, origin = (Path(source).stem, str(source)) if is_file else ("demands", "demand frame")
        kind = draft.kind if is_trf else f"demand table on {draft.kind}"
        if not is_trf:
            rows = read_demand_table(_table(source, options), network, options)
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


def _network_of(options: ReadOptions) -> tuple[Draft, Network]:
    source = draft_of(options.network) if isinstance(options.network, Network) else options.network
    draft = source if isinstance(source, Draft) else read_draft(source, options)
    return draft, draft.network(options.directed)


def _table(source: Any, options: ReadOptions) -> Table:
    if hasattr(source, "itertuples"):
        return spreadsheets.frame_table(source, "demand frame")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the demands must be a file or a data frame, not {quoted(type(source).__name__)}")
    data = read_bytes(path := Path(source))
    if spreadsheets.is_workbook(data):
        return spreadsheets.read_workbook(data, path, options.sheet, "demands")
    text = decode(data, path, options.encoding)
    if text.lstrip().startswith("{"):
        raise InputError(f"{path}: --network goes with a demand table, and this is JSON")
    return parse_table(text, str(path))


def _own_demands(draft: Draft, network: Network, options: ReadOptions) -> Listed | None:
    if draft.demands is not None:
        return _by_id_or_label(draft, network)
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
    return Listed([d for d, _, _ in wanted], [place for _, _, place in wanted], [n for _, n, _ in wanted])


def _by_id_or_label(draft: Draft, network: Network) -> Listed:
    """In an instance file an id always wins, since that is what we write."""
    rows, labels, ids = Listed(), NodeNames(network, "label"), set(network.nodes)
    for demand in draft.demands or []:
        place = f"{draft.path}, demand {quoted(demand.id)}"
        try:
            if network.labels and not (demand.source in ids and demand.target in ids):
                source, target = (end if end in ids else labels.resolve(end) for end in (demand.source, demand.target))
                demand = demand._replace(source=source, target=target)
        except ValueError as error:
            rows.faults.append((len(rows.demands), f"{place}: {error}"))
            continue
        rows.demands.append(demand)
        rows.places.append(place)
        rows.counts.append(1)
    return rows


def _expand(rows: Listed, network: Network, intervals: Intervals, origin: str) -> list[Demand]:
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


def _why_empty(draft: Draft, rows: Listed | None) -> str:
    if rows is not None:
        return "it has no demands"
    if draft.traffic:
        return "its demands are traffic volumes; say how much one lightpath carries with --capacity"
    return f"read as a network ({draft.kind}) without demands; a demand table needs --network NETWORK"
