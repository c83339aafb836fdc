"""Users' own heuristics: 'module:function', or an entry point in the group rwa_bench.methods."""

import importlib
import importlib.util
import inspect
import logging
import operator
import os
import pkgutil
import random
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib.machinery import PathFinder
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from rwa_bench.instances.constraints import EVERY_CONSTRAINT
from rwa_bench.instances.objectives.table import OBJECTIVES
from rwa_bench.instances.paths import links_between, links_of_path
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.methods.method import Method, UserCode
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.methods.users.online_functions import is_online
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.errors import CheckError, InputError, quoted


def registered() -> dict[str, str]:
    """The 'module:function' of each installed entry point."""
    return {point.name: point.value for point in entry_points(group="rwa_bench.methods")}


def load(target: str) -> Callable[..., Any]:
    """Import it, from the current folder first. The folder stays last on the path, where it hides nothing."""
    folder = os.getcwd()
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    try:
        function: Callable[..., Any] = pkgutil.resolve_name(target)
    except (Exception, SystemExit) as error:
        logging.getLogger("rwa_bench").debug("%s", traceback_of(error))
        raise InputError(f"method {quoted(target)} cannot be loaded from {folder}: {describe(error)}") from None
    finally:
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)
    if not callable(function):
        raise InputError(f"method {quoted(target)} is not a function")
    return function


def name_of(function: Callable[..., Any]) -> str:
    return f"{getattr(function, '__module__', '')}:{getattr(function, '__qualname__', type(function).__name__)}"


def entry_for(function: Callable[..., Any], target: str) -> Method:
    """The entry of a user's function, which is known as `target`."""
    importlib.import_module("numpy.random")  # now, so that its first run is not timed with that

    call = _call_online if (online := is_online(function)) else _call
    if online:
        importlib.import_module("rwa_bench.methods.users.online_loop")

    def as_method(instance: Instance, run: Run, /, **parameters: Any) -> Outcome:
        # A heuristic that draws from the global generators repeats too.
        random.seed(run.seed)
        sys.modules["numpy.random"].seed(run.seed % 2**32)
        return Outcome(call(function, instance, run, parameters))

    return Method(
        as_method,
        target,
        takes_start=not online,
        takes_target=not online,
        is_online=online,
        objectives=OBJECTIVES,
        constraints=EVERY_CONSTRAINT,
        warm_up=None,
        starts_processes=True,
        user_code=_code_of(target.partition(":")[0]),
    )


def root_of(module: str) -> Path:
    """The folder that holds a module or its outermost package, found without importing either."""
    top = module.partition(".")[0]
    try:
        spec = PathFinder.find_spec(top, [os.getcwd(), *sys.path]) or importlib.util.find_spec(top)
    except ValueError:  # a module that was made in memory
        spec = None
    place = spec and (next(iter(spec.submodule_search_locations or ()), None) or spec.origin)
    return Path(os.path.abspath(place)).parent if place else Path.cwd()


def _code_of(module: str) -> UserCode:
    if not (name := getattr(sys.modules.get(module), "__file__", None)):
        return UserCode(module, None, Path.cwd())
    return UserCode(module, Path(os.path.abspath(name)), Path.cwd() if module == "__main__" else root_of(module))


def traceback_of(error: BaseException) -> str:
    return "".join(traceback.format_exception(error)).rstrip()


def describe(error: BaseException) -> str:
    """The exception, and the innermost line that is not Python's own."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__)[1:] if not frame.filename.startswith("<")]
    frames = [frame for frame in frames if Path(frame.filename).name not in ("pkgutil.py", "__init__.py")]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


def check_signature(function: Callable[..., Any], parameters: Mapping[str, Any]) -> None:
    try:
        if is_online(function):
            inspect.signature(function).bind(None, None, **parameters)
        else:
            _arguments_for(function, None, Run(1, Budget()), parameters)
    except (TypeError, ValueError) as error:
        arguments = "request, state" if is_online(function) else "instance, run"
        raise InputError(f"it must take ({arguments}) and its parameters: {error}") from None


def _arguments_for(function: Callable[..., Any], instance: object, run: Any, parameters: Mapping[str, Any]) -> Any:
    """Bind `f(instance)`, `f(instance, run)` or `f(instance, seed)`. Raises TypeError if it takes none of these."""
    signature = inspect.signature(function)
    second = [*signature.parameters.values(), None, None][1]
    if "seed" in signature.parameters and "run" not in signature.parameters:
        return signature.bind(instance, **{"seed": run.seed, **parameters})
    wants_run = second and second.kind != second.KEYWORD_ONLY and second.name not in parameters
    if second and wants_run and (second.default is second.empty or second.name == "run"):
        return signature.bind(instance, *([] if second.kind == second.VAR_KEYWORD else [run]), **parameters)
    return signature.bind(instance, **parameters)


def _call(function: Callable[..., Any], instance: Instance, run: Run, parameters: Mapping[str, Any]) -> Solution | None:
    bound = _arguments_for(function, instance, run, parameters)
    returned = function(*bound.args, **bound.kwargs)
    returned = getattr(returned, "lightpaths", returned)  # a Result, from a heuristic built on solve()
    return None if returned is None else as_solution(instance, returned)


def _call_online(
    function: Callable[..., Any], instance: Instance, run: Run, parameters: Mapping[str, Any]
) -> Solution | None:
    from rwa_bench.methods.users.online_loop import answer_in_turn  # NumPy would slow down every command's start

    return answer_in_turn(partial(function, **parameters) if parameters else function, instance, run)


def as_solution(instance: Instance, returned: Iterable[Any]) -> Solution:
    """From a (wavelength, route) per demand, where a route is link positions or node names. None rejects it."""
    try:
        if isinstance(returned, str):
            raise TypeError("it is text")
        if len(pairs := list(returned)) != len(instance.demands):
            raise CheckError(f"{len(pairs)} lightpaths for {len(instance.demands)} demands")
        between = links_between(instance.network, instance.links_down)

        def lightpath(demand: Demand, wavelength: Any, steps: Iterable[Any]) -> Lightpath:
            if (route := list(steps)) and isinstance(route[0], str):
                return Lightpath(operator.index(wavelength), links_of_path(instance.network, between, demand, route))
            return Lightpath(operator.index(wavelength), tuple(map(operator.index, route)))

        return [None if pair is None else lightpath(d, *pair) for d, pair in zip(instance.demands, pairs, strict=True)]
    except InputError as error:
        raise CheckError(str(error)) from None
    except (TypeError, ValueError) as error:
        raise CheckError(f"expected a list with a (wavelength, route) for each demand: {error}") from None
