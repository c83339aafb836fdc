"""GNPy's service requests, in JSON."""

from typing import Any

from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.traffic import Capacity, parse_volume
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand


def _is_services(source: Source) -> bool:
    return source.is_json and "path-request" in source.record


def _read(source: Source, network: Network) -> DemandList:
    record, rows, given = source.record, DemandList(), source.options.take("capacity")
    capacity = None if given is None else Capacity(given, "bit/s", source.path)
    requests = fields.required(record, "path-request", list, source.path)
    known, one_way = {*network.nodes, *network.labels.values(), *network.aliases}, 0
    for position, value in enumerate(requests):
        request = fields.expect(value, dict, place := f"{source.path}, path-request[{position}]")
        name = fields.as_name(request.get("request-id", f"d{position}"), place)
        ends = [fields.as_name(fields.present(request, end, place), place) for end in ("source", "destination")]
        # GNPy calls the transceiver of the site X 'trx X', and its workbooks name the sites.
        u, v = (
            end.removeprefix("trx ") if end not in known and end.removeprefix("trx ") in known else end for end in ends
        )
        count = capacity.lightpaths(_bandwidth(request, place)) if capacity else 1
        rows.add(Demand(name, u, v), place, count)
        if not fields.optional(request, "bidirectional", bool, place):
            one_way += 1
        elif network.directed:
            rows.add(Demand(f"{name} back", v, u), place, count)
    if capacity:
        capacity.describe_in(rows)
    else:
        rows.notes.append("each request is one lightpath, whatever its bandwidth; --capacity 100Gb/s would count that")
    if one_way and not network.directed:
        rows.notes.append(f"{one_way} request(s) are not bidirectional, but take their links both ways; see --directed")
    if routed := sum(bool(request.get("explicit-route-objects")) for request in requests):
        rows.warnings.append(f"ignored the explicit routes of {routed} request(s)")
    if fixed := sum(map(_has_fixed_slot, requests)):
        rows.warnings.append(f"ignored the fixed slots (effective-freq-slot) of {fixed} request(s)")
    if record.get("synchronization"):
        rows.warnings.append("ignored its synchronization, which asks for disjoint routes: protection is not planned")
    return rows


def _has_fixed_slot(request: dict[str, Any]) -> bool:
    slots: Any = request
    for key in ("path-constraints", "te-bandwidth", "effective-freq-slot"):
        slots = slots.get(key) if isinstance(slots, dict) else None
    stated = [slot for slot in (slots if isinstance(slots, list) else [slots]) if isinstance(slot, dict)]
    return any(slot.get(key) not in (None, "null") for slot in stated for key in ("N", "M", "n", "m"))


def _bandwidth(request: dict[str, Any], place: str) -> Any:
    wanted = fields.required(fields.required(request, "path-constraints", dict, place), "te-bandwidth", dict, place)
    return parse_volume(str(fields.present(wanted, "path_bandwidth", place)), place)


FORMAT = Format("gnpy-services", "a list of GNPy service requests", _is_services, read_demands=_read)
