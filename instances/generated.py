"""How a generated instance was made. A campaign groups its instances by these facts."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rwa_bench.instances.demand import Demand

RANDOM_NETWORK = "random:"
"""How the name of a network begins that is drawn anew for each seed."""


@dataclass(frozen=True)
class Generated:
    """The arguments of `generate`. A file that another generator wrote may leave any of them out."""

    network: str | None = None
    pattern: str | None = None
    demands: int | None = None
    load: float | None = None
    days: int | None = None
    seed: int | None = None
    matrix: str | None = None
    """The name and hash of the traffic matrix that weighted the pairs."""
    _described: tuple[object, ...] | None = field(default=None, compare=False, repr=False)

    def describing(self, demands: Sequence[Demand]) -> "Generated | None":
        """None if it was made for other demands, as after `dataclasses.replace(instance, demands=...)`."""
        described = len(demands), *(demand[1:5] for demand in (*demands[:2], *demands[-2:]))
        return replace(self, _described=described) if self._described in (None, described) else None
