"""How exactly an anytime program's time to best is taken, and what watching it costs. Run it on an idle machine."""

import logging
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from common import print_header, print_row

import rwa_bench as rwa
from rwa_bench.campaign.folder import Folder
from rwa_bench.instances.formats.stored.plain import plain_instance_text
from rwa_bench.runtime.usage import children_cpu_seconds

INSTANCE, SECONDS, SEEDS = "mesh29-500", 5, range(1, 10)


def own_account(log: Path) -> tuple[float, int]:
    """The time of its last gain, and the orders that it tried."""
    text = log.read_text()
    return float(re.findall(r"([\d.]+) s:", text)[-1]), int(text.split()[-2])


def alone(folder: Path, seed: int) -> tuple[int, float]:
    """Its orders, and the share of a core that it got."""
    command = [folder / "first_fit", folder / "plain.txt", seed, folder / "solution", SECONDS, 0]
    began, cpu_before = time.perf_counter(), children_cpu_seconds()
    with (folder / ".log").open("w") as log:
        subprocess.run(list(map(str, command)), stderr=log, check=True)
    return own_account(folder / ".log")[1], (children_cpu_seconds() - cpu_before) / (time.perf_counter() - began)


def measure(folder: Path, name: str) -> None:
    """Each watched run lies between two that are not. How those two differ shows the noise."""
    errors, core_lost, orders_lost, noise = [], [], [], []
    for seed in SEEDS:
        command = f"sh {folder}/logging.sh {{plain}} {seed} {{solution}} {{time_limit}} {{target}}"
        out, before = folder / f"{name}{seed}", alone(folder, seed)
        rwa.bench(INSTANCE, "p", programs={"p": command}, runs=1, time_limit=SECONDS, report=False, out=out)
        (row,), (own_seconds, orders) = Folder.open(out).runs, own_account(folder / ".log")
        after = alone(folder, seed)
        errors.append(1000 * abs(row.seconds_to_best - own_seconds))
        core_lost.append(100 * ((before[1] + after[1]) / 2 - row.cpu_seconds / row.seconds))
        orders_lost.append(100 * (1 - 2 * orders / (before[0] + after[0])))
        noise.append(100 * abs(1 - after[0] / before[0]))
    print_row([name, max(errors), median(core_lost), median(orders_lost), median(noise)])


def main() -> None:
    logging.getLogger("rwa_bench").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as name:
        folder, example = Path(name), Path(__file__).parents[1] / "examples/first_fit.cpp"
        subprocess.run(["c++", "-O2", "-o", folder / "first_fit", example], check=True)
        (folder / "plain.txt").write_text(plain_instance_text(rwa.read_instance(INSTANCE)))
        (folder / "logging.sh").write_text(f'exec {folder}/first_fit "$@" 2> {folder}/.log')
        print_header("cores", "largest error (ms)", "CPU time lost (%)", "orders lost (%)", "noise in orders (%)")
        measure(folder, "all")
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        measure(folder, "one")


if __name__ == "__main__":
    main()
