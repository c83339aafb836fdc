"""A demand's instants, for kernels. `Demands` says how they are counted where the schedule repeats."""

from rwa_bench.graphs.arrays import Blocked, Demands
from rwa_bench.runtime.compilation import inlined, signed


@inlined
def wraps(demands: Demands) -> bool:
    """If so, a demand's repetitions one period before and after may meet the horizon too."""
    return demands.horizon > demands.instants


@inlined
def repetition(demands: Demands, demand: int, turn: int) -> tuple[int, int]:
    """Its first and last instant within the horizon. The last is the lower if it has none."""
    first, last, shift = signed(demands.first[demand]), signed(demands.last[demand]), turn * demands.instants
    return max(first + shift, 0), min(last + shift, demands.horizon - 1)


@inlined
def next_active(demands: Demands, demand: int, instant: int) -> int:
    """The demand's first instant from this one on, which is of the first period. It may lie in a later repetition."""
    first = signed(demands.first[demand])
    begun = first - demands.instants * (first > instant)
    is_active = instant - begun <= signed(demands.last[demand]) - first
    return instant if is_active else begun + demands.instants


@inlined
def entries_around(blocked: Blocked, layer: int, first: int, last: int) -> tuple[int, int]:
    """A range of the layer's entries. None of them starts after `last`, and all others miss the range of instants."""
    entry, high = blocked.first_entry[layer], blocked.first_entry[layer + 1]
    while entry < high:
        middle = (entry + high) >> 1
        entry, high = (middle + 1, high) if blocked.latest[middle] < first else (entry, middle)
    stop = entry
    while stop < blocked.first_entry[layer + 1] and blocked.first[stop] <= last:
        stop += 1
    return entry, stop
