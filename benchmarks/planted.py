"""Instances with a planted solution that fills its layers so well that no fewer can do."""

import random
from itertools import pairwise

import networkx as nx

import rwa_bench as rwa

_TRIES_PER_LAYER = 4000


def planted(
    network: rwa.Network, wavelengths: int, hours: int, seed: int, name: str
) -> tuple[rwa.Instance, list[rwa.Lightpath]]:
    """Each layer takes random demands on shortest routes, the largest first, as long as they fit.

    The demands last whole hours of a day of so many; with one hour, all are active together.
    """
    rng, graph = random.Random(seed), nx.Graph(list(network.links))
    number = {frozenset(link): position for position, link in enumerate(network.links)}
    routes = {
        (source, target): sorted(nx.all_shortest_paths(graph, source, target))
        for source in network.nodes
        for target in network.nodes
        if source != target
    }
    pairs, placed = list(routes), []
    for wavelength in range(1, wavelengths + 1):
        offered = []
        for _ in range(_TRIES_PER_LAYER):
            path, length = rng.choice(routes[rng.choice(pairs)]), rng.randint(-(-hours // 4), -(-hours // 2))
            start = rng.randrange(hours - length + 1)
            offered.append((path, range(start, start + length)))
        taken: set[tuple[int, int]] = set()
        for path, period in sorted(offered, key=lambda offer: -min(len(offer[0]), 5)):
            links = tuple(number[frozenset(ends)] for ends in pairwise(path))
            if taken.isdisjoint(needed := {(link, hour) for link in links for hour in period}):
                taken |= needed
                placed.append(((path[0], path[-1], period.start, period.stop), rwa.Lightpath(wavelength, links)))
    rng.shuffle(placed)  # the order must not give the layers away
    demands = [rwa.Demand(f"d{position}", *demand) for position, (demand, _) in enumerate(placed)]
    return rwa.Instance(network, demands, "half-open", f"{name}-{len(demands)}"), [each for _, each in placed]
