import ast
import graphlib
import re
import subprocess
import sys
import tomllib
from importlib import metadata
from itertools import chain
from pathlib import Path

from rwa_bench.instances.objectives.table import OBJECTIVES
from rwa_bench.methods.table import METHODS
from rwa_bench.runtime.sources import source_files

ROOT = Path(__file__).parents[1]
# From the bottom up. A package imports only from itself and from lower layers.
LAYERS = [
    {"runtime"},
    {"instances"},
    {"graphs"},
    {"heuristics", "models"},
    {"methods"},
    {"runs"},
    {"campaign"},
    {"regression", "report"},
    {"api"},
    {"cli"},
]
FILES = source_files()


def tree_of(path):
    """Without the imports that only annotations need."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING")]
    return tree


def our_imports():
    """For each module, those of ours that it imports, in functions too."""
    return {
        module: {
            full if (full := f"{node.module}.{name.name}") in FILES else node.module
            for node in ast.walk(tree_of(path))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("rwa_bench")
            for name in node.names
        }
        for module, path in FILES.items()
    }


def test_imports_go_down_the_layers():
    imports, height = our_imports(), {package: k for k, layer in enumerate(LAYERS) for package in layer}
    assert list(graphlib.TopologicalSorter(imports).static_order())
    for module in imports.keys() - {"rwa_bench", "rwa_bench.__main__"}:
        own = module.split(".")[1]
        assert own in height, f"{module} lies outside the layers"
        for package in {name.split(".")[1] for name in imports[module]} - {own}:
            assert height[package] < height[own], f"{module} imports {package}"


def test_only_the_table_of_methods_names_a_method():
    for module, path in FILES.items():
        texts = {node.value for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Constant)}
        assert module == "rwa_bench.methods.table" or not texts & METHODS.keys(), module
    assert not re.search(r"[\"'](gr|rgr|gr\+)[\"']", (ROOT / "rwa_bench/report/report.html").read_text("utf-8"))


def test_only_the_objectives_and_the_solvers_ask_which_objective_an_instance_has():
    """Other code may ask an objective what it allows. It names none, compares none, and takes no N for a flag."""
    free = ("instances.objectives", "methods.built_in", "methods.table", "methods.method", "heuristics", "models")
    classes = "|".join(each.__name__ for each in OBJECTIVES.values())
    names = "|".join(OBJECTIVES)
    asking = [
        rf"\b({classes})\b",
        rf"(==|!=|objective(\.name)? (not )?in) [(\[{{]?'({names})'",
        rf"'({names})' (==|!=)",
        r"\b(isinstance|type)\([\w.]*objective\b",
        r"\binstance\.wavelengths\b",
    ]
    for module, path in FILES.items():
        if not module.removeprefix("rwa_bench.").startswith(free):
            found = re.search("|".join(asking), ast.unparse(ast.parse(path.read_text("utf-8"))))
            assert not found, f"{module}: {found[0]}"


def test_the_parts_of_a_package_import_only_downwards():
    above = {
        "campaign.storage": ("campaign.execution", "campaign.tables"),
        "campaign.execution": ("campaign.tables",),
        "campaign.tables": ("campaign.execution",),
        "methods.built_in": ("methods.users",),
        "methods.users": ("methods.built_in",),
        "models.bounds": ("models.exact", "models.solvers"),
        "models.solvers": ("models.exact", "models.bounds"),
    }
    for module, imported in our_imports().items():
        forbidden = above.get(".".join(module.split(".")[1:3]), ())
        assert not [name for name in imported if name.removeprefix("rwa_bench.").startswith(forbidden)], module


def test_only_one_file_uses_what_numba_does_not_promise():
    private = r"numba\.(core|cpython|np|misc|config)\b|_nrt|_wrapper\b|context\.(make_array|get_dummy)"
    users = [module for module, path in FILES.items() if re.search(private, path.read_text("utf-8"))]
    assert users == ["rwa_bench.runtime.numba_internals"]


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    assert {module.rpartition(".")[0] for module in our_imports()} - {""} <= set(listed)


def test_the_checkers_share_nothing_with_any_solver():
    imports = our_imports()
    checkers = (
        "solution_checker",
        "bound_checker",
        "price_checker",
        "weight_checker",
        "weighted_routes",
        "lightpath_rules",
    )
    plain = {
        "instances.demand",
        "instances.exact_times",
        "instances.periods",
        "instances.reach",
        "runtime.errors",
        "runtime.collector",
        "instances.lengths",
        "instances.network",
        "instances.objectives.objective",
        "instances.problem",
        "instances.results",
        "instances.values",
        *(f"instances.checking.{name}" for name in checkers),
    }
    for checker in checkers:
        assert {name.partition(".")[2] for name in imports[f"rwa_bench.instances.checking.{checker}"]} <= plain


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = [*project["dependencies"], *chain(*project["optional-dependencies"].values())]
    declared = {name.lower() for requirement in requirements for name in re.findall(r"[\w-]+", requirement)}
    distributions = metadata.packages_distributions()
    for path in FILES.values():
        for name in re.findall(r"^ *(?:from (\w+)[\w.]* import|import (\w+))", path.read_text("utf-8"), re.MULTILINE):
            if (module := "".join(name)) not in (*sys.stdlib_module_names, "rwa_bench"):
                assert {each.lower() for each in distributions.get(module, [module])} & declared, (path, module)


def test_every_benchmark_can_be_imported():
    """They use internal modules, and nothing else runs them."""
    scripts = ", ".join(path.stem for path in (ROOT / "benchmarks").glob("*.py"))
    subprocess.run([sys.executable, "-c", f"import {scripts}"], cwd=ROOT / "benchmarks", check=True)
