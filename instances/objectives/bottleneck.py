"""A certificate of link weights, in words."""

from typing import TYPE_CHECKING

from rwa_bench.instances.checking.weight_checker import active_demands
from rwa_bench.instances.demand import Demand
from rwa_bench.instances.results import Certificate, SolverProof
from rwa_bench.runtime.errors import first_few

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance

LINKS_NAMED = 6


def proven_demands(instance: "Instance", proof: SolverProof) -> str:
    return "the demands" if len(proof.demands) == len(instance.demands) else f"{len(proof.demands)} of the demands"


def explain_bottleneck(instance: "Instance", certificate: Certificate, needed: str) -> str | None:
    """None if the bound needs no weights. `needed` is as in '4 wavelengths'."""
    network, weights = instance.network, certificate.weights
    heaviest = sorted((link for link, weight in enumerate(weights) if weight), key=lambda link: -weights[link])
    places = []
    if len(heaviest) == len(weights) > LINKS_NAMED and len(set(weights)) == 1:
        places.append(f"all {len(weights)} links")
    elif heaviest:
        more = f" and {len(heaviest) - LINKS_NAMED} more" if len(heaviest) > LINKS_NAMED else ""
        named = ", ".join(map(network.shown_link, heaviest[:LINKS_NAMED]))
        places.append(f"the links {named}{more}" if len(heaviest) > 1 else f"the link {named}")
    for cut in certificate.cuts[:2]:
        places.append(f"the odd number of links around {first_few([network.shown_node(n) for n in cut.nodes], 3)}")
    if not places or certificate.value == 1:
        return None
    active = active_demands(instance, certificate.instant)
    crossing = (
        len(active)
        if certificate.cuts or instance.limit or instance.pinned
        else _unable_to_avoid(instance, weights, active)
    )
    count = f"the {len(active)}" if crossing == len(active) else f"{crossing} of the {len(active)}"
    when = "permanent demands"
    if certificate.instant is not None:
        when = f"demands active at time {instance.shown_time(certificate.instant)}"
    return f"{count} {when} need {needed} to get over {' and '.join(places)}"


def _unable_to_avoid(instance: "Instance", weights: tuple[int, ...], demands: list[Demand]) -> int:
    """The others have a route of weight 0, and add nothing to the bound."""
    weighted = {link for link, weight in enumerate(weights) if weight}
    reachable = instance.network.without_links(weighted | instance.links_down).reachable
    return sum(demand.target not in reachable[demand.source] for demand in demands)
