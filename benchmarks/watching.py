"""How exactly an anytime program's time to best is taken, and what watching it costs. Run it on an idle machine."""

import logging
import os
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from common import print_header, print_row

import rwa_bench as rwa
from rwa_bench.instances.formats.stored.plain import plain_instance_text

INSTANCE, SECONDS, SEEDS = "mesh29-500", 5, range(1, 10)


def own_account(log: Path) -> tuple[float, int]:
    """The time of its last gain, and the orders that it tried."""
    text = log.read_text()
    return float(re.findall(r"([\d.]+) s:", text)[-1]), int(text.split()[-2])


def waiting_share(folder: Path) -> float:
    """Of the program's time, what it spent waiting for a core. Unlike its speed, a noisy host does not change that."""
    running, waiting, _ = map(int, (folder / ".schedstat").read_text().split())
    return 100 * waiting / (running + waiting)


def measure(folder: Path, name: str) -> None:
    """Each watched run lies between two that are not. How those two differ shows the noise."""

    def orders_alone() -> int:
        arguments = [folder / "plain.txt", seed, folder / "solution", SECONDS, 0]
        subprocess.run(["sh", folder / "logging.sh", *map(str, arguments)], check=True)
        return own_account(folder / ".log")[1]

    errors, waiting, orders_lost, noise = [], [], [], []
    for seed in SEEDS:
        command = f"sh {folder}/logging.sh {{plain}} {seed} {{solution}} {{time_limit}} {{target}}"
        before, options = orders_alone(), {"runs": 1, "report": False, "out": folder / f"{name}{seed}"}
        gaps = rwa.bench(INSTANCE, "p", programs={"p": command}, time_limit=SECONDS, **options)
        own_seconds, orders = own_account(folder / ".log")
        errors.append(1000 * abs(gaps.seconds_to_best[0] - own_seconds))
        waiting.append(waiting_share(folder))
        after = orders_alone()
        orders_lost.append(100 * (1 - 2 * orders / (before + after)))
        noise.append(100 * abs(1 - after / before))
    print_row([name, median(errors), max(errors), median(waiting), median(orders_lost), median(noise)])


def main() -> None:
    logging.getLogger("rwa_bench").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as name:
        folder, example = Path(name), Path(__file__).parents[1] / "examples/first_fit.cpp"
        subprocess.run(["c++", "-O2", "-o", folder / "first_fit", example], check=True)
        (folder / "plain.txt").write_text(plain_instance_text(rwa.read_instance(INSTANCE)))
        near_end = f"(sleep {SECONDS - 0.2}; cat /proc/$$/schedstat > {folder}/.schedstat) &"
        (folder / "logging.sh").write_text(f'{near_end} exec {folder}/first_fit "$@" 2> {folder}/.log')
        print_header("cores", "error (ms)", "largest", "waiting for a core (%)", "orders lost (%)", "noise (%)")
        measure(folder, "all")
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        measure(folder, "one")


if __name__ == "__main__":
    main()
