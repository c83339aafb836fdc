"""`auto` beside `search` on instances that are hard to close. One thread each, in turns."""

import argparse
from pathlib import Path

from common import argument_of, print_header, print_row

import rwa_bench as rwa


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, nargs="+", default=[10, 60])
    arguments = parser.parse_args()
    instances = [rwa.read_instance(path) for path in arguments.files]
    for seconds in arguments.seconds:
        print_header(
            f"{seconds:g} s", "search", "found after (s)", "auto", "found after (s)", "its bound", "ended after (s)"
        )
        rows = []
        for instance in instances:
            search, auto = (rwa.solve(instance, method, time_limit=seconds) for method in ("search", "auto"))
            rows.append((search.wavelengths, auto.wavelengths, search.status == "optimal", auto.status == "optimal"))
            found = [cell for result in (search, auto) for cell in (result.wavelengths, result.trace[-1][0])]
            print_row([instance.name, *found, f"{auto.lower_bound} ({argument_of(auto.bound)})", auto.seconds])
        print("\ntotal W: search {}, auto {}; proven: search {}, auto {}".format(*map(sum, zip(*rows, strict=True))))


if __name__ == "__main__":
    main()
