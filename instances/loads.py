"""The most demands at one time: in the whole network, and on each link of a solution."""

from itertools import accumulate
from typing import TYPE_CHECKING

from rwa_bench.instances.results import Solution

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


def peak_of(instance: "Instance") -> int:
    """The most demands that are active together."""
    return max(accumulate(change for _, change in _starts_and_ends(instance)), default=0)


def peak_loads(instance: "Instance", solution: Solution) -> list[int]:
    """For each link, the most lightpaths on it at one time."""
    loads, peaks = [0] * len(instance.network.links), [0] * len(instance.network.links)
    for demand, change in _starts_and_ends(instance):
        for link in lightpath.links if (lightpath := solution[demand]) else ():
            loads[link] += change
            if loads[link] > peaks[link]:
                peaks[link] = loads[link]
    return peaks


def _starts_and_ends(instance: "Instance") -> list[tuple[int, int]]:
    """In order of time: a demand's position, and 1 for its start or -1 for its end."""
    # At equal times an end comes before a start only if intervals are half-open.
    occurrences, end_rank = instance.occurrences, -1 if instance.intervals == "half-open" else 1
    events = [(d.start, 0, k, 1) for k, d in occurrences if d.start is not None]
    events += [(d.end, end_rank, k, -1) for k, d in occurrences if d.end is not None]
    return [(k, 1) for k, d in occurrences if d.start is None] + [event[2:] for event in sorted(events)]
