"""The lightpaths and CPU time of this checkout against another's, on both objectives that 1.2 has."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from common import geometric_mean, print_header, print_row

import rwa_bench as rwa

HEURISTICS = ("gr", "rgr[iterations=5]", "gr+", "ksp-ff", "ff-ksp", "ffd", "bfd", "search[iterations=20000]")
WITH_SOLVERS = ("auto[iterations=6]", "ilp[iterations=2]", "cpsat[iterations=2]")
SERVER = """
import functools, hashlib, json, sys, rwa_bench as rwa
read = functools.cache(rwa.read_instance)
for name, method in map(json.loads, sys.stdin):
    result = rwa.solve(read(name), method)
    print(json.dumps([hashlib.sha256(repr(result.lightpaths).encode()).hexdigest(), result.cpu_seconds]), flush=True)
"""


def variants(name: str, folder: Path) -> dict[str, Path]:
    """The instance with and without rejection, and each also as a repeating schedule with a third pinned."""
    plain = rwa.read_instance(name)
    times = [time for demand in plain.demands for time in (demand.start, demand.end)]
    repeating = replace(plain, period=(max(times) - min(times)) * 9 // 10)
    plan = rwa.solve(repeating, "gr", seed=2)
    available = 2 * plan.wavelengths // 3
    kept = list(zip(plain.demands, plan.lightpaths, strict=True))[::3]
    pinned = replace(repeating, pinned={d.id: each for d, each in kept if each.wavelength <= available})
    instances = {"W": plain, "W, pins": pinned, "rejected": replace(plain, wavelengths=available - 1)}
    instances["rejected, pins"] = replace(pinned, wavelengths=available)
    for kind, instance in instances.items():
        rwa.save(folder / f"{name} {kind}.json", instance)
    return {kind: folder / f"{name} {kind}.json" for kind in instances}


def run(server: "subprocess.Popen[str]", path: Path, method: str) -> tuple[str, float]:
    print(json.dumps([str(path), method]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def compare(servers: list["subprocess.Popen[str]"], paths: list[Path], method: str, repeats: int) -> str:
    is_same, ratios = True, []
    for path in paths:
        turns = [[run(server, path, method) for server in servers] for _ in range(repeats)]
        is_same &= all(ours[0] == theirs[0] for ours, theirs in turns)
        ratios.append(min(ours[1] for ours, _ in turns) / min(theirs[1] for _, theirs in turns))
    return f"{geometric_mean(ratios):.2f}" + ("" if is_same else ", OTHER LIGHTPATHS")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter that has the other version")
    parser.add_argument("--methods", nargs="+", default=[*HEURISTICS, *WITH_SOLVERS])
    arguments, pipe = parser.parse_args(), subprocess.PIPE
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # the cores may differ in speed
    pythons = sys.executable, arguments.python
    servers = [subprocess.Popen([python, "-P", "-c", SERVER], stdin=pipe, stdout=pipe, text=True) for python in pythons]
    with tempfile.TemporaryDirectory() as folder:
        large = [variants(name, Path(folder)) for name in ("mesh29-500", "mesh57-1000", "sparse200-500")]
        small = [variants(name, Path(folder)) for name in ("above-bound-ring12-24", "ladder-nsfnet-30", "polska-50")]
        print_header("times as long", *large[0])
        for method in arguments.methods:
            files = small if method in WITH_SOLVERS else large
            repeats = 2 if method in WITH_SOLVERS else 5 if "+" in method or "search" in method else 15
            print_row([method, *(compare(servers, [f[kind] for f in files], method, repeats) for kind in files[0])])
    for server in servers:
        server.communicate()


if __name__ == "__main__":
    main()
