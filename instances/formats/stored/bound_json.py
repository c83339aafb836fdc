"""The format rwa-bound/1."""

from pathlib import Path
from typing import Any

from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.text import format_json, write_text
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Certificate, LayerWeights, OddCut, SolverProof
from rwa_bench.runtime.errors import CheckError, InputError, quoted

FORMAT = "rwa-bound/1"


def limit_record(instance: Instance) -> dict[str, Any]:
    """For the reader of a result. What is checked is the instance's own limit."""
    return {key: value for key, value in (("max_hops", instance.max_hops), ("max_km", instance.max_km)) if value}


def bound_record(instance: Instance, bound: Bound) -> dict[str, Any]:
    certificate = bound.certificate
    record: dict[str, Any] = {
        "format": FORMAT,
        "instance": instance.name,
        **limit_record(instance),
        "lower_bound": bound.value,
        "kind": bound.kind,
        "checkable": bound.checkable,
        "instant": certificate.instant,
        "weights": certificate.weights,
    }
    if certificate.cuts:
        record["cuts"] = [cut._asdict() for cut in certificate.cuts]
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
    record = fields.check_format(document, FORMAT, place)
    value, kind = (fields.required(record, "lower_bound", int, place), fields.required(record, "kind", str, place))
    if kind not in ("flow", "odd-cut", "exact"):
        raise InputError(f"{place}: unknown kind of bound {quoted(kind)}")
    if kind == "exact" and fields.optional(record, "checkable", bool, place):
        raise CheckError("it states that it is checkable, but a solver's proof is not")
    cuts = []
    for entry in fields.optional(record, "cuts", list, place) or []:
        cut = fields.expect(entry, dict, at := f"{place}, cuts")
        nodes = tuple(fields.as_name(node, at) for node in fields.required(cut, "nodes", list, at))
        cuts.append(OddCut(nodes, fields.present(cut, "weight", at)))
    certificate = Certificate(
        fields.required(record, "certified", int, place) if kind == "exact" else value,
        fields.as_time(record.get("instant"), f"{place}, instant"),
        tuple(fields.required(record, "weights", list, place)),
        tuple(cuts),
    )
    return Bound(certificate, _proof(instance, record, value, place) if kind == "exact" else None)


def _proof(instance: Instance, record: dict[str, Any], value: int, place: object) -> SolverProof:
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
