"""Channels for the demands that have a route and no channel. That is colouring a graph, around the pins.

It is first fit in several orders. Taking the demands channel by channel, in any order of the channels, never needs more
channels than before (Culberson's iterated greedy). Even so, the choice need not be the best for the whole plan.
"""

import random
from collections.abc import Mapping

from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Lightpath

_MOST_ROUNDS, _MOST_WORK = 200, 5_000_000


def with_lowest_channels(instance: Instance, routes: Mapping[str, tuple[int, ...]]) -> dict[str, Lightpath]:
    """By id. A demand gets a channel above N if none of the N is free along its route."""
    demands, rivals, blocked = {demand.id: demand for demand in instance.demands}, {}, {}
    for name, route in routes.items():
        beside, links = [other.id for other in instance.overlapping(demands[name])], set(route)
        rivals[name] = [other for other in beside if not links.isdisjoint(routes.get(other, ()))]
        blocked[name] = 1  # bit 0 is no channel
        for link in route:
            blocked[name] |= instance.missing_channels.get(link, 0)
        for wavelength, own in filter(None, map(instance.pinned.get, beside)):
            blocked[name] |= (not links.isdisjoint(own)) << wavelength

    def first_fit(order: list[str]) -> dict[str, int]:
        channels: dict[str, int] = {}
        for name in order:
            taken = blocked[name]
            for other in rivals[name]:
                taken |= 1 << channels.get(other, 0)
            channels[name] = (~taken & taken + 1).bit_length() - 1
        return channels

    best = latest = first_fit(sorted(routes, key=lambda name: (-len(rivals[name]), name)))
    rng, work = random.Random(1), sum(map(len, rivals.values())) + len(routes)
    for _ in range(min(_MOST_ROUNDS, _MOST_WORK // work)):
        rank = {channel: rng.random() for channel in sorted(set(latest.values()))}
        rank[max(rank)] *= rng.random() < 0.5  # the highest channel's demands often go first
        latest = first_fit(sorted(latest, key=lambda name: (rank[latest[name]], rng.random())))
        best = min(best, latest, key=lambda channels: (max(channels.values()), sum(channels.values())))
    return {name: Lightpath(best[name], route) for name, route in routes.items()}
