"""Which wavelengths of a link some lightpaths take during a demand's time. A set of wavelengths is a bit for each."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate
from operator import or_, xor
from typing import TYPE_CHECKING

from rwa_bench.instances.demand import Demand
from rwa_bench.instances.exact_times import Time
from rwa_bench.instances.results import Solution

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance


class _OfLink:
    """Two bookings of one wavelength never overlap. So each start and each end flips the bit of its wavelength."""

    def __init__(self, bookings: list[tuple[Time, Time, int]], permanent: int, is_closed: bool) -> None:
        by_start, by_end = sorted(bookings), sorted(bookings, key=lambda booking: booking[1])
        self._starts, self._ends = [start for start, _, _ in by_start], [end for _, end, _ in by_end]
        self._started = list(accumulate((bit for _, _, bit in by_start), xor, initial=permanent))
        self._ended = list(accumulate((bit for _, _, bit in by_end), xor, initial=0))
        self._unions = [[bit for _, _, bit in by_start]]
        """Row k has the union of each 2 ** k bookings in a row. Rows are added when they are needed."""
        self._is_closed = is_closed

    def taken(self, start: Time | None, end: Time | None) -> int:
        """The wavelengths that are held at the start, or are booked before the end."""
        first, ended, stop = 0, 0, len(self._starts)
        if start is not None and end is not None:
            first = bisect_right(self._starts, start)
            ended = (bisect_left if self._is_closed else bisect_right)(self._ends, start)
            stop = (bisect_right if self._is_closed else bisect_left)(self._starts, end)
        held = self._started[first] ^ self._ended[ended]
        if stop <= first:
            return held
        level = (stop - first).bit_length() - 1
        while len(self._unions) <= level:
            last = self._unions[-1]
            self._unions.append(list(map(or_, last, last[1 << (len(self._unions) - 1) :])))
        return held | self._unions[level][first] | self._unions[level][stop - (1 << level)]


class Bookings:
    """Of lightpaths that do not clash. A channel that its link does not offer counts as taken for ever."""

    def __init__(self, instance: "Instance", solution: Solution) -> None:
        self._occurrences: dict[int, list[Demand]] = defaultdict(list)
        self._timed: dict[int, list[tuple[Time, Time, int]]] = defaultdict(list)
        self._permanent: dict[int, int] = defaultdict(int, instance.missing_channels)
        self._of_link: dict[int, _OfLink] = {}
        self._is_closed = instance.intervals == "closed"
        for position, demand in instance.occurrences:
            if not (lightpath := solution[position]):
                self._occurrences[position].append(demand)
            elif demand.start is None or demand.end is None:
                for link in lightpath.links:
                    self._permanent[link] |= 1 << lightpath.wavelength
            else:
                booking = demand.start, demand.end, 1 << lightpath.wavelength
                for link in lightpath.links:
                    self._timed[link].append(booking)

    def taken(self, position: int, links: Iterable[int]) -> int:
        """The wavelengths that are not free on all of these links, for a demand that has no lightpath here."""
        taken = 0
        for link in links:
            if link not in self._of_link:
                self._of_link[link] = _OfLink(self._timed[link], self._permanent[link], self._is_closed)
            for demand in self._occurrences[position]:
                taken |= self._of_link[link].taken(demand.start, demand.end)
        return taken
