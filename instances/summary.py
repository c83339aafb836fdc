"""What an instance or a solution is like, in a few numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import compress
from typing import Any

from rwa_bench.instances.lengths import total_km
from rwa_bench.instances.loads import peak_of
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reach import PartialRoute, Reachable, ReachLimit
from rwa_bench.instances.results import Solution


def summary(instance: Instance) -> dict[str, Any]:
    network, demands = instance.network, instance.demands
    timed = [(d.start, d.end) for d in demands if d.start is not None and d.end is not None]
    facts: dict[str, Any] = {
        "name": instance.name,
        "nodes": len(network.nodes),
        "links": len(network.links),
        "demands": len(demands),
        "directed": network.directed,
        "intervals": instance.intervals,
        "components": len(set(network.reachable.values())),
        "nodes_with_coordinates": len(network.coordinates),
    }
    if network.link_km:
        facts["total_km"] = float(total_km(network.link_km, range(len(network.links))))
    facts |= {"max_hops": instance.max_hops} if instance.max_hops else {}
    facts |= {"max_km": float(instance.max_km)} if instance.max_km else {}
    facts["objective"] = instance.objective.name
    if offered := instance.objective.offered:
        facts |= {
            "wavelengths": instance.objective.available,
            "offered": offered if isinstance(offered, int) else float(offered),
        }
    facts |= {"warm_up": instance.warm_up} if instance.warm_up else {}
    facts |= {"period": float(instance.period)} if instance.period else {}
    facts |= {"pinned": len(instance.pinned), "highest_pin": instance.highest_pin} if instance.pinned else {}
    counts = {
        "links_down": len(instance.links_down),
        "links_lacking_channels": len(instance.missing_channels),
        "demands_without_route": len(instance.unroutable),
    }
    facts |= {name: count for name, count in counts.items() if count}
    if not demands:
        return facts
    permanent = len(demands) - len(timed)
    if timed:
        first = min((d for d in demands if d.start is not None), key=lambda d: d.start or 0)
        last = max((d for d in demands if d.end is not None), key=lambda d: d.end or 0)
        facts |= {"first_start": first.shown_start, "last_end": last.shown_end}
    return facts | {
        "permanent_demands": permanent,
        "peak_simultaneous": peak_of(instance),
        "mean_simultaneous": round(mean_load(instance), 2),
        "fingerprint": instance.fingerprint,
    }


def mean_load(instance: Instance) -> float:
    """The mean number of simultaneous demands, from the first start to the last end, or over the period."""
    timed = [(d.start, d.end) for d in instance.demands if d.start is not None and d.end is not None]
    if period := instance.period:
        return len(instance.demands) - len(timed) + sum(min(float(Decimal(e - s) / period), 1.0) for s, e in timed)
    if not timed or not (horizon := max(end for _, end in timed) - min(start for start, _ in timed)):
        return float(peak_of(instance))
    return float(len(instance.demands) - len(timed) + Decimal(sum(end - start for start, end in timed)) / horizon)


def total_fewest_hops(instance: Instance, solution: Solution | None = None) -> int:
    """The total hops of the shortest routes, ignoring the reach limit: for all demands, or for those that a solution
    serves.
    """
    return sum(count * route.hops for route, count in _shortest_routes(instance, solution, in_km=False))


def total_least_km(instance: Instance, solution: Solution) -> float:
    return sum(count * float(route.km) for route, count in _shortest_routes(instance, solution, in_km=True))


def _shortest_routes(instance: Instance, solution: Solution | None, in_km: bool) -> Iterator[tuple[PartialRoute, int]]:
    """For each pair of ends, with the number of its demands."""
    wanted: dict[str, Counter[str]] = defaultdict(Counter)
    for demand in compress(instance.demands, solution) if solution else instance.demands:
        wanted[demand.source][demand.target] += 1
    reachable = Reachable(instance.working_network, ReachLimit(), in_km)
    for source, targets in wanted.items():
        routes = reachable.routes_from(source)
        yield from ((routes[target], count) for target, count in targets.items() if target in routes)
