import importlib.util
import os
import subprocess
import sys
from functools import cache
from typing import get_args

import pytest

from rwa_bench.methods.built_in import kernel_groups
from rwa_bench.methods.method import KernelGroup
from rwa_bench.runtime import compilation

TINY_KERNELS = """
from rwa_bench.runtime.compilation import kernel
@kernel
def double(x): return 2 * x
@kernel
def triple(x): return 3 * x
"""
DAMAGES = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(4),
    "one bit": lambda content: content[:99] + bytes([content[99] ^ 1]) + content[100:],
}
WITHOUT_JIT = """
import numba, numpy as np
from rwa_bench.runtime.compilation import kernel, signed, view
@view
def tail(array): return array[1:]
@kernel
def least(array): return min(signed(tail(array).argmin()), 5)
print(least(np.array([0, 9, 8])), len(least.overloads), type(numba.njit(lambda: 1)).__name__)
"""


@pytest.fixture
def restart(write, tmp_path, monkeypatch):
    """Define the tiny kernels as a new process would, with a cache of their own."""
    monkeypatch.setattr(compilation, "_cache_bases", lambda: [lambda: tmp_path / "cache"])
    monkeypatch.setattr(compilation, "_kernel_digest", lambda: "digest")
    monkeypatch.setattr(compilation, "_cache_folder", cache(compilation._cache_folder.__wrapped__))
    path = write("tiny.py", TINY_KERNELS)

    def restart():
        compilation._cache_folder.cache_clear()
        spec = importlib.util.spec_from_file_location("tiny", path)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "tiny", module)
        assert (module.double(4), module.double(0.25), module.triple(4)) == (8, 0.5, 12)
        return module.double.stats.cache_misses.total(), module.triple.stats.cache_misses.total()

    return restart


@pytest.mark.parametrize("suffix", [".nbi", ".1.nbc"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_kernel_is_compiled_again(restart, tmp_path, caplog, suffix, damage):
    assert restart() == (2, 1)
    compilation.note_compiled("part")
    (path,) = tmp_path.rglob(f"*double*{suffix}")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert restart() == (2, 0)
    assert not compilation.is_compiled("part")
    compilation.note_compiled("part")
    assert restart() == (0, 0)
    assert compilation.is_compiled("part")
    assert caplog.text.count("damaged kernels") == 1


def test_disabling_the_jit_affects_only_the_users_functions(write, tmp_path):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    printed = subprocess.check_output([sys.executable, write("script.py", WITHOUT_JIT)], env=environment, text=True)
    assert printed.split() == ["1", "1", "function"]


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
