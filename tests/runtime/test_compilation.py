import subprocess
import sys
from typing import get_args

import pytest

from rwa_bench.methods.built_in import kernel_groups
from rwa_bench.methods.method import KernelGroup


def test_the_kernel_cache_changes_with_a_constant_that_a_kernel_imports(copy_of_package, tmp_path):
    defining = copy_of_package / "heuristics" / "search" / "parameters.py"
    for _ in range(2):
        subprocess.run([sys.executable, "-P", "-c", "import rwa_bench.heuristics.greedy"], check=True)
        defining.write_text(defining.read_text("utf-8").replace("HOP_PRICE = ", "HOP_PRICE = 2 * "), "utf-8")
    assert len(list((tmp_path / "cache" / "rwa-bench").iterdir())) == 2


def test_every_group_of_kernels_has_its_function():
    assert all(callable(getattr(kernel_groups, group)) for group in get_args(KernelGroup))


@pytest.mark.parametrize(
    ("group", "kernel"),
    [
        ("search_steps", "heuristics.search.step:make_steps"),
        ("post_optimization", "heuristics.move_down:move_down"),
        ("shortening", "heuristics.shortening.moves:make_moves"),
    ],
)
def test_a_large_group_reaches_its_kernel_without_waiting_for_those_of_gr(group, kernel):
    script = f"""
import pkgutil, rwa_bench
from rwa_bench.methods.built_in import kernel_groups
kernel_groups.{group}(rwa_bench.read_instance("polska-50"))
print(*(len(pkgutil.resolve_name("rwa_bench." + name).overloads) for name in ("{kernel}", "heuristics.greedy:_sweep")))
"""
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True).split() == ["1", "0"]
