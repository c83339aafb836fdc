"""Users' online heuristics: a function that sees one request and the free channels, and answers at once."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from rwa_bench.instances.demand import Demand
from rwa_bench.instances.network import Network
from rwa_bench.instances.results import Cost
from rwa_bench.instances.routes import Route, ShortestRoutes
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.settings import check_whole

if TYPE_CHECKING:
    from rwa_bench.graphs.arrays import Array

_MARK = "_is_rwa_online"

Function = TypeVar("Function", bound=Callable[..., Any])


def online(function: Function) -> Function:
    """Make a heuristic of a function that answers one request at a time. docs/adding-a-heuristic.md describes it.

    Args:
        function: Takes `(request, state)`, and returns a (wavelength, route), or None to reject the request.

    Returns:
        The function, which `solve` and `bench` now call once for each demand, in order of start.
    """
    if not callable(function):
        raise InputError(f"@online takes a function, not {quoted(function)}")
    try:
        setattr(function, _MARK, True)
    except AttributeError:  # a bound method
        return online(functools.wraps(function)(functools.partial(function)))  # type: ignore[return-value]
    return function


def is_online(function: object) -> bool:
    is_marked = getattr(function, _MARK, False) is True
    return is_marked or (isinstance(function, functools.partial) and is_online(function.func))


@dataclass(slots=True)
class OnlineState:
    """What an online function is given beside the request. Nothing in it leads to another demand."""

    free: "Array"
    """`[link, wavelength - 1]`: whether the request could hold that channel for its whole span. It is read-only."""
    network: Network
    wavelengths: int
    seed: int
    _routes: ShortestRoutes
    value: Cost = 1
    """The request's. One of the warm-up shows its value like any other."""
    memory: dict[Any, Any] = field(default_factory=dict)
    """It lasts for one run."""

    def routes(self, request: Demand, k: int) -> tuple[Route, ...]:
        """Its k routes of fewest hops within the reach limit, as positions of links."""
        if type(k) is not int or k < 1:
            check_whole(k, "k")
        return self._routes.between(request.source, request.target, k)
