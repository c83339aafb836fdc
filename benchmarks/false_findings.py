"""How often the summary's test calls two copies of one random method different, and how often it finds a better one.

Each simulated campaign has new instances. The copies are Gr on different seeds.
The better method is the best of ten runs of Gr.
"""

import argparse
import random
from collections.abc import Callable

from common import print_header, print_row

import rwa_bench as rwa
from rwa_bench.campaign.storage.shape import shape_of
from rwa_bench.campaign.tables.comparisons import compared_with
from rwa_bench.campaign.tables.samples import samples_of
from rwa_bench.instances.reshaping import with_aim
from rwa_bench.runs.rows import Row

NETWORK, RUNS, LEVEL = rwa.read_network("topohub:sndlib/polska"), 2, 0.05
KINDS: dict[str, Callable[[list[int]], list[rwa.Instance]]] = {
    "one set of demands, N from 2 to 9": lambda seeds: sweep(seeds[:1], range(2, 10)),
    "eight seeds, N from 2 to 5": lambda seeds: sweep(seeds[:8], range(2, 6)),
    "eight seeds, four sizes": lambda seeds: rwa.generate(NETWORK, [60, 61, 62, 63], seed=seeds[:8], load=30),
    "twelve independent instances": lambda seeds: rwa.generate(NETWORK, [60], seed=seeds, load=30),
}


def sweep(seeds: list[int], counts: range) -> list[rwa.Instance]:
    return [
        with_aim(each, None, count) for each in rwa.generate(NETWORK, [60], seed=seeds, load=30) for count in counts
    ]


def findings(instances: list[rwa.Instance], rng: random.Random) -> tuple[bool, bool, bool]:
    """Whether the copy is called different; the same if each instance were a sample; whether the better is found."""
    named, cells = {str(k): instance for k, instance in enumerate(instances)}, {}
    for label, method in (("gr", "gr"), ("copy", "gr"), ("better", "rgr[iterations=10]")):
        offset = rng.randrange(10**9)
        for name, instance in named.items():
            costs = (rwa.solve(instance, method, seed=offset + seed).cost for seed in range(RUNS))
            cells[name, label] = [Row(name, label, k, 1, None, "feasible", 0, 0, cost=c) for k, c in enumerate(costs)]
    objectives = {name: instance.objective for name, instance in named.items()}
    samples, apart = samples_of({name: shape_of(each) for name, each in named.items()}), {name: name for name in named}
    first, second, third = (
        compared_with("gr", [other], cells, objectives, counted)[other].p_value < LEVEL
        for other, counted in (("copy", samples), ("copy", apart), ("better", samples))
    )
    return first, second, third


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--campaigns", type=int, default=500)
    count, rng = parser.parse_args().campaigns, random.Random(1)
    print_header("instances", "copy called different", "if each instance counted", "better method found")
    for kind, instances_of in KINDS.items():
        found = [findings(instances_of(rng.sample(range(10**9), 12)), rng) for _ in range(count)]
        print_row([kind, *(f"{sum(column) / count:.1%}" for column in zip(*found, strict=True))])


if __name__ == "__main__":
    main()
