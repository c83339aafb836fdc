"""Is a solution valid? Plain Python on the user's own nodes and times, sharing nothing with any solver."""

from collections import defaultdict
from collections.abc import Iterator

from rwa_bench.instances.lengths import shown_km, total_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import CheckError, listed, quoted


@collector_paused()
def check_solution(instance: Instance, solution: Solution, any_wavelength: bool = False) -> None:
    """Raise `CheckError`, saying what is wrong, unless the solution is valid.

    With `any_wavelength` it may use more than there are, since it is still to be cut.
    """
    if len(solution) != len(instance.demands):
        raise CheckError(f"{len(solution)} lightpaths for {len(instance.demands)} demands")
    faults = [
        f"demand {quoted(demand.id)}: {fault}"
        for demand, lightpath in zip(instance.demands, solution, strict=True)
        if (fault := _fault(instance, demand, lightpath, any_wavelength))
    ]
    if faults := faults or list(_clashes(instance, solution)):
        raise CheckError(listed(faults))


def _fault(instance: Instance, demand: Demand, lightpath: Lightpath | None, any_wavelength: bool) -> str | None:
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


def _clashes(instance: Instance, solution: Solution) -> Iterator[str]:
    """Go through the demands by start, remembering who holds each link and wavelength the longest."""
    demands = instance.demands
    closed = instance.intervals == "closed"
    holders: dict[int, dict[int, Demand]] = defaultdict(dict)
    starts = {index: demand.start for index, demand in enumerate(demands) if demand.start is not None}
    permanent = [index for index in range(len(demands)) if index not in starts]
    for index in permanent + sorted(starts, key=starts.__getitem__):
        demand, (wavelength, links) = demands[index], solution[index] or (0, ())
        holder_of, start = holders[wavelength], demand.start
        for link in links:
            holder = holder_of.get(link)
            if holder and (
                holder.end is None or start is None or holder.end > start or (closed and holder.end == start)
            ):
                when = "at all times" if start is None else f"at time {demand.shown_start}"
                yield (
                    f"demands {quoted(holder.id)} and {quoted(demand.id)} both use wavelength {wavelength} "
                    f"on link {link} ({instance.network.shown_link(link)}) {when}"
                )
                if holder.end is None or (demand.end is not None and holder.end >= demand.end):
                    continue
            holder_of[link] = demand
