"""The form in which an instance keeps its demands' times, and what makes a demand unusable."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

from rwa_bench.instances.demand import FOR_EVER, Demand, Intervals
from rwa_bench.instances.exact_times import Time, add, as_decimals, exact_value
from rwa_bench.instances.network import Network
from rwa_bench.instances.periods import following
from rwa_bench.instances.reach import ReachLimit, reach_faults
from rwa_bench.instances.unknown_nodes import UnknownNodes
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.time_units import DAY


def with_exact_times(demands: Iterable[Demand]) -> tuple[Demand, ...]:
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


def with_ends(demands: tuple[Demand, ...], period: Time | None) -> tuple[Demand, ...]:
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
    """The position and cause of each demand that makes no sense."""
    faults: list[tuple[int, str]] = []
    ids: set[str] = set()
    nodes = set(network.nodes)
    examples = ", ".join(quoted(network.labels.get(node, node)) for node in network.nodes[:3])
    unknown_nodes = UnknownNodes([*network.nodes, *network.labels.values()], f" (the network has {examples}, ...)")
    for index, demand in enumerate(demands):
        source, target = demand.source, demand.target
        if unknown := [node for node in (source, target) if node not in nodes]:
            faults.append((index, unknown_nodes.cause(unknown[0])))
        elif source == target:
            faults.append((index, f"source and target are both {quoted(network.shown_node(source))}"))
        elif cause := _time_fault(demand, intervals):
            faults.append((index, cause))
        elif demand.id in ids:
            faults.append((index, f"the id {quoted(demand.id)} is used twice"))
        ids.add(demand.id)
    return faults


def unroutable_demands(network: Network, down: int, demands: Sequence[Demand], limit: ReachLimit) -> dict[int, str]:
    """By position: why a demand has no route within the limit. So many links are `down`, and not in the network."""
    reachable, causes = network.reachable, dict[int, str]()
    one_way = " over the one-way links (see --undirected)" if network.directed else ""
    hint = f" with {down} link(s) down" if down else one_way
    for position, demand in enumerate(demands):
        if demand.target not in reachable[demand.source]:
            ends = " to ".join(quoted(network.shown_node(node)) for node in (demand.source, demand.target))
            causes[position] = f"no route from {ends}{hint}"
    connected = [position for position in range(len(demands)) if position not in causes] if limit else []
    beyond = reach_faults(network, [demands[position][1:3] for position in connected], limit)
    return dict(sorted((causes | {connected[k]: cause for k, cause in beyond}).items()))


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
