"""A heuristic of one's own: longest demands first, each on the lowest wavelength that has a free route."""

import random

import networkx as nx


def overlap(instance, a, b):
    if a.start is None or b.start is None:  # a permanent demand
        return True
    start, end = max(a.start, b.start), min(a.end, b.end)
    return start <= end if instance.intervals == "closed" else start < end


def longest_first(instance, run):
    network = instance.network
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    graph.add_edges_from((u, v, link) for link, (u, v) in enumerate(network.links))

    demands = list(instance.demands)
    random.Random(run.seed).shuffle(demands)  # the seed breaks ties
    demands.sort(key=lambda demand: -nx.shortest_path_length(graph, demand.source, demand.target))

    layers, lightpaths = [], {}
    for demand in demands:
        for wavelength, layer in enumerate([*layers, {}], 1):
            taken = {link for other, route in layer.items() if overlap(instance, demand, other) for link in route}
            free = nx.restricted_view(graph, [], [(*network.links[link], link) for link in taken])
            if nx.has_path(free, demand.source, demand.target):
                nodes = nx.shortest_path(free, demand.source, demand.target)
                layer[demand] = [min(free[u][v]) for u, v in nx.utils.pairwise(nodes)]
                lightpaths[demand] = wavelength, layer[demand]
                break
        if wavelength > len(layers):
            layers.append(layer)
    return [lightpaths[demand] for demand in instance.demands]
