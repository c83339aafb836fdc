"""The bundled suites. They are stored files, so no library's version can change them."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rwa_bench.runtime.errors import InputError, suggestion

_FOLDER = Path(__file__).parent

SUITES = {
    "demo": "small scheduled instances on real topologies, all solved to optimality in seconds",
    "small": "cases with a proven optimum, some above the flow bound or needing long detours",
    "backbones": "a working day of demands on real SNDlib topologies",
    "hard": "instances on which the search takes long or fails, to rank strong methods",
    "blocking": "too few wavelengths, so that the least value is to be rejected; some demands have values",
    "dynamic": "Poisson traces with 16 wavelengths, at four loads and eight seeds, for online methods",
    "loads": "the least network load on real topologies; with --objective max-load, the least link load",
    "paper": "stand-ins for the paper's nine unpublished instances, with its sizes and Gr's mean W",
}


def suite_files(suite: str) -> list[Path]:
    """By network, then by the number of demands that ends the name."""
    return sorted((_FOLDER / suite).glob("*.json"), key=lambda p: (p.stem.rpartition("-")[0], len(p.stem), p.stem))


def instance_files() -> dict[str, Path]:
    return {path.stem: path for suite in SUITES for path in suite_files(suite)}


def locate(name: str) -> Path:
    """A file if there is one, else the bundled instance of that name."""
    try:
        if Path(name).exists() and not Path(name).is_dir():
            return Path(name)
        is_folder = Path(name).is_dir()
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    files = instance_files()
    if name in files:
        return files[name]
    if is_folder or name in SUITES:
        raise InputError(f"{name}: expected one instance, not a folder or suite; 'rwa-bench bench' takes those")
    raise InputError(f"{name}: no such file or bundled instance{suggestion(name, [*files, *SUITES])}")


class Published(NamedTuple):
    """The published values of a public min-RWA instance. They are used in reports only."""

    flow_bound: int
    published_2020: int
    """The W of SAS-ILS, from the repository HUST-Smart/DNILS-RWA."""
    leaderboard_2022: int
    """The best W of the SmartLab Challenge, from the copy of September 2022 in the repository ssfc/npbenchmark."""


@cache
def published_values() -> dict[str, Published]:
    """The published values, by an instance's unordered fingerprint."""
    with (_FOLDER / "min_rwa_reference.csv").open(encoding="utf-8") as file:
        return {
            row["fingerprint"]: Published(*(int(row[key]) for key in Published._fields)) for row in csv.DictReader(file)
        }
