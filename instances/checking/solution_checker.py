"""Is a solution valid? Plain Python on the user's own nodes and times, sharing nothing with any solver."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest

from rwa_bench.instances.lengths import shown_km, total_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import CheckError, listed, quoted

Fault = tuple[list[str], str]
"""The ids of the demands, and the cause."""
_HIGHEST_PIN = 10_000


@collector_paused()
def check_solution(
    instance: Instance, solution: Solution, any_wavelength: bool = False, is_partial: bool = False
) -> None:
    """Raise `CheckError`, saying what is wrong, unless the solution is valid.

    With `any_wavelength` it may use more than there are, since it is still to be cut.
    """
    if len(solution) != len(instance.demands):
        raise CheckError(f"{len(solution)} lightpaths for {len(instance.demands)} demands")
    faults = [
        f"demand {quoted(demand.id)}: {fault}"
        for demand, lightpath in zip(instance.demands, solution, strict=True)
        if (lightpath or not is_partial) and (fault := _fault(instance, demand, lightpath, any_wavelength))
    ]
    if faults := faults or [cause for _, cause in _clashes(instance, solution)]:
        raise CheckError(listed(faults))


def check_partial(instance: Instance, solution: Solution) -> Solution:
    """The same for one that may leave any demands out. Returns it with the pinned ones put in."""
    if len(solution) > len(instance.demands):
        raise CheckError(f"{len(solution)} lightpaths for {len(instance.demands)} demands")
    filled = [each or instance.pinned.get(demand.id) for demand, each in zip_longest(instance.demands, solution)]
    check_solution(instance, filled, any_wavelength=True, is_partial=True)
    return filled


def pin_faults(instance: Instance) -> list[Fault]:
    ids = {demand.id for demand in instance.demands}
    faults: list[Fault] = [([], f"demand {quoted(name)}: there is none") for name in instance.pinned if name not in ids]
    solution = [instance.pinned.get(demand.id) for demand in instance.demands]
    for demand, lightpath in zip(instance.demands, solution, strict=True):
        fault = lightpath and _fault(instance, demand, lightpath, any_wavelength=False)
        if lightpath and not fault and lightpath.wavelength > _HIGHEST_PIN:
            fault = f"wavelength {lightpath.wavelength} is above the limit of {_HIGHEST_PIN:,}; number them from 1"
        faults += [([demand.id], f"demand {quoted(demand.id)}: {fault}")] if fault else []
    return faults or list(_clashes(instance, solution))


def _fault(instance: Instance, demand: Demand, lightpath: Lightpath | None, any_wavelength: bool) -> str | None:
    pinned = instance.pinned.get(demand.id)
    if pinned and not (lightpath and (lightpath.wavelength, tuple(lightpath.links)) == pinned):
        return f"it is pinned, and must keep wavelength {pinned.wavelength} and the links {list(pinned.links)}"
    if lightpath is None:
        return (
            None if instance.wavelengths else "it has no lightpath, and only an instance with --wavelengths allows that"
        )
    if fault := _lightpath_fault(instance.network, demand, lightpath) or _reach_fault(instance, lightpath.links):
        return fault
    if instance.wavelengths and lightpath.wavelength > instance.wavelengths and not any_wavelength:
        return f"it has wavelength {lightpath.wavelength}, but there are only {instance.wavelengths}"
    return None


def _lightpath_fault(network: Network, demand: Demand, lightpath: Lightpath) -> str | None:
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


def _reach_fault(instance: Instance, links: tuple[int, ...]) -> str | None:
    if instance.max_hops and len(links) > instance.max_hops:
        return f"the route has {len(links)} hops, above the limit of {instance.max_hops}"
    if instance.max_km and (km := total_km(instance.network.lengths or (), links)) > instance.max_km:
        return f"the route has {shown_km(km)} km, above the limit of {shown_km(instance.max_km)}"
    return None


def _clashes(instance: Instance, solution: Solution) -> Iterator[Fault]:
    """Go through the occurrences by start, remembering who holds each link and wavelength the longest."""
    closed = instance.intervals == "closed"
    repeating = " of the period, after which the schedule repeats" if instance.period else ""
    holders: dict[int, dict[int, Demand]] = defaultdict(dict)
    permanent = [each for each in instance.occurrences if each[1].start is None]
    timed = sorted(
        (each for each in instance.occurrences if each[1].start is not None), key=lambda each: each[1].start or 0
    )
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
                        f"on link {link} ({instance.network.shown_link(link)}) {when}{repeating}"
                    ),
                )
                if holder.end is None or (demand.end is not None and holder.end >= demand.end):
                    continue
            holder_of[link] = demand
