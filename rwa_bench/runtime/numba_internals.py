"""All that we use of numba beyond its documented interface. No other file may.

An upgrade of numba can break any of it. tests/runtime/test_numba_internals.py then says which part, and
pyproject.toml has the newest version that was tried.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import numba
from numba.core import cgutils, event
from numba.cpython.unsafe import numbers

WITHOUT_RUNTIME = {"_nrt": False, "no_cfunc_wrapper": True}
"""Options of `njit`: no reference counting, and so no allocation; no entry point for C."""
ALWAYS_INLINED = {"forceinline": True, "no_cpython_wrapper": True}
"""Options of `njit`: LLVM inlines it into its callers, and Python cannot call it."""

trailing_zeros: Callable[[int], int] = numbers.trailing_zeros
"""In a kernel: the position of the lowest bit that is set."""


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """For the functions that are decorated within the block. The user's own keep their folder."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = users_folder


def load_lightly(dispatcher: Any, around: Callable[[], AbstractContextManager[None]]) -> None:
    """Load or compile each version of a function within this context, and load it without preparing to compile.

    numba would first import all that it can compile, which takes about as long again as importing numba itself.
    """
    cache, compile_for = dispatcher._cache, dispatcher._compile_for_args

    def load(signature: Any, context: Any) -> Any:
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    def load_or_compile(*arguments: Any) -> Any:
        with around():
            return compile_for(*arguments)

    dispatcher._compile_for_args = load_or_compile
    if dispatcher.stats.cache_path:
        cache.load_overload = load


def users_cache_folder() -> str:
    """NUMBA_CACHE_DIR, or nothing."""
    return str(numba.config.CACHE_DIR)


def on_compilation(notify: Callable[[str], None]) -> None:
    """Call this with the module of each function that is about to be compiled."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, compilation: Any) -> None:
            notify(compilation.data["dispatcher"].py_func.__module__)

        def on_end(self, compilation: Any) -> None:
            """numba requires this method."""

    event.register("numba:compile", Listener())


def llvm_function(builder: Any, signature: Any, name: str) -> Any:
    """In an intrinsic: the declaration of one of LLVM's own functions."""
    return cgutils.get_or_insert_function(builder.module, signature, name)


def array_data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    """In an intrinsic: the pointer to an array's first element."""
    return context.make_array(array_type)(context, builder, array).data


def no_value(context: Any) -> Any:
    """In an intrinsic: what to return for None."""
    return context.get_dummy_value()
