"""What an instance is like, in a few numbers."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any

from rwa_bench.instances.problem import Demand, Instance, Intervals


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
    if not demands:
        return facts
    permanent = len(demands) - len(timed)
    peak = peak_of(demands, instance.intervals)
    mean = Decimal(peak)
    if timed:
        first = min((d for d in demands if d.start is not None), key=lambda d: d.start or 0)
        last = max((d for d in demands if d.end is not None), key=lambda d: d.end or 0)
        facts |= {"first_start": first.shown_start, "last_end": last.shown_end}
        if horizon := (last.end or 0) - (first.start or 0):
            mean = permanent + Decimal(sum(end - start for start, end in timed)) / horizon
    return facts | {
        "permanent_demands": permanent,
        "peak_simultaneous": peak,
        "mean_simultaneous": round(float(mean), 2),
        "fingerprint": instance.fingerprint,
    }


def peak_of(demands: Sequence[Demand], intervals: Intervals) -> int:
    """The most demands that are active together."""
    # At equal times an end comes before a start only if intervals are half-open.
    end_turn = -1 if intervals == "half-open" else 1
    events = [(d.start, 0, 1) for d in demands if d.start is not None]
    permanent = len(demands) - len(events)
    events += [(d.end, end_turn, -1) for d in demands if d.end is not None]
    return max(accumulate((change for _, _, change in sorted(events)), initial=permanent))
