"""Results and bounds in words."""

from collections import Counter

from rwa_bench.instances.blocking import blocking_links
from rwa_bench.instances.checking.bound_checker import active_demands
from rwa_bench.instances.lengths import total_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Bound, Certificate, PriceCertificate, Result, Solution, SolverProof, served
from rwa_bench.instances.summary import total_fewest_hops, total_least_km
from rwa_bench.runtime.errors import first_few

_LINKS_NAMED, _DEMANDS_NAMED = 6, 12


def explain_result(instance: Instance, result: Result, available: int | None = None) -> str:
    if result.cost is None:
        return f"{result.status.replace('_', ' ')}: {result.reason}"
    stated = instance.objective.stated(result.cost)
    if available and result.cost <= available and result.status != "optimal":
        needed = f"; the least possible{within_limit(instance)} is {result.bound.value} or more" if result.bound else ""
        return f"{stated} of the {available} that there are{needed}"
    if result.bound is None:
        return f"{stated} ({result.reason})" if result.reason else stated
    reason = explain_bound(instance, result.bound)
    if result.status == "optimal":
        return f"{stated}, optimal{within_limit(instance)}, because {reason}"
    distance = f"at most {result.cost - result.bound.value} above the optimum{within_limit(instance)}"
    return f"{stated}, {distance}: {instance.objective.at_least(result.bound.value)}, because {reason}"


def within_limit(instance: Instance) -> str:
    """What a bound or an optimum holds for."""
    pins = f" around the {len(instance.pinned)} pinned lightpath(s)" if instance.pinned else ""
    return instance.objective.condition + (f" within {instance.limit}" if instance.limit else "") + pins


def explain_rejections(instance: Instance, solution: Solution) -> str | None:
    if not (blocking := blocking_links(instance, solution)):
        return None
    names = first_few([instance.demands[position].id for position in blocking], _DEMANDS_NAMED)
    text = f"{len(blocking)} of the {len(solution)} demands are rejected: {names}."
    counts = Counter(link for links in blocking.values() for link in links)
    if links := [f"{instance.network.shown_link(link)} ({count})" for link, count in counts.most_common()]:
        text += f" Their shortest routes are blocked at {first_few(links, _LINKS_NAMED)}."
    if needless := sum(not links for links in blocking.values()):
        text += f" For {needless}, that route has a free wavelength."
    return text


def explain_routes(instance: Instance, solution: Solution) -> str:
    """Their total length against that of the shortest: in km where the lengths are stated, else in hops."""
    network, hops = instance.network, [len(lightpath.links) for lightpath in served(solution)]
    if network.lengths:
        km = [float(total_km(network.lengths, lightpath.links)) for lightpath in served(solution)]
        total, least, longest = sum(km), total_least_km(instance, solution), max(km, default=0)
        unit, shortest = "km", "the shortest routes"
    else:
        total, least, longest = sum(hops), total_fewest_hops(instance, solution), max(hops, default=0)
        unit, shortest = "hops", "the fewest possible"
    excess = max(0.0, total / least - 1) if least else 0.0
    shown_total, shown_longest = (f"{value:,.2f}".rstrip("0").rstrip(".") for value in (total, longest))
    return f"The routes total {shown_total} {unit}, {excess:.1%} above {shortest}; the longest has {shown_longest}."


def explain_shortage(instance: Instance, result: Result, available: int) -> str:
    """For a solution that needs more wavelengths than there are."""
    lower, misfit = (
        result.lower_bound or 0,
        f"the demands do not fit in {available} wavelength(s){within_limit(instance)}",
    )
    if lower == result.wavelengths:
        return f"{misfit}: they need {lower}, which is proven"
    if lower > available:
        return f"{misfit}: they need at least {lower}, which is proven; the best solution has {result.wavelengths}"
    return (
        f"the best solution found needs {result.wavelengths} wavelengths{within_limit(instance)}, but it is not proven "
        f"that the demands do not fit in {available}"
    )


def explain_bound(instance: Instance, bound: Bound) -> str:
    """A clause that can follow 'because'."""
    certificate = bound.certificate
    if isinstance(certificate, PriceCertificate):
        bottleneck, claim_of = _shortage(instance, certificate), _rejection_claim
    else:
        bottleneck, claim_of = _bottleneck(instance, certificate), _misfit_claim
    if proof := bound.proof:
        checkable = f"what verify can check is that {bottleneck}"
        return f"{claim_of(instance, proof)}. That rests on the solver's word; {checkable}."
    return f"{bottleneck} ({bound.kind} bound, which verify can check)."


def _rejection_claim(instance: Instance, proof: SolverProof) -> str:
    return (
        f"{proof.solver} proved that no solution on any routes{within_limit(instance)} rejects less than {proof.value}"
    )


def _shortage(instance: Instance, certificate: PriceCertificate) -> str:
    if not certificate.value:
        return "no less than nothing can be rejected"
    network, worth = instance.network, Counter[str]()
    for _, links, cuts in certificate.prices:
        for link, price in links:
            worth[network.shown_link(link)] += price
        for cut, price in cuts:
            worth[f"those around {first_few([network.shown_node(n) for n in certificate.cuts[cut]], 3)}"] += price
    scarcest = first_few([name for name, _ in worth.most_common()], _LINKS_NAMED)
    offered = instance.objective.offered or 0
    return (
        f"the links can carry at most {offered - certificate.value} of the {offered} offered; the scarcest: {scarcest}"
    )


def _misfit_claim(instance: Instance, proof: SolverProof) -> str:
    which = "the" if len(proof.demands) == len(instance.demands) else f"{len(proof.demands)} of the"
    misfit = f"{which} demands do not fit in {proof.value - 1} on any routes{within_limit(instance)}"
    if not (layer := proof.layer):
        return f"{proof.solver} proved that {misfit}"
    return (
        f"{proof.solver} proved that {misfit}: they were given weights that total {sum(layer.weights):,}, of which "
        f"each wavelength could hold at most {layer.heaviest:,} (layer bound)"
    )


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
    if certificate.value == instance.highest_pin:
        return f"a lightpath in service has wavelength {certificate.value}"
    if not places or certificate.value == 1:
        return "any demand needs 1 wavelength"
    active = active_demands(instance, certificate.instant)
    crossing = (
        len(active)
        if certificate.cuts or instance.limit or instance.pinned
        else _unable_to_avoid(network, weights, active)
    )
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
