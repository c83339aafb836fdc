import ast
import graphlib
import tomllib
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
