"""The bundled suites. They are stored files, so no library's version can change them."""

import csv
from functools import cache
from pathlib import Path

from rwa_bench.runtime.errors import InputError, suggestion

_FOLDER = Path(__file__).parent

SUITES = {
    "demo": "small scheduled instances on real topologies, all solved to optimality in seconds",
    "small": "cases with a proven optimum, some above the flow bound or needing long detours",
    "backbones": "a working day of demands on real SNDlib topologies",
    "hard": "instances on which the search takes long or fails, to rank strong methods",
    "blocking": "too few wavelengths, so that the least value is to be rejected; some demands have values",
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


@cache
def published_values() -> dict[str, tuple[int, int]]:
    """By unordered fingerprint: the flow bound, and the W published in 2020, of each public min-RWA instance.

    They are for reports alone. The solutions are SAS-ILS's, from the repository HUST-Smart/DNILS-RWA.
    """
    with (_FOLDER / "min_rwa_reference.csv").open(encoding="utf-8") as file:
        return {
            row["fingerprint"]: (int(row["flow_bound"]), int(row["published_2020"])) for row in csv.DictReader(file)
        }
