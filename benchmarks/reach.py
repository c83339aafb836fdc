"""Reach limits and short routes: what a limit costs in time and in wavelengths, and how short the routes get."""

import argparse
import math
import time
from dataclasses import replace

from common import print_header, print_row, suite

import rwa_bench as rwa
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.instances.reach import Reachable, ReachLimit
from rwa_bench.instances.summary import total_fewest_hops
from rwa_bench.runtime.budget import Budget

STEPS = 50_000


def tightest_limits(instance: rwa.Instance) -> dict[str, int]:
    """The least that still serve every demand."""
    network = replace(instance.network, lengths=instance.network.link_km)
    routes = {
        in_km: {node: Reachable(network, ReachLimit(), in_km).routes_from(node) for node in network.nodes}
        for in_km in (False, True)
    }
    limits = {
        "max_hops": max(routes[False][d.source][d.target].hops for d in instance.demands),
        "max_km": math.ceil(max(routes[True][d.source][d.target].km for d in instance.demands)),
    }
    return {key: value for key, value in limits.items() if value}


def step_seconds(instance: rwa.Instance) -> float:
    """Told of no bound, the search goes on at a W that it cannot reach."""
    search = ParallelSearch.begin(problem_of(instance), None, 1, 1, Budget(), lambda wavelengths: None)
    search.run(Budget(), 1, 1000)
    began = time.process_time()
    search.run(Budget(), 1, STEPS)
    return (time.process_time() - began) / STEPS


def gr_plus_seconds(instance: rwa.Instance) -> float:
    return sum(rwa.solve(instance, "gr+", seed=seed).cpu_seconds for seed in range(1, 4))


def speed() -> None:
    print_header("instance", "limit", "routes of Gr+ that exceed it", "search step", "Gr+")
    for free in suite("backbones"):
        routes = [lightpath.links for lightpath in rwa.solve(free, "gr+").lightpaths]
        for key, value in tightest_limits(free).items():
            limited = replace(free, **{key: value})
            lengths = limited.network.lengths if key == "max_km" else [1] * len(free.network.links)
            beyond = sum(sum(lengths[link] for link in route) > value for route in routes) / len(routes)
            ratios = [seconds(limited) / seconds(free) for seconds in (step_seconds, gr_plus_seconds)]
            print_row([free.name, limited.limit, f"{beyond:.0%}", *ratios])


def wavelengths() -> None:
    print_header("limit", "flow bound", "best bound", "auto", "gr+")
    near = rwa.generate("topohub:sndlib/germany50", 1000, load=200, max_km=300)
    free = replace(near, max_km=None)
    limits = [
        *({"max_km": km} for km in (300, 350, 400, 500, 700)),
        {"max_hops": tightest_limits(free)["max_hops"]},
        {},
    ]
    for limit in limits:
        instance = replace(free, **limit)
        best, flow = rwa.solve(instance, time_limit=20), rwa.solve(instance, "search", iterations=0)
        print_row(
            [
                instance.limit or "none",
                flow.lower_bound,
                best.lower_bound,
                best.wavelengths,
                rwa.solve(instance, "gr+").wavelengths,
            ]
        )


def short_routes() -> None:
    print_header("instance", "--wavelengths", "W", "hops above the fewest", "seconds")
    for name in ("germany50-1000", "cost266-1000", "sparse200-500"):
        instance, available = rwa.read_instance(name), None
        for _ in range(2):
            result = rwa.solve(instance, wavelengths=available)
            excess = sum(len(links) for _, links in result.lightpaths) / total_fewest_hops(instance) - 1
            proven = ", optimal" if result.status == "optimal" else ""
            print_row(
                [name, available or "", f"{result.wavelengths}{proven}", f"{excess:.1%}", f"{result.seconds:.1f}"]
            )
            available = 3 * result.wavelengths // 2


def main() -> None:
    measures = {"speed": speed, "wavelengths": wavelengths, "short-routes": short_routes}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    measures[parser.parse_args().measure]()


if __name__ == "__main__":
    main()
