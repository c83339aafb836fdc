"""What an instance may ask of a solution beyond the plain problem. A method's entry says which of these it keeps to."""

from collections.abc import Callable
from typing import Literal

from rwa_bench.instances.problem import Instance

Constraint = Literal["a reach limit", "a period", "pinned lightpaths", "links that lack channels"]

_IS_PRESENT: dict[Constraint, Callable[[Instance], object]] = {
    "a reach limit": lambda instance: instance.limit,
    "a period": lambda instance: instance.period,
    "pinned lightpaths": lambda instance: instance.pinned,
    "links that lack channels": lambda instance: instance.missing_channels,
}
EVERY_CONSTRAINT = tuple(_IS_PRESENT)


def constraints_of(instance: Instance) -> list[Constraint]:
    return [constraint for constraint, is_present in _IS_PRESENT.items() if is_present(instance)]
