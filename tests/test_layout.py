import ast
import graphlib
import re
import sys
import tomllib
from importlib import metadata
from itertools import chain
from pathlib import Path

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {"instances": {"instances"}, "heuristics": {"instances", "heuristics"}, "models": {"instances", "models"}}


def our_imports():
    """For each module, those of ours that it imports, at any depth."""
    files = {}
    for top in (*MAY_IMPORT, "rwa_bench"):
        for path in (ROOT / top).rglob("*.py"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            files[".".join(("rwa_bench", *parts[top == "rwa_bench" :])).removesuffix(".__init__")] = path
    return {
        module: {
            full if (full := f"{node.module}.{name.name}") in files else node.module
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("rwa_bench")
            for name in node.names
        }
        for module, path in files.items()
    }


def test_imports_go_one_way():
    imports = our_imports()
    assert list(graphlib.TopologicalSorter(imports).static_order())
    for module, used in imports.items():
        if allowed := MAY_IMPORT.get([*module.split("."), ""][1]):
            assert {name.split(".")[1] for name in used} <= allowed, module


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    assert {module.rpartition(".")[0] for module in our_imports()} - {""} <= set(listed)


def test_the_checkers_share_nothing_with_any_solver():
    imports = our_imports()
    plain = {f"rwa_bench.instances.{name}" for name in ("errors", "problem", "results", "runtime.collector")}
    assert imports["rwa_bench.instances.checker"] | imports["rwa_bench.instances.bound_checker"] <= plain


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = [*project["dependencies"], *chain(*project["optional-dependencies"].values())]
    declared = {name.lower() for requirement in requirements for name in re.findall(r"[\w-]+", requirement)}
    distributions = metadata.packages_distributions()
    for top in (*MAY_IMPORT, "rwa_bench"):
        for path in (ROOT / top).rglob("*.py"):
            for name in re.findall(
                r"^ *(?:from (\w+)[\w.]* import|import (\w+))", path.read_text("utf-8"), re.MULTILINE
            ):
                if (module := "".join(name)) not in (*sys.stdlib_module_names, "rwa_bench"):
                    assert {each.lower() for each in distributions.get(module, [module])} & declared, (path, module)


def test_typer_is_new_enough_for_any_click():
    """Versions 0.16 and 0.17 crash on a missing argument. .ci/check_install.py runs the oldest that is allowed."""
    assert int(re.search(r'"typer>=0\.(\d+)', (ROOT / "pyproject.toml").read_text(encoding="utf-8"))[1]) >= 18
