"""What a campaign's tables need to know of an instance, so that they need not keep it."""

import hashlib
from collections import Counter
from typing import NamedTuple

from rwa_bench.instances.generated import Generated
from rwa_bench.instances.generator import traffic_seed_of
from rwa_bench.instances.loads import peak_of
from rwa_bench.instances.problem import Instance, Time


class Shape(NamedTuple):
    topology: int
    """Equal where the same nodes are joined, whatever the links' order, number or direction."""
    traffic: int
    """Equal for the same demands, whatever their order, names or values."""
    traffic_seed: int | None
    generated: Generated | None
    nodes: int
    links: int
    is_directed: bool
    intervals: str
    peak: int
    pinned: int
    period: Time | None
    warm_up: int | None
    channels: str | None
    """In words, with a hash, if some links are down or lack channels."""


def shape_of(instance: Instance) -> Shape:
    network = instance.network
    spans = Counter((demand.source, demand.target, demand.start, demand.end) for demand in instance.demands)
    return Shape(
        hash(frozenset(map(frozenset, network.links))),
        hash(frozenset(spans.items())),
        traffic_seed_of(instance),
        instance.generated,
        len(network.nodes),
        len(network.links),
        network.directed,
        instance.intervals,
        peak_of(instance),
        len(instance.pinned),
        instance.period,
        instance.warm_up,
        _channels_in_words(instance),
    )


def _channels_in_words(instance: Instance) -> str | None:
    """They do not depend on N, so that a sweep over N stays one curve."""
    if not instance.channels:
        return None
    down, listed = (
        sum(ranges is not None and bool(ranges) == works for ranges in instance.channels) for works in (False, True)
    )
    counts = [f"{count} {what}" for count, what in ((down, "down"), (listed, "with own channels")) if count]
    return f"links: {', '.join(counts)} ({hashlib.sha256(str(instance.channels).encode()).hexdigest()[:4]})"
