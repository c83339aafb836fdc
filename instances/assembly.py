"""From a file's rows to a checked instance, with a demand for each lightpath. A fault is named by its row."""

import math
from dataclasses import replace
from typing import TypeVar

from rwa_bench.instances.channel_choice import with_lowest_channels
from rwa_bench.instances.channels import offered_up_to, split_by_outage
from rwa_bench.instances.demand_rules import demand_faults, past_the_period
from rwa_bench.instances.formats.conditions import Conditions
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import (
    Demand,
    DemandError,
    Instance,
    Intervals,
)
from rwa_bench.instances.reshaping import values_in
from rwa_bench.instances.results import Lightpath
from rwa_bench.runtime.errors import InputError, listed, quoted

Fact = TypeVar("Fact")


def assemble(
    rows: DemandList, network: Network, conditions: Conditions, name: str, origin: str, decimal: str | None
) -> Instance:
    """Notes and warnings go to the rows."""
    intervals, limit, (objective, available), warm_up, period, channels = conditions
    if period:
        as_written, rows.demands = rows.demands, [past_the_period(demand, period) for demand in rows.demands]
        rows.has_wrapped |= rows.demands != as_written
    copies = _expand(rows, network, intervals, origin)
    columns = {heading: _of_copies(cells, copies) for heading, cells in rows.columns.items()}
    values = _of_copies(rows.planning.values, copies)
    if available and not (values or rows.has_chosen_values):
        values = values_in(columns, origin, decimal)
    down = [link for link, ranges in offered_up_to(channels, available).items() if not ranges]
    pinned, displaced = split_by_outage(rows.planning.pinned, down)
    if displaced:
        rows.notes.append(f"{len(displaced)} pinned lightpath(s) cross a link that is down, and are planned again")
    try:
        instance = Instance(
            network,
            [demand for _, demand in copies],
            intervals,
            name,
            *limit,
            columns,
            available,
            values,
            period,
            pinned,
            objective,
            generated=rows.generated,
            warm_up=warm_up,
            channels=channels,
            displaced={**(rows.planning.displaced or {}), **displaced} or rows.planning.displaced,
        )
        instance = _with_routes_kept(instance, rows) if rows.planning.routes else instance
    except DemandError as error:
        raise InputError(_with_places(error, rows, copies)) from None
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    if unroutable := instance.unroutable:
        position, cause = next(iter(unroutable.items()))
        first = quoted(instance.demands[position].id)
        rows.warnings.append(
            f"{len(unroutable)} demand(s) cannot be served, so are rejected; the first is {first}: {cause}"
        )
    return instance


def _expand(rows: DemandList, network: Network, intervals: Intervals, origin: str) -> list[tuple[str, Demand]]:
    """A demand per lightpath, each with the id of its row; or all faults together in the file's order."""
    unserved = demand_faults(network, rows.demands, intervals)
    if faults := rows.faults + [(index, f"{rows.places[index]}: {cause}") for index, cause in unserved]:
        raise InputError(listed([fault for _, fault in sorted(faults, key=lambda fault: fault[0])]))
    refuse_beyond(MOST_LIGHTPATHS, sum(rows.counts), "lightpaths", origin)
    return [
        (demand.id, demand if count == 1 else demand._replace(id=f"{demand.id}#{copy}"))
        for demand, count in zip(rows.demands, rows.counts, strict=True)
        for copy in range(1, count + 1)
    ]


def _of_copies(by_row: dict[str, Fact], copies: list[tuple[str, Demand]]) -> dict[str, Fact]:
    return {demand.id: by_row[row] for row, demand in copies if row in by_row} if by_row else {}


def _with_routes_kept(instance: Instance, rows: DemandList) -> Instance:
    """The demands that have a path and no channel are pinned too."""
    without_channel = {name: Lightpath(0, route) for name, route in rows.planning.routes.items()}
    kept, displaced = split_by_outage(without_channel, instance.links_down)
    chosen = with_lowest_channels(instance, {name: each.links for name, each in kept.items()}) if kept else {}
    available = instance.objective.available or math.inf
    if misfits := [name for name, each in chosen.items() if each.wavelength > available]:
        cause = "no free channel was found along its path; empty the path to have it routed anew or rejected"
        raise DemandError([([name], f"demand {quoted(name)}: {cause}") for name in misfits])
    if chosen:
        rows.warnings.append(
            f"{len(chosen)} row(s) such as {quoted(next(iter(chosen)))} have a path and no wavelength, and were "
            "pinned to low free ones. Bounds and 'optimal' hold around those pins; other wavelengths might do better"
        )
    return replace(
        instance, pinned={**instance.pinned, **chosen}, displaced={**(instance.displaced or {}), **displaced}
    )


def _with_places(error: DemandError, rows: DemandList, copies: list[tuple[str, Demand]]) -> str:
    """The error's message with the places in the file, and once for each row."""
    of_row = {demand.id: place for demand, place in zip(rows.demands, rows.places, strict=True)}
    place_of, lines = {demand.id: of_row[row] for row, demand in copies}, dict[str, str]()
    for ids, cause in error.faults:
        first, *others = (place_of[name] for name in ids)
        place = " and ".join([first, *(other.rpartition(", ")[2] for other in others)])
        subject = cause.partition(": ")[0]
        lines.setdefault(place, f"{place}: {cause.removeprefix(f'{subject}: ') if place.endswith(subject) else cause}")
    return error.worded(list(lines.values()))
