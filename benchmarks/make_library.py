"""Improve the library of best known values, by runs of `auto` and `bound`. It never gets worse."""

import argparse
import csv
import gzip
import json
from pathlib import Path

import rwa_bench as rwa
from rwa_bench.instances.bundled import SUITES, instance_files, suite_files
from rwa_bench.instances.bundled.best_known import LIBRARY, BestKnown, best_known, library_index
from rwa_bench.instances.checking.claims import read_solution
from rwa_bench.instances.formats.stored.bound_json import bound_record
from rwa_bench.instances.formats.text import format_json
from rwa_bench.instances.results import Solution, renumbered, served, strongest


def offer(instance: rwa.Instance, solution: Solution, bound: rwa.Bound) -> None:
    """Of two solutions of one cost, the one with fewer hops is kept."""
    library_index.cache_clear()
    old_solution, old_bound = best_known(instance) or (solution, bound)
    solution = min(
        old_solution, renumbered(solution), key=lambda s: (instance.cost(s), sum(len(p.links) for p in served(s)))
    )
    bound, cost = strongest(old_bound, bound), rwa.verify(instance, solution)
    assert rwa.verify(instance, bound) <= bound.value <= cost
    record = {
        "bound": json.loads(format_json(bound_record(instance, bound))),
        "lightpaths": [[each.wavelength, *each.links] if each else [0] for each in solution],
    }
    text = json.dumps(record, separators=(",", ":"))
    objective = "" if instance.objective == rwa.read_instance(instance.name).objective else instance.objective.name
    entry = BestKnown(instance.name, bound.value, cost, instance.fingerprint, objective)
    entry.path.write_bytes(gzip.compress(text.encode(), mtime=0))
    rows, names = library_index() | {entry.fingerprint: entry}, list(instance_files())
    with (LIBRARY / "index.csv").open("w", encoding="utf-8", newline="") as file:
        ordered = sorted(rows.values(), key=lambda row: (names.index(row.instance), row.objective))
        csv.writer(file, lineterminator="\n").writerows([BestKnown._fields, *ordered])
    print(f"{instance.name}: {bound.value} ({bound.kind}) to {cost}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", help="bundled instances or suites")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--objective", help="in place of the instances' own")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--solution", type=Path, help="a solution of the one instance, to start from")
    arguments = parser.parse_args()
    for name in arguments.names:
        for source in suite_files(name) if name in SUITES else [name]:
            instance = rwa.read_instance(source, objective=arguments.objective)
            start = read_solution(instance, arguments.solution) if arguments.solution else None
            result = rwa.solve(instance, seed=arguments.seed, time_limit=arguments.seconds, start=start)
            is_certified = result.status == "optimal" and result.bound.checkable
            bound = result.bound if is_certified else rwa.bound(instance, time_limit=arguments.seconds / 4)
            offer(instance, result.lightpaths, strongest(result.bound, bound))


if __name__ == "__main__":
    main()
