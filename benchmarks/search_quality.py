"""The search against reference values, or beside the C++ baseline at short time limits. One thread each."""

import argparse
from pathlib import Path

from common import print_header, print_row, references, run_baseline, suite

import rwa_bench as rwa

SUITES = {"scheduled": "paper", "hard": "hard"}


def public(folder: Path, only_open: bool) -> list[rwa.Instance]:
    """All min-RWA instances, or those on which the baseline misses the bound in 60 s."""
    rows = references(folder).values()
    chosen = [row for row in rows if not only_open or row["baseline_search_60s"] != row["flow_bound"]]
    return [rwa.read_instance(folder / f"{row['instance']}.trf") for row in chosen]


def generated() -> list[rwa.Instance]:
    """Instances that played no part in choosing the search's constants."""
    return [
        rwa.generate("random:40:70", 1500, seed=11, load=250),
        rwa.generate("random:120:170", 2000, seed=12, load=300, pattern="working-hours"),
        rwa.generate("topohub:sndlib/germany50", 2500, seed=13, load=300),
        rwa.generate("topohub:sndlib/pioro40", 1200, seed=14, pattern="permanent"),
        rwa.generate("topohub:sndlib/nobel-us", 1000, seed=15, load=120),
        rwa.generate("topohub:gabriel/100/0", 3000, seed=16, pattern="permanent"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", choices=["scheduled", "hard", "public", "public-open", "generated"])
    parser.add_argument("--min-rwa", type=Path, help="the folder of the public instances, with reference.csv")
    parser.add_argument("--seconds", type=float, nargs="+", default=[60])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--beside-baseline", action="store_true")
    arguments = parser.parse_args()
    is_public = arguments.instances.startswith("public")
    if is_public:
        instances = public(arguments.min_rwa, arguments.instances == "public-open")
    else:
        instances = generated() if arguments.instances == "generated" else suite(SUITES[arguments.instances])
    for seconds in arguments.seconds:
        others = [
            name for name, shown in (("baseline", arguments.beside_baseline), ("published 2020", is_public)) if shown
        ]
        print_header(f"{seconds:g} s", "flow bound", "search", *others, "found after (s)", "ended after (s)")
        rows = []
        for instance in instances:
            result = rwa.solve(instance, "search", seed=arguments.seed, time_limit=seconds, threads=arguments.threads)
            rows.append([result.lower_bound, result.wavelengths])
            if arguments.beside_baseline:
                rows[-1].append(run_baseline(instance, "search", arguments.seed, seconds, result.lower_bound)[0])
            if is_public:
                rows[-1].append(int(references(arguments.min_rwa)[instance.name]["published_2020"]))
            print_row([instance.name, *rows[-1], result.trace[-1][0], result.seconds])
        print_row(["total", *map(sum, zip(*rows, strict=True)), "", ""])
        print(f"\n{sum(row[0] == row[1] for row in rows)} of {len(rows)} meet their bound")
        for column, other in enumerate(others, 2):
            better, worse = (sum(row[1] < row[column] for row in rows), sum(row[1] > row[column] for row in rows))
            print(f"against {other}: {better} better, {worse} worse")


if __name__ == "__main__":
    main()
