"""The library: the best known solution and bound of each bundled instance. It is for tables, and never for a solver.

`library/index.csv` has the values. Beside it, a compressed JSON file per instance has the bound's record, and for each
demand its wavelength followed by its links, or 0 if it is rejected.
"""

import csv
import gzip
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rwa_bench.instances.bundled import instance_files
from rwa_bench.instances.checking.bound_checker import check_bound
from rwa_bench.instances.checking.solution_checker import check_solution
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.stored.bound_json import parse_bound
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read
from rwa_bench.instances.results import Bound, Lightpath, Solution

LIBRARY = Path(__file__).parent / "library"


class BestKnown(NamedTuple):
    """A row of the index."""

    instance: str
    lower_bound: int
    cost: int
    fingerprint: str
    objective: str = ""
    """The entry's objective, if it is not the objective of the instance's file."""

    @property
    def path(self) -> Path:
        return LIBRARY / ".".join(filter(None, [self.instance, self.objective, "json.gz"]))

    def read(self) -> Instance:
        return read(instance_files()[self.instance], ReadOptions(objective=self.objective or None)).instance


@cache
def library_index() -> dict[str, BestKnown]:
    """By fingerprint, so that a copy is found under any name, and a changed instance is not."""
    with (LIBRARY / "index.csv").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    return {key: BestKnown(name, int(bound), int(cost), key, *rest) for name, bound, cost, key, *rest in rows}


def best_known(instance: Instance) -> tuple[Solution, Bound] | None:
    """Both are checked on the given instance."""
    if not (entry := library_index().get(instance.fingerprint)):
        return None
    record = json.loads(gzip.decompress(entry.path.read_bytes()))
    solution = [
        Lightpath(wavelength, tuple(links)) if wavelength else None for wavelength, *links in record["lightpaths"]
    ]
    # A proof names its demands, and a copy may have other names for them.
    bound = parse_bound(entry.read(), record["bound"], entry.path)
    check_solution(instance, solution)
    check_bound(instance, bound, instance.cost(solution))
    return solution, bound
