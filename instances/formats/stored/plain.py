"""Instances and solutions as plain numbers, which a program reads with scanf. docs/programs.md has the layout."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from rwa_bench.instances.formats.demand_list import Planning
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, MOST_LINKS, MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.lengths import shown_km
from rwa_bench.instances.problem import Demand, Instance, checked_wavelengths
from rwa_bench.instances.reach import checked_limit
from rwa_bench.instances.values import positive_value
from rwa_bench.runtime.errors import InputError, quoted

_HEADER = re.compile(r"\s*(\d{1,9}) (\d{1,9}) (\d{1,9}) ([01]) (\d{1,9}) ([\d.]{1,30}) *\n")
_WHOLE = re.compile(r"-?[0-9]{1,18}")


def plain_instance_text(instance: Instance) -> str:
    """Times become their ranks, with closed ranges. That keeps every overlap, whatever the times were."""
    network, demands = instance.network, instance.demands
    number = {node: position for position, node in enumerate(network.nodes)}
    times = sorted({time for demand in demands for time in (demand.start, demand.end) if time is not None})
    rank = {time: position for position, time in enumerate(times)}
    end_offset = 1 if instance.intervals == "half-open" else 0
    limits = f"{instance.max_hops or 0} {shown_km(instance.max_km or 0)}"
    lines = [f"{len(network.nodes)} {len(network.links)} {len(demands)} {int(network.directed)} {limits}"]
    lengths = network.lengths or [0] * len(network.links)
    lines += [f"{number[u]} {number[v]} {shown_km(km)}" for (u, v), km in zip(network.links, lengths, strict=True)]
    for demand in demands:
        first = 0 if demand.start is None else rank[demand.start]
        last = max(len(times) - 1, 0) if demand.end is None else rank[demand.end] - end_offset
        lines.append(f"{number[demand.source]} {number[demand.target]} {first} {last}")
    if instance.wavelengths:
        lines.append(f"{instance.wavelengths} 0")
        lines += [f"{Decimal(value):f} 0 0" for value in instance.demand_values]
    return "\n".join(lines) + "\n"


def _is_plain_instance(source: Source) -> bool:
    header = source.is_plain_text and _HEADER.match(source.text[:200])
    return bool(header and int(header[3]) and source.text.strip().count("\n") in _line_counts(header))


def _line_counts(header: re.Match[str]) -> tuple[int, int]:
    """After the first: without the facts of planning, and with them."""
    links, demands = int(header[2]), int(header[3])
    return links + demands, links + 2 * demands + 1


def _read(source: Source) -> Draft:
    path = source.path
    if not (header := _HEADER.match(source.text[:200])):
        raise InputError(f"{path}, line 1: expected NODES LINKS DEMANDS DIRECTED MAX_HOPS MAX_KM")
    nodes, links, demands = (int(count) for count in header.groups()[:3])
    for count, limit, what in ((nodes, MOST_NODES, "nodes"), (links, MOST_LINKS, "links")):
        refuse_beyond(limit, count, what, path)
    refuse_beyond(MOST_LIGHTPATHS, demands, "lightpaths", path)
    rows = [(number, line.split()) for number, line in enumerate(source.text.split("\n"), 1) if line.strip()][1:]
    if len(rows) not in _line_counts(header):
        raise InputError(f"{path}: line 1 announces {links} links and {demands} demands, but {len(rows)} lines follow")
    draft = Draft(path, "plain instance", listing="final", declares_nodes=True, directed=header[4] == "1")
    draft.intervals, draft.demands = "closed", []
    try:
        draft.limit = checked_limit(int(header[5]) or None, header[6] if header[6].strip("0.") else None)
    except InputError as error:
        raise InputError(f"{path}, line 1: {error}") from None
    has_lengths = draft.limit.km or any(cells[-1] != "0" for _, cells in rows[:links])
    for node in range(nodes):
        draft.add_node(str(node), str(path))
    for position, (number, cells) in enumerate(rows[: links + demands]):
        place, is_link = f"{path}, line {number}", position < links
        if len(cells) != (3 if is_link else 4) or not all(map(_WHOLE.fullmatch, cells[:2] if is_link else cells)):
            expected = "u v km" if is_link else "source target first last"
            raise InputError(f"{place}: expected '{expected}', not {quoted(' '.join(cells))}")
        if is_link:
            draft.add_link(cells[0], cells[1], place, draft.length(cells[2], "km", place) if has_lengths else None)
        else:
            draft.demands.append(Demand(f"d{position - links}", cells[0], cells[1], int(cells[2]), int(cells[3])))
    if later := rows[links + demands :]:
        draft.planning = _planning(later, path)
    return draft


def _planning(rows: list[tuple[int, list[str]]], path: Path) -> Planning:
    planning = Planning()
    for position, (number, cells) in enumerate(rows, -1):
        try:
            if position < 0 and len(cells) == 2 and all(map(_WHOLE.fullmatch, cells)):
                planning.wavelengths = checked_wavelengths(int(cells[0]) or None)
            elif position >= 0 and cells[1:] == ["0", "0"]:
                planning.values[f"d{position}"] = positive_value(exact_number(cells[0]))
            else:
                expected = "WAVELENGTHS PERIOD" if position < 0 else "value wavelength hops link ..."
                raise ValueError(f"expected '{expected}', not {quoted(' '.join(cells))}")
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    return planning


def is_plain_solution(text: str) -> bool:
    return bool(re.match(r"\s*-?[0-9]+([ \t]|\n|$)", text[:2000]))


def parse_plain_solution(text: str, path: Path) -> dict[str, Any]:
    """In the shape of a solution's JSON document."""
    refuse_beyond(2 * MOST_LIGHTPATHS, text.count("\n"), "lines", path)
    lightpaths = []
    for number, line in enumerate(text.split("\n"), 1):
        if not all(map(_WHOLE.fullmatch, cells := line.split())):
            raise InputError(f"{path}, line {number}: expected 'wavelength link link ...', not {quoted(line.strip())}")
        if cells:
            wavelength, *links = map(int, cells)
            lightpaths.append({"wavelength": wavelength if wavelength or links else None, "links": links})
    return {"lightpaths": lightpaths}


FORMAT = Format("plain", "our own instance as plain numbers, for outside programs", _is_plain_instance, _read)
