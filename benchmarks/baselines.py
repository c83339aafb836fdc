"""The baselines on the suite `paper`: their time beside Gr's, and what the post-optimization gains on each."""

import argparse
from statistics import fmean, median

from common import print_header, print_row, suite

import rwa_bench as rwa

BASELINES = ["ksp-ff", "ff-ksp", "ffd", "bfd"]


def speed() -> None:
    print_header("times Gr's CPU time", *BASELINES)
    for instance in suite("paper"):
        rounds = [[rwa.solve(instance, m, seed=seed).cpu_seconds for m in ["gr", *BASELINES]] for seed in range(1, 22)]
        greedy, *others = map(median, zip(*rounds, strict=True))
        print_row([instance.name, *(seconds / greedy for seconds in others)])


def post_optimization(runs: int) -> None:
    methods, gains, improved = ["gr", *BASELINES], [], [0] * (1 + len(BASELINES))
    print_header("mean W, and with +", *methods)
    for instance in suite("paper"):
        cells = []
        for column, method in enumerate(methods):
            starts = [rwa.solve(instance, method, seed=seed) for seed in range(1, runs + 1)]
            pairs = [(start.wavelengths, rwa.solve(instance, "gr+", start=start).wavelengths) for start in starts]
            improved[column] += sum(after < before for before, after in pairs)
            cells.append(tuple(map(fmean, zip(*pairs, strict=True))))
        gains.append([100 * (1 - after / before) for before, after in cells])
        print_row([instance.name, *(f"{before:.1f}, {after:.1f}" for before, after in cells)])
    print_row(["mean gain", *(f"{fmean(column):.1f}%" for column in zip(*gains, strict=True))])
    print_row(["runs improved", *(f"{count} of {runs * len(gains)}" for count in improved)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["speed", "post-optimization"])
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.measure == "speed":
        speed()
    else:
        post_optimization(arguments.runs)


if __name__ == "__main__":
    main()
