"""Where a solution blocks the demands that it rejects."""

from functools import cache, reduce
from operator import and_, or_

from rwa_bench.instances.bookings import Bookings
from rwa_bench.instances.paths import links_between
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reach import Reachable
from rwa_bench.instances.results import Solution
from rwa_bench.runtime.collector import collector_paused


@collector_paused()
def blocking_links(instance: Instance, solution: Solution) -> dict[int, list[int]]:
    """For each rejected demand that counts: the links of its shortest route with the fewest wavelengths free for it.

    No link is to blame if one wavelength is free along that route, or if the demand has no route.
    """
    if not (rejected := [k for k, lightpath in enumerate(solution) if not lightpath and instance.counted_values[k]]):
        return {}
    network, available = instance.network, instance.objective.available or 0
    bookings = Bookings(instance, solution)
    routes_from = cache(Reachable(instance.working_network, instance.limit).routes_from)
    between, blocking = links_between(network, instance.links_down), {position: list[int]() for position in rejected}
    for position in blocking.keys() - instance.unroutable.keys():
        demand = instance.demands[position]
        step, taken = routes_from(demand.source)[demand.target], {}
        while step.before:
            parallel = tuple(between[step.before.node, step.node])
            taken[parallel] = reduce(and_, (bookings.taken(position, [link]) for link in parallel))
            step = step.before
        is_blocked = reduce(or_, taken.values()).bit_count() >= available
        most = max(map(int.bit_count, taken.values())) if is_blocked else None
        blocking[position] = [link for links in reversed(taken) if taken[links].bit_count() == most for link in links]
    return blocking
