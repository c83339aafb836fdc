"""Gr and Gr+ beside the C++ baseline on the suite `paper`: one thread each, in turns, in CPU time."""

import argparse
from statistics import fmean

from common import geometric_mean, print_header, print_row, run_baseline, suite

import rwa_bench as rwa


def side_by_side(instance: rwa.Instance, method: str, runs: int) -> tuple[float, float, float, float]:
    """Our mean W and seconds, then the baseline's. The two draw different orders, hence several seeds."""
    rows = []
    for seed in range(1, runs + 1):
        ours = rwa.solve(instance, method, seed=seed)
        rows.append((ours.wavelengths, ours.cpu_seconds, *run_baseline(instance, method, seed)))
    return tuple(map(fmean, zip(*rows, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", default=["gr", "gr+"])
    arguments = parser.parse_args()
    for method in arguments.methods:
        print_header(method, "runs", "mean W", "baseline W", "ms", "baseline ms", "times as fast")
        ratios = []
        for instance in suite("paper"):
            runs = 30 if method == "gr" else max(2, 5000 // len(instance.demands))
            width, seconds, their_width, their_seconds = side_by_side(instance, method, runs)
            ratios.append(their_seconds / seconds)
            print_row([instance.name, runs, width, their_width, 1000 * seconds, 1000 * their_seconds, ratios[-1]])
        print(
            f"\n{method}: {geometric_mean(ratios):.2f} times as fast by geometric mean, {min(ratios):.2f} at the least"
        )


if __name__ == "__main__":
    main()
