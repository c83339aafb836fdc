"""The demands that a reader found, before they are checked against the network."""

from dataclasses import dataclass, field, replace

from rwa_bench.instances.channels import LinkChannels
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.objectives.table import Aim
from rwa_bench.instances.problem import Demand, Time
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.instances.results import Cost, Lightpath


@dataclass
class Planning:
    """What a file states of a network that exists. Demands are named by their ids."""

    aim: Aim = field(default_factory=Aim)
    values: dict[str, Cost] = field(default_factory=dict)
    period: Time | None = None
    pinned: dict[str, Lightpath] = field(default_factory=dict)
    warm_up: int | None = None
    channels: LinkChannels | None = None
    routes: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The routes of the demands that have a path and still need a channel."""
    displaced: dict[str, Lightpath] | None = None


@dataclass
class DemandList:
    """Each demand with its place in the file and its number of lightpaths."""

    demands: list[Demand] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)
    """The rows that could not be read, each with the number of good rows before it."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What was ignored or assumed, and could change W."""
    hints: dict[str, str] = field(default_factory=dict)
    """By option: what to add to the warning that it has no effect."""
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """The file's other columns, by heading and then by a demand's id."""
    intervals: str | None = None
    """The kind of intervals, if the file states it."""
    limit: ReachLimit = field(default_factory=ReachLimit)
    planning: Planning = field(default_factory=Planning)
    generated: Generated | None = None
    time_unit: Time | None = None
    """The seconds that a time of 1 stands for, where that is known."""
    has_chosen_values: bool = False
    """Whether the reader has decided which column, if any, holds the values."""
    has_wrapped: bool = False
    """Whether some end was written before its start, and so needed the period."""
    is_two_way: bool = False
    """Whether the reader has seen to --two-way itself."""

    def emptied(self) -> "DemandList":
        """With all that is known of the file, and none of its demands."""
        return replace(self, demands=[], places=[], counts=[])

    def add(self, demand: Demand, place: str, count: int = 1) -> None:
        self.demands.append(demand)
        self.places.append(place)
        self.counts.append(count)
        refuse_beyond(MOST_LIGHTPATHS, len(self.demands), "lightpaths", place)

    def reorder(self, order: list[int]) -> None:
        self.demands = [self.demands[k] for k in order]
        self.places = [self.places[k] for k in order]
        self.counts = [self.counts[k] for k in order]

    def add_fault(self, fault: str) -> None:
        """Reading goes on, so that all faults of a file are reported together."""
        self.faults.append((len(self.demands), fault))
