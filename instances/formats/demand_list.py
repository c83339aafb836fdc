"""The demands that a reader found, before they are checked against the network."""

from dataclasses import dataclass, field

from rwa_bench.instances.problem import Demand


@dataclass
class DemandList:
    """Each demand with its place in the file and its number of lightpaths."""

    demands: list[Demand] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)
    """The rows that could not be read, each with the number of good rows before it."""
    warnings: list[str] = field(default_factory=list)

    def add(self, demand: Demand, place: str, count: int = 1) -> None:
        self.demands.append(demand)
        self.places.append(place)
        self.counts.append(count)

    def add_fault(self, fault: str) -> None:
        """Reading goes on, so that all faults of a file are reported together."""
        self.faults.append((len(self.demands), fault))
