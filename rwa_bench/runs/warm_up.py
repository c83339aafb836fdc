"""Load or compile what a method needs before its run, on two cores, so that no run is timed with that."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import cache
from itertools import count
from typing import NamedTuple, get_args

from rwa_bench.instances.bundled import instance_files
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.objectives.table import Aim
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read_instance
from rwa_bench.methods.choice import Choice, choose, resolve
from rwa_bench.methods.method import KernelGroup
from rwa_bench.methods.run import Run
from rwa_bench.methods.table import POST_OPTIMIZATION
from rwa_bench.runtime import clock
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.worker import Worker, WorkerError

# Its optimum is above its flow bound and its LP needs new columns, so every kernel runs.
_INSTANCE = "above-bound-ring7-12"
_AVAILABLE = 4


class Part(NamedTuple):
    """A call on that instance, which reaches some kernels."""

    function: Callable[[Instance, str], None]
    subject: str
    """A group of kernels, or a method."""
    aim: Aim

    @property
    def name(self) -> str:
        return f"{self.subject}-{self.aim.objective}"


_warmed_up: set[Part] = set()


def warm_up(choice: Choice, objective: Objective, shortening: bool = False, is_supervised: bool = False) -> None:
    """Compiling stops a run's clock by itself, but to a supervisor it would look like a hang."""
    groups, short_runs = _parts([choice], objective, shortening, is_supervised)
    if not _warmed_up.issuperset(parts := groups + short_runs):
        with clock.paused():
            _compile(parts)
            for part in short_runs:  # for their imports, and their caches
                do_part(part)
        _warmed_up.update(parts)
    load_solver(choice)


def compile_for_campaign(choices: Sequence[Choice], objective: Objective, meanwhile: Callable[[], bool]) -> None:
    """All at once, so that the methods share the cores. The second core first calls `meanwhile` until it is False."""
    groups, short_runs = _parts(choices, objective, any(choice.method.shortens_routes for choice in choices), True)
    _compile(groups + short_runs, meanwhile)


def _parts(
    choices: Sequence[Choice], objective: Objective, shortening: bool, with_rare: bool
) -> tuple[list[Part], list[Part]]:
    """The groups of kernels, and then the methods' short runs, which compile the rest."""
    post_optimization = [choose(POST_OPTIMIZATION)] if any(choice.post_optimized for choice in choices) else []
    warm_ups = {each.name: each.method.warm_up for each in (*choices, *post_optimization) if each.method.warm_up}
    groups: set[KernelGroup] = {"shortening"} if shortening and not objective.depends_on_routes else set()
    for each in warm_ups.values():
        groups.update(each.kernels, each.rarely if with_rare else ())
    aim = Aim(objective.name, objective.available and _AVAILABLE)
    return (
        [Part(_reach_group, group, aim) for group in get_args(KernelGroup) if group in groups],
        [Part(_short_run, name, aim) for name in warm_ups],
    )


def _reach_group(instance: Instance, group: str) -> None:
    resolve(f"kernel_groups:{group}")(instance)


def _short_run(instance: Instance, method: str) -> None:
    steps = (choice := choose(method)).method.warm_up
    choice(instance, Run(1, Budget(), steps.iterations if steps else None))


def _compile(parts: list[Part], meanwhile: Callable[[], bool] = lambda: False) -> None:
    """This process and a child each take the next part that no one has compiled yet."""
    if not parts:
        return
    from rwa_bench.runtime.compilation import has_cache, is_compiled

    waiting = deque(part for part in parts if not is_compiled(part.name))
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
        while not stop.is_set() and meanwhile():
            pass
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

    part.function(_instance(part.aim), part.subject)
    note_compiled(part.name)


@cache
def _instance(aim: Aim) -> Instance:
    return read_instance(instance_files()[_INSTANCE], ReadOptions(objective=aim.objective, wavelengths=aim.available))


def load_solver(choice: Choice) -> None:
    if choice.method.load_solver:
        resolve(choice.method.load_solver)(**choice.parameters)
