"""Functions that another process cannot import, such as those of a notebook. They travel pickled, with their code."""

import dis
import functools
import hashlib
import inspect
import pickle
import pkgutil
import sys
import types
from collections.abc import Callable, Set
from typing import Any

import cloudpickle

from rwa_bench.runtime.errors import InputError


def importable_name(function: Callable[..., Any]) -> str | None:
    """The 'module:function' under which another process finds this very function."""
    module, name = getattr(function, "__module__", None), getattr(function, "__qualname__", None)
    if not (module and name and _is_importable(module)):
        return None
    try:
        return f"{module}:{name}" if pkgutil.resolve_name(f"{module}:{name}") is function else None
    except (AttributeError, ValueError, ImportError):
        return None


def _is_importable(module: str) -> bool:
    top = module.partition(".")[0]
    spec = getattr(sys.modules.get(top), "__spec__", None)
    if top == "__main__" or spec is None:
        return False
    return any(finder.find_spec(top, None) for finder in sys.meta_path)


def pickled(function: Callable[..., Any], label: str) -> bytes:
    inner = function.func if isinstance(function, functools.partial) else function
    module = inspect.getmodule(inner)
    by_value = [module] if module and module.__name__ != "__main__" and not _is_importable(module.__name__) else []
    try:
        for each in by_value:
            cloudpickle.register_pickle_by_value(each)
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(f"method {label}: it cannot be sent to another process: {error}") from None
    finally:
        for each in by_value:
            cloudpickle.unregister_pickle_by_value(each)


def code_hash(function: Callable[..., Any]) -> str:
    """Of its code and of all that it refers to. Unlike a hash of its pickle, it is the same after a restart.

    Repeating a stored run cannot replace this: runs that the clock ends do not repeat.
    """
    return _sha256(_described(function, ()))


def _described(value: Any, within: tuple[int, ...]) -> str:
    if isinstance(value, str | bytes | int | float | complex | None):
        return repr(value)
    if id(value) in within:  # it refers to itself
        return f"up {len(within) - within.index(id(value))}"
    if isinstance(value, types.ModuleType):
        parts = [value.__name__]
    elif isinstance(value, type | types.FunctionType) and (name := importable_name(value)):
        parts = [name]  # its file is watched when it is loaded
    else:
        parts = [_described(part, (*within, id(value))) for part in _contents(value)]
    return _sha256(f"{type(value).__name__}({','.join(sorted(parts) if isinstance(value, Set) else parts)})")


def _contents(value: Any) -> Any:
    if isinstance(value, list | tuple | Set | dict):
        return value.items() if isinstance(value, dict) else value
    if isinstance(value, types.CodeType):  # not its file or line, which change with each run of a notebook's cell
        return value.co_code, value.co_consts, value.co_names, value.co_varnames
    if isinstance(value, types.FunctionType):
        used = {name: value.__globals__[name] for name in sorted(_globals_read(value.__code__) & {*value.__globals__})}
        cells = [cell.cell_contents for cell in value.__closure__ or () if cell != types.CellType()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, cells, used
    if isinstance(value, type):
        members = {name: member for name, member in vars(value).items() if callable(member) or name[0] != "_"}
        return value.__qualname__, value.__bases__, members
    if isinstance(value, staticmethod | classmethod | property) or hasattr(value, "__wrapped__"):
        return [getattr(value, "__wrapped__", None) or value.fget]
    try:
        reduced = value.__reduce_ex__(4)
    except (TypeError, pickle.PickleError):
        return ()
    return [reduced] if isinstance(reduced, str) else [*reduced[:3], *(list(each or ()) for each in reduced[3:5])]


def _globals_read(code: types.CodeType) -> set[str]:
    """Not its `co_names`, which would take the attribute in `run.seed` for a global `seed`."""
    own = {step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return own.union(*(_globals_read(inner) for inner in code.co_consts if isinstance(inner, types.CodeType)))


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
