"""The share of generated instances that `auto` proves optimal, by size. One thread, and no shortening of the routes."""

import argparse
from collections import Counter
from collections.abc import Iterator
from itertools import product

from common import argument_of, lowest_w, print_header, print_row, topologies

import rwa_bench as rwa


def generated(size: int, seeds: list[int]) -> Iterator[rwa.Instance]:
    """On each topology, with 20% and 45% of the demands active at a time."""
    for network, percent, seed in product(topologies().values(), (20, 45), seeds):
        name = f"{network.name}-{size}-{percent}-s{seed}"
        yield rwa.generate(network, size, seed=seed, load=size * percent / 100, name=name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 100, 200, 500, 1000])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--seconds", type=float, default=8)
    arguments = parser.parse_args()
    kinds = ("flow", "odd-cut", "layer", "exact")
    print_header("demands", "instances", "proven", *kinds, "1 apart", "more")
    for size in arguments.sizes:
        results = [lowest_w(instance, "auto", arguments.seconds) for instance in generated(size, arguments.seeds)]
        proven = Counter(argument_of(result.bound) for result in results if result.status == "optimal")
        gaps = Counter(min(2, result.wavelengths - result.lower_bound) for result in results)
        print_row([size, len(results), f"{gaps[0] / len(results):.0%}", *(proven[k] for k in kinds), gaps[1], gaps[2]])


if __name__ == "__main__":
    main()
