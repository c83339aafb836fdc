"""What the lightpaths of a solution, and those that an instance pins, must keep to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rwa_bench.instances.demand import Demand
from rwa_bench.instances.lengths import shown_km, total_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.runtime.errors import quoted

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance

Fault = tuple[list[str], str]
"""The ids of the demands, and the cause."""


def fault_of(instance: "Instance", demand: Demand, lightpath: Lightpath, any_wavelength: bool = False) -> str | None:
    """With `any_wavelength`, it may have a wavelength above those that there are."""
    network, available = instance.network, instance.objective.available
    if fault := _route_fault(network, demand, lightpath) or _reach_fault(instance, lightpath.links):
        return fault
    wavelength, offered = lightpath.wavelength, instance.offered_channels
    is_above = bool(available and wavelength > available)
    for link in lightpath.links if offered else ():
        if link in offered and not offered[link]:
            return f"link {link} ({network.shown_link(link)}) is down"
        if link in offered and not (is_above or any(first <= wavelength <= last for first, last in offered[link])):
            return f"link {link} ({network.shown_link(link)}) does not offer wavelength {wavelength}"
    return (
        f"it has wavelength {wavelength}, but there are only {available}" if is_above and not any_wavelength else None
    )


def _route_fault(network: Network, demand: Demand, lightpath: Lightpath) -> str | None:
    if type(lightpath.wavelength) is not int or lightpath.wavelength < 1:
        return f"wavelength {quoted(lightpath.wavelength)} is not a whole number from 1"
    here, visited = demand.source, {demand.source}
    for link in lightpath.links:
        if type(link) is not int or not 0 <= link < len(network.links):
            return f"there is no link {quoted(link)}"
        tail, head = network.links[link]
        if here == tail:
            here = head
        elif here != head:
            return f"link {link} ({network.shown_link(link)}) does not continue from {quoted(here)}"
        elif network.directed:
            return f"link {link} ({network.shown_link(link)}) is used against its direction"
        else:
            here = tail
        if here in visited:
            return f"the route visits {quoted(here)} twice"
        visited.add(here)
    if here != demand.target:
        return f"the route ends at {quoted(here)}, not at the target {quoted(demand.target)}"
    return None


def _reach_fault(instance: "Instance", links: tuple[int, ...]) -> str | None:
    most_hops, most_km = instance.max_hops, instance.max_km
    if most_hops and len(links) > most_hops:
        return f"the route has {len(links)} hops, above the limit of {most_hops}"
    if most_km and (km := total_km(instance.network.lengths or (), links)) > most_km:
        return f"the route has {shown_km(km)} km, above the limit of {shown_km(most_km)}"
    return None


def clashes(
    network: Network, occurrences: Sequence[tuple[int, Demand]], solution: Solution, closed: bool, repeats: bool
) -> Iterator[Fault]:
    """Go through the occurrences by start, remembering who holds each link and wavelength the longest."""
    repeating = " of the period, after which the schedule repeats" if repeats else ""
    holders: dict[int, dict[int, Demand]] = defaultdict(dict)
    permanent = [each for each in occurrences if each[1].start is None]
    timed = sorted((each for each in occurrences if each[1].start is not None), key=lambda each: each[1].start or 0)
    for index, demand in permanent + timed:
        wavelength, links = solution[index] or (0, ())
        holder_of, start = holders[wavelength], demand.start
        for link in links:
            holder = holder_of.get(link)
            if holder and (
                holder.end is None or start is None or holder.end > start or (closed and holder.end == start)
            ):
                when = "at all times" if start is None else f"at time {demand.shown_start}"
                yield (
                    [holder.id, demand.id],
                    (
                        f"demands {quoted(holder.id)} and {quoted(demand.id)} both use wavelength {wavelength} "
                        f"on link {link} ({network.shown_link(link)}) {when}{repeating}"
                    ),
                )
                if holder.end is None or (demand.end is not None and holder.end >= demand.end):
                    continue
            holder_of[link] = demand
