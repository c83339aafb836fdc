"""An instance. An `Instance` that exists can be solved."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any, cast

from rwa_bench.instances.channels import (
    HIGHEST_CHANNEL,
    LinkChannels,
    Ranges,
    checked_channels,
    missing_bits,
    offered_up_to,
)
from rwa_bench.instances.checking.lightpath_rules import Fault, clashes, fault_of
from rwa_bench.instances.demand import FOR_EVER as FOR_EVER
from rwa_bench.instances.demand import Demand as Demand
from rwa_bench.instances.demand import Intervals as Intervals
from rwa_bench.instances.demand_rules import (
    demand_faults,
    past_the_period,
    unroutable_demands,
    with_ends,
    with_exact_times,
)
from rwa_bench.instances.exact_times import Time as Time
from rwa_bench.instances.fingerprints import fingerprint_of
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.lengths import Km
from rwa_bench.instances.network import Network, measured_for
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.objectives.table import name_to_store, new_objective
from rwa_bench.instances.overlaps import DemandsByTime, overlap
from rwa_bench.instances.periods import parse_period, spans_in_period
from rwa_bench.instances.reach import ReachLimit, checked_limit
from rwa_bench.instances.results import Cost, Lightpath, Solution
from rwa_bench.instances.routes import Route, ShortestRoutes
from rwa_bench.instances.values import checked_values, exact_cost
from rwa_bench.runtime.errors import InputError, listed, quoted
from rwa_bench.runtime.settings import check_whole

_MOST_WAVELENGTHS = 1_000_000
_WITH_REJECTION = "With --wavelengths N --reject, a demand without a route is rejected and the rest is planned"


class DemandError(InputError):
    """Each fault comes with the ids of its demands, so that a reader can name their rows."""

    def __init__(self, faults: Sequence[Fault], advice: str = "") -> None:
        self.faults, self.advice = faults, advice
        super().__init__(self.worded([cause for _, cause in faults]))

    def worded(self, lines: Sequence[str]) -> str:
        return listed(lines) + (("\n  " if len(lines) > 1 else ". ") + self.advice if self.advice else "")

    def __reduce__(self) -> tuple[Any, ...]:
        return DemandError, (self.faults, self.advice)


class _ObjectiveField:
    """It is given as a name, and read as an `Objective`."""

    def __get__(self, instance: "Instance | None", owner: type) -> Objective:
        return cast(Objective, None if instance is None else vars(instance)["_objective"])

    def __set__(self, instance: "Instance", given: str | Objective | None) -> None:
        # `dataclasses.replace` passes the old one on. If only N had chosen it, the new N chooses again.
        is_carried_over = isinstance(given, Objective) and "_objective" not in vars(instance)
        vars(instance)["_objective"] = name_to_store(cast(Objective, given)) if is_carried_over else given


@dataclass(frozen=True)
class Instance:
    """A network and its demands. An instance is checked when it is made, and cannot be changed.

    Args:
        network: A `Network`.
        demands: A list of `Demand`, each with an id of its own.
        intervals: 'closed' if demands that touch in time overlap, or 'half-open' if they do not.
        name: For messages, files and reports.
        max_hops: The most links that a route may have.
        max_km: The most kilometres that a route may have.
        columns: Further text that goes into the plan, by heading and then by a demand's id.
        wavelengths: N, the number on each fibre. The value of the rejected demands is then to be least.
        values: By a demand's id, what rejecting it costs, if that is not 1.
        period: The time after which the schedule repeats.
        pinned: By a demand's id, the (wavelength, links) that every solution must keep.
        objective: 'wavelengths', 'rejected', 'max-load' or 'network-load'. By default `wavelengths` decides.
        generated: Internal. It says how `generate` made the instance.
        warm_up: How many demands, the first by start and then by position, count for nothing.
        channels: For each link, None if it offers all channels, or a list of (first, last). A link with an empty list
            is down. Any other list needs `wavelengths`.
        displaced: Internal. It has the lightpaths of a kept plan that crossed a link which is down.
    """

    network: Network
    demands: Sequence[Demand]
    intervals: Intervals = "closed"
    name: str = "instance"
    max_hops: int | None = None
    max_km: Km | None = None
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False, repr=False)
    wavelengths: int | None = None
    values: Mapping[str, Cost] = field(default_factory=dict, hash=False, repr=False)
    period: Time | None = None
    pinned: Mapping[str, Lightpath] = field(default_factory=dict, hash=False, repr=False)
    objective: _ObjectiveField = _ObjectiveField()
    generated: Generated | None = field(default=None, compare=False, repr=False, kw_only=True)
    warm_up: int | None = field(default=None, kw_only=True)
    channels: LinkChannels | None = field(default=None, kw_only=True, repr=False)
    displaced: Mapping[str, Lightpath] | None = field(default=None, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.intervals not in ("closed", "half-open"):
            raise InputError(f"intervals must be 'closed' or 'half-open', not {quoted(self.intervals)}")
        object.__setattr__(self, "period", None if self.period is None else parse_period(self.period)[0])
        demands = with_exact_times(self.demands)
        if self.period:
            demands = tuple(past_the_period(demand, self.period) for demand in demands)
        object.__setattr__(self, "demands", with_ends(demands, self.period))
        object.__setattr__(self, "generated", self.generated and self.generated.describing(self.demands))
        limit = checked_limit(self.max_hops, self.max_km)
        network, note = measured_for(self.network, limit.km)
        if note:
            logging.getLogger("rwa_bench").warning("%s: %s", network.name, note)
        for name, value in (("network", network), ("max_hops", limit.hops), ("max_km", limit.km)):
            object.__setattr__(self, name, value)
        object.__setattr__(self, "wavelengths", checked_wavelengths(self.wavelengths))
        values, note = checked_values(self.values, (demand.id for demand in self.demands))
        object.__setattr__(self, "values", values)
        if note:
            logging.getLogger("rwa_bench").warning("%s: %s", self.name, note)
        object.__setattr__(self, "channels", checked_channels(self.channels, len(network.links), self.wavelengths))
        if faults := demand_faults(network, self.demands, self.intervals):
            raise DemandError(self._named(faults))
        if self.unroutable and not self.wavelengths:
            raise DemandError(self._named(self.unroutable.items()), _WITH_REJECTION)
        object.__setattr__(self, "warm_up", _checked_warm_up(self.warm_up, len(self.demands), self.wavelengths))
        offered, counted = exact_cost(sum(self.counted_values)), len(self.demands) - (self.warm_up or 0)
        object.__setattr__(self, "objective", new_objective(self.objective, self.wavelengths, offered, counted))
        if self.pinned:
            self._check_pins()

    def _named(self, faults: Iterable[tuple[int, str]]) -> list[Fault]:
        return [([self.demands[k].id], f"demand {quoted(self.demands[k].id)}: {cause}") for k, cause in faults]

    def _check_pins(self) -> None:
        try:
            pinned = {
                name: Lightpath(_plain_integer(wavelength), tuple(map(_plain_integer, links)))
                for name, (wavelength, links) in self.pinned.items()
            }
        except (TypeError, ValueError, AttributeError):
            raise InputError("pinned must map a demand's id to its (wavelength, links)") from None
        object.__setattr__(self, "pinned", pinned)
        ids, solution = {demand.id for demand in self.demands}, [pinned.get(demand.id) for demand in self.demands]
        faults: list[Fault] = [([], f"demand {quoted(name)}: there is none") for name in pinned if name not in ids]
        for demand, lightpath in zip(self.demands, solution, strict=True):
            fault = lightpath and fault_of(self, demand, lightpath)
            if lightpath and not fault and lightpath.wavelength > HIGHEST_CHANNEL:
                fault = (
                    f"wavelength {lightpath.wavelength} is above the limit of {HIGHEST_CHANNEL:,}; number them from 1"
                )
            faults += [([demand.id], f"demand {quoted(demand.id)}: {fault}")] if fault else []
        if faults := faults or self.clashes(solution):
            raise DemandError([(ids, f"pinned {cause}") for ids, cause in faults])

    def clashes(self, solution: Solution) -> list[Fault]:
        """The clashes between the lightpaths of a solution. Each lightpath must be valid by itself."""
        return list(clashes(self.network, self.occurrences, solution, self.intervals == "closed", bool(self.period)))

    def overlaps(self, a: Demand, b: Demand) -> bool:
        """Whether two demands are ever active together, and so cannot share a wavelength on a link."""
        return overlap(a, b, self.intervals == "closed", self.period)

    def overlapping(self, demand: Demand) -> list[Demand]:
        """The other demands that overlap this one, in the instance's order."""
        start, end = demand.start, demand.end
        spans = (
            spans_in_period(start, end, self.period)
            if self.period and start is not None and end is not None
            else [(start, end)]
        )
        near = (self.demands[k] for k in sorted({k for span in spans for k in self._by_time.near(*span)}))
        return [other for other in near if other.id != demand.id and self.overlaps(demand, other)]

    def routes(self, demand: Demand, k: int) -> tuple[Route, ...]:
        """Its k routes of fewest hops over working links and within the reach limit, as positions of links."""
        check_whole(k, "k")
        return self._shortest_routes.between(demand.source, demand.target, k)

    @cached_property
    def _by_time(self) -> DemandsByTime:
        return DemandsByTime(self.occurrences)

    @cached_property
    def _shortest_routes(self) -> ShortestRoutes:
        return ShortestRoutes(self.network, self.limit, self.links_down)

    @cached_property
    def offered_channels(self) -> Mapping[int, Ranges]:
        """For each link that lacks any of the N channels, the ranges that it does offer."""
        return offered_up_to(self.channels, self.wavelengths)

    @cached_property
    def links_down(self) -> frozenset[int]:
        return frozenset(link for link, ranges in self.offered_channels.items() if not ranges)

    @cached_property
    def missing_channels(self) -> Mapping[int, int]:
        """For each working link that lacks channels, a bit for each wavelength that it does not offer."""
        available = self.wavelengths or 0
        return {link: missing_bits(ranges, available) for link, ranges in self.offered_channels.items() if ranges}

    @cached_property
    def working_network(self) -> Network:
        """Without the links that are down, so that its links have other positions."""
        return self.network.without_links(self.links_down) if self.links_down else self.network

    @cached_property
    def unroutable(self) -> Mapping[int, str]:
        """By a demand's position: why it has no route. There can be such demands only where they may be rejected."""
        return unroutable_demands(self.working_network, len(self.links_down), self.demands, self.limit)

    @property
    def highest_pin(self) -> int:
        return max((wavelength for wavelength, _ in self.pinned.values()), default=0)

    @property
    def highest_blocked(self) -> int:
        """The highest wavelength that is pinned, or missing on a working link. Those above it are interchangeable."""
        return max(self.highest_pin, max(self.missing_channels.values(), default=1).bit_length() - 1)

    @cached_property
    def occurrences(self) -> Sequence[tuple[int, Demand]]:
        """Each demand with its position; under a period, as its repetitions that meet the first one.

        Two demands overlap exactly if some of their occurrences do.
        """
        if (period := self.period) is None:
            return list(enumerate(self.demands))
        return [
            (position, demand._replace(start=start, end=end, start_text=demand.shown_start))
            for position, demand in enumerate(self.demands)
            for start, end in (
                [(None, None)]
                if demand.start is None or demand.end is None
                else spans_in_period(demand.start, demand.end, period)
            )
        ]

    @property
    def limit(self) -> ReachLimit:
        return ReachLimit(self.max_hops, self.max_km)

    @cached_property
    def demand_values(self) -> tuple[Cost, ...]:
        return tuple(self.values.get(demand.id, 1) for demand in self.demands)

    @cached_property
    def warm_up_positions(self) -> frozenset[int]:
        """A permanent demand comes before all others."""
        if not self.warm_up:
            return frozenset()
        starts = [(demand.start is not None, demand.start or 0) for demand in self.demands]
        return frozenset(sorted(range(len(starts)), key=starts.__getitem__)[: self.warm_up])

    @cached_property
    def counted_values(self) -> tuple[Cost, ...]:
        """What rejecting each demand costs, which is 0 in the warm-up."""
        free = self.warm_up_positions
        return tuple(0 if k in free else v for k, v in enumerate(self.demand_values)) if free else self.demand_values

    @cached_property
    def for_least_wavelengths(self) -> "Instance":
        return replace(self, objective=None, wavelengths=None, warm_up=None)

    def cost(self, solution: Solution) -> Cost:
        return self.objective.cost(self, solution)

    def fitted(self, solution: Solution) -> Solution:
        return self.objective.fitted(self, solution)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that decides the answer. Names of the instance and its demands do not count."""
        return fingerprint_of(self, is_unordered=False)

    @cached_property
    def unordered_fingerprint(self) -> str:
        """The same, whatever the order of its nodes, links and demands."""
        return fingerprint_of(self, is_unordered=True)

    def shown_time(self, time: Time) -> str:
        """A demand's start, as the user wrote it."""
        return next((d.shown_start for d in self.demands if d.start == time), str(time))


def checked_wavelengths(wavelengths: int | None) -> int | None:
    check_whole(0 if isinstance(wavelengths, bool) else wavelengths, "--wavelengths", most=_MOST_WAVELENGTHS)
    return None if wavelengths is None else int(wavelengths)


def _checked_warm_up(warm_up: int | None, demands: int, available: int | None) -> int | None:
    check_whole(-1 if isinstance(warm_up, bool) else warm_up, "--warm-up", least=0)
    if warm_up and not available:
        raise InputError("--warm-up is for demands that may be rejected, so give --wavelengths N --reject too")
    if warm_up and warm_up >= demands:
        raise InputError(f"--warm-up {warm_up} leaves none of the {demands} demands to be counted")
    return int(warm_up) if warm_up else None


def _plain_integer(number: Any) -> Any:
    """From NumPy's, say. Anything else stays, for the check to name."""
    return int(number) if isinstance(number, Integral) and not isinstance(number, bool) else number
