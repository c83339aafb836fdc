"""The two load objectives: what `auto` proves and reaches, beside the costs of Gr+ and of shortest routes."""

import argparse
from pathlib import Path
from statistics import fmean

from common import print_header, print_row, suite

import rwa_bench as rwa
from rwa_bench.instances.loads import peak_loads


def paper(objective: str, seconds: float) -> None:
    print_header(
        "instance", "bound", "auto", "gap %", "found after (s)", "seconds", "gr+", "W", "highest load", "W of gr+"
    )
    gaps = []
    for instance in suite("paper"):
        best, by_w = (
            rwa.solve(instance, method, objective=objective, time_limit=seconds) for method in ("auto", "gr+")
        )
        gaps.append(100 * (best.cost / best.lower_bound - 1))
        times, load = (best.seconds_to_best, best.seconds), max(peak_loads(instance, best.lightpaths))
        print_row(
            [
                instance.name,
                best.lower_bound,
                best.cost,
                gaps[-1],
                *times,
                by_w.cost,
                best.wavelengths,
                load,
                by_w.wavelengths,
            ]
        )
    print(f"\nmean gap: {fmean(gaps):.2f}%")


def public(folder: Path, seconds: float) -> None:
    results = [rwa.solve(path, objective="max-load", time_limit=seconds) for path in sorted(folder.glob("*.trf"))]
    proven = [result for result in results if result.status == "optimal"]
    print(f"{len(proven)} of {len(results)} proven, the slowest within {max(r.seconds_to_best for r in proven):.1f} s")
    print(f"total load {sum(r.cost for r in results)}, total W {sum(r.wavelengths for r in results)}")
    for result in results:
        if result not in proven:
            print(f"{result.instance}: {result.lower_bound} to {result.cost}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["max-load", "network-load", "public"])
    parser.add_argument("--seconds", type=float, help="by default 30, 60 and 10")
    parser.add_argument("--min-rwa", type=Path, help="the folder of the public instances")
    arguments = parser.parse_args()
    seconds = arguments.seconds or {"max-load": 30, "network-load": 60, "public": 10}[arguments.part]
    if arguments.part == "public":
        public(arguments.min_rwa, seconds)
    else:
        paper(arguments.part, seconds)


if __name__ == "__main__":
    main()
