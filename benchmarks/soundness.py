"""Hold every bound and every 'optimal' to brute force, on seeded tiny instances of all model variants."""

import argparse
import sys
from collections import Counter
from pathlib import Path

import rwa_bench as rwa

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from oracles import brute_force, is_valid, random_instance, tight_instance

METHODS = ["search[iterations=200]", "ilp", "ilp[solver=cbc]", "cpsat", "auto"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=2000)
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    for number in range(arguments.instances):
        # Seeds go through the twelve variants in turn.
        instance = (tight_instance if number % 2 else random_instance)(number // 2)
        optimum, bound = brute_force(instance), rwa.bound(instance)
        tally[f"bound of kind {bound.kind}"] += 1
        tally["faults"] += bound.value > optimum
        for method in METHODS:
            result = rwa.solve(instance, method, seed=number)
            tally[f"{method}: {result.status}"] += 1
            wrong = result.status == "optimal" and result.wavelengths != optimum
            if (
                result.status == "error"
                or wrong
                or result.lower_bound > optimum
                or not is_valid(instance, result.lightpaths)
            ):
                print(f"FAULT: {method} on {instance.name}, whose optimum is {optimum}: {result}")
                tally["faults"] += 1
    for what, count in sorted(tally.items()):
        print(f"{count:8}  {what}")
    sys.exit(bool(tally["faults"]))


if __name__ == "__main__":
    main()
