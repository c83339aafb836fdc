"""Which demands overlap in time. This is for the authors of heuristics; the checker has its own sweep."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rwa_bench.instances.demand import Demand
from rwa_bench.instances.exact_times import Time, add, scaled
from rwa_bench.instances.periods import within_period


def overlap(a: Demand, b: Demand, is_closed: bool, period: Time | None) -> bool:
    if a.start is None or b.start is None or a.end is None or b.end is None:
        return True
    if period is None:
        return (a.start <= b.end and b.start <= a.end) if is_closed else (a.start < b.end and b.start < a.end)
    for start, end, other_start in ((a.start, a.end, b.start), (b.start, b.end, a.start)):
        next_start = add(start, within_period(add(other_start, scaled(start, -1)), period))
        if next_start < end or (is_closed and next_start == end):
            return True
    return False


class DemandsByTime:
    """Finds the demands that may overlap one, in a time that is about proportional to their number."""

    def __init__(self, occurrences: Sequence[tuple[int, Demand]]) -> None:
        self._permanent = [position for position, demand in occurrences if demand.start is None]
        # Demands of like duration are searched together, so that one long demand does not widen every search.
        by_duration: dict[int, list[tuple[Time, Time, int]]] = defaultdict(list)
        for position, demand in occurrences:
            if demand.start is not None and demand.end is not None:
                duration = add(demand.end, scaled(demand.start, -1))
                exact = Fraction(duration)
                power_of_two = exact.numerator.bit_length() - exact.denominator.bit_length()
                by_duration[power_of_two].append((demand.start, duration, position))
        self._classes = [
            (max(duration for _, duration, _ in spans), [start for start, _, _ in spans], [k for _, _, k in spans])
            for spans in map(sorted, by_duration.values())
        ]

    def near(self, start: Time | None, end: Time | None) -> Iterator[int]:
        """The positions of all demands that are active in this span, and of some others. Without times, of all."""
        yield from self._permanent
        for longest, starts, positions in self._classes:
            if start is None or end is None:
                yield from positions
            else:
                yield from positions[bisect_left(starts, add(start, scaled(longest, -1))) : bisect_right(starts, end)]
