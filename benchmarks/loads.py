"""The two load objectives: what `auto` proves and reaches, beside the costs of Gr+ and of shortest routes."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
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


def large(seconds: float) -> None:
    """Each command in a process of its own, from its start to its end."""
    print_header("objective", "bound", "cost", "W", "seconds", "MB")
    with tempfile.TemporaryDirectory() as folder:
        network, files = rwa.read_instance("mesh57-500").network, (Path(folder, "i.json"), Path(folder, "s.json"))
        rwa.save(files[0], rwa.generate(network, 100_000, load=220, days=30))
        for objective in ("max-load", "network-load"):
            rwa.solve("polska-50", objective=objective, iterations=1)  # so that the command compiles nothing
            options = ["--objective", objective, "--time-limit", seconds, "--out", files[1]]
            began = time.monotonic()
            command = subprocess.Popen(
                [sys.executable, "-P", "-m", "rwa_bench", "solve", *map(str, [files[0], *options])]
            )
            usage, found = os.wait4(command.pid, 0)[2], json.loads(files[1].read_text())
            facts = (found[key] for key in ("lower_bound", "cost", "wavelengths"))
            print_row([objective, *facts, time.monotonic() - began, usage.ru_maxrss // 1024])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["max-load", "network-load", "public", "large"])
    parser.add_argument("--seconds", type=float, help="by default 30, 60, 10 and 40")
    parser.add_argument("--min-rwa", type=Path, help="the folder of the public instances")
    arguments = parser.parse_args()
    seconds = arguments.seconds or {"max-load": 30, "network-load": 60, "public": 10, "large": 40}[arguments.part]
    if arguments.part == "public":
        public(arguments.min_rwa, seconds)
    elif arguments.part == "large":
        large(seconds)
    else:
        paper(arguments.part, seconds)


if __name__ == "__main__":
    main()
