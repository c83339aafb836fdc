"""Seeded random networks and demands.

Only `random.random` is drawn from: it is the one stream that Python keeps the same in every version.
"""

import logging
import math
import random
import re
from bisect import bisect
from itertools import accumulate, combinations
from statistics import NormalDist

from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, MOST_LINKS, MOST_NODES
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.network import Network, measured_for
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.reach import Reachable, ReachLimit
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.time_units import DAY

PATTERNS = ("uniform", "working-hours", "permanent")

_WORKING_HOURS, _WORKING_SHARE = NormalDist(13 * 3600, 2.5 * 3600), 0.8
_DEFAULT_LOAD_SHARE, _MOST_DEFAULT_LOAD = 0.2, 300
_CANDIDATE_LINKS = 8
_LEAST_PAIRS_COMPARED, _PAIRS_COMPARED, _SEEDS_TRIED = 5, 20, 101

log = logging.getLogger("rwa_bench")


def random_instance(
    network: Network,
    demands: int,
    seed: int,
    pattern: str,
    load: float | None,
    days: int,
    name: str | None,
    limit: ReachLimit,
    repeats: bool = False,
    drawn_as: str | None = None,
) -> Instance:
    """Demands between random pairs of connected nodes, in whole seconds. `load` is their mean number at a time.

    `drawn_as` is the 'random:...' from which the network was drawn with the same seed.
    """
    if pattern not in PATTERNS:
        raise InputError(f"--pattern must be one of {', '.join(PATTERNS)}, not {quoted(pattern)}")
    if not 1 <= demands <= MOST_LIGHTPATHS:
        raise InputError(f"--demands must be from 1 to {MOST_LIGHTPATHS:,}, not {demands}")
    if load is None:
        load = min(_DEFAULT_LOAD_SHARE * demands / days, _MOST_DEFAULT_LOAD)
    if not 0 < load <= demands:
        raise InputError(f"--load must be above 0 and at most the {demands} demands, not {load}")
    network, note = measured_for(network, limit.km)
    if note:
        log.warning("%s: %s", network.name, note)
    rng, horizon = random.Random(seed), days * DAY
    mean = load * horizon / demands
    spread = min(mean, horizon - mean)
    listed = []
    for number, (source, target) in enumerate(_pairs_within(network, demands, rng, limit)):
        duration = max(1, round(mean + spread * (2 * rng.random() - 1)))
        start = int(rng.random() * (horizon if repeats else horizon - duration + 1))
        if pattern == "working-hours" and rng.random() < _WORKING_SHARE:
            middle = _below(days, rng) * DAY + _WORKING_HOURS.inv_cdf(max(rng.random(), 1e-9))
            start = round(middle - duration / 2)
            start = start % horizon if repeats else min(max(0, start), horizon - duration)
        times = (None, None) if pattern == "permanent" else (start, start + duration)
        listed.append(Demand(f"d{number}", source, target, *times))
    name, period = name or f"{network.name}-{demands}", horizon if repeats else None
    made = Generated(
        drawn_as or network.name,
        pattern,
        int(demands),
        None if pattern == "permanent" else float(load),
        days,
        int(seed),
    )
    return Instance(network, listed, name=name, max_hops=limit.hops, max_km=limit.km, period=period, generated=made)


def _below(limit: int, rng: random.Random) -> int:
    return int(rng.random() * limit)


def _pairs_within(network: Network, count: int, rng: random.Random, limit: ReachLimit) -> list[tuple[str, str]]:
    """Those beyond the limit are drawn again, from a stream of their own, so that all else stays as without it."""
    pairs = _RandomPairs(network).draw(count, rng)
    if not limit:
        return pairs
    reachable = Reachable(network, limit)
    targets = {node: reachable.routes_from(node).keys() - {node} for node in network.nodes}
    if beyond := [position for position, (u, v) in enumerate(pairs) if v not in targets[u]]:
        if not (within := [(u, v) for u in network.nodes for v in sorted(targets[u])]):
            raise InputError(f"{network.name}: no two nodes are within {limit} of each other")
        again = random.Random(str(pairs[:100]))
        for position in beyond:
            pairs[position] = within[_below(len(within), again)]
        log.warning("%s: %d demand(s) had no route within %s, and got other ends", network.name, len(beyond), limit)
    return pairs


class _RandomPairs:
    """Uniform over the ordered pairs that have a route."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._totals = list(accumulate(len(network.reachable[node]) - 1 for node in network.nodes))
        if not self._totals or not self._totals[-1]:
            raise InputError(f"{network.name}: no two nodes are connected")
        self._in_order = {reached: sorted(reached) for reached in set(network.reachable.values())}

    def draw(self, count: int, rng: random.Random) -> list[tuple[str, str]]:
        pairs = []
        for _ in range(count):
            source = target = self._network.nodes[bisect(self._totals, _below(self._totals[-1], rng))]
            reached = self._in_order[self._network.reachable[source]]
            while target == source:
                target = reached[_below(len(reached), rng)]
            pairs.append((source, target))
        return pairs


def traffic_seed_of(instance: Instance) -> int | None:
    """Files of version 1.2 and before do not state it. There it is the seed that draws their first pairs again."""
    if instance.generated:
        return instance.generated.seed
    first = instance.demands[:_PAIRS_COMPARED]
    if len(first) < _LEAST_PAIRS_COMPARED or any(demand.id != f"d{k}" for k, demand in enumerate(first)):
        return None
    pairs, ends = _RandomPairs(instance.network), [(demand.source, demand.target) for demand in first]
    seeds = *map(int, re.findall(r"[0-9]{1,18}", instance.name)), *range(_SEEDS_TRIED)
    return next((seed for seed in seeds if pairs.draw(len(ends), random.Random(seed)) == ends), None)


def random_network(size: str, seed: int) -> Network:
    """From 'random:NODES' or 'random:NODES:LINKS': a connected mesh on random points, planar if links allow.

    It is the shortest spanning tree, plus links between neighbours that close long cycles.
    """
    import networkx as nx
    from scipy.spatial import Delaunay

    parts = re.fullmatch(r"random:([0-9]{1,9})(?::([0-9]{1,9}))?", size)
    if not parts or not 3 <= int(parts[1]) <= MOST_NODES:
        raise InputError(f"{size}: expected random:NODES or random:NODES:LINKS, with 3 to {MOST_NODES:,} nodes")
    nodes = int(parts[1])
    most = min(math.comb(nodes, 2), MOST_LINKS)
    links = int(parts[2] or min(nodes * 3 // 2, most))
    if not nodes - 1 <= links <= most:
        raise InputError(f"{size}: {nodes} nodes take from {nodes - 1} to {most} links")
    rng = random.Random(f"network {seed}")
    points = [(round(rng.random(), 6), round(rng.random(), 6)) for _ in range(nodes)]
    triangles = Delaunay(points).simplices.tolist()
    near = sorted({pair for triangle in triangles for pair in combinations(sorted(triangle), 2)})
    graph = nx.minimum_spanning_tree(nx.Graph((u, v, {"weight": math.dist(points[u], points[v])}) for u, v in near))
    spare = [pair for pair in near if not graph.has_edge(*pair)]
    for _ in range(links - graph.number_of_edges()):
        while not spare:
            u, v = _below(nodes, rng), _below(nodes, rng)
            spare = [(u, v)] if u != v and not graph.has_edge(u, v) else []
        drawn = [_below(len(spare), rng) for _ in range(min(_CANDIDATE_LINKS, len(spare)))]
        graph.add_edge(*spare.pop(max(drawn, key=lambda k: nx.shortest_path_length(graph, *spare[k]))))
    pairs = [(str(u), str(v)) for u, v in sorted(map(sorted, graph.edges))]
    coordinates = {str(node): point for node, point in enumerate(points)}
    return Network(list(coordinates), pairs, name=f"random{nodes}", coordinates=coordinates)
