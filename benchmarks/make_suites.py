"""Write the suites `demo`, `backbones`, `blocking` and `loads`, and the planted part of `hard`."""

import random
from dataclasses import replace
from itertools import product
from pathlib import Path

from common import topologies
from make_library import offer
from planted import planted

import rwa_bench as rwa

BUNDLED = Path(__file__).parents[1] / "instances" / "bundled"

# (network, demands, mean simultaneous demands, seed). The demo's seeds are ones on which Gr, Gr+ and the
# optimum differ, and which both exact methods close quickly.
DEMO = [
    ("polska", 50, 50 / 3, 8),
    ("nobel-us", 50, 50 / 3, 8),
    ("nobel-germany", 50, 50 / 3, 39),
    ("nobel-eu", 60, 20, 7),
    ("geant", 70, 70 / 3, 6),
]
BACKBONES = [
    ("nobel-us", 300, 70, 1),
    ("janos-us", 500, 100, 1),
    ("nobel-eu", 500, 100, 1),
    ("cost266", 1000, 160, 1),
    ("germany50", 1000, 200, 1),
    ("ta2", 1500, 220, 1),
]
# (network, demands, mean simultaneous demands, whether they have values, numbers of wavelengths)
BLOCKING = [
    ("polska", 60, 20, True, (2, 4)),
    ("nobel-us", 200, 50, False, (4, 8, 12)),
    ("geant", 300, 80, True, (6, 12, 18)),
    ("germany50", 600, 150, False, (10, 20)),
]
# (network, demands, mean simultaneous demands)
LOADS = [
    ("polska", 40, 12),
    ("abilene", 80, 25),
    ("nobel-us", 150, 40),
    ("geant", 250, 60),
    ("nobel-eu", 400, 90),
    ("germany50", 800, 160),
]
# (network, wavelengths, hours)
PLANTED = [
    ("nobel-us", 6, 12),
    ("geant", 5, 12),
    ("cubic30", 6, 1),
    ("grid6", 8, 1),
    ("ring16", 30, 12),
    ("nobel-eu", 12, 12),
    ("cost266", 10, 12),
    ("germany50", 60, 1),
]


def with_city_names(network: rwa.Network) -> rwa.Network:
    name = network.shown_node
    return replace(
        network,
        nodes=[name(node) for node in network.nodes],
        links=[(name(u), name(v)) for u, v in network.links],
        labels={},
        coordinates={name(node): point for node, point in network.coordinates.items()},
    )


def make(network: str, demands: int, load: float, seed: int, pattern: str) -> rwa.Instance:
    named = with_city_names(rwa.read_network(f"topohub:sndlib/{network}"))
    return rwa.generate(named, demands, seed=seed, load=load, pattern=pattern)


def save_if_new(suite: str, instance: rwa.Instance) -> None:
    """Users' results rest on the stored files, so those never change."""
    if not (path := BUNDLED / suite / f"{instance.name}.json").exists():
        rwa.save(path, instance)


if __name__ == "__main__":
    for suite, recipes, pattern in (("demo", DEMO, "uniform"), ("backbones", BACKBONES, "working-hours")):
        for recipe in recipes:
            instance = make(*recipe, pattern)
            save_if_new(suite, instance)
    for network, demands, load, has_values, counts in BLOCKING:
        instance, rng = make(network, demands, load, 1, "working-hours"), random.Random(1)
        values = {demand.id: rng.choice([1, 1, 2, 4, 10]) for demand in instance.demands} if has_values else {}
        for count in counts:
            save_if_new(
                "blocking", replace(instance, name=f"{instance.name}-w{count}", wavelengths=count, values=values)
            )
    for network, demands, load in LOADS:
        instance = make(network, demands, load, 1, "working-hours")
        save_if_new("loads", replace(instance, name=f"loads-{instance.name}", objective="network-load"))
    nobel_us = rwa.read_network("topohub:sndlib/nobel-us")
    for load, seed in product((65, 80, 95, 110), range(1, 9)):
        options = {"pattern": "poisson", "load": load, "seed": seed, "wavelengths": 16, "warm_up": 400}
        save_if_new("dynamic", rwa.generate(nobel_us, 1200, name=f"dynamic-load{load}-seed{seed}", **options))
    for topology, wavelengths, hours in PLANTED:
        instance, solution = planted(
            with_city_names(topologies()[topology]), wavelengths, hours, 1, f"planted-{topology}"
        )
        save_if_new("hard", instance)
        offer(instance, solution, rwa.bound(instance, time_limit=2))
