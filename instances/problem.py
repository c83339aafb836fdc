"""An instance. An `Instance` that exists can be solved."""

import hashlib
import json
import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, cast

from rwa_bench.instances.checking.lightpath_rules import Fault, clashes, fault_of
from rwa_bench.instances.demand import Demand as Demand
from rwa_bench.instances.exact_times import Time as Time
from rwa_bench.instances.exact_times import add, as_decimals, exact_value
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.lengths import Km
from rwa_bench.instances.network import Network, measured_for
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.objectives.table import name_to_store, new_objective
from rwa_bench.instances.overlaps import DemandsByTime, overlap
from rwa_bench.instances.periods import following, parse_period, spans_in_period
from rwa_bench.instances.reach import ReachLimit, checked_limit, reach_faults
from rwa_bench.instances.results import Cost, Lightpath, Solution
from rwa_bench.instances.routes import Route, ShortestRoutes
from rwa_bench.instances.unknown_nodes import UnknownNodes
from rwa_bench.instances.values import checked_values, exact_cost
from rwa_bench.runtime.errors import InputError, listed, quoted
from rwa_bench.runtime.settings import check_whole
from rwa_bench.runtime.time_units import DAY

Intervals = Literal["closed", "half-open"]
FOR_EVER = "for ever"
"""The `end_text` of a demand that was given a start and no end."""
_MOST_WAVELENGTHS, _HIGHEST_PIN = 1_000_000, 10_000


class PinError(InputError):
    """Each fault comes with the ids of its demands, so that a reader can name their rows."""

    def __init__(self, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.faults = faults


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
    """A network and its demands. With closed intervals, demands that touch at an instant overlap."""

    network: Network
    demands: Sequence[Demand]
    intervals: Intervals = "closed"
    name: str = "instance"
    max_hops: int | None = None
    max_km: Km | None = None
    """These two limit every route."""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False, repr=False)
    """The other columns of a demand table, by heading and then by a demand's id. They go back into the plan."""
    wavelengths: int | None = None
    """N, the number on each fibre, where the value of the rejected demands is to be least."""
    values: Mapping[str, Cost] = field(default_factory=dict, hash=False, repr=False)
    """By a demand's id, where that is not 1. They count only with `wavelengths`."""
    period: Time | None = None
    """After so long the schedule repeats."""
    pinned: Mapping[str, Lightpath] = field(default_factory=dict, hash=False, repr=False)
    """By a demand's id: the lightpaths in service, which every solution keeps."""
    objective: _ObjectiveField = _ObjectiveField()
    """What is minimised. By default W, or with `wavelengths` the rejected value."""
    generated: Generated | None = field(default=None, compare=False, repr=False, kw_only=True)
    """How `generate` made it."""
    warm_up: int | None = field(default=None, kw_only=True)
    """So many demands, the first by start and then by position, are offered but count for nothing."""

    def __post_init__(self) -> None:
        if self.intervals not in ("closed", "half-open"):
            raise InputError(f"intervals must be 'closed' or 'half-open', not {quoted(self.intervals)}")
        object.__setattr__(self, "period", None if self.period is None else parse_period(self.period)[0])
        demands = _with_exact_times(self.demands)
        if self.period:
            demands = tuple(past_the_period(demand, self.period) for demand in demands)
        object.__setattr__(self, "demands", _with_ends(demands, self.period))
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
        faults = demand_faults(network, self.demands, self.intervals) or reach_faults(
            network, [d[1:3] for d in self.demands], limit
        )
        if named := [f"demand {quoted(self.demands[index].id)}: {cause}" for index, cause in faults]:
            raise InputError(listed(named))
        object.__setattr__(self, "warm_up", _checked_warm_up(self.warm_up, len(self.demands), self.wavelengths))
        offered, counted = exact_cost(sum(self.counted_values)), len(self.demands) - (self.warm_up or 0)
        object.__setattr__(self, "objective", new_objective(self.objective, self.wavelengths, offered, counted))
        if self.pinned:
            self._check_pins()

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
            fault = lightpath and fault_of(self.network, self.limit, self.wavelengths, demand, lightpath)
            if lightpath and not fault and lightpath.wavelength > _HIGHEST_PIN:
                fault = f"wavelength {lightpath.wavelength} is above the limit of {_HIGHEST_PIN:,}; number them from 1"
            faults += [([demand.id], f"demand {quoted(demand.id)}: {fault}")] if fault else []
        if faults := faults or self.clashes(solution):
            raise PinError(listed([f"pinned {cause}" for _, cause in faults]), faults)

    def clashes(self, solution: Solution) -> list[Fault]:
        """Among lightpaths that are each sound."""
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
        """Its k routes of fewest hops within the reach limit, as positions of links. There may be fewer than k."""
        check_whole(k, "k")
        return self._shortest_routes.between(demand.source, demand.target, k)

    @cached_property
    def _by_time(self) -> DemandsByTime:
        return DemandsByTime(self.occurrences)

    @cached_property
    def _shortest_routes(self) -> ShortestRoutes:
        return ShortestRoutes(self.network, self.limit)

    @property
    def highest_pin(self) -> int:
        return max((wavelength for wavelength, _ in self.pinned.values()), default=0)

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
        return self._hash(is_unordered=False)

    @cached_property
    def unordered_fingerprint(self) -> str:
        """The same, whatever the order of its nodes, links and demands."""
        return self._hash(is_unordered=True)

    def _hash(self, is_unordered: bool) -> str:
        def exact(time: Time | None) -> str | None:
            return None if time is None else str(time if isinstance(time, int) else Fraction(time))

        network = self.network
        demands: list[tuple[object, ...]] = [(d.source, d.target, exact(d.start), exact(d.end)) for d in self.demands]
        if self.wavelengths:
            demands = [(*demand, exact(value)) for demand, value in zip(demands, self.demand_values, strict=True)]
        if self.pinned:
            pins = [self.pinned.get(demand.id) for demand in self.demands]
            named = self._with_links_described(demands, pins) if is_unordered else pins
            demands = [(*facts, pin) for facts, pin in zip(demands, named, strict=True)]
        lists = [sorted(each, key=str) if is_unordered else each for each in (network.nodes, network.links, demands)]
        content: list[object] = [network.directed, self.intervals, *lists]
        if self.limit:
            lengths = list(zip(network.links, map(exact, network.lengths or ()), strict=True)) if self.max_km else []
            content += [self.max_hops, exact(self.max_km), sorted(lengths) if is_unordered else lengths]
        content += [{"wavelengths": self.wavelengths}] if self.wavelengths else []
        content += [{"objective": name}] if (name := name_to_store(self.objective)) else []
        content += [{"period": exact(self.period)}] if self.period else []
        if self.warm_up:  # among equal starts the position decides, which the unordered form has lost
            first = sorted((demands[k] for k in self.warm_up_positions), key=str) if is_unordered else self.warm_up
            content.append({"warm_up": first})
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    def _with_links_described(self, demands: list[tuple[object, ...]], pins: Solution) -> list[object]:
        """A link is known by its ends, and among parallel ones by its length and by the pins that it carries."""
        network, carried = self.network, defaultdict(list)
        for facts, pin in zip(demands, pins, strict=True):
            for link in pin.links if pin else ():
                carried[link].append(str((facts, pin and pin.wavelength)))
        km = [Fraction(km) for km in network.lengths or ()] if self.max_km else [None] * len(network.links)
        described = {
            link: hashlib.sha256(str((network.links[link], km[link], sorted(own))).encode()).hexdigest()
            for link, own in carried.items()
        }
        return [pin and (pin.wavelength, [described[link] for link in pin.links]) for pin in pins]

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


def _with_exact_times(demands: Iterable[Demand]) -> tuple[Demand, ...]:
    demands = tuple(demands)
    if {type(time) for demand in demands for time in (demand.start, demand.end)} <= {int, Decimal, type(None)}:
        return demands
    values = []
    for demand in demands:
        try:
            values += [exact_value(demand.start), exact_value(demand.end)]
        except ValueError as error:
            raise InputError(f"demand {quoted(demand.id)}: {error}") from None
    times = iter(as_decimals(values))
    return tuple(demand._replace(start=next(times), end=next(times)) for demand in demands)


def past_the_period(demand: Demand, period: Time) -> Demand:
    """Where the schedule repeats, 22:00 to 06:00 ends on the next day. It is still shown as it was written."""
    start, end = demand.start, demand.end
    if start is None or end is None or not (_is_finite(start) and _is_finite(end)) or end >= start:
        return demand
    return demand._replace(end=following(end, start, period), end_text=demand.shown_end)


def _with_ends(demands: tuple[Demand, ...], period: Time | None) -> tuple[Demand, ...]:
    """A demand with a start alone gets an end after all other times, so that no method needs a special case."""
    endless = [d.start is not None and (d.end is None or d.end_text == FOR_EVER) for d in demands]
    if not any(endless):
        return demands
    times = [d.start for d in demands] + [
        d.end for d, is_endless in zip(demands, endless, strict=True) if not is_endless
    ]
    end = math.floor(max((time for time in times if time is not None and _is_finite(time)), default=0)) + 1
    end = math.ceil(add(end, period or 0))
    return tuple(
        d._replace(end=end, end_text=FOR_EVER) if is_endless else d
        for d, is_endless in zip(demands, endless, strict=True)
    )


def _is_finite(time: Time) -> bool:
    return not isinstance(time, Decimal) or time.is_finite()


def demand_faults(network: Network, demands: Sequence[Demand], intervals: Intervals) -> list[tuple[int, str]]:
    """The position and cause of each demand that cannot be served."""
    faults: list[tuple[int, str]] = []
    ids: set[str] = set()
    reachable = network.reachable
    examples = ", ".join(quoted(network.labels.get(node, node)) for node in network.nodes[:3])
    unknown_nodes = UnknownNodes([*network.nodes, *network.labels.values()], f" (the network has {examples}, ...)")
    for index, demand in enumerate(demands):
        source, target = demand.source, demand.target
        if unknown := [node for node in (source, target) if node not in reachable]:
            faults.append((index, unknown_nodes.cause(unknown[0])))
        elif source == target:
            faults.append((index, f"source and target are both {quoted(network.shown_node(source))}"))
        elif target not in reachable[source]:
            ends = " to ".join(quoted(network.shown_node(node)) for node in (source, target))
            hint = " over the one-way links (see --undirected)" if network.directed else ""
            faults.append((index, f"no route from {ends}{hint}"))
        elif cause := _time_fault(demand, intervals):
            faults.append((index, cause))
        elif demand.id in ids:
            faults.append((index, f"the id {quoted(demand.id)} is used twice"))
        ids.add(demand.id)
    return faults


def _time_fault(demand: Demand, intervals: Intervals) -> str | None:
    start, end = demand.start, demand.end
    if start is None and end is None:
        return None
    if start is None:
        return "it has an end but no start; give it one, or neither to be permanent"
    if not (_is_finite(start) and _is_finite(end or 0)):
        return "its times must be finite"
    if end is None or demand.end_text == FOR_EVER:
        return None
    if end < start:
        is_overnight = ":" in demand.shown_end and start - end < DAY
        fault = f"its end {demand.shown_end} is before its start {demand.shown_start}"
        way_out = "past midnight, give --period 24h if the day repeats; else dates, or write 06:00 as 30:00"
        return f"{fault}; {way_out if is_overnight else 'if the schedule repeats, give --period'}"
    if end == start and intervals == "half-open":
        return f"it starts and ends at {demand.shown_start}, which is no time at all with half-open intervals"
    return None
