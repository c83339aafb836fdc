"""The formats rwa-instance/1 to /4. docs/formats.md says what each version adds."""

from pathlib import Path
from typing import Any

from rwa_bench.instances.channels import checked_channels
from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.text import format_json, write_text
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.lengths import great_circle_lengths
from rwa_bench.instances.objectives.table import Aim, chosen_type, name_to_store
from rwa_bench.instances.periods import parse_period
from rwa_bench.instances.problem import Demand, Instance, checked_wavelengths
from rwa_bench.instances.reach import checked_limit
from rwa_bench.instances.results import Lightpath
from rwa_bench.instances.values import exact_cost, positive_value
from rwa_bench.runtime.errors import InputError, blamed_on, quoted, suggestion
from rwa_bench.runtime.settings import check_whole

FORMATS = tuple(f"rwa-instance/{version}" for version in range(1, 5))
"""An instance has the oldest that holds it. An older release refuses a later one, and so cannot drop a key."""
_LATER_KEYS = {"wavelengths": 3, "period": 3, "objective": 4, "warm_up": 4, "channels": 4}
_LATER_KEYS_OF_DEMANDS = {"value": 3, "pinned": 3, "displaced": 4}
"""Each with the version from which it counts."""
_KEYS = {
    "format",
    "name",
    "directed",
    "intervals",
    "nodes",
    "links",
    "demands",
    "labels",
    "coordinates",
    "columns",
    "lengths",
    "link_ids",
    "max_hops",
    "max_km",
    "is_drawing",
    "generated",
}
_GENERATED_KEYS = ("network", "pattern", "demands", "load", "days", "seed", "matrix")


def _is_instance(source: Source) -> bool:
    if not source.is_json:
        return False
    nodes = source.record.get("nodes")
    describes_nodes = isinstance(nodes, list) and any(isinstance(node, dict) for node in nodes)
    return "format" in source.record or ({"links", "demands"} <= source.record.keys() and not describes_nodes)


def _read(source: Source) -> Draft:
    path = source.path
    record = fields.check_format(source.record, FORMATS[0], path, *FORMATS)
    version = 1 + FORMATS.index(record.get("format", FORMATS[0]))
    later = {key: record.get(key) for key, since in _LATER_KEYS.items() if since <= version}
    draft = Draft(path, "instance JSON", name=fields.optional(record, "name", str, path) or path.stem)
    draft.directed = fields.optional(record, "directed", bool, path)
    draft.intervals = fields.optional(record, "intervals", str, path)
    draft.is_drawing = bool(fields.optional(record, "is_drawing", bool, path))
    draft.listing, draft.declares_nodes = "final", True
    _note_unknown(draft, set(record), _KEYS | later.keys(), "")
    if (made := fields.optional(record, "generated", dict, path)) is not None:
        draft.generated = _generated(made, f"{path}, generated")
        _note_unknown(draft, set(made), set(_GENERATED_KEYS), " of 'generated'")
    labels = fields.optional(record, "labels", dict, path) or {}
    coordinates = fields.optional(record, "coordinates", dict, path) or {}
    for position, value in enumerate(fields.required(record, "nodes", list, path)):
        node = fields.as_name(value, place := f"{path}, nodes[{position}]")
        x, y = fields.as_pair(coordinates[node], place) if node in coordinates else (None, None)
        draft.add_node(node, place, fields.optional(labels, node, str, f"{path}, labels"), x, y)
    links, lengths = fields.required(record, "links", list, path), fields.optional(record, "lengths", list, path)
    if lengths is not None and len(lengths) != len(links):
        raise InputError(f"{path}: {len(lengths)} lengths for {len(links)} links")
    try:
        draft.limit = checked_limit(record.get("max_hops"), record.get("max_km"))
        draft.planning.aim = Aim(later.get("objective"), checked_wavelengths(later.get("wavelengths")))
        chosen_type(*draft.planning.aim)
        check_whole(later.get("warm_up"), "warm_up", least=0)
        draft.planning.warm_up = later.get("warm_up")
        draft.planning.channels = checked_channels(later.get("channels"), len(links), draft.planning.aim.available)
        period = fields.as_time(later.get("period"), "period")
        draft.planning.period = None if period is None else parse_period(period)[0]
    except InputError as error:  # it speaks of options
        raise InputError(
            f"{path}: {str(error).replace('--max-', 'max_').replace('neither --reject nor', 'no').replace('--', '')}"
        ) from None
    ids = fields.optional(record, "link_ids", list, path)
    if ids is not None and len(ids) != len(links):
        raise InputError(f"{path}: {len(ids)} link_ids for {len(links)} links")
    for position, link in enumerate(links):
        place = f"{path}, links[{position}]"
        u, v = (fields.as_name(end, place) for end in fields.as_pair(link, place))
        km = draft.length(lengths[position], "km", f"{path}, lengths[{position}]") if lengths else None
        draft.add_link(u, v, place, km)
        if ids:
            own = fields.expect(ids[position], list, place := f"{path}, link_ids[{position}]")
            draft.records[-1] = draft.records[-1]._replace(ids=tuple(fields.as_name(name, place) for name in own))
    demands = [] if record.get("demands") is None else fields.required(record, "demands", list, path)
    if "demands" in record:
        draft.demands = [_demand(value, k, f"{path}, demands[{k}]") for k, value in enumerate(demands)]
        known = {*Demand._fields, *(key for key, since in _LATER_KEYS_OF_DEMANDS.items() if since <= version)}
        _note_unknown(draft, {key for demand in demands for key in demand}, known, " of demands")
    if version >= _LATER_KEYS_OF_DEMANDS["pinned"]:
        _add_planning(draft, demands)
    for heading in (columns := fields.optional(record, "columns", dict, path) or {}):
        cells = fields.required(columns, heading, dict, place := f"{path}, columns")
        draft.columns[heading] = {name: fields.expect(cell, str, f"{place}, {heading}") for name, cell in cells.items()}
    return draft


def _generated(record: dict[str, Any], place: str) -> Generated:
    load = fields.as_cost(record.get("load"), f"{place}, load")
    return Generated(
        fields.optional(record, "network", str, place),
        fields.optional(record, "pattern", str, place),
        fields.optional(record, "demands", int, place),
        None if load is None else float(load),
        fields.optional(record, "days", int, place),
        fields.optional(record, "seed", int, place),
        fields.optional(record, "matrix", str, place),
    )


def _add_planning(draft: Draft, entries: list[dict[str, Any]]) -> None:
    for position, (demand, entry) in enumerate(zip(draft.demands or (), entries, strict=True)):
        if entry.get("value") is not None:
            with blamed_on(f"{draft.path}, demands[{position}]"):
                draft.planning.values[demand.id] = positive_value(entry["value"])
        if pin := _lightpath(entry, "pinned", f"{draft.path}, demands[{position}]"):
            draft.planning.pinned[demand.id] = pin
        if former := _lightpath(entry, "displaced", f"{draft.path}, demands[{position}]"):
            draft.planning.displaced = draft.planning.displaced or {}
            draft.planning.displaced[demand.id] = former


def _lightpath(entry: dict[str, Any], key: str, place: str) -> Lightpath | None:
    if (record := fields.optional(entry, key, dict, place)) is None:
        return None
    return Lightpath(
        fields.required(record, "wavelength", int, place), tuple(fields.required(record, "links", list, place))
    )


def _note_unknown(draft: Draft, keys: set[str], known: set[str], where: str) -> None:
    """A misspelt key would silently change the problem: 'Start' would make a demand permanent."""
    for key in sorted(keys - known):
        since = (_LATER_KEYS | _LATER_KEYS_OF_DEMANDS).get(key)
        near = f", which counts in the format {FORMATS[since - 1]}" if since else suggestion(key, known - keys)
        if key.strip().casefold() in known or key in ("duration", "count"):
            raise InputError(f"{draft.path}: unknown key {quoted(key)}{where}{near}")
        draft.warn(f"ignored the key {quoted(key)}{where}{near}")


def _demand(value: object, position: int, place: str) -> Demand:
    record = fields.expect(value, dict, place)
    return Demand(
        fields.as_name(record.get("id", f"d{position}"), place),
        fields.as_name(fields.present(record, "source", place), place),
        fields.as_name(fields.present(record, "target", place), place),
        fields.as_time(record.get("start"), f"{place}, start"),
        fields.as_time(record.get("end"), f"{place}, end"),
        fields.optional(record, "start_text", str, place),
        fields.optional(record, "end_text", str, place),
    )


def write_instance(instance: Instance, path: Path) -> None:
    write_text(path, instance_text(instance))


def instance_text(instance: Instance) -> str:
    network, objective, available = instance.network, name_to_store(instance.objective), instance.objective.available
    is_planning = any((available, instance.values, instance.period, instance.pinned))
    version = (
        4 if objective or instance.warm_up or instance.channels else 3 if is_planning else 2 if instance.limit else 1
    )
    document: dict[str, Any] = {
        "format": FORMATS[version - 1],
        "name": instance.name,
        "directed": network.directed,
        "intervals": instance.intervals,
        "nodes": network.nodes,
        "links": network.links,
    }
    if made := instance.generated:
        facts = {key: getattr(made, key) for key in _GENERATED_KEYS if key != "matrix" or made.matrix}
        document["generated"] = facts | {"load": made.load and exact_cost(made.load)}
    if objective:
        document["objective"] = objective
    if available:
        document["wavelengths"] = available
    if instance.warm_up:
        document["warm_up"] = instance.warm_up
    if instance.period:
        document["period"] = instance.period
    if instance.limit:
        document |= {"max_hops": instance.max_hops, "max_km": instance.max_km}
    if instance.limit or network.lengths:
        document["lengths"] = network.lengths
    if network.link_ids:
        document["link_ids"] = network.link_ids
    if instance.channels:
        document["channels"] = instance.channels
    if network.labels:
        document["labels"] = dict(network.labels)
    if network.coordinates:
        document["coordinates"] = dict(network.coordinates)
    if network.is_drawing and great_circle_lengths(network.links, network.coordinates):
        document["is_drawing"] = True
    document["demands"] = [_demand_record(instance, demand) for demand in instance.demands]
    if instance.columns:
        document["columns"] = {heading: dict(cells) for heading, cells in instance.columns.items()}
    return format_json(document)


def _demand_record(instance: Instance, demand: Demand) -> dict[str, Any]:
    pin, former = instance.pinned.get(demand.id), (instance.displaced or {}).get(demand.id)
    facts = demand._asdict() | {"value": instance.values.get(demand.id), "pinned": pin and pin._asdict()}
    facts["displaced"] = former._asdict() if former and instance.channels else None
    return {key: fact for key, fact in facts.items() if fact is not None}


FORMAT = Format("instance", "our own instance JSON", _is_instance, _read)
