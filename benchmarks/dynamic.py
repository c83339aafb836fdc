"""Dynamic traffic: Erlang's formula, speed, the gap in hindsight, and our online method against the textbook ones."""

import argparse
import contextlib
import heapq
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import combinations, islice, pairwise
from pathlib import Path

import networkx as nx
from common import geometric_mean, print_header, print_row

import rwa_bench as rwa
from rwa_bench.campaign.tables.statistics import margin
from rwa_bench.instances.paths import nodes_along

NOBEL_US, N = "topohub:sndlib/nobel-us", 40
UNSEEN = ("atlanta", "cost266", "france", "germany50", "janos-us-ca", "norway", "polska")
"""No constant of shadow-price was chosen on these."""
RULES = ("ksp-ff", "ff-ksp", "random-fit", "most-used", "least-loaded")
TEXTBOOK = ["sp-ff", "shortest-free", *(f"{rule}[k={k}]" for rule in RULES for k in (2, 3, 5, 10, 15, 20))]
STRONGEST_TEXTBOOK = ("shortest-free", "least-loaded[k=5]", "least-loaded[k=20]", "most-used[k=20]")


def trace(network: object, requests: int, load: float, seed: int = 1, n: int = N, warm_up: int = 0) -> rwa.Instance:
    return rwa.generate(network, requests, pattern="poisson", load=load, seed=seed, wavelengths=n, warm_up=warm_up)


def blocking(instance: rwa.Instance, method: str) -> float:
    return 100 * rwa.solve(instance, method).cost / instance.objective.offered


def erlang(arguments: argparse.Namespace) -> None:
    """Sets of ten traces on one link."""
    link = rwa.Network(["a", "b"], [("a", "b")])
    print_header("N", "Erlangs", "Erlang's B, %", "first set", "sets whose interval covers B")
    for n, load in ((1, 0.5), (8, 6), (40, 38)):
        formula = 1.0
        for servers in range(1, n + 1):
            formula = load * formula / (servers + load * formula)
        intervals = []
        for first in range(0, 2000, 10):
            values = [blocking(trace(link, 1000, load, first + k, n, 300), "sp-ff") for k in range(10)]
            intervals.append((sum(values) / 10, margin(values)))
        covered = sum(abs(mean - 100 * formula) <= half for mean, half in intervals)
        print_row([n, load, 100 * formula, "{:.2f} ± {:.2f}".format(*intervals[0]), f"{covered} of {len(intervals)}"])


def in_flexnetsim(instance: rwa.Instance, load: float) -> float:
    """Its seconds for as many requests of one slot each. Both directions of a link take their slots from one fibre."""
    import flexnetsim

    network, number = instance.network, {node: k for k, node in enumerate(instance.network.nodes)}
    arcs = [(number[u], number[v]) for ends in network.links for u, v in (ends, ends[::-1])]
    links = [{"id": k, "src": u, "dst": v, "length": 1, "slots": N} for k, (u, v) in enumerate(arcs)]
    routes = [
        {
            "src": number[u],
            "dst": number[v],
            "paths": [
                [number[node] for node in nodes_along(network, u, route)]
                for route in instance.routes(rwa.Demand("", u, v), 5)
            ],
        }
        for pair in combinations(network.nodes, 2)
        for u, v in (pair, pair[::-1])
    ]

    def first_fit(source, target, rate, connection, net, paths):
        for path in paths[source][target]:
            fibres = [arc - arc % 2 for arc in path]
            for slot, is_taken in enumerate(map(any, zip(*(net.links[fibre].slots for fibre in fibres), strict=True))):
                if not is_taken:
                    for fibre in fibres:
                        connection.add_link(fibre, slots=[slot])
                    return flexnetsim.Controller.status.ALLOCATED, connection
        return flexnetsim.Controller.status.NOT_ALLOCATED, connection

    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(printed := io.StringIO()):
        files = Path(folder, "network.json"), Path(folder, "routes.json")
        files[0].write_text(json.dumps({"nodes": [{"id": k} for k in number.values()], "links": links}))
        files[1].write_text(json.dumps({"routes": routes}))
        simulator = flexnetsim.Simulator(*map(str, files))
        simulator.lambdaS, simulator.mu, simulator.goalConnections = load, 1, len(instance.demands)
        simulator.seedDeparture, simulator.seedSrc, simulator.seedDst = 2, 3, 4
        simulator.set_allocation_algorithm(first_fit)
        simulator.init()
        began = time.process_time()
        simulator.run()
    print("flexNetSim ends with:", " ".join(printed.getvalue().splitlines()[-2].split()))
    return time.process_time() - began


def in_networkx(instance: rwa.Instance, load: float) -> float:
    """A plain loop, with the channels as attributes of the graph and each pair's routes kept."""
    began, graph, routes, departures = time.process_time(), nx.Graph(list(instance.network.links)), {}, []
    nx.set_edge_attributes(graph, {edge: [False] * N for edge in graph.edges}, "taken")
    for demand in instance.demands:
        while departures and departures[0][0] <= demand.start:
            _, wavelength, edges = heapq.heappop(departures)
            for edge in edges:
                graph.edges[edge]["taken"][wavelength] = False
        if (ends := (demand.source, demand.target)) not in routes:
            routes[ends] = [list(pairwise(path)) for path in islice(nx.shortest_simple_paths(graph, *ends), 5)]
        free = (
            (w, edges) for edges in routes[ends] for w in range(N) if not any(graph.edges[e]["taken"][w] for e in edges)
        )
        if found := next(free, None):
            heapq.heappush(departures, (demand.end, *found))
            for edge in found[1]:
                graph.edges[edge]["taken"][found[0]] = True
    return time.process_time() - began


@rwa.online
def first_fit(request, state):
    for route in state.routes(request, 3):
        free = state.free[list(route)].all(axis=0)
        if free.any():
            return int(free.argmax()) + 1, route
    return None


def speed(arguments: argparse.Namespace) -> None:
    instance, load = trace(NOBEL_US, 100_000, 242), 242
    ours = min(rwa.solve(instance, "ksp-ff").cpu_seconds for _ in range(5))
    print(
        f"ksp-ff blocks {blocking(instance, 'ksp-ff'):.2f}%, at {len(instance.demands) / ours:,.0f} requests a second"
    )
    for name, peer in (("flexNetSim", in_flexnetsim), ("a networkx loop", in_networkx)):
        try:
            print(f"that is {peer(instance, load) / ours:.0f} times as many as {name}")
        except ImportError:
            print(f"{name} is not installed: pip install flexnetsim")
    answers = []

    @rwa.online
    def recording(request, state):
        answers.append(first_fit(request, state))
        return answers[-1]

    rwa.solve(instance, recording)
    for _ in range(3):
        replayed = iter(answers)
        suite = rwa.solve(instance, rwa.online(lambda request, state, own=replayed: next(own))).cpu_seconds
        inside = rwa.solve(instance, first_fit).cpu_seconds - suite
        print(f"the suite's own work takes {suite / inside:.2f} times as long as the function")


def scale(arguments: argparse.Namespace) -> None:
    """Both commands, each in a process of its own."""
    print_header("requests", "generate (s)", "solve, check and write (s)", "MB")
    with tempfile.TemporaryDirectory() as folder:
        for requests in (100, 40_000, 400_000):  # the first compiles
            made = f"generate --network {NOBEL_US} --pattern poisson --load 242 --wavelengths {N} --warm-up 2000"
            seconds, megabytes = [], 0
            for command in (f"{made} --demands {requests} --out t.json", "solve t.json --method ksp-ff --out s.json"):
                words, began = [sys.executable, "-P", "-m", "rwa_bench", *command.split()], time.monotonic()
                _, status, usage = os.wait4(subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL).pid, 0)
                assert status == 0
                seconds, megabytes = [*seconds, time.monotonic() - began], max(megabytes, usage.ru_maxrss // 1024)
            print_row([requests, *seconds, megabytes])


def hindsight(arguments: argparse.Namespace) -> None:
    print_header(
        "requests", "Erlangs", "ksp-ff", "shadow-price", "auto", "bound", "gap %", "bound per 1,000", "seconds"
    )
    for requests, load in ((10_000, 280), (10_000, 330), (100_000, 330)):
        instance = trace(NOBEL_US, requests, load, arguments.seed)
        online = [rwa.solve(instance, method).cost for method in ("ksp-ff", "shadow-price")]
        best = rwa.solve(instance, time_limit=60)
        gap = instance.objective.excess_percent(best.cost, best.lower_bound)
        print_row(
            [
                requests,
                load,
                *online,
                best.cost,
                best.lower_bound,
                gap,
                1000 * best.lower_bound / requests,
                best.seconds,
            ]
        )


def online(arguments: argparse.Namespace) -> None:
    """The load is found on one seed, and the methods are compared on two others."""
    print_header("network", "Erlangs", "best textbook method", "its blocking %", "shadow-price", "less by %")
    ratios, n = [], arguments.wavelengths
    for name in arguments.networks:
        network, low, high = rwa.read_network(f"topohub:sndlib/{name}"), n / 2, n * 100.0
        for _ in range(11):
            load = round((low * high) ** 0.5, 1)
            instance = trace(network, 20_000, load, 1, n, round(8 * load))
            least = min(blocking(instance, method) for method in STRONGEST_TEXTBOOK)
            low, high = (load, high) if least < 2 else (low, load)
        traces = [trace(network, 25_000, load, seed, n, round(8 * load)) for seed in (2, 3)]
        means = {method: sum(blocking(each, method) for each in traces) / 2 for method in (*TEXTBOOK, "shadow-price")}
        best = min(TEXTBOOK, key=means.__getitem__)
        ratios.append(means["shadow-price"] / means[best])
        print_row([name, round(load), best, means[best], means["shadow-price"], round(100 * (1 - ratios[-1]))])
    print(f"\nby geometric mean it blocks {100 * (1 - geometric_mean(ratios)):.0f}% less")


def main() -> None:
    parts = {part.__name__: part for part in (erlang, speed, scale, hindsight, online)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--networks", nargs="+", default=UNSEEN, help="of SNDlib, for the part online")
    parser.add_argument("--wavelengths", type=int, default=N, help="for the part online")
    parser.add_argument("--seed", type=int, default=1, help="of the traces, for the part hindsight")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
