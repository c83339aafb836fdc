"""Traffic volumes as lightpaths: the capacity of one, units, and sharing between a pair's two directions."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables.numbers import split_unit
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import InputError, blamed_on, quoted

Volume = int | Decimal
_BITS_PER_SECOND = {"bit/s": 1, "kbit/s": 10**3, "Mbit/s": 10**6, "Gbit/s": 10**9, "Tbit/s": 10**12}
_RATE = re.compile(r"([kmgt])(?:b|bit|bits)?|([kmgt]?)(?:bps|b/s|bits?/s(?:ec)?|bits?persec(?:ond)?)", re.IGNORECASE)
_LEAST_BITS_PER_SECOND = 10**6


def rate_unit(text: str) -> str | None:
    """'Gbit/s' for G, Gbps, Gb/s and the like. None for anything else, bytes included."""
    match = _RATE.fullmatch(text.strip())
    if not match or re.search("B(ps|/s)?$", text):
        return None
    prefix = (match[1] or match[2]).upper().replace("K", "k")
    return f"{prefix}bit/s"


class Capacity:
    """The traffic that one lightpath carries. Without a unit of its own, it is in that of the traffic."""

    def __init__(self, given: object, unit: str | None, origin: object, of_what: str = "the file's traffic") -> None:
        number, written_unit = split_unit(str(given).strip())
        own_unit = rate_unit(written_unit)
        try:
            self._amount = Fraction(exact_number(number))
        except ValueError:
            self._amount = Fraction(0)
        if self._amount <= 0 or (written_unit and not own_unit):
            raise InputError(f"--capacity must be a positive number, such as 100 or 100Gb/s, not {quoted(given)}")
        self._origin, self.unit = origin, own_unit or (unit and (rate_unit(unit) or unit))
        self._traffic_unit = unit and rate_unit(unit)
        if own_unit and not self._traffic_unit:
            stated = f"is in {quoted(unit)}" if unit else "states no unit"
            raise InputError(f"{origin}: {of_what} {stated}, so give --capacity as a plain number in that same unit")
        self._warnings = []
        if self.unit == "bit/s" and not own_unit and self._amount < _LEAST_BITS_PER_SECOND:
            self.unit = "Gbit/s"
            self._warnings.append(f"--capacity {number} is too small for its traffic's bit/s, so was taken as Gbit/s")
        carried = f"{number} {self.unit}" if self.unit else f"{number}, in the unit of {of_what}"
        self.note = f"one lightpath carries {carried}; traffic needs ceil(traffic / capacity) of them"

    def lightpaths(self, volume: Volume, unit: str | None = None) -> int:
        """`unit` is the volume's own, where it differs from that of the other traffic."""
        unit, ratio = unit or self._traffic_unit, Fraction(volume) / self._amount
        if unit and self.unit and unit != self.unit:
            ratio *= Fraction(_BITS_PER_SECOND[unit], _BITS_PER_SECOND[self.unit])
        if ratio > MOST_LIGHTPATHS:
            raise InputError(
                f"{self._origin}: the traffic {quoted(volume)} would need more than the limit of {MOST_LIGHTPATHS:,} "
                f"lightpaths; {self.note.partition(';')[0]}"
            )
        return math.ceil(ratio)

    def describe_in(self, rows: DemandList) -> None:
        rows.notes.append(self.note)
        rows.warnings += self._warnings


class Traffic(NamedTuple):
    demand: Demand
    volume: Volume
    place: str


def parse_volume(text: str, place: str) -> Volume:
    with blamed_on(f"{place}: the demand value"):
        if (volume := exact_number(text)) < 0:
            raise ValueError(f"{quoted(text)} is negative")
    return volume


def as_lightpaths(traffic: Sequence[Traffic], capacity: Capacity | None) -> DemandList:
    """Without a capacity the volumes must be whole, and count lightpaths."""
    rows, local = DemandList(), 0
    for demand, volume, place in traffic:
        if volume and demand.source == demand.target:
            local += 1
        elif volume:
            rows.add(demand, place, capacity.lightpaths(volume) if capacity else int(volume))
    if capacity:
        capacity.describe_in(rows)
    if local:
        rows.notes.append(f"left out {local} entries of traffic from a node to itself")
    return rows


def is_two_way(options: ReadOptions, directed: bool) -> bool:
    if options.two_way and directed:
        raise InputError("--two-way needs lightpaths that carry both directions, and this network's links are one-way")
    return bool(options.take("two_way"))


def with_directions_shared(rows: DemandList) -> DemandList:
    """Of a pair's two directions at the same times, only the one that needs more lightpaths is kept."""
    needed: Counter[tuple[object, ...]] = Counter()
    for demand, count in zip(rows.demands, rows.counts, strict=True):
        needed[demand.source, demand.target, demand.start, demand.end] += count
    order = {key: -position for position, key in enumerate(needed)}
    kept = rows.emptied()
    for demand, place, count in zip(rows.demands, rows.places, rows.counts, strict=True):
        own, back = ((*ends, demand.start, demand.end) for ends in (demand[1:3], demand[2:0:-1]))
        if (needed[own], order[own]) >= (needed[back], order.get(back, -len(order))):
            kept.add(demand, place, count)
    saved = sum(rows.counts) - sum(kept.counts)
    if saved:
        kept.notes.append(f"--two-way: {saved} lightpaths are saved by sharing those of the opposite direction")
    else:
        kept.warnings.append("--two-way has no effect, since no pair has demands in both directions at the same times")
    return kept
