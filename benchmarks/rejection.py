"""The least rejected value: proofs, gaps to the bound, disjoint paths, the paper's gain, and a large instance."""

import argparse
import csv
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from common import lowest_w, print_header, print_row, references, suite

import rwa_bench as rwa


def solved(instance: rwa.Instance, method: str, seconds: float) -> rwa.Result:
    result = lowest_w(instance, method, seconds)
    assert result.lightpaths, result.reason
    return result


def listed(
    cases: Path, table: str, folder: str, suffix: str, only: str
) -> Iterator[tuple[rwa.Instance, dict[str, str]]]:
    with (cases / "rejection" / table).open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if only in f"{row['instance']}-w{row['wavelengths']}":
                path = cases / folder / f"{row['instance']}{suffix}"
                yield rwa.read_instance(path, wavelengths=int(row["wavelengths"])), row


def small(cases: Path, seconds: float, only: str) -> None:
    print_header("instance", "optimum", "ilp", "cpsat", "auto")
    for name, row in references(cases / "rejection").items():
        instance = rwa.read_instance(cases / "rejection" / f"{name}.json")
        results = [solved(instance, method, seconds) for method in ("ilp", "cpsat", "auto")]
        assert all(result.lower_bound <= int(row["optimum"]) <= result.rejected for result in results)
        print_row([name, row["optimum"], *(r.seconds if r.status == "optimal" else "open" for r in results)])


def set_w(cases: Path, seconds: float, only: str) -> None:
    print_header("instance", "wavelengths", "bound", "rejected", "seconds")
    times = []
    for instance, row in listed(cases, "set-w.csv", "min-rwa", ".trf", only):
        result = solved(instance, "auto", seconds)
        times += [result.seconds] if result.status == "optimal" else []
        print_row([row["instance"], instance.wavelengths, result.lower_bound, result.rejected, result.seconds])
    print(
        f"\n{len(times)} proven, of which {sum(each <= 2 for each in times)} in 2 s; the slowest in {max(times):.1f} s"
    )


def scheduled(cases: Path, seconds: float, only: str) -> None:
    print_header("instance", "wavelengths", "bound", "auto", "gap %", "gr+", "gr")
    gaps = []
    for instance, row in listed(cases, "scheduled.csv", "scheduled", ".json", only):
        result = rwa.solve(instance, time_limit=seconds)
        gap = instance.objective.excess_percent(result.rejected, result.lower_bound)
        gaps += [gap] if instance.name.startswith("mesh") else []
        papers = (rwa.solve(instance, method).rejected for method in ("gr+", "gr"))
        print_row([row["instance"], instance.wavelengths, result.lower_bound, result.rejected, gap, *papers])
    print(f"\nmean gap on the {len(gaps)} meshes: {fmean(gaps or [0]):.2f}%")


def disjoint_paths(cases: Path, seconds: float, only: str) -> None:
    print_header("instance", "served", "at most", "the peer", "seconds")
    for name, row in references(cases / "disjoint-paths").items():
        if only in name:
            result = solved(rwa.read_instance(cases / "disjoint-paths" / f"{name}.json"), "auto", seconds)
            served, most = (int(row["demands"]) - rejected for rejected in (result.rejected, result.lower_bound))
            print_row([name, served, most, row["peer_served"], result.seconds])


def papers_gain(cases: Path, seconds: float, only: str) -> None:
    with tempfile.TemporaryDirectory() as out:
        gaps = rwa.bench(suite("blocking"), "gr,rgr,gr+", runs=10, out=out, report=False)
    print_header("instance", "Gr+ serves more than Gr (%)", "than RGr (%)", "its gap (%)")
    for gap in gaps[gaps.method == "gr+"].itertuples():
        print_row([gap.instance, gap.gain_vs_gr_pct, gap.gain_vs_rgr_pct, gap.gap_pct])


def large(cases: Path, seconds: float, only: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        instance = rwa.generate(rwa.read_instance("mesh57-500").network, 100_000, load=220, days=30)
        needed = rwa.solve(instance, "search", time_limit=20)
        rwa.save(path := Path(folder, "large.json"), instance)
        options = ["--wavelengths", round(0.8 * needed.wavelengths), "--reject", "--time-limit", seconds]
        command = [sys.executable, "-m", "rwa_bench", "solve", path, *options, "--out", Path(folder, "plan.csv")]
        began = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, stderr=subprocess.DEVNULL)
        taken, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(f"W = {needed.wavelengths} ({needed.status}); the command took {taken:.0f} s and {memory:.0f} MB")


PARTS = {
    each.__name__.replace("_", "-"): each for each in (small, set_w, scheduled, disjoint_paths, papers_gain, large)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--cases", type=Path, help="a folder with rejection/, min-rwa/, scheduled/ and disjoint-paths/")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--only", default="", help="the instances whose names contain this")
    arguments = parser.parse_args()
    PARTS[arguments.part](arguments.cases, arguments.seconds, arguments.only)
