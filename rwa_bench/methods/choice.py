"""Find the method that a user names: a built-in one, a function of their own, or an outside program."""

import inspect
import math
import pkgutil
import re
import typing
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any, Literal

from rwa_bench.instances.constraints import constraints_of
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reduction import Reduction, reduced
from rwa_bench.instances.results import Bound, PriceCertificate
from rwa_bench.methods.method import Method, Program, Seconds
from rwa_bench.methods.notation import Written, expand_sweep, parse
from rwa_bench.methods.run import Outcome, Request, Run
from rwa_bench.methods.table import METHODS
from rwa_bench.methods.users import programs, user_functions
from rwa_bench.runtime import clock
from rwa_bench.runtime.errors import InputError, quoted, suggestion
from rwa_bench.runtime.settings import parse_seconds

NEEDS_WAVELENGTHS = "an online method needs the number of wavelengths on each fibre; give --wavelengths N --reject"


@dataclass(frozen=True)
class Choice:
    """A method with its parameters."""

    label: str
    """The method's name in results."""
    text: str
    """The method with its parameters, as it would be written without a label."""
    name: str
    """The bare name, without parameters and without a `+` that post-optimizes it."""
    method: Method
    parameters: Mapping[str, Any]
    post_optimized: bool = False
    time_limit: float | None = None
    iterations: int | None = None
    """Limits of its own, which override the run's."""

    def __call__(self, instance: Instance, run: Run) -> Outcome:
        method, objective = self.method, instance.objective
        if unknown := [each for each in constraints_of(instance) if each not in method.constraints]:
            return Outcome(None, skipped=f"it cannot keep to {unknown[0]}")
        if objective.name in method.objectives:
            return self._minimising(instance, run)
        if not (objective.depends_on_routes and instance.for_least_wavelengths.objective.name in method.objectives):
            return Outcome(
                None, skipped=NEEDS_WAVELENGTHS if method.is_online else f"it cannot minimise {objective.the_cost()}"
            )
        # What it learns of W says nothing of this objective.
        silent = replace(run, report=lambda cost: None, target=None)
        return self._minimising(instance.for_least_wavelengths, silent)._replace(bound=None)

    def _minimising(self, instance: Instance, run: Run) -> Outcome:
        function: Callable[..., Outcome] = resolve(self.method.function)
        if not (reduction := self.reduction_of(instance)):
            return function(instance, run, **self.parameters)
        if not reduction.part.demands:
            return Outcome(reduction.solution_of_whole([]), reduction.bound_of_whole(Bound(PriceCertificate(0, 1, ()))))
        on_part = replace(run, start=run.start and reduction.solution_of_part(run.start))
        if reduction.lost:
            on_part = replace(on_part, report=lambda cost: run.report(reduction.cost_in_whole(cost)))
        outcome = function(reduction.part, on_part, **self.parameters)
        lightpaths = outcome.lightpaths and reduction.solution_of_whole(outcome.lightpaths)
        return outcome._replace(lightpaths=lightpaths, bound=outcome.bound and reduction.bound_of_whole(outcome.bound))

    def reduction_of(self, instance: Instance) -> Reduction | None:
        """Only an online method is offered the warm-up. For a user's method, the links keep their positions."""
        return reduced(instance, keeps_warm_up=self.method.is_online, keeps_outages=bool(self.method.user_code))

    @property
    def is_online(self) -> bool:
        """A post-optimization sees all demands."""
        return self.method.is_online and not self.post_optimized

    @property
    def gets_time_of(self) -> str | None:
        """The method whose CPU time it gets in a campaign, unless it has been given any parameter of its own."""
        return None if self.parameters or self.time_limit or self.iterations else self.method.equal_time_to

    def limited(self, request: Request) -> Request:
        """The request with the limits that hold for this method."""
        return with_limits(request, self.time_limit, self.iterations, self.method)


def own_limits(parameters: Mapping[str, str]) -> tuple[float | None, int | None]:
    """The time limit and the iterations among a method's parameters."""
    time_limit = parse_seconds(parameters["time_limit"], "time_limit") if "time_limit" in parameters else None
    iterations = _typed("iterations", parameters["iterations"], int) if "iterations" in parameters else None
    if iterations == 0:
        raise InputError("iterations must be at least 1")
    return time_limit, iterations


def with_limits(request: Request, time_limit: float | None, iterations: int | None, method: Method | None) -> Request:
    """A method's own limits come first, then the request's, and without any the method's default."""
    time_limit, iterations = time_limit or request.time_limit, iterations or request.iterations
    if time_limit is None and iterations is None and method:
        time_limit = method.default_time_limit
    return replace(request, time_limit=time_limit, iterations=iterations)


def resolve(function: str | Callable[..., Any]) -> Callable[..., Any]:
    """A function that a method's entry names."""
    return _imported(function) if isinstance(function, str) else function


@cache
def _imported(function: str) -> Callable[..., Any]:
    with clock.paused():
        found: Callable[..., Any] = pkgutil.resolve_name(f"rwa_bench.methods.built_in.{function}")
    return found


def choose(method: str | Callable[..., Any], outside: Iterable[Program] = ()) -> Choice:
    """One method. `outside` are the programs that it may name."""
    if callable(method):
        name = user_functions.name_of(method)
        return Choice(name, name, name, user_functions.entry_for(method, name), {})
    if len(choices := choose_each(method, outside)) > 1:
        raise InputError(f"method {quoted(method)}: that is a sweep of {len(choices)} methods, which is for bench")
    return choices[0]


def choose_each(text: str, outside: Iterable[Program] = ()) -> list[Choice]:
    """The methods of a sweep; else the one method."""
    by_name = {program.name: program for program in outside}
    return [_choose(written, by_name) for written in expand_sweep(parse(text))]


def _choose(written: Written, outside: Mapping[str, Program]) -> Choice:
    name = written.name.lower() if written.name.lower().rstrip("+") in METHODS else written.name.replace(".py:", ":")
    bare = name if name in METHODS else name.removesuffix("+")
    text, texts = written._replace(name=name).text, dict(written.parameters)
    target = None if bare in METHODS or bare in outside else _target_of(bare, outside)
    function = target and user_functions.load(target)
    try:
        time_limit, iterations = own_limits(texts)
        texts = {key: text for key, text in texts.items() if key not in ("time_limit", "iterations")}
        parameters: Mapping[str, Any]
        if target and function:
            parameters = {key: _guessed(value) for key, value in texts.items()}
            user_functions.check_signature(function, parameters)
            method = user_functions.entry_for(function, target)
        elif bare in outside:
            method, parameters = programs.entry_for(outside[bare], texts), texts
        else:
            method, parameters = METHODS[bare], _typed_parameters(METHODS[bare], texts)
    except InputError as error:
        raise InputError(f"method {quoted(text)}: {error}") from None
    return Choice(written.label or text, text, bare, method, parameters, bare != name, time_limit, iterations)


def _target_of(name: str, outside: Mapping[str, Program]) -> str:
    """The 'module:function' that a name stands for."""
    if target := name if ":" in name else user_functions.registered().get(name):
        return target
    known = [*METHODS, *user_functions.registered(), *outside]
    raise InputError(
        f"unknown method {quoted(name)}{suggestion(name, known)}; use {', '.join(known)}, module:function, "
        "or a name given with --program"
    )


def _typed_parameters(method: Method, texts: dict[str, str]) -> dict[str, Any]:
    function = resolve(method.function)
    hints = typing.get_type_hints(function, include_extras=True)
    known = [key for key, value in inspect.signature(function).parameters.items() if value.kind == value.KEYWORD_ONLY]
    if unknown := sorted(texts.keys() - set(known)):
        raise InputError(f"no parameter {quoted(unknown[0])}; it has {', '.join([*known, 'time_limit', 'iterations'])}")
    return {key: _typed(key, text, hints[key]) for key, text in texts.items()}


def _typed(key: str, text: str, hint: Any) -> Any:
    if typing.get_origin(hint) is Literal:
        if text not in typing.get_args(hint):
            raise InputError(f"{key} must be {' or '.join(typing.get_args(hint))}, not {quoted(text)}")
        return text
    if hint is str:
        return text
    if hint == Seconds:
        return parse_seconds(text, key)
    if hint is float:
        if type(number := _guessed(text)) not in (int, float):
            raise InputError(f"{key} must be a number, not {quoted(text)}")
        return number
    allowed = typing.get_args(hint)[1] if typing.get_origin(hint) is Annotated else None
    if not re.fullmatch("[0-9]{1,18}", text) or (allowed and int(text) not in allowed):
        extent = f"{allowed[0]} to {allowed[-1]}" if allowed else "0"
        raise InputError(f"{key} must be a whole number from {extent}, not {quoted(text)}")
    return int(text)


def _guessed(text: str) -> object:
    for kind in (int, float):
        try:
            if math.isfinite(number := kind(text)):
                return number
        except (ValueError, OverflowError):
            continue
    return {"true": True, "false": False}.get(text.lower(), text)
