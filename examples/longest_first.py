"""A heuristic of one's own: longest demands first, each on the lowest wavelength that has a free route."""

import random

import networkx as nx


def overlap(instance, a, b):
    if a.start is None or b.start is None:  # a permanent demand
        return True
    for one, other in ((a, b), (b, a)):
        since, length = other.start - one.start, one.end - one.start
        if period := instance.period:  # to the other's next repetition
            since = (since % period + period) % period
        if since >= 0 and (since <= length if instance.intervals == "closed" else since < length):
            return True
    return False


def shortest_within_hops(free, demand, lengths, max_hops):
    """The links of that route, or None. Each round of Bellman-Ford allows one more hop."""
    best = {demand.source: (0, [])}
    for _ in range(max_hops):
        for u, (length, route) in list(best.items()):
            for _, v, link in free.edges(u, keys=True):
                if v not in best or length + lengths[link] < best[v][0]:
                    best[v] = length + lengths[link], [*route, link]
    return best[demand.target][1] if demand.target in best else None


def free_route(instance, graph, demand, taken):
    """The links of its shortest route that avoids the taken ones and keeps the instance's limits, or None."""
    network = instance.network
    lengths = network.lengths if instance.max_km else [1] * len(network.links)
    free = nx.restricted_view(graph, [], [(*network.links[link], link) for link in taken])
    if not nx.has_path(free, demand.source, demand.target):
        return None
    nodes = nx.shortest_path(free, demand.source, demand.target, "km" if instance.max_km else None)
    route = [min(free[u][v], key=lengths.__getitem__) for u, v in nx.utils.pairwise(nodes)]
    if instance.max_hops and len(route) > instance.max_hops:
        route = shortest_within_hops(free, demand, lengths, instance.max_hops) if instance.max_km else None
    if route and instance.max_km and sum(lengths[link] for link in route) > instance.max_km:
        return None
    return route


def longest_first(instance, run):
    network = instance.network
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    for link, (u, v) in enumerate(network.links):
        graph.add_edge(u, v, link, km=network.lengths and network.lengths[link])

    lightpaths = {demand: instance.pinned[demand.id] for demand in instance.demands if demand.id in instance.pinned}
    layers = [{} for _ in range(instance.highest_pin)]
    for demand, (wavelength, route) in lightpaths.items():
        layers[wavelength - 1][demand] = route

    demands = [demand for demand in instance.demands if demand not in lightpaths]
    random.Random(run.seed).shuffle(demands)  # the seed breaks ties
    demands.sort(key=lambda demand: -nx.shortest_path_length(graph, demand.source, demand.target))

    for demand in demands:
        for wavelength, layer in enumerate([*layers, {}][: instance.wavelengths], 1):
            taken = {link for other, route in layer.items() if overlap(instance, demand, other) for link in route}
            if route := free_route(instance, graph, demand, taken):
                layer[demand], lightpaths[demand] = route, (wavelength, route)
                break
        else:
            continue  # no wavelength is left for it
        if wavelength > len(layers):
            layers.append(layer)
    return [lightpaths.get(demand) for demand in instance.demands]  # None rejects it
