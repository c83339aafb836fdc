"""How far is a routing and wavelength assignment heuristic from the optimum?

The names below are the public API, described in docs/python-api.md. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rwa_bench.api import bench, bound, generate, read_instance, read_network, save, solve, verify
    from rwa_bench.instances.errors import CheckError, InputError
    from rwa_bench.instances.problem import Demand, Instance, Network
    from rwa_bench.instances.results import Bound, Lightpath, Result
    from rwa_bench.methods.run import Run

__all__ = [
    "Bound",
    "CheckError",
    "Demand",
    "InputError",
    "Instance",
    "Lightpath",
    "Network",
    "Result",
    "Run",
    "bench",
    "bound",
    "generate",
    "read_instance",
    "read_network",
    "save",
    "solve",
    "verify",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that `rwa-bench --help` loads none of it."""
    if name in __all__:
        return getattr(importlib.import_module("rwa_bench.api"), name)
    raise AttributeError(f"module 'rwa_bench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
