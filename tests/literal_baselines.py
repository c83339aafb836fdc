"""The baselines as their one-line definitions read, on networkx. `ties` is the order among equals."""

import math

import networkx as nx
from literal_paper import lightpaths, shortest_route
from oracles import all_routes, graph_of, overlap


def taken_links(instance, layer, s):
    return {link for other, route in layer.items() if overlap(instance, s, other) for link in route}


def first_fit(instance, ties, k, layer_first):
    layers = []
    for s in sorted((instance.demands[d] for d in ties), key=lambda s: -math.inf if s.start is None else s.start):
        routes = sorted(all_routes(instance.network, s), key=lambda route: (len(route), route))[:k]
        free = [
            (w, r) if layer_first else (r, w)
            for w, layer in enumerate(layers)
            for r, route in enumerate(routes)
            if not taken_links(instance, layer, s) & set(route)
        ]
        if free:
            w, r = min(free) if layer_first else reversed(min(free))
            layers[w][s] = routes[r]
        else:
            layers.append({s: routes[0]})
    return lightpaths(instance, layers)


def decreasing(instance, ties, best_fit):
    hops = dict(nx.all_pairs_shortest_path_length(graph_of(instance.network)))
    most = max(max(max(row.values()) for row in hops.values()), math.sqrt(len(instance.network.links)))
    layers = []
    for s in sorted((instance.demands[d] for d in ties), key=lambda s: -hops[s.source][s.target]):
        routes = [shortest_route(instance, s, taken_links(instance, layer, s)) for layer in layers]
        fitting = [w for w, route in enumerate(routes) if route and len(route) <= most]
        if fitting:
            w = min(fitting, key=lambda w: len(routes[w])) if best_fit else fitting[0]
            layers[w][s] = routes[w]
        else:
            layers.append({s: shortest_route(instance, s, set())})
    return lightpaths(instance, layers)
