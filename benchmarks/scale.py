"""How costs grow: a day against ten days at the same load, then very large instances, then start-up."""

import argparse
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
from common import print_header, print_row, run_baseline

import rwa_bench as rwa
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.instances.checking.solution_checker import check_solution
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.runtime.budget import Budget

_SEARCH_STEPS_PER_DEMAND = 10


class PeakMemory(threading.Thread):
    """The most megabytes that a process and its children held."""

    def __init__(self, pid: int | None = None) -> None:
        super().__init__(daemon=True)
        self._process, self.megabytes = psutil.Process(pid), 0
        self.start()

    def run(self) -> None:
        try:
            while True:
                family = [self._process, *self._process.children(recursive=True)]
                self.megabytes = max(self.megabytes, sum(each.memory_info().rss for each in family) // 2**20)
                time.sleep(0.1)
        except psutil.Error:
            return


def least_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def steps(instance: rwa.Instance, file: Path) -> dict[str, Callable[[], float]]:
    """For each step, a function that does it once and returns its seconds."""
    rwa.save(file, instance)
    problem, size = problem_of(instance), len(instance.demands)
    solution, settled = rwa.solve(instance, "gr").lightpaths, rwa.solve(instance, "gr+[patience=1]")
    rwa.solve(instance, "search", iterations=1)

    def search_step() -> float:
        search = ParallelSearch.begin(problem, None, 1, 1, Budget(), lambda wavelengths: None)
        return least_seconds(lambda: search.run(Budget(), 1, _SEARCH_STEPS_PER_DEMAND * size), 1) / search.steps

    return {
        "reading": lambda: least_seconds(lambda: problem_of(rwa.read_instance(file)), 1),
        "Gr": lambda: rwa.solve(instance, "gr").seconds,
        "checker": lambda: least_seconds(lambda: check_solution(instance, solution), 1),
        "flow bound": lambda: least_seconds(lambda: flow_bound(problem, Budget()), 1),
        "Gr+, a pass, per 1,000 demands": lambda: one_pass(instance, settled) * 1000 / size,
        "search, per 1,000 steps": lambda: 1000 * search_step(),
        "the C++ baseline's Gr": lambda: run_baseline(instance, "gr", 1)[1],
    }


def one_pass(instance: rwa.Instance, settled: rwa.Result) -> float:
    """The seconds of a pass that gains nothing, which is what most passes are."""
    for _ in range(10):
        again = rwa.solve(instance, "gr+[patience=1]", start=settled)
        if again.wavelengths == settled.wavelengths:
            break
        settled = again
    return again.seconds


def tenfold(folder: Path) -> None:
    memory = PeakMemory()
    for name, load in (("mesh57-3000", 220), ("sparse200-3000", 300)):
        network = rwa.read_instance(name).network
        day, month = (rwa.generate(network, 3000 * days, load=load, days=days) for days in (1, 10))
        small, large = steps(day, folder / "day.json"), steps(month, folder / "month.json")
        print_header(f"{name.partition('-')[0]}, load {load}", "3,000 (ms)", "30,000 (ms)", "ratio")
        for position, step in enumerate(small):
            # In pairs, so that both sizes meet the same noise. The last three steps are slow, and steadier.
            pairs = [(small[step](), large[step]()) for _ in range(7 if position < 4 else 2)]
            of_day, of_month = (1000 * min(seconds) for seconds in zip(*pairs, strict=True))
            print_row([step, of_day, of_month, of_month / of_day])
    print(f"\npeak memory: {memory.megabytes} MB")


def command(*arguments: object, interrupt_after: float | None = None) -> tuple[str, float, int]:
    """Its output, its seconds (from the Ctrl-C, if any) and its peak memory."""
    line = [sys.executable, "-m", "rwa_bench", *map(str, arguments)]
    process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    memory = PeakMemory(process.pid)
    if interrupt_after:
        time.sleep(interrupt_after)
        process.send_signal(signal.SIGINT)
    began = time.perf_counter()
    return process.communicate()[0], time.perf_counter() - began, memory.megabytes


def large(folder: Path, limit: float) -> None:
    instances = {
        "100,000 demands, 57 nodes": rwa.generate(rwa.read_instance("mesh57-500").network, 100_000, load=220, days=30),
        "5,000 demands, 750 nodes": rwa.generate("random:750:900", 5000, load=300),
        "100,000 demands, 750 nodes": rwa.generate("random:750:900", 100_000, load=300, days=30),
    }
    for title, instance in instances.items():
        rwa.save(file := folder / "large.json", replace(instance, name="large"))
        print_header(f"{title}; limit {limit:g} s", "result", "method's seconds", "command's seconds", "MB")
        for method in ("gr", "rgr", "gr+", "search", "auto", "ilp", "cpsat"):
            output, seconds, megabytes = command("solve", file, "--method", method, "--time-limit", limit)
            first, second = output.splitlines()[:2]
            print_row([method, second.split(":")[0].split(", because")[0], first.split()[-2], seconds, megabytes])
        output, seconds, megabytes = command("bound", file, "--flow-only", "--time-limit", limit)
        print_row(["flow bound", output.split(": ")[1].split(",")[0], "", seconds, megabytes])
        for method in ("gr+", "search"):
            _, seconds, _ = command("solve", file, "--method", method, "--out", folder / "out.json", interrupt_after=8)
            print_row([f"{method}: from Ctrl-C to checked and saved", "", "", seconds, ""])


def start_up() -> None:
    print_header("start-up", "ms")
    for title, arguments in (
        ("import typer", ["-c", "import typer"]),
        ("rwa-bench --help", ["-m", "rwa_bench", "--help"]),
    ):
        run = partial(subprocess.run, [sys.executable, *arguments], capture_output=True, check=True)
        print_row([title, 1000 * least_seconds(run, 10)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["tenfold", "large", "start-up"])
    parser.add_argument("--seconds", type=float, default=10, help="the time limit on the large instances")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if "tenfold" in arguments.parts:
            tenfold(Path(folder))
        if "large" in arguments.parts:
            large(Path(folder), arguments.seconds)
    if "start-up" in arguments.parts:
        start_up()


if __name__ == "__main__":
    main()
