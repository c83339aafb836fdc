"""Functions that another process cannot import, such as those of a notebook. They travel pickled, with their code."""

import dis
import functools
import hashlib
import inspect
import pickle
import pkgutil
import re
import sys
import types
import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, is_dataclass
from itertools import chain
from typing import Any

import cloudpickle

from rwa_bench.runtime.errors import InputError

_HASH_PREFIX = "2:"
_MOST_ROUNDS = 24
"""Keeps the time linear. Every value counts at any depth; only a swap between look-alikes in a set can need more."""
_LONG_BYTES = 200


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
    try:
        vertices = _ObjectGraph().reached_from(function)
    except RecursionError:
        raise InputError("a method refers to tuples that are nested too deeply; use lists") from None
    # The members of a set have no position, so only what they link to tells them apart: one link further each round.
    for _ in range(_MOST_ROUNDS):
        distinct = len({vertex.name for vertex in vertices})
        names = [_joined(each.name, [link.name for link in each.links], each.is_set) for each in vertices]
        for vertex, name in zip(vertices, names, strict=True):
            vertex.name = name
        if len(set(names)) in (distinct, len(names)):
            break
    return _HASH_PREFIX + _joined("", names, is_set=True)


def is_comparable(stored_hash: str | None) -> bool:
    """Whether `code_hash` made it. Up to version 1.2, hashes were made in another way and had no prefix."""
    return str(stored_hash).startswith(_HASH_PREFIX)


@dataclass(eq=False, slots=True)
class _Vertex:
    """An object that is no constant."""

    value: Any
    name: str = ""
    links: list["_Vertex"] = field(default_factory=list)

    @property
    def is_set(self) -> bool:
        return type(self.value) in (set, frozenset)


class _ObjectGraph:
    """Each object is visited once. A pickler would do that too, but by recursion, and in the order that sets have."""

    def __init__(self) -> None:
        self._constants: dict[int, tuple[Any, str | None]] = {}
        """By id. Holding the object keeps its id from being used again."""

    def reached_from(self, root: Any) -> list[_Vertex]:
        """Breadth first. Each is named by its constants, and by its positions in the objects of the level before."""
        vertices = {id(root): _Vertex(root)}
        level: dict[_Vertex, list[str]] = {vertices[id(root)]: []}
        while level:
            contents = {vertex: list(_contents(vertex.value)) for vertex in level}
            for vertex, places in level.items():
                constants = [self._constant(part) or "link" for part in contents[vertex]]
                vertex.name = _joined(_joined(type(vertex.value).__name__, places, True), constants, vertex.is_set)
            level = {}
            for vertex, parts in contents.items():
                for position, part in enumerate(each for each in parts if not self._constant(each)):
                    if not (link := vertices.get(id(part))):
                        link = vertices[id(part)] = _Vertex(part)
                        level[link] = []
                    if link in level:
                        level[link].append(vertex.name if vertex.is_set else f"{vertex.name}[{position}]")
                    vertex.links.append(link)
        return list(vertices.values())

    def _constant(self, value: Any) -> str | None:
        """The text of a value whose identity does not matter: Python shares equal constants as it sees fit."""
        if type(value) in (str, bytes, bool, float, complex, types.NoneType):
            return repr(value) if sys.getsizeof(value) < _LONG_BYTES else self._remembered(value)
        return hex(value) if type(value) is int else self._remembered(value)

    def _remembered(self, value: Any) -> str | None:
        if id(value) not in self._constants:
            text = _imported_as(value)
            if type(value) in (str, bytes):
                text = _sha256(repr(value))
            elif type(value) in (tuple, frozenset, types.CodeType):
                parts = [self._constant(part) or "" for part in _contents(value)]
                text = _joined(type(value).__name__, parts, type(value) is frozenset) if all(parts) else None
            self._constants[id(value)] = value, text
        return self._constants[id(value)][1]


def _imported_as(value: Any) -> str | None:
    """A name is enough for what the other process imports, since the file is watched when it is loaded."""
    if isinstance(value, types.ModuleType):
        return f"module {value.__name__}" if value.__name__ == "__main__" or _is_importable(value.__name__) else None
    if isinstance(value, type | types.FunctionType) and (name := importable_name(value)):
        return re.sub(r"^rwa_bench\..*:", "rwa_bench:", name)  # our own modules may move between releases
    return None


def _contents(value: Any) -> Iterable[Any]:
    if type(value) in (list, tuple, set, frozenset):
        return list(value)
    if type(value) is dict:
        return chain.from_iterable(value.items())
    if isinstance(value, set | frozenset | weakref.WeakSet):  # pickle would list the members in their present order
        return type(value), set(value), None if isinstance(value, weakref.WeakSet) else value.__getstate__()
    if isinstance(value, types.CodeType):  # not its file or line, which change with each run of a notebook's cell
        arguments = value.co_argcount, value.co_kwonlyargcount, value.co_varnames
        return value.co_code, value.co_exceptiontable, value.co_consts, value.co_names, arguments
    if isinstance(value, types.FunctionType):
        used = {name: value.__globals__[name] for name in sorted(_globals_read(value.__code__) & {*value.__globals__})}
        cells = [cell.cell_contents for cell in value.__closure__ or () if cell != types.CellType()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, cells, used, vars(value)
    if isinstance(value, type | types.ModuleType):
        # Names such as __slotnames__ and _value2member_map_ are Python's own, and it fills them as it goes.
        members = {name: each for name, each in vars(value).items() if callable(each) or not name[0] == name[-1] == "_"}
        return value.__name__, getattr(value, "__bases__", None), members
    return _pickled_parts(value)


def _pickled_parts(value: Any) -> Iterable[Any]:
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    wraps_another = not reducer and "__wrapped__" in getattr(value, "__dict__", ())
    if wraps_another and not isinstance(value, functools.partial) and importable_name(type(value)):
        return [value.__wrapped__]  # the pickle of a cache has only a name, and that of numba's wrapper a random id
    try:
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    except (TypeError, pickle.PickleError):
        return ()
    if isinstance(reduced, str):
        return getattr(value, "__module__", None), reduced
    state = _without_caches(type(value), reduced[2]) if len(reduced) > 2 else None
    return *reduced[:2], state, *(list(each or ()) for each in reduced[3:5])


def _without_caches(kind: type, state: Any) -> Any:
    """What an instance or a networkx graph has worked out so far depends on which cells were run."""
    if type(state) is not dict or kind.__module__ == "__main__":
        return state
    if kind.__module__.startswith("rwa_bench.") and is_dataclass(kind):
        return {each.name: state.get(each.name) for each in fields(kind)}
    cached = {
        name for base in kind.__mro__ for name, each in vars(base).items() if type(each) is functools.cached_property
    }
    return {name: each for name, each in state.items() if name not in cached} if cached else state


def _globals_read(code: types.CodeType) -> set[str]:
    """Not its `co_names`, which would take the attribute in `run.seed` for a global `seed`."""
    own = {step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return own.union(*(_globals_read(inner) for inner in code.co_consts if isinstance(inner, types.CodeType)))


def _joined(head: str, parts: list[str], is_set: bool) -> str:
    return _sha256(f"{head}({','.join(sorted(parts) if is_set else parts)})")


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
