"""Is a certificate true? Dijkstra in unbounded integers, sharing nothing with any solver."""

import heapq
from collections import Counter, defaultdict

from rwa_bench.instances.problem import Demand, Instance, Network, Time
from rwa_bench.instances.results import Bound, Certificate
from rwa_bench.runtime.errors import CheckError, quoted


def check_bound(instance: Instance, bound: Bound, wavelengths: int | None = None) -> None:
    """Raise `CheckError` if the certificate is false or the bound exceeds a valid solution's W."""
    proven = certified_value(instance, bound.certificate)
    if proven < bound.certificate.value:
        raise CheckError(f"the certificate claims W >= {bound.certificate.value} but proves only {proven}")
    if bound.proof and bound.proof.fingerprint != instance.fingerprint:
        raise CheckError("the solver's proof was made for another instance")
    if bound.proof and bound.proof.value > len(bound.proof.demands):
        raise CheckError(f"{len(bound.proof.demands)} demands cannot need {bound.proof.value} wavelengths")
    if wavelengths is not None:
        check_consistent(instance.name, bound.value, wavelengths)


def check_consistent(name: str, lower_bound: int, wavelengths: int) -> None:
    if lower_bound > wavelengths:
        raise CheckError(
            f"{name}: FALSE BOUND: W >= {lower_bound} is claimed, but a checked solution has W = {wavelengths}"
        )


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
    for weight in (*certificate.weights, *(cut.weight for cut in certificate.cuts)):
        if type(weight) is not int or weight < 0:
            raise CheckError(f"the weight {quoted(weight)} is not a whole number from 0")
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
    needed += _total_distance(network, lengths, pairs)
    return max(-(-needed // offered) if offered else 0, 1 if instance.demands else 0)


def _total_distance(network: Network, lengths: list[int], pairs: Counter[tuple[str, str]]) -> int:
    neighbours = defaultdict(list)
    for (u, v), length in zip(network.links, lengths, strict=True):
        neighbours[u].append((v, length))
        if not network.directed:
            neighbours[v].append((u, length))
    wanted: dict[str, dict[str, int]] = defaultdict(dict)
    for (source, target), count in pairs.items():
        wanted[source][target] = count
    total = 0
    for source, targets in wanted.items():
        settled: set[str] = set()
        heap = [(0, source)]
        while targets:
            distance, node = heapq.heappop(heap)
            if node not in settled:
                settled.add(node)
                total += distance * targets.pop(node, 0)
                for neighbour, length in neighbours[node]:
                    if neighbour not in settled:
                        heapq.heappush(heap, (distance + length, neighbour))
    return total
