"""Load or compile what a method needs, so that no run is timed with that."""

import time

from rwa_bench.instances.bundled import instance_files
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.reading import read_instance
from rwa_bench.methods.choice import Choice, choose, resolve
from rwa_bench.methods.run import Run
from rwa_bench.methods.table import POST_OPTIMIZATION
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.processes import children_cpu_seconds

# Its optimum is above its flow bound and its LP needs new columns, so every kernel runs.
_INSTANCE = "above-bound-ring7-12"

_took: dict[str, tuple[float, float]] = {}
"""The wall and CPU seconds of each method's warm-up in this process."""


def warm_up(choice: Choice) -> None:
    if choice.post_optimized:
        warm_up(choose(POST_OPTIMIZATION))
    if (steps := choice.method.warm_up) and choice.name not in _took:
        began, cpu_began = time.perf_counter(), time.process_time()
        from rwa_bench.runtime.compilation import compiling_once

        with compiling_once(choice.name):
            instance = read_instance(instance_files()[_INSTANCE], ReadOptions())
            choose(choice.name)(instance, Run(1, Budget(), steps.iterations))
            if steps.then:
                resolve(steps.then)(instance)
        _took[choice.name] = time.perf_counter() - began, time.process_time() - cpu_began
    load_solver(choice)


def load_solver(choice: Choice) -> None:
    if choice.method.load_solver:
        resolve(choice.method.load_solver)(**choice.parameters)


class Stopwatch:
    """Times a run. It stands still during a warm-up, which a user's method causes if it calls `solve`."""

    def __init__(self, with_children: bool) -> None:
        self._with_children = with_children
        # The children's time is slow to read, so it is read outside the other two.
        self._children = children_cpu_seconds() if with_children else 0.0
        self._wall, self._cpu = _clocks()

    @property
    def seconds(self) -> float:
        return _clocks()[0] - self._wall

    def stop(self) -> tuple[float, float]:
        """Wall and CPU seconds."""
        wall, cpu = _clocks()
        children = children_cpu_seconds() - self._children if self._with_children else 0.0
        return wall - self._wall, cpu - self._cpu + max(children, 0.0)


def _clocks() -> tuple[float, float]:
    wall = time.perf_counter() - sum(seconds for seconds, _ in _took.values())
    return wall, time.process_time() - sum(seconds for _, seconds in _took.values())
