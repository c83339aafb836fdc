"""What do weights on links prove? In unbounded integers; docs/bounds.md has the proofs."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from rwa_bench.instances.checking.weighted_routes import WeightedRoutes, check_weights, odd_cut_links
from rwa_bench.instances.demand import Demand
from rwa_bench.instances.exact_times import Time
from rwa_bench.instances.periods import within_period
from rwa_bench.instances.results import Certificate, LayerWeights, SolverProof
from rwa_bench.runtime.errors import CheckError

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


def active_demands(instance: "Instance", instant: Time | None) -> list[Demand]:
    instant = None if instant is None else within_period(instant, instance.period)

    def is_active(demand: Demand) -> bool:
        if demand.start is None or demand.end is None:
            return True
        if instant is None:
            return False
        closed = instance.intervals == "closed"
        return demand.start <= instant and (instant <= demand.end if closed else instant < demand.end)

    return [instance.demands[position] for position, occurrence in instance.occurrences if is_active(occurrence)]


def weighted_bound(instance: "Instance", certificate: Certificate) -> int:
    """A bound on W; without cuts, on the highest link load too."""
    network = instance.network
    if len(certificate.weights) != len(network.links):
        raise CheckError(f"{len(certificate.weights)} weights for {len(network.links)} links")
    check_weights((*certificate.weights, *(cut.weight for cut in certificate.cuts)))
    active = active_demands(instance, certificate.instant)
    lengths = [0 if link in instance.links_down else weight for link, weight in enumerate(certificate.weights)]
    needed, offered = 0, sum(lengths)
    for cut in certificate.cuts:
        inside = set(cut.nodes)
        crossing = odd_cut_links(instance, cut.nodes)
        for link in crossing:
            lengths[link] += cut.weight
        needed -= cut.weight * sum((d.source in inside) != (d.target in inside) for d in active)
        offered += cut.weight * (len(crossing) - 1)
    needed += sum(lengths[link] for d in active if d.id in instance.pinned for link in instance.pinned[d.id].links)
    needed += _total_distance(instance, lengths, Counter(d[1:3] for d in active if d.id not in instance.pinned))
    return max(-(-needed // offered) if offered else 0, 1 if instance.demands else 0)


def _total_distance(instance: "Instance", weights: list[int], pairs: Counter[tuple[str, str]]) -> int:
    routes = WeightedRoutes(instance)
    wanted: dict[str, dict[str, int]] = defaultdict(dict)
    for (source, target), count in pairs.items():
        wanted[source][target] = count
    total = 0
    for source, targets in wanted.items():
        nearest = routes.nearest_first(source, weights)
        while targets:
            distance, node = next(nearest)
            total += distance * targets.pop(node, 0)
    return total


def check_layer_weights(proof: SolverProof, layer: LayerWeights) -> None:
    """Only the arithmetic. That no layer is heavier is the solver's word."""
    if not len(layer.weights) == len(proof.demands) == len(set(proof.demands)):
        raise CheckError(f"{len(layer.weights)} demand weights for {len(set(proof.demands))} different demands")
    check_weights((*layer.weights, layer.heaviest))
    if (proof.value - 1) * layer.heaviest >= (total := sum(layer.weights)):
        raise CheckError(
            f"it claims W >= {proof.value}, but {proof.value - 1} layers of weight {layer.heaviest} could hold its "
            f"demands' total of {total}"
        )
