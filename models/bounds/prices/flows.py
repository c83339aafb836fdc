"""The kernels of the flow LP with rejection. Each demand is split over a few routes, and its rejection."""

from typing import NamedTuple

from rwa_bench.graphs.arrays import Array, Demands, Graph
from rwa_bench.graphs.distances import Router, measure_shortest
from rwa_bench.models.bounds.prices.resources import Resources
from rwa_bench.runtime.compilation import inlined, kernel, signed, view


class Flows(NamedTuple):
    """A demand's columns are its routes, as lists of resources. Column 0 is its rejection, and uses none."""

    demands: Demands
    """The demands, with their times as positions among the priced instants."""
    worth: Array
    flow: Array
    length: Array
    """Both `[demand, column]`."""
    uses: Array
    """`[demand, column, :length]`."""
    pressure: Array
    """`[resource, instant]`: its multiplier + `penalty` × (load - capacity). If positive, that is its price."""
    penalty: int
    """Also the flow of a whole demand, so that all numbers are whole and every machine gets the same."""
    tally: Array
    """Per resource; 0 between uses."""


@view
def _uses_of(flows: Flows, demand: int, column: int) -> Array:
    return flows.uses[demand, column, : flows.length[demand, column]]


@view
def _during(flows: Flows, demand: int, row: Array, turn: int) -> Array:
    """Of a row over the instants: the demand's part in its first period, or in the next."""
    shift = turn * len(row)
    return row[max(signed(flows.demands.first[demand]) - shift, 0) : max(signed(flows.demands.last[demand]) - shift, 0)]


@inlined
def _periods(flows: Flows, demand: int) -> int:
    return 2 if flows.demands.last[demand] > flows.demands.instants else 1


@kernel
def shift_to_cheapest(flows: Flows, chosen: Array) -> None:
    """For each of these demands, move flow from its other columns to the cheapest."""
    for demand in chosen:
        fullest = _fullest(flows.flow[demand])
        if fullest and flows.flow[demand, fullest] == flows.penalty and not _price(flows, demand, fullest):
            continue  # as for most demands outside the peaks
        best, least = 0, flows.worth[demand]
        for column in range(1, flows.flow.shape[1]):
            price = _price(flows, demand, column)
            if flows.length[demand, column] and price < least:
                best, least = column, price
        for column in range(flows.flow.shape[1]):
            if column != best and flows.flow[demand, column] > 0:
                _shift(flows, signed(demand), column, best, False)


@inlined
def _fullest(flow: Array) -> int:
    fullest = 0
    for column in range(len(flow)):
        fullest = column if flow[column] > flow[fullest] else fullest
    return fullest


@inlined
def _price(flows: Flows, demand: int, column: int) -> int:
    price = 0
    for resource in _uses_of(flows, demand, column):
        for turn in range(_periods(flows, demand)):
            row = _during(flows, demand, flows.pressure[resource], turn)
            for instant in range(len(row)):
                price += max(row[instant], 0)
    return price


@kernel
def _shift(flows: Flows, demand: int, source: int, sink: int, is_all: bool) -> None:
    """A step of Newton's, with a curvature that counts every row which the move could make tight."""
    giving, taking, most = _uses_of(flows, demand, source), _uses_of(flows, demand, sink), flows.flow[demand, source]
    for resource in giving:
        flows.tally[resource] -= 1
    for resource in taking:
        flows.tally[resource] += 1
    saved, loosened = _change_in_price(flows, demand, giving, -1, 0)
    added, tightened = _change_in_price(flows, demand, taking, 1, most)
    gain = saved - added + flows.worth[demand] * (int(source == 0) - int(sink == 0))
    moved = (
        most
        if is_all
        else min(max(gain, 0) // (loosened + tightened), most)
        if loosened + tightened
        else most * (gain > 0)
    )
    flows.flow[demand, source] -= moved
    flows.flow[demand, sink] += moved
    _add_load(flows, demand, giving, moved)
    _add_load(flows, demand, taking, moved)


@inlined
def _change_in_price(flows: Flows, demand: int, uses: Array, sign: int, slack: int) -> tuple[int, int]:
    """The price of the resources whose tally has this sign, and how many of their rows are within `slack` of being
    tight.
    """
    price, tight = 0, 0
    for resource in uses:
        for turn in range(_periods(flows, demand) if flows.tally[resource] * sign > 0 else 0):
            row = _during(flows, demand, flows.pressure[resource], turn)
            for instant in range(len(row)):
                price += max(row[instant], 0)
                tight += row[instant] + slack > 0
    return price, tight


@inlined
def _add_load(flows: Flows, demand: int, uses: Array, flow: int) -> None:
    """Add the amount to each resource's load, as often as its tally says, and clear the tally."""
    for resource in uses:
        step, flows.tally[resource] = flows.tally[resource] * flow, 0
        for turn in range(_periods(flows, demand) if step else 0):
            row = _during(flows, demand, flows.pressure[resource], turn)
            for instant in range(len(row)):
                row[instant] += step


@kernel
def add_all_loads(flows: Flows, chosen: Array) -> None:
    for demand in chosen:
        for column in range(flows.flow.shape[1]):
            uses = _uses_of(flows, demand, column)
            for resource in uses:
                flows.tally[resource] += 1
            _add_load(flows, signed(demand), uses, flows.flow[demand, column])


class Pricing(NamedTuple):
    """Whole prices, and what is worked out from them."""

    sums: Array
    """`[instant, resource]`: of the prices before that instant. A cut's is for one of its links."""
    distance: Array
    """Per demand: the price of its cheapest route."""
    router: Router
    lengths: Array
    found: Array


@kernel
def add_cheapest_routes(graph: Graph, resources: Resources, flows: Flows, pricing: Pricing, chosen: Array) -> None:
    """Set each demand's distance, and make that route one of its columns."""
    demands, route, nodes = flows.demands, pricing.router.route, len(pricing.router.route)
    for demand in chosen:
        source, target = signed(demands.source[demand]), signed(demands.target[demand])
        rebate = link_prices(resources, demands, pricing.sums, demand, pricing.lengths)
        for link in range(graph.links):  # of equal prices, the fewest hops win: no route has `nodes` of them
            pricing.lengths[link] = pricing.lengths[link] * nodes + 1
        distance, hops = measure_shortest(graph, source, target, pricing.lengths, pricing.router, route)
        pricing.distance[demand] = max(distance // nodes - rebate, 0)
        _add_column(
            flows, demand, pricing.found[: _list_resources(graph, resources, flows, route[:hops], pricing.found)]
        )


@kernel
def link_prices(resources: Resources, demands: Demands, sums: Array, demand: int, lengths: Array) -> int:
    """Write what each link costs this demand. Returns the rebate for the cuts that it has to cross anyway."""
    before, after, links, rebate = sums[demands.first[demand]], sums[demands.last[demand]], len(lengths), 0
    for link in range(links):
        lengths[link] = after[link] - before[link]
        for cut in resources.cut[resources.first_cut[link] : resources.first_cut[link + 1]]:
            lengths[link] += after[links + cut] - before[links + cut]
    for cut, inside in enumerate(resources.inside):
        if inside[demands.source[demand]] != inside[demands.target[demand]]:
            rebate += after[links + cut] - before[links + cut]
    return rebate


@inlined
def _list_resources(graph: Graph, resources: Resources, flows: Flows, route: Array, found: Array) -> int:
    """0 if a column has no room for them."""
    count = 0
    for link in route:
        found[count], count = link, min(count + 1, len(found) - 1)
        for cut in resources.cut[resources.first_cut[link] : resources.first_cut[link + 1]]:
            flows.tally[graph.links + cut] ^= 1
            if not flows.tally[graph.links + cut]:
                found[count], count = graph.links + cut, min(count + 1, len(found) - 1)
    for link in route:
        for cut in resources.cut[resources.first_cut[link] : resources.first_cut[link + 1]]:
            flows.tally[graph.links + cut] = 0
    return count if count <= flows.uses.shape[2] else 0


@inlined
def _add_column(flows: Flows, demand: int, uses: Array) -> None:
    """In place of the one with the least flow, unless it is there already."""
    weakest = 1
    for column in range(1, flows.flow.shape[1]):
        is_same = flows.length[demand, column] == len(uses)
        for position in range(len(uses) if is_same else 0):
            is_same &= flows.uses[demand, column, position] == uses[position]
        if is_same or not len(uses):
            return
        if (flows.flow[demand, column], flows.length[demand, column] > 0) < (
            flows.flow[demand, weakest],
            flows.length[demand, weakest] > 0,
        ):
            weakest = column
    _shift(flows, signed(demand), weakest, 0, True)
    flows.length[demand, weakest] = len(uses)
    for position in range(len(uses)):
        flows.uses[demand, weakest, position] = uses[position]


@kernel
def feasible_rejection(flows: Flows, share: Array, chosen: Array) -> float:
    """What these demands lose if each route keeps only the least `share` of the rows that it uses."""
    rejected = 0.0
    for demand in chosen:
        for column in range(flows.flow.shape[1]):
            kept = 1.0 if column else 0.0
            for resource in _uses_of(flows, demand, column if flows.flow[demand, column] else 0):
                for turn in range(_periods(flows, demand)):
                    for part in _during(flows, demand, share[resource], turn):
                        kept = min(kept, part)
            rejected += (1 - kept) * flows.worth[demand] * flows.flow[demand, column]
    return rejected / flows.penalty
