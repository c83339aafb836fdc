"""Results and bounds in words."""

from collections import Counter
from typing import get_args

from rwa_bench.instances.blocking import blocking_links
from rwa_bench.instances.changes import Change, changes_of
from rwa_bench.instances.lengths import total_km
from rwa_bench.instances.objectives.bottleneck import LINKS_NAMED
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Result, Solution, served
from rwa_bench.instances.summary import total_fewest_hops, total_least_km
from rwa_bench.runtime.errors import first_few, quoted

_DEMANDS_NAMED = 12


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
    warm_up = f" after a warm-up of {instance.warm_up}" if instance.warm_up else ""
    reach = f" within {instance.limit}" if instance.limit else ""
    fewer = f" (fewer on {len(instance.missing_channels)} link(s))" if instance.missing_channels else ""
    down = f" while {len(instance.links_down)} link(s) are down" if instance.links_down else ""
    return instance.objective.condition + fewer + reach + pins + warm_up + down


def explain_rejections(instance: Instance, solution: Solution) -> str | None:
    if not (blocking := blocking_links(instance, solution)):
        return None
    names = first_few([instance.demands[position].id for position in blocking], _DEMANDS_NAMED)
    after = " after the warm-up" if instance.warm_up else ""
    text = f"{len(blocking)} of the {instance.objective.demands} demands{after} are rejected: {names}."
    counts = Counter(link for links in blocking.values() for link in links)
    if links := [f"{instance.network.shown_link(link)} ({count})" for link, count in counts.most_common()]:
        text += f" Their shortest routes are blocked at {first_few(links, LINKS_NAMED)}."
    unroutable = [position for position in blocking if position in instance.unroutable]
    if needless := sum(not links for links in blocking.values()) - len(unroutable):
        text += f" For {needless}, that route has a free wavelength."
    if unroutable:
        first = quoted(instance.demands[unroutable[0]].id)
        text += (
            f" {len(unroutable)} cannot be routed at all; the first is {first}: {instance.unroutable[unroutable[0]]}."
        )
    if (value := instance.cost(solution)) != len(blocking):
        text += f" The rejected demands have a total value of {value}."
    return text


def explain_changes(instance: Instance, result: Result) -> str | None:
    if not (changes := changes_of(instance, result)):
        return None
    parts = []
    for change in get_args(Change):
        names = [demand.id for demand, own in zip(instance.demands, changes, strict=True) if own == change]
        if change in ("moved", "lost"):
            parts.append(f"{len(names)} {change}" + (f" ({first_few(names, _DEMANDS_NAMED)})" if names else ""))
        elif names:
            parts.append(f"{len(names)} {change}")
    return f"Against the earlier plan: {', '.join(parts)}."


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
    certified = instance.objective.explain_certificate(instance, bound.certificate)
    if proof := bound.proof:
        claim = instance.objective.explain_proof(instance, proof, f"on any routes{within_limit(instance)}")
        checkable = f"what verify can check is that {certified}"
        return f"{proof.solver} proved that {claim}. That rests on the solver's word; {checkable}."
    return f"{certified} ({bound.kind} bound, which verify can check)."
