"""Write the bundled suites `demo` and `backbones`. They are stored, so this is only their provenance."""

from dataclasses import replace
from pathlib import Path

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


if __name__ == "__main__":
    for suite, recipes, pattern in (("demo", DEMO, "uniform"), ("backbones", BACKBONES, "working-hours")):
        for recipe in recipes:
            instance = make(*recipe, pattern)
            rwa.save(BUNDLED / suite / f"{instance.name}.json", instance)
