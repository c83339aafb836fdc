"""If one of these fails after an upgrade, numba has changed something that it never promised to keep.

Mend rwa_bench/runtime/numba_internals.py, then raise the upper limit on numba in pyproject.toml.
"""

import contextlib
import importlib.util
import re
from collections import namedtuple

import numba
import numpy as np
import pytest

from rwa_bench.heuristics.search.vectors import LANES, everywhere, load, lowest, plus, store
from rwa_bench.runtime import numba_internals


def compiled(part, function, *arguments, **options):
    try:
        return numba.njit(function, **options)(*arguments)
    except Exception as error:
        pytest.fail(f"numba {numba.__version__} no longer supports {part} of numba_internals.py: {error}")


def test_a_kernel_can_do_without_the_runtime():
    assert compiled("WITHOUT_RUNTIME", lambda a: a[1], np.arange(3), **numba_internals.WITHOUT_RUNTIME) == 1
    with pytest.raises(Exception, match="NRT"):  # else the option is ignored, and the kernels are far slower
        numba.njit(lambda: np.zeros(3)[0], **numba_internals.WITHOUT_RUNTIME)()


def test_a_part_of_a_kernel_can_be_inlined():
    double = numba.njit(lambda x: 2 * x, **numba_internals.ALWAYS_INLINED)
    assert compiled("ALWAYS_INLINED", lambda x: double(x), 4) == 8


def test_trailing_zeros():
    trailing_zeros = numba_internals.trailing_zeros
    assert compiled("trailing_zeros", lambda x: trailing_zeros(x), 40) == 3


def test_intrinsics_reach_arrays_and_llvm():
    def add_and_find_least(table):
        store(table, 1, plus(load(table, 0), everywhere(65_000)))
        return lowest(load(table, 1))

    table = np.arange(500, 500 + 2 * LANES, dtype=np.uint16).reshape(2, LANES)
    assert compiled("array_data, llvm_function or no_value", add_and_find_least, table) == 65_500
    assert table[1, -1] == 65_535


def test_the_cache_goes_where_we_say(write, tmp_path):
    spec = importlib.util.spec_from_file_location("tiny_kernel", write("tiny_kernel.py", "def one(): return 1"))
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    with numba_internals.caching_in(tmp_path / "cache"):
        one = numba.njit(module.one, cache=True)
    assert one() == 1
    assert list((tmp_path / "cache").rglob("*.nbi")), f"numba {numba.__version__} ignores caching_in"


def test_loading_and_compiling_happen_within_our_context(write, tmp_path):
    spec = importlib.util.spec_from_file_location("small_kernel", write("small_kernel.py", "def two(x): return 2 * x"))
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    entered, compiling = [], []
    for hits in (0, 1):
        with numba_internals.caching_in(tmp_path / "cache"):
            two = numba.njit(module.two, cache=True)
        numba_internals.load_lightly(
            two, lambda: contextlib.nullcontext(entered.append(1)), lambda: contextlib.nullcontext(compiling.append(1))
        )
        assert (two(4), two(5)) == (8, 10)
        assert (len(entered), two.stats.cache_hits.total()) == (hits + 1, hits), "load_lightly no longer works"
        assert compiling == [1]


def test_kernels_and_their_parts_compile_in_one_round():
    quickly = numba_internals.QUICKLY_COMPILED
    double = numba.njit(lambda x: 2 * x, **numba_internals.ALWAYS_INLINED, **quickly)
    assert compiled("QUICKLY_COMPILED", lambda x: double(x) + double(1), 4, **quickly) == 10


def test_a_part_is_compiled_once_for_all_constants():
    double = numba.njit(lambda x: 2 * x, **numba_internals.ALWAYS_INLINED)
    numba_internals.ignore_literals(double)
    assert compiled("ignore_literals", lambda x: double(x) + double(1) + double(2), 4) == 14
    assert len(double.overloads) == 1


def llvm_arguments(function):
    (signature,) = function.signatures
    compiled = function.overloads[signature]
    return len(compiled.target_context.call_conv.get_function_type(numba.none, signature).args)


@pytest.mark.parametrize("second", [np.arange(3), np.arange(3.0)])
def test_our_tuples_are_passed_whole_and_the_users_are_not(second):
    counts = []
    for module in ("rwa_bench.heuristics.example", "my_heuristic"):
        pair = namedtuple("Pair", "first second", module=module)(np.arange(5, 8), second)
        add = numba.njit(lambda pair: pair.first[1] + pair.second[2])
        assert add(pair) == 8
        counts.append(llvm_arguments(add))
    assert counts[1] - counts[0] == 13, "_pass_our_tuples_whole no longer works"  # each array has seven parts


@pytest.mark.skipif(not numba_internals.QUICKLY_COMPILED, reason="this numba compiles as it always does")
def test_only_the_variables_that_change_are_on_the_stack(monkeypatch):
    def sum_of_steps(values, limit, total):
        step = limit // 2
        for value in values:
            if value < limit:
                total += step
            limit -= 1
        return total

    on_stack, allocate = set(), numba_internals._Lower.alloca
    monkeypatch.setattr(
        numba_internals._Lower, "alloca", lambda self, name, kind: on_stack.add(name) or allocate(self, name, kind)
    )
    options, values = numba_internals.WITHOUT_RUNTIME | numba_internals.QUICKLY_COMPILED, np.array([3, 9, 1, 7, 2])
    assert compiled("_Lower", sum_of_steps, values, 9, 100, **options) == sum_of_steps(values, 9, 100) == 112
    assert any(re.match(r"total\b", name) for name in on_stack)
    assert "step" not in on_stack
