"""Hold every bound and every 'optimal' to brute force, on seeded tiny instances of all model variants."""

import argparse
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import rwa_bench as rwa

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from oracles import brute_force, is_valid, limited_instance, random_instance, tight_instance

METHODS = ["search[iterations=200]", "ilp", "ilp[solver=cbc]", "cpsat", "auto"]
WITHOUT_BOUNDS = ["gr", "rgr[iterations=3]", "gr+", "ksp-ff[k=2]", "ff-ksp", "ffd", "bfd+"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=2000)
    parser.add_argument("--limits", action="store_true", help="with limits on hops, km or both")
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    for number in range(arguments.instances):
        # Seeds go through the twelve variants in turn.
        instance = (tight_instance if number % 2 else random_instance)(number // 2)
        instance = limited_instance(number) if arguments.limits else instance
        optimum, bound = brute_force(instance), rwa.bound(instance)
        tally[f"bound of kind {bound.kind}"] += 1
        tally["faults"] += bound.value > optimum
        if arguments.limits:
            tally["optimum raised by the limit"] += (
                optimum > rwa.solve(replace(instance, max_hops=None, max_km=None)).wavelengths
            )
        for method in METHODS + WITHOUT_BOUNDS:
            result = rwa.solve(instance, method, seed=number)
            tally[f"{method}: {result.status}"] += 1
            wrong = result.status == "optimal" and result.wavelengths != optimum
            if (
                result.status == "error"
                or wrong
                or (result.lower_bound or 0) > optimum
                or not is_valid(instance, result.lightpaths)
            ):
                print(f"FAULT: {method} on {instance.name}, whose optimum is {optimum}: {result}")
                tally["faults"] += 1
    for what, count in sorted(tally.items()):
        print(f"{count:8}  {what}")
    sys.exit(bool(tally["faults"]))


if __name__ == "__main__":
    main()
