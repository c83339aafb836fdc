"""What the benchmark scripts share: the C++ baseline, the public instances, and Markdown tables."""

import csv
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import networkx as nx
from baseline import run as baseline

import rwa_bench as rwa
from rwa_bench.instances.bundled import suite_files
from rwa_bench.methods.choice import choose
from rwa_bench.methods.run import Request
from rwa_bench.runs.checked_run import run_checked


def suite(name: str) -> list[rwa.Instance]:
    return [rwa.read_instance(path) for path in suite_files(name)]


def topologies() -> dict[str, rwa.Network]:
    """Twelve networks of different kinds, by name."""
    graphs = {
        "ring12": nx.cycle_graph(12),
        "ring16": nx.cycle_graph(16),
        "grid6": nx.grid_2d_graph(6, 6),
        "cubic30": nx.LCF_graph(30, [-13, -9, 7, -7, 9, 13], 5),
    }
    networks = {}
    for name, graph in graphs.items():
        links = [(str(u), str(v)) for u, v in nx.convert_node_labels_to_integers(graph).edges]
        networks[name] = rwa.Network([str(node) for node in range(len(graph))], links, name=name)
    for name in ("polska", "nobel-us", "nobel-eu", "geant", "cost266", "germany50"):
        networks[name] = replace(rwa.read_network(f"topohub:sndlib/{name}"), name=name)
    for name, size in (("mesh40", "random:40:70"), ("sparse100", "random:100:125")):
        networks[name] = replace(rwa.generate(size, 1).network, name=name)
    return networks


def lowest_w(instance: rwa.Instance, method: str, seconds: float) -> rwa.Result:
    """A run without the shortening of routes, so that its time is that to the proof."""
    return run_checked(instance, choose(method), Request(time_limit=seconds, wants_short_routes=False))


def argument_of(bound: rwa.Bound) -> str:
    return "layer" if bound.proof and bound.proof.layer else bound.kind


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
