"""Is a certificate true? Dijkstra in unbounded integers, sharing nothing with any solver."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator

from rwa_bench.instances.lengths import EXACT, Km
from rwa_bench.instances.objectives import Objective
from rwa_bench.instances.problem import Demand, Instance, Time
from rwa_bench.instances.results import Bound, Certificate, Cost, LayerWeights, SolverProof
from rwa_bench.runtime.errors import CheckError, quoted

Neighbours = dict[str, list[tuple[str, int, Km]]]
"""For each node: the next nodes, with the weight and km of the link."""


def check_bound(instance: Instance, bound: Bound, cost: Cost | None = None) -> None:
    """Raise `CheckError` if the certificate is false or the bound exceeds a valid solution's cost."""
    proven = certified_value(instance, bound.certificate)
    if proven < bound.certificate.value:
        raise CheckError(
            f"the certificate claims {instance.objective.at_least(bound.certificate.value)} but proves only {proven}"
        )
    if bound.proof and bound.proof.fingerprint != instance.fingerprint:
        raise CheckError("the solver's proof was made for another instance")
    if bound.proof and bound.proof.value > len(bound.proof.demands):
        raise CheckError(f"{len(bound.proof.demands)} demands cannot need {bound.proof.value} wavelengths")
    if bound.proof and bound.proof.layer:
        _check_layer_weights(bound.proof, bound.proof.layer)
    if cost is not None:
        check_consistent(instance.name, instance.objective, bound.value, cost)


def _check_layer_weights(proof: SolverProof, layer: LayerWeights) -> None:
    """Only the arithmetic. That no layer is heavier is the solver's word."""
    if not len(layer.weights) == len(proof.demands) == len(set(proof.demands)):
        raise CheckError(f"{len(layer.weights)} demand weights for {len(set(proof.demands))} different demands")
    _check_weights((*layer.weights, layer.heaviest))
    if (proof.value - 1) * layer.heaviest >= (total := sum(layer.weights)):
        raise CheckError(
            f"it claims W >= {proof.value}, but {proof.value - 1} layers of weight {layer.heaviest} could hold its "
            f"demands' total of {total}"
        )


def _check_weights(weights: tuple[int, ...]) -> None:
    for weight in weights:
        if type(weight) is not int or weight < 0:
            raise CheckError(f"the weight {quoted(weight)} is not a whole number from 0")


def check_consistent(name: str, objective: Objective, lower_bound: Cost, cost: Cost) -> None:
    if lower_bound > cost:
        claimed, found = objective.at_least(lower_bound), objective.stated(cost)
        raise CheckError(f"{name}: FALSE BOUND: {claimed} is claimed, but a checked solution has {found}")


def active_demands(instance: Instance, instant: Time | None) -> list[Demand]:
    def is_active(demand: Demand) -> bool:
        if demand.start is None or demand.end is None:
            return True
        if instant is None:
            return False
        closed = instance.intervals == "closed"
        return demand.start <= instant and (instant <= demand.end if closed else instant < demand.end)

    return [demand for demand in instance.demands if is_active(demand)]


def certified_value(instance: Instance, certificate: Certificate) -> int:
    """The bound that follows from a certificate, whatever it claims. docs/bounds.md has the proof."""
    network = instance.network
    if len(certificate.weights) != len(network.links):
        raise CheckError(f"{len(certificate.weights)} weights for {len(network.links)} links")
    _check_weights((*certificate.weights, *(cut.weight for cut in certificate.cuts)))
    pairs = Counter((d.source, d.target) for d in active_demands(instance, certificate.instant))
    lengths, needed, offered = list(certificate.weights), 0, sum(certificate.weights)
    for cut in certificate.cuts:
        inside = set(cut.nodes)
        crossing = [link for link, (u, v) in enumerate(network.links) if (u in inside) != (v in inside)]
        if len(crossing) % 2 == 0:
            raise CheckError(f"the cut around {quoted(list(cut.nodes))} has an even number of links")
        for link in crossing:
            lengths[link] += cut.weight
        needed -= cut.weight * sum(n for (s, t), n in pairs.items() if (s in inside) != (t in inside))
        offered += cut.weight * (len(crossing) - 1)
    needed += _total_distance(instance, lengths, pairs)
    return max(-(-needed // offered) if offered else 0, 1 if instance.demands else 0)


def _total_distance(instance: Instance, weights: list[int], pairs: Counter[tuple[str, str]]) -> int:
    network, neighbours = instance.network, defaultdict(list)
    lengths = network.lengths if instance.max_km and network.lengths else [0] * len(weights)
    for (u, v), weight, km in zip(network.links, weights, lengths, strict=True):
        neighbours[u].append((v, weight, km))
        if not network.directed:
            neighbours[v].append((u, weight, km))
    wanted: dict[str, dict[str, int]] = defaultdict(dict)
    for (source, target), count in pairs.items():
        wanted[source][target] = count
    total = 0
    for source, targets in wanted.items():
        routes = _by_weight_within(neighbours, source, instance) if instance.limit else _by_weight(neighbours, source)
        while targets:
            distance, node = next(routes)
            total += distance * targets.pop(node, 0)
    return total


def _by_weight(neighbours: Neighbours, source: str) -> Iterator[tuple[int, str]]:
    """Each node with its distance, the nearest first."""
    settled: set[str] = set()
    heap = [(0, source)]
    while heap:
        distance, node = heapq.heappop(heap)
        if node not in settled:
            settled.add(node)
            yield distance, node
            for neighbour, weight, _ in neighbours[node]:
                if neighbour not in settled:
                    heapq.heappush(heap, (distance + weight, neighbour))


def _by_weight_within(neighbours: Neighbours, source: str, instance: Instance) -> Iterator[tuple[int, str]]:
    """The same over the routes within the limit. A node comes again by each heavier route that saves km or hops."""
    kept: dict[str, list[tuple[Km, int]]] = defaultdict(list)
    heap: list[tuple[int, Km, int, str]] = [(0, 0, 0, source)]
    while heap:
        distance, km, hops, node = heapq.heappop(heap)
        if any(other_km <= km and other_hops <= hops for other_km, other_hops in reversed(kept[node])):
            continue
        kept[node].append((km, hops))
        yield distance, node
        for neighbour, weight, length in neighbours[node] if hops != instance.max_hops else ():
            if (further := EXACT.add(km, length)) <= (instance.max_km or 0):
                heapq.heappush(heap, (distance + weight, further, hops + 1 if instance.max_hops else 0, neighbour))
