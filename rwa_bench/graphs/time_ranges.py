"""A demand's instants, for kernels. `Demands` says how they are counted where the schedule repeats."""

from rwa_bench.graphs.arrays import Demands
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
