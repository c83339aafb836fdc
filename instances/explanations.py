"""Results and bounds in words."""

from rwa_bench.instances.checking.bound_checker import active_demands
from rwa_bench.instances.problem import Demand, Instance, Network
from rwa_bench.instances.results import Bound, Certificate, Result
from rwa_bench.runtime.errors import first_few

_LINKS_NAMED = 6


def explain_result(instance: Instance, result: Result) -> str:
    if result.wavelengths is None:
        return f"{result.status.replace('_', ' ')}: {result.reason}"
    if result.bound is None:
        return f"W = {result.wavelengths} ({result.reason})" if result.reason else f"W = {result.wavelengths}"
    reason = explain_bound(instance, result.bound)
    if result.status == "optimal":
        return f"W = {result.wavelengths}, optimal, because {reason}"
    gap = result.wavelengths - result.bound.value
    return f"W = {result.wavelengths}, at most {gap} above the optimum: W >= {result.bound.value}, because {reason}"


def explain_bound(instance: Instance, bound: Bound) -> str:
    """A clause that can follow 'because'."""
    bottleneck = _bottleneck(instance, bound.certificate)
    if proof := bound.proof:
        whole = len(proof.demands) == len(instance.demands)
        return (
            f"{proof.solver} proved that {'the' if whole else f'{len(proof.demands)} of the'} demands do not fit in "
            f"{proof.value - 1} on any routes. That rests on the solver's word; what verify can check is that "
            f"{bottleneck}."
        )
    return f"{bottleneck} ({bound.kind} bound, which verify can check)."


def _bottleneck(instance: Instance, certificate: Certificate) -> str:
    network, weights = instance.network, certificate.weights
    heaviest = sorted((link for link, weight in enumerate(weights) if weight), key=lambda link: -weights[link])
    places = []
    if len(heaviest) == len(weights) > _LINKS_NAMED and len(set(weights)) == 1:
        places.append(f"all {len(weights)} links")
    elif heaviest:
        more = f" and {len(heaviest) - _LINKS_NAMED} more" if len(heaviest) > _LINKS_NAMED else ""
        named = ", ".join(map(network.shown_link, heaviest[:_LINKS_NAMED]))
        places.append(f"the links {named}{more}" if len(heaviest) > 1 else f"the link {named}")
    for cut in certificate.cuts[:2]:
        places.append(f"the odd number of links around {first_few([network.shown_node(n) for n in cut.nodes], 3)}")
    if not places or certificate.value == 1:
        return "any demand needs 1 wavelength"
    active = active_demands(instance, certificate.instant)
    crossing = len(active) if certificate.cuts else _unable_to_avoid(network, weights, active)
    count = f"the {len(active)}" if crossing == len(active) else f"{crossing} of the {len(active)}"
    when = "permanent demands"
    if certificate.instant is not None:
        when = f"demands active at time {instance.shown_time(certificate.instant)}"
    return f"{count} {when} need {certificate.value} wavelengths to get over {' and '.join(places)}"


def _unable_to_avoid(network: Network, weights: tuple[int, ...], demands: list[Demand]) -> int:
    """The others have a route of weight 0, and add nothing to the bound."""
    free = [link for link, weight in zip(network.links, weights, strict=True) if not weight]
    reachable = Network(network.nodes, free, network.directed).reachable
    return sum(demand.target not in reachable[demand.source] for demand in demands)
