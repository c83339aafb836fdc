"""What the exact methods and the bounds prove, and how soon. One thread, and no shortening of the routes."""

import argparse
import time
from pathlib import Path

from common import argument_of, lowest_w, print_header, print_row, suite

import rwa_bench as rwa


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", choices=["small", "paper", "set-w", "growing", "hard", "files"])
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--min-rwa", type=Path, help="the folder of the public instances")
    parser.add_argument("--methods", nargs="+", default=["ilp", "cpsat", "auto"], help="'bound' is one too")
    parser.add_argument("--seconds", type=float, default=12)
    arguments = parser.parse_args()
    if arguments.instances == "set-w":
        instances = [rwa.read_instance(p) for p in sorted(arguments.min_rwa.glob("*.trf")) if p.name[0] not in "YZ"]
    elif arguments.instances == "files":
        instances = [rwa.read_instance(path) for path in arguments.files]
    elif arguments.instances == "growing":
        instances = [
            rwa.generate("topohub:sndlib/nobel-eu", size, load=size / 4) for size in (50, 100, 150, 200, 400, 800)
        ]
    else:
        instances = suite(arguments.instances)
    print_header("instance", *arguments.methods)
    for instance in instances:
        print_row([instance.name, *(outcome(instance, method, arguments.seconds) for method in arguments.methods)])


def outcome(instance: rwa.Instance, method: str, seconds: float) -> str:
    if method == "bound":
        began = time.perf_counter()
        bound = rwa.bound(instance, time_limit=seconds)
        return f"{bound.value} ({argument_of(bound)}) in {time.perf_counter() - began:.1f} s"
    result = lowest_w(instance, method, seconds)
    if result.wavelengths is None:
        return f"{result.status} in {result.seconds:.2f} s"
    reached = (
        f"{result.wavelengths} proven"
        if result.status == "optimal"
        else f"{result.lower_bound} to {result.wavelengths}"
    )
    return f"{reached} in {result.seconds:.2f} s"


if __name__ == "__main__":
    main()
