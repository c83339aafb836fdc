"""Load or compile what a method needs, so that no run is timed with that."""

import time

from rwa_bench.instances.bundled import instance_files
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.reading import read_instance
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.methods.run import Run

# Its optimum is above its flow bound and its LP needs new columns, so every kernel runs.
_INSTANCE = "above-bound-ring7-12"
# Few enough that no solver is asked: `auto` may never need one.
_ITERATIONS = {"ilp": 0, "cpsat": 0, "auto": 1, "rgr": 1, "search": 100}

_took: dict[str, tuple[float, float]] = {}


def warm_up(choice: Choice) -> None:
    name = "gr+" if choice.post_optimized else choice.name if choice.built_in else None
    if name and name not in _took:
        began, cpu_began = time.perf_counter(), time.process_time()
        from rwa_bench.instances.runtime.jit import compiling_once

        with compiling_once(name):
            instance = read_instance(instance_files()[_INSTANCE], ReadOptions())
            choose(name)(instance, Run(1, Budget(), _ITERATIONS.get(name)))
            if choice.built_in and choice.built_in.exact:
                from rwa_bench.methods.exact import exact_model

                exact_model(instance, len(instance.demands))  # building a model needs kernels of its own
        _took[name] = time.perf_counter() - began, time.process_time() - cpu_began
    load_solver(choice)


def load_solver(choice: Choice) -> None:
    if choice.name in ("ilp", "cpsat"):
        from rwa_bench.models.solver import Solver

        Solver(choice.name, choice.parameters.get("solver", "HiGHS")).load(Budget())


def clocks(choice: Choice) -> tuple[float, float]:
    """Wall and CPU seconds, solvers included. Both stand still during a warm-up, which a user's method may cause."""
    wall = time.perf_counter() - sum(seconds for seconds, _ in _took.values())
    cpu = time.process_time() - sum(seconds for _, seconds in _took.values())
    if choice.built_in and choice.built_in.exact:
        from rwa_bench.models.solver import solver_cpu_seconds

        cpu += solver_cpu_seconds()
    return wall, cpu
