"""Seeded random networks."""

import math
import random
import re
from itertools import combinations

from rwa_bench.instances.formats.limits import MOST_LINKS, MOST_NODES
from rwa_bench.instances.generator import below
from rwa_bench.instances.network import Network
from rwa_bench.runtime.errors import InputError

_CANDIDATE_LINKS = 8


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
            u, v = below(nodes, rng), below(nodes, rng)
            spare = [(u, v)] if u != v and not graph.has_edge(u, v) else []
        drawn = [below(len(spare), rng) for _ in range(min(_CANDIDATE_LINKS, len(spare)))]
        graph.add_edge(*spare.pop(max(drawn, key=lambda k: nx.shortest_path_length(graph, *spare[k]))))
    pairs = [(str(u), str(v)) for u, v in sorted(map(sorted, graph.edges))]
    coordinates = {str(node): point for node, point in enumerate(points)}
    return Network(list(coordinates), pairs, name=f"random{nodes}", coordinates=coordinates)
