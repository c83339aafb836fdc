"""A method as the user names it: `gr+[layers=10]`, `my_module:my_function`, or that with a `+`."""

import inspect
import math
import pkgutil
import re
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from rwa_bench.instances.problem import Instance
from rwa_bench.methods import user_functions
from rwa_bench.methods.method import Method
from rwa_bench.methods.run import Outcome, Request, Run
from rwa_bench.methods.table import METHODS
from rwa_bench.runtime.errors import InputError, quoted, suggestion
from rwa_bench.runtime.settings import parse_seconds


@dataclass(frozen=True)
class Choice:
    """A method with its parameters."""

    label: str
    """As it appears in results."""
    name: str
    method: Method
    parameters: Mapping[str, Any]
    post_optimized: bool = False
    time_limit: float | None = None
    iterations: int | None = None
    """Limits of its own, which override the run's."""

    def __call__(self, instance: Instance, run: Run) -> Outcome:
        outcome: Outcome = resolve(self.method.function)(instance, run, **self.parameters)
        return outcome

    @property
    def gets_time_of(self) -> str | None:
        """The method whose CPU time it gets in a campaign, unless it has been given any parameter of its own."""
        return None if self.parameters or self.time_limit or self.iterations else self.method.equal_time_to

    def limited(self, request: Request) -> Request:
        """The request with the limits that hold for this method."""
        time_limit, iterations = self.time_limit or request.time_limit, self.iterations or request.iterations
        if time_limit is None and iterations is None:
            time_limit = self.method.default_time_limit
        return replace(request, time_limit=time_limit, iterations=iterations)


def resolve(function: str | Callable[..., Any]) -> Callable[..., Any]:
    """A function that a method's entry names."""
    return pkgutil.resolve_name(f"rwa_bench.methods.{function}") if isinstance(function, str) else function


def split_methods(text: str) -> list[str]:
    """At the commas outside brackets."""
    return [name.strip() for name in re.split(r",(?![^\[]*\])", text) if name.strip()]


def choose(method: str | Callable[..., Any]) -> Choice:
    if callable(method):
        label = f"{getattr(method, '__module__', '')}:{getattr(method, '__qualname__', type(method).__name__)}"
        return Choice(label, label, user_functions.entry_for(method, label), {})
    parts = isinstance(method, str) and re.fullmatch(r"\s*([^\[\]]+?)\s*(?:\[([^\[\]]*)\])?\s*", method)
    if not parts:
        raise InputError(f"method {quoted(method)}: expected a name, then any parameters as in gr+[layers=10]")
    name = parts[1].lower() if parts[1].lower() in METHODS else parts[1].replace(".py:", ":")
    pairs = [item.partition("=") for item in (parts[2] or "").split(",") if item.strip()]
    texts = {key.strip(): value.strip() for key, _, value in pairs}
    if len(texts) < len(pairs) or not all(texts.values()):
        raise InputError(f"method {quoted(method)}: give each parameter once, as name=value")
    label = name + (f"[{','.join(f'{key}={value}' for key, value in texts.items())}]" if texts else "")
    try:
        time_limit = parse_seconds(texts.pop("time_limit"), "time_limit") if "time_limit" in texts else None
        iterations = _typed("iterations", texts.pop("iterations"), int) if "iterations" in texts else None
        if iterations == 0:
            raise InputError("iterations must be at least 1")
        choice = _built_in(label, name, texts) if name in METHODS else None
    except InputError as error:
        raise InputError(f"method {quoted(label)}: {error}") from None
    return replace(choice or _users(label, name, texts), time_limit=time_limit, iterations=iterations)


def _built_in(label: str, name: str, texts: dict[str, str]) -> Choice:
    function = resolve(METHODS[name].function)
    hints = typing.get_type_hints(function)
    known = [key for key, value in inspect.signature(function).parameters.items() if value.kind == value.KEYWORD_ONLY]
    if unknown := sorted(texts.keys() - set(known)):
        raise InputError(f"no parameter {quoted(unknown[0])}; it has {', '.join([*known, 'time_limit', 'iterations'])}")
    return Choice(label, name, METHODS[name], {key: _typed(key, text, hints[key]) for key, text in texts.items()})


def _typed(key: str, text: str, hint: Any) -> Any:
    if typing.get_origin(hint) is Literal:
        if text not in typing.get_args(hint):
            raise InputError(f"{key} must be {' or '.join(typing.get_args(hint))}, not {quoted(text)}")
    elif hint is float:
        return parse_seconds(text, key)
    elif hint is not str:
        if not re.fullmatch("[0-9]{1,18}", text):
            raise InputError(f"{key} must be a whole number from 0, not {quoted(text)}")
        return int(text)
    return text


def _users(label: str, name: str, texts: dict[str, str]) -> Choice:
    bare = name.removesuffix("+")
    target = bare if ":" in bare else user_functions.registered().get(bare)
    if target is None:
        known = [*METHODS, *user_functions.registered()]
        raise InputError(
            f"unknown method {quoted(name)}{suggestion(name, known)}; use {', '.join(known)} or module:function"
        )
    function, parameters = user_functions.load(target), {key: _guessed(text) for key, text in texts.items()}
    user_functions.check_signature(function, parameters, label)
    return Choice(label, name, user_functions.entry_for(function, target), parameters, post_optimized=bare != name)


def _guessed(text: str) -> object:
    for kind in (int, float):
        try:
            if math.isfinite(number := kind(text)):
                return number
        except (ValueError, OverflowError):
            continue
    return {"true": True, "false": False}.get(text.lower(), text)
