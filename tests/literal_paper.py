"""Section II of the paper, sentence by sentence, on networkx.

The paper leaves two choices open. The tie-break here is the package's:
- of several shortest routes, take the one whose link numbers, from the source, come first in dictionary order;
- examine a layer's demands in the order in which they entered it, beginning with the instance's order.
"""

import networkx as nx
from oracles import graph_of, overlap


def shortest_route(instance, demand, removed):
    graph = graph_of(instance.network, removed)
    to_go = dict(nx.single_target_shortest_path_length(graph, demand.target))
    if demand.source not in to_go:
        return None
    route, node = [], demand.source
    while node != demand.target:
        link, node = min((link, v) for _, v, link in graph.edges(node, keys=True) if to_go.get(v) == to_go[node] - 1)
        route.append(link)
    return tuple(route)


def try_to_place(instance, layer, s):
    """A layer is a dict from demand to route, in order of entry."""
    removed = {link for other, route in layer.items() if overlap(instance, s, other) for link in route}
    if route := shortest_route(instance, s, removed):
        layer[s] = route
    return bool(route)


def gr(instance, order):
    layers, waiting = [], [instance.demands[k] for k in order]
    while waiting:
        layers.append({})
        waiting = [s for s in waiting if not try_to_place(instance, layers[-1], s)]
    return layers


def try_to_move(instance, layers, s, w, target):
    """The layers after moving s from w to target, or None."""
    layers = [dict(layer) for layer in layers]
    removed, put_aside = set(), []
    for other, route in list(layers[target].items()):
        if overlap(instance, s, other):
            if shortest_route(instance, s, removed | set(route)):
                removed |= set(route)
            else:
                put_aside.append(other)
                del layers[target][other]
    del layers[w][s]
    layers[target][s] = shortest_route(instance, s, removed)
    for other in put_aside:
        if not any(try_to_place(instance, layer, other) for layer in layers[:w]):
            return None
    return layers


def post_optimize(instance, layers, patience=4, i=None):
    layers = [{s: layer[s] for s in instance.demands if s in layer} for layer in layers]
    idle = 0
    while idle < patience:
        before = len(layers)
        w = 1 if i is None else max(1, len(layers) - i)
        while w < len(layers):
            for s in list(layers[w]):
                attempts = (try_to_move(instance, layers, s, w, target) for target in range(w))
                layers = next(filter(None, attempts), layers)
            if layers[w]:
                w += 1
            else:
                del layers[w]
        idle = 0 if len(layers) < before else idle + 1
    return layers


def lightpaths(instance, layers):
    assigned = {s: (w, route) for w, layer in enumerate(layers, 1) for s, route in layer.items()}
    return [assigned[s] for s in instance.demands]
