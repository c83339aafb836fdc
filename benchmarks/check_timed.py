"""How often `check` fails a heuristic that the clock ends: unchanged, and after it lost two wavelengths.

The heuristic repeats a greedy in plain Python until its time is up, so its result depends on the CPU time that it gets.
Each trial stores a new campaign on a new instance. All runs on one core, in half the checks beside a busy process.
"""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from common import print_header, print_row

import rwa_bench as rwa

HEURISTIC = """
import random
from types import SimpleNamespace
from longest_first import longest_first

def restarts(instance, run):
    rng, best = random.Random({seed}), None
    while best is None or not run.budget.expired:
        found = longest_first(instance, SimpleNamespace(seed=rng.random()))
        if best is None or max(found)[0] < max(best)[0]:
            best = found
    top = max(best)[0]
    moved = [k for k, (w, _) in enumerate(best) if [other for other, _ in best].count(w) > 2][:{loss}]
    return [(top + 1 + moved.index(k), route) if k in moved else (w, route) for k, (w, route) in enumerate(best)]
"""


@contextlib.contextmanager
def busy_core(is_busy: bool) -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass" if is_busy else ""]) as process:
        try:
            yield
        finally:
            process.kill()


def command(folder: str, *arguments: object) -> int:
    words = [sys.executable, "-B", "-P", "-m", "rwa_bench", *map(str, arguments)]
    return subprocess.run(words, cwd=folder, capture_output=True, check=False).returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=0.2)
    parser.add_argument("--unseeded", action="store_true", help="the heuristic draws other random numbers in each run")
    arguments, failed = parser.parse_args(), Counter[tuple[bool, int]]()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for trial in range(arguments.trials):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copy(Path(__file__).parents[1] / "examples" / "longest_first.py", folder)
            rwa.save(Path(folder, "i.json"), rwa.generate("topohub:sndlib/nobel-us", 120, load=45, seed=trial))
            mine, seed = Path(folder, "mine.py"), "" if arguments.unseeded else "run.seed"
            mine.write_text(HEURISTIC.format(seed=seed, loss=0))
            limits = "--runs", arguments.runs, "--time-limit", arguments.seconds, "--reference-time", 0
            assert command(folder, "bench", "i.json", "--methods", "mine:restarts", *limits, "--no-report") == 0
            for is_busy, loss in ((False, 0), (False, 2), (True, 0), (True, 2)):
                mine.write_text(HEURISTIC.format(seed=seed, loss=loss))
                with busy_core(is_busy):
                    status = command(folder, "check", "results")
                assert status in (0, 1)
                failed[is_busy, loss] += status
    print_header("the core", "unchanged: failed", "two wavelengths lost: failed")
    for is_busy in (False, True):
        print_row(
            ["shared" if is_busy else "its own", *(f"{failed[is_busy, k]} of {arguments.trials}" for k in (0, 2))]
        )


if __name__ == "__main__":
    main()
