"""The formats rwa-bound/1 to /3. An objective says which version it writes."""

from pathlib import Path
from typing import Any

from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.text import format_json, write_text
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.objectives.table import OBJECTIVES, objective_type
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import (
    Bound,
    Certificate,
    Cost,
    InstantPrices,
    LayerWeights,
    OddCut,
    PriceCertificate,
    Result,
    SolverProof,
)
from rwa_bench.runtime.errors import CheckError, InputError, quoted

FORMATS = ("rwa-bound/1", "rwa-bound/2", "rwa-bound/3")
CONDITIONS = ("max_hops", "max_km", "available", "period", "pinned", "warm_up", "links_down", "links_lacking_channels")


def limit_record(instance: Instance) -> dict[str, Any]:
    """What a result holds for. Its lightpaths and bound are checked under the instance's own conditions."""
    limits = {"max_hops": instance.max_hops, "max_km": instance.max_km, "available": instance.objective.available}
    limits |= {"period": instance.period, "pinned": len(instance.pinned), "warm_up": instance.warm_up}
    limits |= {"links_down": len(instance.links_down), "links_lacking_channels": len(instance.missing_channels)}
    return {key: value for key, value in limits.items() if value}


def stated_conditions(record: dict[str, Any], place: object) -> dict[str, Cost]:
    """The keys of `limit_record` that a file has."""
    stated = {key: fields.as_time(record.get(key), f"{place}, {key}") for key in CONDITIONS}
    return {key: value for key, value in stated.items() if value is not None}


def cost_record(instance: Instance, result: Result) -> dict[str, Any]:
    return {instance.objective.column: result.cost, "objective": instance.objective.name, "cost": result.cost}


def bound_record(instance: Instance, bound: Bound) -> dict[str, Any]:
    certificate = bound.certificate
    record: dict[str, Any] = {
        "format": FORMATS[instance.objective.format_version - 1],
        "instance": instance.name,
        "objective": instance.objective.name,
        **limit_record(instance),
        "lower_bound": bound.value,
        "kind": bound.kind,
        "checkable": bound.checkable,
    }
    if isinstance(certificate, PriceCertificate):
        prices = [{key: own for key, own in each._asdict().items() if own != ()} for each in certificate.prices]
        record |= {"scale": certificate.scale, "prices": prices}
        record |= {"cuts": certificate.cuts} if certificate.cuts else {}
    else:
        record |= {"instant": certificate.instant, "weights": certificate.weights}
        record |= {"cuts": [cut._asdict() for cut in certificate.cuts]} if certificate.cuts else {}
    if bound.proof:
        record["certified"] = certificate.value
        record["solver"] = bound.proof.solver
        record["demands"] = [instance.demands[position].id for position in bound.proof.demands]
        record["fingerprint"] = instance.fingerprint
        if layer := bound.proof.layer:
            record |= {"demand_weights": layer.weights, "heaviest_layer": layer.heaviest}
    return record


def write_bound(instance: Instance, bound: Bound, path: Path) -> None:
    write_text(path, format_json(bound_record(instance, bound)))


def parse_bound(instance: Instance, document: object, place: object) -> Bound:
    """What the record claims. Nothing is checked here but its shape."""
    record = fields.check_format(document, FORMATS[0], place, *FORMATS)
    version = 1 + FORMATS.index(record.get("format", FORMATS["prices" in record]))
    has_prices = "prices" in record if version > 2 else version == 2
    made_for, objective = stated_objective(record, version, place), instance.objective
    if made_for and made_for.name not in (objective.name, *objective.shares_certificates_with):
        raise wrong_objective(made_for, objective)

    def read_value(key: str) -> Cost:
        value = fields.present(record, key, place) if has_prices else fields.required(record, key, int, place)
        return fields.as_cost(value, f"{place}, {key}") or 0

    value, kind = read_value("lower_bound"), fields.required(record, "kind", str, place)
    if kind not in ("flow", "odd-cut", "exact"):
        raise InputError(f"{place}: unknown kind of bound {quoted(kind)}")
    if kind == "exact" and fields.optional(record, "checkable", bool, place):
        raise CheckError("it states that it is checkable, but a solver's proof is not")
    certified = read_value("certified") if kind == "exact" else value
    certificate = _prices(record, certified, place) if has_prices else _weights(record, int(certified), place)
    return Bound(certificate, _proof(instance, record, value, place) if kind == "exact" else None)


def stated_objective(record: dict[str, Any], version: int, place: object) -> type[Objective] | None:
    """Files from before version 1.3 do not name it, but their format tells."""
    if (name := record.get("objective")) is None:
        return next((each for each in OBJECTIVES.values() if each.is_implied and each.format_version == version), None)
    try:
        return objective_type(name)
    except InputError as error:
        raise InputError(f"{place}: {str(error).removeprefix('--')}") from None


def wrong_objective(made_for: type[Objective], objective: Objective) -> CheckError:
    return CheckError(
        f"it bounds {made_for.the_cost()}, not {objective.the_cost()}{objective.condition}, "
        f"so it needs the instance with {made_for.option()}"
    )


def _weights(record: dict[str, Any], value: int, place: object) -> Certificate:
    cuts = []
    for entry in fields.optional(record, "cuts", list, place) or []:
        cut = fields.expect(entry, dict, at := f"{place}, cuts")
        cuts.append(OddCut(_nodes(fields.present(cut, "nodes", at), at), fields.present(cut, "weight", at)))
    instant = fields.as_time(record.get("instant"), f"{place}, instant")
    return Certificate(value, instant, tuple(fields.required(record, "weights", list, place)), tuple(cuts))


def _prices(record: dict[str, Any], value: Cost, place: object) -> PriceCertificate:
    prices = []
    for position, entry in enumerate(fields.required(record, "prices", list, place)):
        priced = fields.expect(entry, dict, at := f"{place}, prices[{position}]")
        links, cuts = (
            tuple(fields.as_pair(pair, at) for pair in fields.optional(priced, key, list, at) or ())
            for key in ("links", "cuts")
        )
        prices.append(InstantPrices(fields.as_time(priced.get("instant"), at), links, cuts))
    insides = tuple(_nodes(nodes, f"{place}, cuts") for nodes in fields.optional(record, "cuts", list, place) or ())
    return PriceCertificate(value, fields.required(record, "scale", int, place), tuple(prices), insides)


def _nodes(value: object, place: str) -> tuple[str, ...]:
    return tuple(fields.as_name(node, place) for node in fields.expect(value, list, place))


def _proof(instance: Instance, record: dict[str, Any], value: Cost, place: object) -> SolverProof:
    if fields.required(record, "fingerprint", str, place) != instance.fingerprint:
        raise CheckError("the solver's proof was made for another instance")
    position = {demand.id: index for index, demand in enumerate(instance.demands)}
    ids = [fields.as_name(name, f"{place}, demands") for name in fields.required(record, "demands", list, place)]
    if unknown := [name for name in ids if name not in position]:
        raise CheckError(f"the proof names the unknown demand {quoted(unknown[0])}")
    solver = fields.required(record, "solver", str, place)
    if record.keys().isdisjoint(("demand_weights", "heaviest_layer")):
        return SolverProof(value, solver, tuple(sorted({position[name] for name in ids})), instance.fingerprint)
    weights = tuple(fields.required(record, "demand_weights", list, place))
    layer = LayerWeights(weights, fields.required(record, "heaviest_layer", int, place))
    return SolverProof(value, solver, tuple(position[name] for name in ids), instance.fingerprint, layer)
