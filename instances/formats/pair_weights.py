"""Traffic between pairs of nodes, as the weights with which the generator draws them."""

import hashlib
import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from rwa_bench.instances.formats.demands import traffic_matrix
from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.readers import format_of
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.traffic import Traffic
from rwa_bench.instances.network import Network
from rwa_bench.runtime.errors import InputError, blamed_on, quoted


class PairWeights(NamedTuple):
    name: str
    """The name of the matrix's file, with a hash of the weights."""
    weights: dict[tuple[str, str], float]
    """Positive, and only for pairs that have a route."""


def read_pair_weights(given: Any, network: Network) -> PairWeights:
    entries: Iterable[tuple[str, str, Any, str]]
    if isinstance(given, Mapping):
        origin = name = "traffic"
        entries = (_entry(pair, weight) for pair, weight in given.items())
    else:
        source = Source(given, ReadOptions())
        origin, name = str(source.path), source.name if source.is_path else "traffic"
        entries = ((demand.source, demand.target, volume, place) for demand, volume, place in _traffic(source, network))
    weights: dict[tuple[str, str], float] = defaultdict(float)
    labels = NodeNames(network, "label")
    for *ends, weight, place in entries:
        with blamed_on(place):
            u, v = (end if end in network.reachable else labels.resolve(end) for end in ends)
        if unknown := [end for end in (u, v) if end not in network.reachable]:
            raise InputError(f"{place}: the network has no node {quoted(unknown[0])}")
        if weight and u != v:
            if v not in network.reachable[u]:
                raise InputError(
                    f"{place}: no route from {quoted(network.shown_node(u))} to {quoted(network.shown_node(v))}"
                )
            weights[u, v] += float(weight)
    if not 0 < sum(weights.values()) < math.inf:
        raise InputError(f"{origin}: the traffic between different nodes must add up to a positive number")
    in_order = dict(sorted(weights.items()))
    return PairWeights(f"{name}-{hashlib.sha256(str(in_order).encode()).hexdigest()[:6]}", in_order)


def _entry(pair: Any, weight: Any) -> tuple[str, str, Any, str]:
    place = f"traffic, {quoted(pair)}"
    if not (isinstance(pair, tuple) and len(pair) == 2 and isinstance(weight, Real) and float(weight) >= 0):
        raise InputError(f"{place}: expected a (source, target) and a weight from 0")
    return str(pair[0]), str(pair[1]), weight, place


def _traffic(source: Source, network: Network) -> list[Traffic]:
    if traffic_matrix.FORMAT.recognises(source):
        traffic, _, warnings = traffic_matrix.read_entries(source, network)
        for warning in warnings:
            logging.getLogger("rwa_bench").warning("%s: %s", source.path, warning)
        return traffic
    read = None if source.is_table else format_of(source, "network", None, "--traffic").read_network
    if not (read and (draft := read(source)).traffic):
        raise InputError(
            f"{source.path}: --traffic takes a square matrix with the nodes' names above its columns, "
            "or a network file that has traffic"
        )
    return list(draft.traffic_between(network))
