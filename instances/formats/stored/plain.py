"""Instances and solutions as plain numbers, which a program reads with scanf. docs/programs.md has the layout."""

import re
from decimal import Decimal
from itertools import chain
from typing import Any

from rwa_bench.instances.channels import Ranges, merged_ranges
from rwa_bench.instances.formats.demand_list import Planning
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.lengths import shown_km
from rwa_bench.instances.objectives.table import Aim
from rwa_bench.instances.periods import parse_period, within_period
from rwa_bench.instances.problem import Demand, Instance, checked_wavelengths
from rwa_bench.instances.reach import checked_limit
from rwa_bench.instances.results import Lightpath
from rwa_bench.instances.values import positive_value
from rwa_bench.runtime.errors import InputError, blamed_on, quoted

_HEADER = re.compile(r"\s*(\d{1,9}) (\d{1,9}) (\d{1,9}) ([01]) (\d{1,9}) ([\d.]{1,30}) *\n")
_WHOLE = re.compile(r"-?[0-9]{1,18}")


def plain_instance_text(instance: Instance) -> str:
    """Times become their ranks, with closed ranges. That keeps every overlap, whatever the times were."""
    network, demands = instance.network, instance.demands
    number = {node: position for position, node in enumerate(network.nodes)}
    spans = {k: each[3:5] for k, each in reversed(instance.occurrences)}  # of two, the one that starts in the period
    times = sorted({within_period(t, instance.period) for span in spans.values() for t in span if t is not None})
    rank, count = {time: position for position, time in enumerate(times)}, max(len(times), 1)
    end_offset = 1 if instance.intervals == "half-open" else 0
    limits = f"{instance.max_hops or 0} {shown_km(instance.max_km or 0)}"
    lines = [f"{len(network.nodes)} {len(network.links)} {len(demands)} {int(network.directed)} {limits}"]
    lengths = network.lengths or [0] * len(network.links)
    lines += [f"{number[u]} {number[v]} {shown_km(km)}" for (u, v), km in zip(network.links, lengths, strict=True)]
    for position, demand in enumerate(demands):
        start, end = spans[position]
        first = 0 if start is None else rank[start]
        last = count - 1 if end is None else (rank[within_period(end, instance.period)] - end_offset) % count
        lines.append(f"{number[demand.source]} {number[demand.target]} {first} {last}")
    if instance.objective.available or instance.period or instance.pinned or instance.offered_channels:
        lines.append(f"{instance.objective.available or 0} {count if instance.period else 0}")
        for demand, value in zip(demands, instance.demand_values, strict=True):
            wavelength, links = instance.pinned.get(demand.id, (0, ()))
            lines.append(" ".join(map(str, (f"{Decimal(value):f}", wavelength, len(links), *links))))
    for link in range(len(network.links)) if instance.offered_channels else ():
        ranges = instance.offered_channels.get(link)
        lines.append("-1" if ranges is None else " ".join(map(str, (len(ranges), *chain(*ranges)))))
    return "\n".join(lines) + "\n"


def _is_plain_instance(source: Source) -> bool:
    header = source.is_plain_text and _HEADER.match(source.text[:200])
    return bool(header and int(header[3]) and source.text.strip().count("\n") in _line_counts(header))


def _line_counts(header: re.Match[str]) -> tuple[int, int, int]:
    """After the first: without the facts of planning, with them, and with the links' channels too."""
    links, demands = int(header[2]), int(header[3])
    return links + demands, links + 2 * demands + 1, 2 * links + 2 * demands + 1


def _read(source: Source) -> Draft:
    path = source.path
    if not (header := _HEADER.match(source.text[:200])):
        raise InputError(f"{path}, line 1: expected NODES LINKS DEMANDS DIRECTED MAX_HOPS MAX_KM")
    nodes, links, demands = (int(count) for count in header.groups()[:3])
    if len(rows := source.lines[1:]) not in _line_counts(header):
        raise InputError(f"{path}: line 1 announces {links} links and {demands} demands, but {len(rows)} lines follow")
    draft = Draft(path, "plain instance", listing="final", directed=header[4] == "1")
    draft.intervals, draft.demands = "closed", []
    with blamed_on(f"{path}, line 1"):
        draft.limit = checked_limit(int(header[5]) or None, header[6] if header[6].strip("0.") else None)
    has_lengths = draft.limit.km or any(cells[-1] != "0" for _, cells in rows[:links])
    draft.add_numbered_nodes(nodes)
    for position, (place, cells) in enumerate(rows[: links + demands]):
        is_link = position < links
        if len(cells) != (3 if is_link else 4) or not all(map(_WHOLE.fullmatch, cells[:2] if is_link else cells)):
            expected = "u v km" if is_link else "source target first last"
            raise InputError(f"{place}: expected '{expected}', not {quoted(' '.join(cells))}")
        if is_link:
            draft.add_link(cells[0], cells[1], place, draft.length(cells[2], "km", place) if has_lengths else None)
        else:
            draft.demands.append(Demand(f"d{position - links}", cells[0], cells[1], int(cells[2]), int(cells[3])))
    if later := rows[links + demands :]:
        draft.planning = _planning(later[: demands + 1])
        draft.planning.channels = [_channels(*row) for row in later[demands + 1 :]] or None
    return draft


def _channels(place: str, cells: list[str]) -> Ranges | None:
    if cells == ["-1"]:
        return None
    with blamed_on(place):
        if not all(map(_WHOLE.fullmatch, cells)) or len(cells) != 2 * int(cells[0]) + 1:
            raise ValueError(f"expected -1 or 'ranges first last ...', not {quoted(' '.join(cells))}")
        return merged_ranges(list(zip(map(int, cells[1::2]), map(int, cells[2::2]), strict=True)))


def _planning(rows: list[tuple[str, list[str]]]) -> Planning:
    planning = Planning()
    for position, (place, cells) in enumerate(rows, -1):
        with blamed_on(place):
            if position < 0 and len(cells) == 2 and all(map(_WHOLE.fullmatch, cells)):
                planning.aim = Aim(available=checked_wavelengths(int(cells[0]) or None))
                planning.period = parse_period(cells[1])[0] if int(cells[1]) else None
            elif position >= 0 and cells[2:3] == [str(len(cells) - 3)] and all(map(_WHOLE.fullmatch, cells[1:])):
                planning.values[f"d{position}"] = positive_value(exact_number(cells[0]))
                if cells[1:] != ["0", "0"]:
                    planning.pinned[f"d{position}"] = Lightpath(int(cells[1]), tuple(map(int, cells[3:])))
            else:
                expected = "WAVELENGTHS PERIOD" if position < 0 else "value wavelength hops link ..."
                raise ValueError(f"expected '{expected}', not {quoted(' '.join(cells))}")
    return planning


def is_plain_solution(text: str) -> bool:
    return bool(re.match(r"\s*-?[0-9]+([ \t]|\n|$)", text[:2000]))


def parse_plain_solution(source: Source) -> dict[str, Any]:
    """In the shape of a solution's JSON document."""
    lightpaths = []
    for place, cells in source.lines:
        if not all(map(_WHOLE.fullmatch, cells)):
            raise InputError(f"{place}: expected 'wavelength link link ...', not {quoted(' '.join(cells))}")
        wavelength, *links = map(int, cells)
        lightpaths.append({"wavelength": wavelength if wavelength or links else None, "links": links})
    return {"lightpaths": lightpaths}


FORMAT = Format("plain", "our own instance as plain numbers, for outside programs", _is_plain_instance, _read)
