"""Offer an instance's demands to a user's online function, one at a time.

The loop runs for every request, so it keeps to plain lists and buffers. The checker sees the whole solution afterwards.
"""

import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.graphs.arrivals import NEVER, arrivals_of, new_channels
from rwa_bench.instances.checking.lightpath_rules import fault_of
from rwa_bench.instances.paths import links_between, links_of_path
from rwa_bench.instances.problem import FOR_EVER, Demand, Instance
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.instances.routes import Route, ShortestRoutes
from rwa_bench.methods.run import Run, TooLarge
from rwa_bench.methods.users.online_functions import OnlineState
from rwa_bench.runtime.errors import CheckError, InputError, quoted

_REQUESTS_BETWEEN_LOOKS_AT_THE_CLOCK = 16
_MOST_CHANNELS = 100_000_000


def answer_in_turn(function: Callable[[Demand, OnlineState], Any], instance: Instance, run: Run) -> Solution | None:
    """None if the time limit comes before the last request."""
    problem, available, network = problem_of(instance), instance.objective.available or 0, instance.network
    if len(network.links) * available > _MOST_CHANNELS:
        raise TooLarge("its table of free channels would take too much memory")
    channels, reservations = new_channels(problem, available)
    channels.free_from[list(instance.links_down)] = NEVER
    free = np.empty(channels.free_from.shape, bool)
    routes = ShortestRoutes(network, instance.limit, instance.links_down)
    state = OnlineState(free.view(), network, available, run.seed, routes)
    state.free.flags.writeable = False
    free_from, reserved_from, repeated_from = (table.reshape(-1).data for table in channels[:3])
    waiting = list(zip(*(column.tolist() for column in reservations), strict=True))[::-1]
    period, looks_ahead, answers = channels.period, bool(waiting or channels.period), _Answers(instance)
    solution = [instance.pinned.get(demand.id) for demand in instance.demands]
    demands, values, table, budget = instance.demands, instance.demand_values, channels.free_from, run.budget
    for count, (position, first, last) in enumerate(
        zip(*(each.tolist() for each in arrivals_of(problem)), strict=True)
    ):
        if not count % _REQUESTS_BETWEEN_LOOKS_AT_THE_CLOCK and budget.expired:
            return None
        while waiting and waiting[-1][2] <= first:
            link, layer, since, until, next_first = waiting.pop()
            channel = link * available + layer
            free_from[channel], reserved_from[channel] = max(free_from[channel], until + 1), next_first
            if period:
                repeated_from[channel] = min(repeated_from[channel], since + period)
        np.less_equal(table, first, free)
        if looks_ahead:
            free &= np.minimum(channels.reserved_from, channels.repeated_from) > last
        request, state.value = demands[position], values[position]
        if request.end_text == FOR_EVER:  # its stored end would tell when the trace ends
            request = request._replace(end=Decimal("Infinity"))
        if (answer := function(request, state)) is None:
            continue
        wavelength, route = solution[position] = answers.checked(request, answer)
        for link in route:
            channel = link * available + wavelength - 1
            if free_from[channel] > first or (
                looks_ahead and min(reserved_from[channel], repeated_from[channel]) <= last
            ):
                shown = network.shown_link(link)
                raise CheckError(f"request {quoted(request.id)}: wavelength {wavelength} is taken on the link {shown}")
            free_from[channel] = last + 1
            if period:
                repeated_from[channel] = min(repeated_from[channel], first + period)
    return solution


class _Answers:
    """Each different answer for a pair of ends is checked once."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._between = instance, links_between(instance.network, instance.links_down)
        self._known: dict[tuple[str, str, int, Route], Lightpath] = {}

    def checked(self, request: Demand, answer: Any) -> Lightpath:
        try:
            wavelength, steps = answer
            key = request.source, request.target, operator.index(wavelength), tuple(steps)
            if (lightpath := self._known.get(key)) is None:
                lightpath = self._known[key] = self._lightpath(request, *key[2:])
        except InputError as error:
            raise CheckError(str(error)) from None
        except (TypeError, ValueError):
            cause = f"expected None or a (wavelength, route), not {quoted(answer)}"
            raise CheckError(f"request {quoted(request.id)}: {cause}") from None
        return lightpath

    def _lightpath(self, request: Demand, wavelength: int, steps: Iterable[Any]) -> Lightpath:
        instance, route = self._instance, list(steps)
        is_of_nodes = route and isinstance(route[0], str)
        links = (
            links_of_path(instance.network, self._between, request, route)
            if is_of_nodes
            else map(operator.index, route)
        )
        lightpath = Lightpath(wavelength, tuple(links))
        if fault := fault_of(instance, request, lightpath):
            raise CheckError(f"request {quoted(request.id)}: {fault}")
        return lightpath
