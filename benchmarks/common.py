"""What the benchmark scripts share: the C++ baseline, the public instances, and Markdown tables."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from baseline import run as baseline

import rwa_bench as rwa
from rwa_bench.instances.bundled import suite_files


def suite(name: str) -> list[rwa.Instance]:
    return [rwa.read_instance(path) for path in suite_files(name)]


def references(folder: Path) -> dict[str, dict[str, str]]:
    """The rows of a folder's reference.csv, by instance."""
    with (folder / "reference.csv").open(encoding="utf-8") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def run_baseline(
    instance: rwa.Instance, method: str, seed: int, seconds: float = 0, target: int = 0
) -> tuple[int, float]:
    """The baseline's checked W, and its CPU seconds. It knows closed intervals and whole times only."""
    network = instance.network
    demands = [{key: value for key, value in d._asdict().items() if value is not None} for d in instance.demands]
    document = {"nodes": network.nodes, "links": network.links, "directed": network.directed, "demands": demands}
    found = baseline.solve(document, method, seed, seconds, target)
    return rwa.verify(instance, [(path["wavelength"], path["links"]) for path in found["lightpaths"]]), found["seconds"]


def geometric_mean(values: Sequence[float]) -> float:
    return math.prod(values) ** (1 / len(values))


def print_header(*headings: str) -> None:
    print()
    print_row(headings)
    print_row(["---"] * len(headings))


def print_row(cells: Iterable[object]) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )
