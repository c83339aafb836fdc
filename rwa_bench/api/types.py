"""The types of the public functions' arguments."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Protocol

from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Result


class Graph(Protocol):
    """A networkx graph. Naming that class would import networkx for everyone."""

    def is_multigraph(self) -> bool: ...


class Frame(Protocol):
    """A pandas frame."""

    def itertuples(self) -> Iterator[tuple[object, ...]]: ...


File = str | os.PathLike[str]
InstanceLike = Instance | File
"""An instance, its file, or the name of a bundled one."""
NetworkLike = Network | File | Graph | Frame
Weights = File | Frame | Mapping[tuple[str, str], float]
"""Traffic between pairs of nodes."""
Links = str | int | Sequence[str | int]
"""One link or several. Each is named by its ends, by its id, or by its position."""
Period = float | Decimal | str
Kilometres = float | Decimal | str
Duration = float | str
"""Seconds, or text such as '90s', '10m' or '2h'."""
Lightpaths = Iterable[tuple[int, Sequence[int] | Sequence[str]] | None]
"""A (wavelength, route) for each demand, or None to reject it. A route is positions of links, or names of nodes."""
Heuristic = Callable[..., Lightpaths | Result | None]
"""A user's function of (instance), (instance, run) or (instance, seed)."""
