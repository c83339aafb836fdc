"""How far is a routing and wavelength assignment heuristic from the optimum?

The names below are the public API, described in docs/python-api.md. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rwa_bench.api.campaigns import bench
    from rwa_bench.api.files import read_instance, read_network, save, verify
    from rwa_bench.api.generating import generate
    from rwa_bench.api.solving import bound, solve
    from rwa_bench.instances.network import Network
    from rwa_bench.instances.problem import Demand, Instance
    from rwa_bench.instances.results import Bound, Lightpath, Result
    from rwa_bench.methods.run import Run
    from rwa_bench.methods.users.online_functions import online
    from rwa_bench.runtime.errors import CheckError, InputError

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
    "online",
    "read_instance",
    "read_network",
    "save",
    "solve",
    "verify",
]


_MODULES = {
    "api.campaigns": ("bench",),
    "api.files": ("read_instance", "read_network", "save", "verify"),
    "api.generating": ("generate",),
    "api.solving": ("bound", "solve"),
    "instances.network": ("Network",),
    "instances.problem": ("Demand", "Instance"),
    "instances.results": ("Bound", "Lightpath", "Result"),
    "methods.run": ("Run",),
    "methods.users.online_functions": ("online",),
    "runtime.errors": ("CheckError", "InputError"),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `rwa-bench --help` loads none of it."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"rwa_bench.{module}"), name)
    raise AttributeError(f"module 'rwa_bench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
