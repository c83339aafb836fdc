"""Pins and periods: proofs of known optima, additions to a running network, and what a period costs in time."""

import argparse
import random
import time
from dataclasses import replace
from pathlib import Path

from common import lowest_w, print_header, print_row, references, suite
from reach import gr_plus_seconds, step_seconds

import rwa_bench as rwa
from rwa_bench.instances.loads import peak_loads

EXACT, OTHERS = ("ilp", "cpsat", "auto"), ("gr", "rgr", "gr+", "ksp-ff", "ff-ksp", "ffd", "bfd", "search")


def known_optima(cases: Path) -> None:
    print_header("instance", "optimum", *EXACT, "the others are valid")
    for name, row in references(cases).items():
        instance, optimum = rwa.read_instance(cases / f"{name}.json"), int(row["optimum"])
        results = [lowest_w(instance, method, 10) for method in EXACT]
        seconds = [each.seconds if (each.status, each.cost) == ("optimal", optimum) else "open" for each in results]
        print_row([name, optimum, *seconds, all(lowest_w(instance, method, 0.2).cost >= optimum for method in OTHERS)])


def additions() -> None:
    print_header("seed", "W", "W around 900 pins", "status", "seconds to the proof", "with short routes")
    plan = rwa.solve(instance := rwa.read_instance("germany50-1000"))
    for seed in (1, 2, 3):
        kept = random.Random(seed).sample(list(zip(instance.demands, plan.lightpaths, strict=True)), 900)
        running = replace(instance, pinned={demand.id: lightpath for demand, lightpath in kept})
        result, whole = lowest_w(running, "auto", 10), rwa.solve(running, time_limit=10)
        print_row([seed, plan.wavelengths, result.wavelengths, result.status, result.seconds, whole.seconds])


def repairs() -> None:
    """The busiest link of an optimal plan is cut: first with more wavelengths to be had, and then with none."""
    print_header("wavelengths", "W before", "planned again", "cost", "bound", "status", "lost", "seconds")
    instance = rwa.read_instance("germany50-1000")
    plan = rwa.solve(instance)
    loads = peak_loads(instance, plan.lightpaths)
    running = replace(instance, pinned={d.id: each for d, each in zip(instance.demands, plan.lightpaths, strict=True)})
    for available in (None, plan.cost):
        cut, began = loads.index(max(loads)), time.monotonic()
        result = rwa.solve(running, time_limit=9, down=cut, wavelengths=available, reject=bool(available))
        crossing, lost = sum(cut in each.links for each in plan.lightpaths), result.lightpaths.count(None)
        facts = [crossing, result.cost, result.lower_bound, result.status, lost, time.monotonic() - began]
        print_row([available or "any", plan.cost, *facts])


def cost_of_a_period() -> None:
    print_header("instance", "demands that wrap", "search step", "Gr+")
    for model in suite("backbones"):
        repeating = rwa.generate(model.network, len(model.demands), period="24h")
        once, wrapping = replace(repeating, period=None), sum(d.end > repeating.period for d in repeating.demands)
        pairs = [[(seconds(repeating), seconds(once)) for _ in range(3)] for seconds in (step_seconds, gr_plus_seconds)]
        ratios = [min(mine for mine, _ in each) / min(other for _, other in each) for each in pairs]
        print_row([model.name, f"{wrapping / len(model.demands):.0%}", *ratios])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, help="a folder of instances, with a reference.csv of their optima")
    if cases := parser.parse_args().cases:
        known_optima(cases)
    additions()
    repairs()
    cost_of_a_period()
