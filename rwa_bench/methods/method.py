"""A method's entry: what it needs and what it can do. Nothing else in the package asks for a method's name."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from rwa_bench.instances.constraints import Constraint
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths

Seconds = Annotated[float, "seconds"]
"""The type of a parameter that users give as 90, 90s or 10m."""

KernelGroup = Literal[
    "search_steps",
    "post_optimization",
    "shortening",
    "rerouting",
    "lower_bound",
    "search_annealing",
    "model_building",
    "routes_within_reach",
]
"""The functions of `kernel_groups.py`. The slowest to compile come first, so that two processes end together."""


class WarmUp(NamedTuple):
    """A short run on a tiny instance, which loads or compiles the kernels so that no run is timed with that."""

    iterations: int | None = None
    kernels: tuple[KernelGroup, ...] = ()
    """The large groups that most runs reach. Compiled apart from that run, they let two cores share the work."""
    rarely: tuple[KernelGroup, ...] = ()
    """The groups that few runs reach. Only a campaign compiles them in advance."""


_WHOLE_RUN = WarmUp()


class Program(NamedTuple):
    """An outside program."""

    name: str
    command: str
    folder: str = "."
    """The folder in which the program is run."""


class UserCode(NamedTuple):
    """Where a user's method lives."""

    module: str
    file: Path | None
    root: Path
    """The folder from which the names of its files count."""
    program: Program | None = None
    pickled: bytes | None = None
    code_hash: str | None = None
    """`pickled` and `code_hash` are set for a function that another process cannot import."""


@dataclass(frozen=True)
class Method:
    function: str | Callable[..., Any]
    """`(instance, run, *, parameters) -> Outcome`; or 'module:function' under `methods/built_in`, which is
    imported only when it is used."""
    summary: str
    takes_start: bool = False
    """Whether it goes on from `run.start`, and returns nothing worse."""
    takes_target: bool = False
    """Whether a campaign tells it the instance's lower bound. A built-in method finds its own, in its own time."""
    uses_threads: bool = False
    shortens_routes: bool = False
    """Whether its run ends with shorter routes at the same W."""
    default_time_limit: float | None = None
    """For a method that might not end by itself, when it is given no limit."""
    equal_time_to: str | None = None
    """Without a limit, its parameter `cpu_seconds` is the CPU time of this other method on the same seed."""
    iteration_unit: str | None = None
    """What its iterations are, in the plural. It then reports them, and does the same again when limited to them."""
    spare_iterations: int = 0
    """What `check` adds to the iterations of a run that ended at a proof. A few seconds' worth."""
    warm_up: WarmUp | None = _WHOLE_RUN
    load_solver: str | None = None
    """A 'module:function' of its parameters that starts its solver, and raises `InputError` if that is missing."""
    load_parts: str | None = None
    """A 'module:function' of an objective's name, which imports what the method needs for that objective."""
    starts_processes: bool = False
    """If so, their CPU time counts as its own."""
    is_online: bool = False
    """Whether it answers each demand for good, in order of start, and sees no later one. It gets the warm-up too."""
    user_code: UserCode | None = None
    """None for a built-in method."""
    objectives: Collection[str] = (LeastWavelengths.name,)
    """The objectives that the method minimises.

    Under a load objective it minimises W instead, if it can, and its solution is scored on the load. Under any other
    objective it is skipped.
    """
    constraints: Collection[Constraint] = ()
    """The constraints that the method keeps to. It is skipped on an instance that has any other constraint."""

    @property
    def counts_work(self) -> bool:
        return self.iteration_unit is not None
