"""Where this package's own source files are, and which of them import which."""

import importlib.util
import re
from functools import cache
from pathlib import Path

# In a checkout these lie beside the package's folder, and in an installation inside it.
_PACKAGES = ("rwa_bench", "rwa_bench.instances", "rwa_bench.heuristics", "rwa_bench.models")
_IMPORT = re.compile(r"from (rwa_bench[\w.]*) import (\([^)]*\)|.*)")


@cache
def package_folders() -> dict[str, Path]:
    specs = {package: importlib.util.find_spec(package) for package in _PACKAGES}
    return {package: Path(spec.origin).parent for package, spec in specs.items() if spec and spec.origin}


def source_files() -> dict[str, Path]:
    """By module name."""
    return {
        ".".join((package, *path.relative_to(folder).with_suffix("").parts)).removesuffix(".__init__"): path
        for package, folder in package_folders().items()
        for path in folder.rglob("*.py")
    }


def imported_modules(source: str) -> set[str]:
    """All that `from rwa_bench... import` may name as a module. Parsing the files would slow every start."""
    return {
        module
        for package, names in _IMPORT.findall(source)
        for module in (package, *(f"{package}.{name}" for name in re.findall(r"\w+", names)))
    }
