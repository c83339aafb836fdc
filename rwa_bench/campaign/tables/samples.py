"""Which instances are independent. A test or an interval that counted the others apart would be too sure."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import TypeVar

from rwa_bench.campaign.storage.shape import Shape

Samples = Mapping[str, str]
"""For each instance, the name of an instance that stands for its sample."""
Value = TypeVar("Value")


def samples_of(shapes: Mapping[str, Shape | None]) -> Samples:
    """Instances on one network are one sample if they have the same demands, or were generated from one seed.

    Those whose files are lost cannot be told apart, and are one sample too.
    """
    leader = {name: name for name in shapes}
    first_with: dict[Hashable, str] = {}

    def leader_of(name: str) -> str:
        while leader[name] != name:
            leader[name] = name = leader[leader[name]]
        return name

    for name, shape in shapes.items():
        keys: list[Hashable] = [(shape.topology, "demands", shape.traffic) if shape else None]
        keys += [(shape.topology, "seed", shape.traffic_seed)] if shape and shape.traffic_seed is not None else []
        for key in keys:
            leader[leader_of(name)] = leader_of(first_with.setdefault(key, name))
    return {name: leader_of(name) for name in shapes}


def by_sample(values: Mapping[str, Value], samples: Samples) -> list[list[Value]]:
    """Gather one value for each instance by the instances' samples."""
    gathered = defaultdict(list)
    for name, value in values.items():
        gathered[samples[name]].append(value)
    return list(gathered.values())
