"""Load or compile what a method needs, so that no run is timed with that."""

from collections.abc import Callable
from functools import partial

from rwa_bench.instances.bundled import instance_files
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.objectives import Objective
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read_instance
from rwa_bench.methods.choice import Choice, choose, resolve
from rwa_bench.methods.run import Run
from rwa_bench.methods.table import POST_OPTIMIZATION
from rwa_bench.runs.short_routes import warm_up_shortening
from rwa_bench.runtime import clock
from rwa_bench.runtime.budget import Budget

# Its optimum is above its flow bound and its LP needs new columns, so every kernel runs.
_INSTANCE = "above-bound-ring7-12"
_WAVELENGTHS = 4

_Action = Callable[[Instance], None]
_warmed_up: set[str] = set()


def warm_up(choice: Choice, objective: Objective, shortening: bool = False) -> None:
    if choice.post_optimized:
        with clock.paused():
            warm_up(choose(POST_OPTIMIZATION), objective)
    if steps := choice.method.warm_up:
        _once(choice.name, objective, partial(_short_run, choice.name, steps.iterations), *map(_calling, steps.then))
    if shortening:
        _once("shortening", objective, None, warm_up_shortening)
    load_solver(choice)


def _short_run(name: str, iterations: int | None, instance: Instance) -> None:
    choose(name)(instance, Run(1, Budget(), iterations))


def _calling(function: str) -> _Action:
    return lambda instance: resolve(function)(instance)


def _once(part: str, objective: Objective, always: _Action | None, *to_compile: _Action) -> None:
    """Loading a compiled kernel stops the clock by itself. Compiling does too, but would pass for a hung run."""
    if (name := f"{part}-{objective.name}") not in _warmed_up:
        with clock.paused():
            from rwa_bench.runtime.compilation import compiling_once

            with compiling_once(name) as is_first:
                for action in filter(None, (always, *(to_compile if is_first else ()))):
                    action(
                        read_instance(
                            instance_files()[_INSTANCE], ReadOptions(wavelengths=objective.available and _WAVELENGTHS)
                        )
                    )
        _warmed_up.add(name)


def load_solver(choice: Choice) -> None:
    if choice.method.load_solver:
        resolve(choice.method.load_solver)(**choice.parameters)
