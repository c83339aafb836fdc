"""Where a solution blocks the demands that it rejects."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cache

from rwa_bench.instances.paths import links_between
from rwa_bench.instances.problem import Demand, Instance, Time
from rwa_bench.instances.reach import Reachable
from rwa_bench.instances.results import Solution


def blocking_links(instance: Instance, solution: Solution) -> dict[int, list[int]]:
    """For each rejected demand: on its shortest route, the links with the fewest wavelengths free for all its time.

    There are none if one wavelength is free along that route, since then no link is to blame.
    """
    if not (rejected := [position for position, lightpath in enumerate(solution) if lightpath is None]):
        return {}
    network, available, bookings = instance.network, instance.objective.available or 0, _Bookings(instance, solution)
    routes_from, between = cache(Reachable(network, instance.limit).routes_from), links_between(network)
    blocking, occurrences = {}, defaultdict[int, list[Demand]](list)
    for position, occurrence in instance.occurrences:
        occurrences[position] += [] if solution[position] else [occurrence]
    for position in rejected:
        demand = instance.demands[position]
        step, taken = routes_from(demand.source)[demand.target], {}
        while step.before:
            parallel = tuple(between[step.before.node, step.node])
            on_each = (set[int]().union(*(bookings.taken(k, each) for each in occurrences[position])) for k in parallel)
            taken[parallel] = set.intersection(*on_each)
            step = step.before
        most = max(map(len, taken.values())) if len(set().union(*taken.values())) >= available else None
        blocking[position] = [link for links in reversed(taken) if len(taken[links]) == most for link in links]
    return blocking


class _Bookings:
    """The times at which each wavelength of each link is taken. Those of one never overlap."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._count_started = bisect_right if instance.intervals == "closed" else bisect_left
        self._is_closed = instance.intervals == "closed"
        self._permanent: dict[int, set[int]] = defaultdict(set)
        self._times: dict[int, dict[int, tuple[list[Time], list[Time]]]] = defaultdict(dict)
        for position, demand in sorted(instance.occurrences, key=lambda occurrence: occurrence[1].start or 0):
            lightpath = solution[position]
            for link in lightpath.links if lightpath else ():
                assert lightpath
                if demand.start is None or demand.end is None:
                    self._permanent[link].add(lightpath.wavelength)
                else:
                    starts, ends = self._times[link].setdefault(lightpath.wavelength, ([], []))
                    starts.append(demand.start)
                    ends.append(demand.end)

    def taken(self, link: int, demand: Demand) -> set[int]:
        """The wavelengths that are not free for all of its time."""
        if demand.start is None or demand.end is None:
            return self._permanent[link] | self._times[link].keys()
        taken = set(self._permanent[link])
        for wavelength, (starts, ends) in self._times[link].items():
            started = self._count_started(starts, demand.end)
            if started and (ends[started - 1] >= demand.start if self._is_closed else ends[started - 1] > demand.start):
                taken.add(wavelength)
        return taken
