"""All that we use of numba beyond its documented interface. No other file may.

An upgrade of numba can break any of it. tests/runtime/test_numba_internals.py then says which part, and
pyproject.toml has the newest version that was tried.
"""

import io
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import cgutils, codegen, compiler, compiler_machinery, ir, lowering, typed_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.cpython.unsafe import numbers
from numba.extending import models, register_model


def _pass_our_tuples_whole(tuple_type: type, usual_model: type) -> None:
    """numba takes a tuple apart for each call, down to its arrays' strides, and the callee puts it together again.

    For the kernels' nested tuples, that would be most of the code to compile. The user's own tuples stay as they are.
    """

    class WholeModel(usual_model):  # type: ignore[misc]
        def get_argument_type(self) -> Any:
            return self.get_value_type()

        def as_argument(self, builder: Any, value: Any) -> Any:
            return value

        from_argument = as_argument

    @register_model(tuple_type)  # type: ignore[untyped-decorator]
    def model_for(manager: Any, named_tuple: Any) -> Any:
        is_ours = named_tuple.instance_class.__module__.startswith("rwa_bench.")
        return (WholeModel if is_ours else usual_model)(manager, named_tuple)


_pass_our_tuples_whole(numba.types.NamedTuple, models.TupleModel)
_pass_our_tuples_whole(numba.types.NamedUniTuple, models.UniTupleModel)


class _Lower(lowering.Lower):  # type: ignore[misc]
    """A variable that is set only once, in the first block, gets no place on the stack.

    The arguments are such variables. Each use of one would load the whole tuple, and LLVM is slow to undo that.
    """

    def _find_singly_assigned_variable(self) -> None:
        super()._find_singly_assigned_variable()
        assigned = {
            label: [each.target.name for each in block.find_insts(ir.Assign)] for label, block in self.blocks.items()
        }
        counts = Counter(name for names in assigned.values() for name in names)
        self._singly_assigned_vars |= {name for name in assigned[min(assigned)] if counts[name] == 1}


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "rwa_bench_lowering"
    lowering_class = _Lower


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Optimised once. numba's two earlier rounds are there to remove reference counting, and kernels have none."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_unrolling = False  # our loops are short, and their copies would take long to compile
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _PartLibrary(_KernelLibrary):
    """Of a function that exists only within its callers. They optimise it and make its machine code."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in ((self._shared_module, "linkonce_odr"), (self._final_module, "available_externally")):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
                    function.linkage = linkage


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_Lowering if each is typed_passes.NativeLowering else each, name) for each, name in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        library = _PartLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = library(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        return super().compile_extra(function)


WITHOUT_RUNTIME: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
"""Options of `njit`: no reference counting, and so no allocation; no entry point for C."""
ALWAYS_INLINED = {"forceinline": True, "no_cpython_wrapper": True}
"""Options of `njit`: LLVM inlines it into its callers, and Python cannot call it."""
# Older versions, which have other pass managers, compile as they always do.
QUICKLY_COMPILED = {"pipeline_class": _Compiler} if numba.version_info.short >= (0, 68) else {}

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


@contextmanager
def jit_enabled() -> Iterator[None]:
    """Set NUMBA_DISABLE_JIT aside within the block. The user's own functions stay uncompiled.

    Needed for compiling as well as for decorating, since numba decorates its own helpers when a kernel first uses them.
    """
    with global_compiler_lock:  # the setting is shared by all threads
        users_choice, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = users_choice


def end_cache_files_with(dispatcher: Any, trailer: Callable[[bytes], bytes]) -> None:
    """Append `trailer(content)` to each file that numba caches. The files are pickles, so numba ignores the trailer."""
    files = dispatcher._cache._cache_file
    open_atomically = files._open_for_write

    @contextmanager
    def open_for_write(path: str) -> Iterator[io.BytesIO]:
        yield (buffer := io.BytesIO())
        with open_atomically(path) as file:
            file.write((content := buffer.getvalue()) + trailer(content))

    files._open_for_write = open_for_write


def cache_entries(folder: Path) -> list[list[Path]]:
    """For each cached function, its index and its files of machine code."""
    by_function: dict[tuple[Path, str], list[Path]] = {}
    for path in folder.glob("*/*.nb[ic]"):
        name = path.stem if path.suffix == ".nbi" else path.stem.rpartition(".")[0]
        by_function.setdefault((path.parent, name), []).append(path)
    return list(by_function.values())


def load_lightly(
    dispatcher: Any,
    around: Callable[[], AbstractContextManager[object]],
    while_compiling: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Load or compile each version of a function within the first context, and compile it within the second too.

    It is loaded without preparing to compile: numba would first import all that it can compile, which takes about as
    long again as importing numba itself.
    """
    cache, compile_for, call = dispatcher._cache, dispatcher._compile_for_args, threading.local()

    def load(signature: Any, context: Any) -> Any:
        with cache._guard_against_spurious_io_errors():
            found = cache._load_overload(signature, context)
        if found is None and (contexts := vars(call).pop("contexts", None)):
            contexts.enter_context(while_compiling())
            return load(signature, context)  # another process may have finished it meanwhile
        return found

    def load_or_compile(*arguments: Any) -> Any:
        numba.config.reload_config()  # else compiling would, and might bring NUMBA_DISABLE_JIT back
        with around(), jit_enabled(), ExitStack() as call.contexts:
            try:
                return compile_for(*arguments)
            finally:
                vars(call).pop("contexts", None)

    dispatcher._compile_for_args = load_or_compile
    if dispatcher.stats.cache_path:
        cache.load_overload = load


def ignore_literals(dispatcher: Any) -> None:
    """Stop numba from compiling the function again for each constant argument.

    After inlining, LLVM sees the constants anyway.
    """
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )


def users_cache_folder() -> str:
    """NUMBA_CACHE_DIR, or nothing."""
    return str(numba.config.CACHE_DIR)


def llvm_function(builder: Any, signature: Any, name: str) -> Any:
    """In an intrinsic: the declaration of one of LLVM's own functions."""
    return cgutils.get_or_insert_function(builder.module, signature, name)


def array_data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    """In an intrinsic: the pointer to an array's first element."""
    return context.make_array(array_type)(context, builder, array).data


def no_value(context: Any) -> Any:
    """In an intrinsic: what to return for None."""
    return context.get_dummy_value()
