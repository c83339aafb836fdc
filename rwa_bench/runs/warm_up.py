"""Load or compile what a method needs before its run, on two cores, so that no run is timed with that."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from functools import cache
from itertools import count
from typing import NamedTuple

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
from rwa_bench.runtime.worker import Worker, WorkerError

# Its optimum is above its flow bound and its LP needs new columns, so every kernel runs.
_INSTANCE = "above-bound-ring7-12"
_WAVELENGTHS = 4
_SHORTENING = "shortening"


class Part(NamedTuple):
    """Something to do on that instance, which reaches some kernels."""

    action: str
    """A method's name for a short run of it, a 'module:function', or the shortening."""
    wavelengths: int | None

    @property
    def name(self) -> str:
        return f"{self.action.replace(':', '.')}-{self.wavelengths or 'w'}"


_warmed_up: set[Part] = set()


def warm_up(choice: Choice, objective: Objective, shortening: bool = False, is_supervised: bool = False) -> None:
    """Compiling stops a run's clock by itself, but to a supervisor it would look like a hang."""
    if parts := [part for part in _parts(choice, objective, shortening, is_supervised) if part not in _warmed_up]:
        with clock.paused():
            _compile(parts)
            for part in parts:
                if ":" not in part.action and part.action != _SHORTENING:  # for its imports, and its caches
                    do_part(part)
        _warmed_up.update(parts)
    load_solver(choice)


def compile_for_campaign(choices: Iterable[Choice], objective: Objective) -> None:
    """All at once, so that the methods share the cores."""
    _compile([part for choice in choices for part in _parts(choice, objective, choice.method.shortens_routes, True)])


def _parts(choice: Choice, objective: Objective, shortening: bool, with_rare: bool) -> list[Part]:
    actions = [POST_OPTIMIZATION] if choice.post_optimized else []
    if steps := choice.method.warm_up:
        actions += [*steps.then, choice.name, *(steps.rarely if with_rare else ())]
    wavelengths = objective.available and _WAVELENGTHS
    return [Part(action, wavelengths) for action in actions + [_SHORTENING] * shortening]


def _compile(parts: list[Part]) -> None:
    """This process and a child each take the next part that no one has compiled yet."""
    if not parts:
        return
    from rwa_bench.runtime.compilation import has_cache, is_compiled

    waiting = deque(part for part in dict.fromkeys(parts) if not is_compiled(part.name))
    total, begun, stop = len(waiting), count(1), threading.Event()

    def take_parts(compile_one: Callable[[Part], object]) -> None:
        while not stop.is_set():
            try:
                part = waiting.popleft()
            except IndexError:
                return
            logging.getLogger("rwa_bench").info(
                "compiling kernels, part %d of %d; later runs reuse them", next(begun), total
            )
            compile_one(part)

    def in_child() -> None:
        # If it fails, its kernels are compiled where they are first called.
        with closing(Worker()) as worker, suppress(WorkerError):
            take_parts(lambda part: worker.call(Budget(None, stop), f"{__name__}:do_part", part))

    helper = threading.Timer(0.05, in_child)  # this process has the head start, so it takes the first part
    if total > 1 and has_cache() and (os.cpu_count() or 1) > 1:
        helper.start()
    try:
        take_parts(do_part)
    except BaseException:
        stop.set()
        raise
    finally:
        if helper.is_alive():
            helper.join()


def do_part(part: Part) -> None:
    from rwa_bench.runtime.compilation import note_compiled

    instance = _instance(part.wavelengths)
    if ":" in part.action:
        resolve(part.action)(instance)
    elif part.action == _SHORTENING:
        warm_up_shortening(instance)
    else:
        steps = (choice := choose(part.action)).method.warm_up
        choice(instance, Run(1, Budget(), steps.iterations if steps else None))
    note_compiled(part.name)


@cache
def _instance(wavelengths: int | None) -> Instance:
    return read_instance(instance_files()[_INSTANCE], ReadOptions(wavelengths=wavelengths))


def load_solver(choice: Choice) -> None:
    if choice.method.load_solver:
        resolve(choice.method.load_solver)(**choice.parameters)
