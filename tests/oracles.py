"""Slow, plain references on networkx that share no code with the package, and tiny instances to try them on."""

import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import networkx as nx
from scipy import optimize

from rwa_bench import Demand, Instance, Network

VARIANTS = list(itertools.product([False, True], ["closed", "half-open"], ["scheduled", "permanent", "mixed"]))


def random_instance(seed, variant=None, nodes=(3, 6), demands=(3, 8), horizon=6):
    """Rings, trees and meshes with parallel links, and few distinct times, so that demands often touch."""
    rng = random.Random(seed)
    directed, intervals, timing = variant or VARIANTS[seed % len(VARIANTS)]
    names = [f"n{k}" for k in range(rng.randint(*nodes))]
    if rng.random() < 0.5:
        links = list(zip(names, names[1:] + names[:1], strict=True))
        two_way = directed and rng.random() < 0.5
    else:
        links = [(name, rng.choice(names[: max(1, k // 2)])) for k, name in enumerate(names) if k]
        two_way = directed
    links += [(v, u) for u, v in links if two_way]
    links += [tuple(rng.sample(names, 2)) for _ in range(rng.choice([0, 0, 1, 2, len(names) // 2]))]
    rng.shuffle(links)
    listed = []
    for number in range(rng.randint(*demands)):
        start = rng.randrange(horizon)
        times = start, start + rng.randint(intervals == "half-open", min(horizon, 150))
        permanent = timing == "permanent" or (timing == "mixed" and rng.random() < 0.3)
        listed.append(Demand(f"d{number}", *rng.sample(names, 2), *((None, None) if permanent else times)))
    return Instance(Network(names, links, directed), listed, intervals, f"random-{seed}")


def tight_instance(seed, variant=None):
    """Long routes that cross in odd patterns: where the optimum is often above the flow bound."""
    rng = random.Random(seed)
    directed, intervals, timing = variant or VARIANTS[seed % len(VARIANTS)]
    names = [f"n{k}" for k in range(rng.randint(4, 7))]
    ring = rng.random() < 0.7
    links = list(zip(names, names[1:] + names[:1], strict=True)) if ring else [(names[0], n) for n in names[1:]]
    links += [(v, u) for u, v in links if directed and not ring]
    listed = []
    for number in range(rng.randint(4, 8)):
        k, start = rng.randrange(len(names)), rng.randrange(5)
        ends = (names[k], names[(k + len(names) // 2) % len(names)]) if ring else rng.sample(names[1:], 2)
        permanent = timing == "permanent" or (timing == "mixed" and rng.random() < 0.3)
        listed.append(Demand(f"d{number}", *ends, *((None, None) if permanent else (start, start + rng.randint(1, 4)))))
    return Instance(Network(names, links, directed), listed, intervals, f"tight-{seed}")


def overlap(instance, a, b):
    if a.start is None or b.start is None:
        return True
    turns = instance.period and 2 + int((abs(a.start - b.start) + a.end - a.start + b.end - b.start) / instance.period)
    for shift in [k * instance.period for k in range(-turns, turns + 1)] if instance.period else [0]:
        latest_start, earliest_end = max(a.start, b.start + shift), min(a.end, b.end + shift)
        if latest_start <= earliest_end if instance.intervals == "closed" else latest_start < earliest_end:
            return True
    return False


def graph_of(network, without=()):
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from((u, v, link) for link, (u, v) in enumerate(network.links) if link not in without)
    return graph


def all_routes(network, demand):
    paths = nx.all_simple_edge_paths(graph_of(network), demand.source, demand.target)
    return sorted((tuple(link for _, _, link in path) for path in paths), key=len)


def km_of(network, route):
    return sum(Fraction(network.lengths[link]) for link in route)


def allowed_routes(instance, demand):
    return [
        route
        for route in all_routes(instance.network, demand)
        if len(route) <= (instance.max_hops or len(route))
        and all((instance.channels or dict.fromkeys(route))[link] != () for link in route)
        and (instance.max_km is None or km_of(instance.network, route) <= instance.max_km)
    ]


def is_offered(instance, route, wavelength):
    stated = [instance.channels[link] for link in route] if instance.channels and wavelength else []
    return all(own is None or any(first <= wavelength <= last for first, last in own) for own in stated)


def limited_instance(seed):
    """A limit in hops, km or both, that some route just meets. Some lengths are 0, or differ in late decimals."""
    rng, variant = random.Random(f"limit {seed}"), VARIANTS[seed % len(VARIANTS)]
    if rng.random() < 0.2:
        instance = tight_instance(seed, variant)
    else:
        instance = random_instance(seed, variant, nodes=(4, 7), demands=(4, 8), horizon=3)
    extra = [tuple(rng.sample(instance.network.nodes, 2)) for _ in range(rng.choice([0, 1, 3, 5]))]
    links, step = [*instance.network.links, *extra], rng.choice([Decimal(1), Decimal("0.1"), Decimal("1e-9")])
    lengths = [rng.randrange(4) + step * rng.randrange(3) for _ in links]
    network = replace(instance.network, links=links, lengths=lengths)
    chosen = [
        rng.choice(
            sorted(all_routes(network, d), key=rng.choice([len, lambda r: km_of(network, r)]))[: rng.choice([1, 1, 2])]
        )
        for d in instance.demands
    ]
    limits = {"max_hops": max(map(len, chosen)), "max_km": max(sum(lengths[k] for k in route) for route in chosen) or 1}
    limits.pop(rng.choice(["max_hops", "max_km", "neither"]), None)
    return replace(instance, network=network, name=f"limited-{seed}", **limits)


def planted_instance(seed):
    """20 to 60 demands and a solution: random walks that fill each layer. Half have a limit that it just keeps."""
    rng, (directed, intervals, timing) = random.Random(f"planted {seed}"), VARIANTS[seed // 2 % len(VARIANTS)]
    size = rng.choice([8, 10, 14])
    graph = rng.choice([nx.cycle_graph(size), nx.random_regular_graph(3, size, seed), nx.ladder_graph(size // 2)])
    links = [(str(u), str(v)) for u, v in (graph.to_directed() if directed else graph).edges]
    network = Network(
        list(map(str, graph)), links, directed, lengths=[Decimal(rng.randint(10, 99)) / 10 for _ in links]
    )
    empty, count, graph = Instance(network, [], intervals), rng.randint(20, 60), graph_of(network)
    demands, solution = [], []
    for wavelength in itertools.count(1):
        for _ in range(150):
            start, permanent = rng.randrange(6), timing == "permanent" or (timing == "mixed" and rng.random() < 0.3)
            demand = Demand(
                f"d{len(demands)}", "", "", *((None, None) if permanent else (start, start + rng.randint(1, 5)))
            )
            beside = [
                route
                for other, (w, route) in zip(demands, solution, strict=True)
                if w == wavelength and overlap(empty, demand, other)
            ]
            nodes, route, taken = [rng.choice(network.nodes)], [], set().union(*beside)
            for _ in range(rng.randint(2, size // 2)):
                if free := [
                    (v, k) for _, v, k in graph.edges(nodes[-1], keys=True) if v not in nodes and k not in taken
                ]:
                    node, link = rng.choice(free)
                    nodes, route = [*nodes, node], [*route, link]
            if len(route) > 1 and len(demands) < count:
                demands.append(demand._replace(source=nodes[0], target=nodes[-1]))
                solution.append((wavelength, tuple(route)))
        if len(demands) == count:
            break
    limits = {
        1: {"max_hops": max(len(route) for _, route in solution)},
        3: {"max_km": max(sum(network.lengths[k] for k in route) for _, route in solution)},
    }
    return Instance(network, demands, intervals, f"planted-{seed}", **limits.get(seed % 4, {})), solution


def is_valid(instance, solution):
    assigned = [(demand, each) for demand, each in zip(instance.demands, solution, strict=True) if each]
    if any(w > instance.wavelengths for _, (w, _) in assigned) if instance.wavelengths else None in solution:
        return False
    if any(each != instance.pinned.get(d.id, each) for d, each in zip(instance.demands, solution, strict=True)):
        return False
    if not all(is_offered(instance, links, wavelength) for _, (wavelength, links) in assigned):
        return False
    return all(tuple(links) in allowed_routes(instance, demand) for demand, (_, links) in assigned) and not any(
        w1 == w2 and set(links1) & set(links2) and overlap(instance, a, b)
        for (a, (w1, links1)), (b, (w2, links2)) in itertools.combinations(assigned, 2)
    )


def possible_layers(instance, wavelength=None):
    """Every set of demands that can share one wavelength, as bits. A pinned one has its own route."""
    demands, pinned = instance.demands, instance.pinned
    routes = [list(map(set, [pinned[d.id][1]] if d.id in pinned else allowed_routes(instance, d))) for d in demands]
    routes = [[route for route in own if is_offered(instance, route, wavelength)] for own in routes]

    def can_share(members, chosen=()):
        if len(chosen) == len(members):
            return True
        new = members[len(chosen)]
        overlapping = [
            route for old, route in zip(members, chosen, strict=False) if overlap(instance, demands[old], demands[new])
        ]
        return any(can_share(members, (*chosen, r)) for r in routes[new] if not any(r & other for other in overlapping))

    return [s for s in range(1, 1 << len(demands)) if can_share([k for k in range(len(demands)) if s >> k & 1])]


def brute_force(instance):
    """The optimum: the fewest sets of demands that can each share one wavelength."""
    everyone, layers = (1 << len(instance.demands)) - 1, possible_layers(instance)
    covered = {0}
    for wavelengths in itertools.count(1):
        covered = {done | layer for done in covered for layer in layers}
        if everyone in covered:
            return wavelengths
    return None


def rejection_instance(seed):
    """Any variant, with too few wavelengths. A third have a reach limit, and half have values."""
    rng = random.Random(f"rejection {seed}")
    make = (limited_instance, tight_instance, crossing_instance)[seed % 3]
    instance = make(seed // 3)
    choices = rng.choice([[1], [1], [1, 2, 3, 5, 8], [Decimal("0.5"), Decimal("1.25"), 3], [7, 10, 100_003]])
    values = {demand.id: rng.choice(choices) for demand in instance.demands}
    return replace(instance, wavelengths=rng.choice([1, 1, 1, 2, 2, 3]), values=values, name=f"rejection-{seed}")


def warm_up_instance(seed):
    """With values and limits, or with pins and a period."""
    instance = planning_instance(seed // 2) if seed % 2 else rejection_instance(seed // 2)
    available = instance.wavelengths or max(instance.highest_pin, 1)
    return replace(instance, wavelengths=available, warm_up=random.Random(seed).randrange(1, len(instance.demands)))


def valued_instance(seed):
    """Rejection with values of 1 to 13 digits: of one size, of all sizes, or equal but for their last digits."""
    rng, instance = random.Random(f"values {seed}"), (planning_instance if seed % 4 == 0 else rejection_instance)(seed)
    digits, kind = 1 + seed % 13, rng.choice(["alike", "spread", "near ties"])
    top, decimals = max(10**digits // 9, 9), rng.randint(0, min(digits - 1, 6))  # so that their sum has 13 at most
    shared = rng.randint(1, top - 5)

    def units():
        if kind == "near ties":
            return shared // rng.choice([1, 1, 2, 3]) + rng.randint(1, 5)
        return rng.randint(1, top if kind == "alike" else min(top, 10 ** rng.randint(1, digits)))

    values = {demand.id: Decimal(units()).scaleb(-decimals) for demand in instance.demands}
    available = max(instance.highest_pin, rng.choice([1, 1, 2, 2, 3]))
    return replace(instance, wavelengths=available, values=values, name=f"valued-{seed}")


def crossing_instance(seed):
    """A ring of odd length, with a demand across each node: as whole lightpaths, fewer fit than in fractions."""
    rng, (directed, intervals, timing) = random.Random(f"crossing {seed}"), VARIANTS[seed % len(VARIANTS)]
    size = rng.choice([3, 5, 5, 7])
    names = [f"n{k}" for k in range(size)]
    demands = []
    for number in range(rng.randint(size, 8)):
        start, permanent = rng.randrange(3), timing == "permanent" or (timing == "mixed" and rng.random() < 0.3)
        times = (None, None) if permanent else (start, start + rng.randint(2, 4))
        demands.append(Demand(f"d{number}", names[number % size], names[(number + 2) % size], *times))
    return Instance(Network(names, list(zip(names, names[1:] + names[:1], strict=True)), directed), demands, intervals)


def value_of(instance, demand):
    by_start = (
        sorted(instance.demands, key=lambda d: -math.inf if d.start is None else d.start) if instance.warm_up else []
    )
    return 0 if demand in by_start[: instance.warm_up] else instance.values.get(demand.id, 1)


def least_rejected(instance):
    """The optimum with so many wavelengths: the most valuable union of as many layers."""
    layers, covered = possible_layers(instance), {0}
    for _ in range(instance.wavelengths):
        covered = {done | layer for done in covered for layer in layers}
    return min(sum(value_of(instance, d) for k, d in enumerate(instance.demands) if not s >> k & 1) for s in covered)


def flow_lp_rejection(instance):
    """The least rejected value in fractions of routes, with a row for each link and start."""
    columns = [(d, route) for d in instance.demands for route in allowed_routes(instance, d)]
    starts = {d.start for d in instance.demands} - {None} or {0}
    moments = [
        Demand("", "", "", t, t + (Decimal("0.001") if instance.intervals == "half-open" else 0)) for t in starts
    ]
    rows = [[other == d for other, _ in columns] for d in instance.demands]
    rows += [
        [link in route and overlap(instance, d, moment) for d, route in columns]
        for moment in moments
        for link in range(len(instance.network.links))
    ]
    limits = [1] * len(instance.demands) + [instance.wavelengths] * (len(rows) - len(instance.demands))
    most = -optimize.linprog([-float(value_of(instance, d)) for d, _ in columns], rows, limits).fun
    return float(sum(value_of(instance, d) for d in instance.demands)) - most


def planning_instance(seed):
    """Any variant, with a period, pins or both; a third have too few wavelengths."""
    rng = random.Random(f"planning {seed}")
    instance = (limited_instance, tight_instance, crossing_instance, random_instance)[seed % 4](seed // 4)
    has_period, has_pins = rng.choice([(True, False), (False, True), (True, True)])
    if has_period:
        period, demands = rng.choice([3, 5, 6, 8, Decimal("6.5")]), []
        for d in instance.demands:
            shift = rng.randrange(-9, 9)
            demands.append(d if d.start is None else d._replace(start=d.start + shift, end=d.end + shift))
        instance = replace(instance, demands=demands, period=period)
    if rng.random() < 1 / 3:
        values = {demand.id: rng.choice([1, 1, 2, 5]) for demand in instance.demands}
        instance = replace(instance, wavelengths=rng.choice([1, 2, 2, 3]), values=values)
    pinned, share = {}, rng.choice([0.3, 0.6, 1])
    for demand in [d for d in instance.demands if has_pins and rng.random() < share]:
        wavelength, route = rng.randint(1, instance.wavelengths or 3), rng.choice(allowed_routes(instance, demand))
        beside = [r for d, (w, r) in pinned.items() if w == wavelength and overlap(instance, d, demand)]
        if not set(route) & set().union(*beside):
            pinned[demand] = wavelength, route
    return replace(instance, pinned={d.id: lightpath for d, lightpath in pinned.items()}, name=f"planning-{seed}")


def optimum_around_pins(instance):
    """For either objective. Wavelength by wavelength, a layer holds exactly the demands that are pinned to it."""
    demands, layers, covered = instance.demands, [0, *possible_layers(instance)], {0}
    pins = [(1 << k, instance.pinned[d.id][0]) for k, d in enumerate(demands) if d.id in instance.pinned]
    for wavelength in itertools.count(1):
        layers = [0, *possible_layers(instance, wavelength)] if any(instance.channels or ()) else layers
        own = [s for s in layers if all(bool(s & bit) == (w == wavelength) for bit, w in pins)]
        covered = {done | layer for done in covered for layer in own}
        if wavelength == instance.wavelengths:
            return min(sum(value_of(instance, d) for k, d in enumerate(demands) if not s >> k & 1) for s in covered)
        if not instance.wavelengths and (1 << len(demands)) - 1 in covered:
            return wavelength
    return None


def fibre_instance(seed):
    """Links that differ in their channels or are down, with pins, periods, limits and warm-ups, for every objective."""
    rng = random.Random(f"fibres {seed}")
    instance = (planning_instance, rejection_instance, planning_instance, warm_up_instance, load_instance)[seed % 5](
        seed
    )
    links = range(len(instance.network.links))
    if rng.random() < 0.6 or instance.wavelengths:
        available = max(instance.highest_pin, rng.choice([1, 2, 2, 3, 3, 4]))
        instance = replace(instance, objective=None, wavelengths=available)
        share = rng.choice([0, 0.4, 1])
        offered = [[w for w in range(1, available + 2) if rng.random() < 0.65] for _ in links]
        channels = [[(w, w) for w in own] if rng.random() < share else None for own in offered]
        channels = [[] if rng.random() < 0.12 else own for own in channels]
    else:  # every demand has to keep a route
        channels = [None] * len(links)
        for link in rng.sample(links, 2):
            down = {link, *(k for k in links if channels[k] == [])}
            if all(any(not down & set(route) for route in allowed_routes(instance, d)) for d in instance.demands):
                channels[link] = []
    unpinned = replace(instance, pinned={}, channels=channels, name=f"fibres-{seed}")
    pinned = {name: (w, route) for name, (w, route) in instance.pinned.items() if is_offered(unpinned, route, w)}
    return replace(unpinned, pinned=pinned)


def optimum_of(instance):
    return least_load(instance) if instance.objective in ("max-load", "network-load") else optimum_around_pins(instance)


def turned(instance, by):
    demands = [d if d.start is None else d._replace(start=d.start + by, end=d.end + by) for d in instance.demands]
    return replace(instance, demands=demands)


def load_instance(seed):
    """Any variant, with either load objective: reach limits, pins and periods, and the stars and odd rings."""
    make = (planning_instance, limited_instance, tight_instance, crossing_instance, random_instance)[seed // 2 % 5]
    objective = ("max-load", "network-load")[seed % 2]
    return replace(make(seed // 10), objective=objective, wavelengths=None, name=f"{objective}-{seed}")


def simultaneous_sets(instance):
    """The positions of the demands that are active at each start."""
    tick = Decimal("0.001") if instance.intervals == "half-open" else 0
    starts = {d.start for d in instance.demands} - {None} or {0}
    moments = [Demand("", "", "", start, start + tick) for start in starts]
    return [{k for k, d in enumerate(instance.demands) if overlap(instance, d, moment)} for moment in moments]


def load_of(instance, routes):
    sets = simultaneous_sets(instance)
    peaks = [
        max(sum(link in route for k, route in enumerate(routes) if k in together) for together in sets)
        for link in range(len(instance.network.links))
    ]
    return max(peaks) if instance.objective == "max-load" else sum(peaks)


def routes_of(instance):
    return [
        [instance.pinned[d.id][1]] if d.id in instance.pinned else allowed_routes(instance, d) for d in instance.demands
    ]


def least_load(instance):
    """The optimum, over all choices of routes. A further route never lowers a load."""
    choices, sets, links = routes_of(instance), simultaneous_sets(instance), range(len(instance.network.links))
    total, seen = max if instance.objective == "max-load" else sum, set()

    def least(demand, loads, best):
        """`loads` has a row for each link, and in it a number for each set."""
        if (cost := total(map(max, loads))) >= best or demand == len(choices) or (demand, loads) in seen:
            return min(cost, best) if demand == len(choices) else best
        seen.add((demand, loads))
        raised = [tuple(load + (demand in own) for load, own in zip(row, sets, strict=True)) for row in loads]
        for route in choices[demand]:
            best = least(demand + 1, tuple(raised[k] if k in route else loads[k] for k in links), best)
        return best

    return least(0, tuple((0,) * len(sets) for _ in links), math.inf)


def flow_lp_load(instance):
    """The least cost in fractions of routes. The last variables are the capacities."""
    columns = [(k, route) for k, routes in enumerate(routes_of(instance)) for route in routes]
    links = range(len(instance.network.links))
    capacities = [list(links)] if instance.objective == "max-load" else [[link] for link in links]
    rows = [
        [link in route and k in together for k, route in columns] + [-(link in own) for own in capacities]
        for together in simultaneous_sets(instance)
        for link in links
    ]
    once = [[k == demand for k, _ in columns] + [0] * len(capacities) for demand in range(len(instance.demands))]
    return optimize.linprog(
        [0] * len(columns) + [1] * len(capacities), rows, [0] * len(rows), once, [1] * len(once)
    ).fun
