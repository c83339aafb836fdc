"""A hash of all that decides an instance's answer. Files store it, so a new option counts only where it is used."""

import hashlib
import json
from collections import defaultdict
from fractions import Fraction
from typing import TYPE_CHECKING

from rwa_bench.instances.exact_times import Time
from rwa_bench.instances.objectives.table import name_to_store
from rwa_bench.instances.results import Solution

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


def fingerprint_of(instance: "Instance", is_unordered: bool) -> str:
    def exact(time: Time | None) -> str | None:
        return None if time is None else str(time if isinstance(time, int) else Fraction(time))

    network = instance.network
    demands: list[tuple[object, ...]] = [(d.source, d.target, exact(d.start), exact(d.end)) for d in instance.demands]
    if instance.objective.available:
        demands = [(*demand, exact(value)) for demand, value in zip(demands, instance.demand_values, strict=True)]
    if instance.pinned:
        pins = [instance.pinned.get(demand.id) for demand in instance.demands]
        named = _with_links_described(instance, demands, pins) if is_unordered else pins
        demands = [(*facts, pin) for facts, pin in zip(demands, named, strict=True)]
    lists = [sorted(each, key=str) if is_unordered else each for each in (network.nodes, network.links, demands)]
    content: list[object] = [network.directed, instance.intervals, *lists]
    if instance.limit:
        lengths = list(zip(network.links, map(exact, network.lengths or ()), strict=True)) if instance.max_km else []
        content += [instance.max_hops, exact(instance.max_km), sorted(lengths) if is_unordered else lengths]
    content += [{"wavelengths": instance.objective.available}] if instance.objective.available else []
    content += [{"objective": name}] if (name := name_to_store(instance.objective)) else []
    content += [{"period": exact(instance.period)}] if instance.period else []
    if instance.warm_up:  # among equal starts the position decides, which the unordered form has lost
        first = sorted((demands[k] for k in instance.warm_up_positions), key=str) if is_unordered else instance.warm_up
        content.append({"warm_up": first})
    if offered := instance.offered_channels:
        links = [(_described(instance, link) if is_unordered else link, ranges) for link, ranges in offered.items()]
        content.append({"channels": sorted(links, key=str) if is_unordered else links})
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _with_links_described(instance: "Instance", demands: list[tuple[object, ...]], pins: Solution) -> list[object]:
    """A link is known by its ends, and among parallel ones by its length, its channels and the pins that it carries."""
    carried = defaultdict(list)
    for facts, pin in zip(demands, pins, strict=True):
        for link in pin.links if pin else ():
            carried[link].append(str((facts, pin and pin.wavelength)))
    described = {link: _described(instance, link, sorted(own)) for link, own in carried.items()}
    return [pin and (pin.wavelength, [described[link] for link in pin.links]) for pin in pins]


def _described(instance: "Instance", link: int, *facts: object) -> str:
    network, offered = instance.network, instance.offered_channels
    km = Fraction(network.lengths[link]) if instance.max_km and network.lengths else None
    channels = [offered[link]] if link in offered else []
    return hashlib.sha256(str((network.links[link], km, *facts, *channels)).encode()).hexdigest()
