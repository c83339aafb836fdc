"""What do prices on links prove? In unbounded integers; docs/bounds.md has the proofs."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import TYPE_CHECKING

from rwa_bench.instances.checking.weighted_routes import WeightedRoutes, check_weights, odd_cut_links
from rwa_bench.instances.demand import Demand
from rwa_bench.instances.exact_times import Time
from rwa_bench.instances.periods import within_period
from rwa_bench.instances.results import Cost, PriceCertificate
from rwa_bench.instances.values import common_unit, exact_cost
from rwa_bench.runtime.errors import CheckError, quoted

if TYPE_CHECKING:
    from rwa_bench.instances.problem import Instance

Ranges = tuple[tuple[int, int], ...]
"""Of the priced instants: each with its first, and the one after its last."""


class _Sums:
    """The prices of one link or cut, by the position of their instant."""

    def __init__(self, prices: list[tuple[int, int]]) -> None:
        self._positions = [position for position, _ in prices]
        self._sums = [0, *accumulate(price for _, price in prices)]
        self.total = self._sums[-1]

    def within(self, ranges: Ranges) -> int:
        sums, positions, total = self._sums, self._positions, 0
        for first, stop in ranges:
            total += sums[bisect_left(positions, stop)] - sums[bisect_left(positions, first)]
        return total


def certified_rejection(instance: "Instance", certificate: PriceCertificate) -> Cost:
    """The bound that follows from a certificate, whatever it claims."""
    prices = _Prices(instance, certificate)
    offered = sum(sums.total * _channels_of(instance, link) for link, sums in prices.links.items())
    offered += sum(sums.total * 2 * _pairs_in(instance, prices.crossing[cut]) for cut, sums in prices.cuts.items())
    # A demand without a route is rejected by every solution, and takes no part in the prices' argument.
    values = [0 if k in instance.unroutable else value for k, value in enumerate(instance.counted_values)]
    lost, unit = sum(instance.counted_values[k] for k in instance.unroutable), common_unit(values) or 1
    scale = certificate.scale
    needed = prices.least_paid([scale * (value if isinstance(value, int) else Fraction(value)) for value in values])
    return exact_cost(max(math.ceil((needed - offered) / scale / Fraction(unit)), 0) * Decimal(unit) + lost)


def _channels_of(instance: "Instance", link: int) -> int:
    if (ranges := instance.offered_channels.get(link)) is None:
        return instance.objective.available or 0
    return sum(last - first + 1 for first, last in ranges)


def _pairs_in(instance: "Instance", links: list[int]) -> int:
    """For each wavelength, half of the links that offer it, rounded down; summed over the wavelengths."""
    change = Counter[int]()
    for link in links:
        for first, last in instance.offered_channels.get(link, [(1, instance.objective.available or 0)]):
            change[first] += 1
            change[last + 1] -= 1
    steps = sorted(change)
    offering = accumulate(change[step] for step in steps)
    return sum(count // 2 * (stop - first) for (first, stop), count in zip(pairwise(steps), offering, strict=False))


def certified_network_load(instance: "Instance", certificate: PriceCertificate) -> int:
    """The network load that a certificate proves.

    It has no cuts, and no link's prices add up to more than the scale.
    """
    prices = _Prices(instance, certificate)
    for link, sums in prices.links.items():
        if sums.total > certificate.scale:
            raise CheckError(f"the prices of link {link} add up to {sums.total}, above the scale {certificate.scale}")
    return math.ceil(prices.least_paid([math.inf] * len(instance.demands)) / certificate.scale)


class _Prices:
    def __init__(self, instance: "Instance", certificate: PriceCertificate) -> None:
        if type(certificate.scale) is not int or certificate.scale < 1:
            raise CheckError(f"the scale {quoted(certificate.scale)} is not a whole number from 1")
        # The instants of the permanent demands alone come first.
        in_period = (
            p._replace(instant=p.instant and within_period(p.instant, instance.period)) for p in certificate.prices
        )
        priced = sorted(in_period, key=lambda each: (each.instant is not None, each.instant or 0))
        times = [each.instant for each in priced if each.instant is not None]
        self.links = _sums([each.links for each in priced], len(instance.network.links), "link")
        self.cuts = _sums([each.cuts for each in priced], len(certificate.cuts), "cut")
        self.crossing = [odd_cut_links(instance, nodes) for nodes in certificate.cuts]
        self._instance, self._insides = instance, [set(nodes) for nodes in certificate.cuts]
        self._active: list[Ranges] = [()] * len(instance.demands)
        for position, occurrence in instance.occurrences:
            first, stop = _instants_of(instance, occurrence, times, len(priced) - len(times))
            self._active[position] += ((first, stop),) if first < stop else ()

    def least_paid(self, worths: Sequence[Fraction | float]) -> Fraction:
        """By all demands. Each pays for its cheapest route or its pinned one, but an unpinned one at most its worth."""
        instance, insides = self._instance, self._insides
        alike = Counter(
            (ranges, demand.source, demand.target, worth, instance.pinned.get(demand.id, (0, ()))[1])
            for ranges, demand, worth in zip(self._active, instance.demands, worths, strict=True)
            if ranges
        )
        routes, paid = WeightedRoutes(instance), Fraction(0)
        for ranges, group in groupby(sorted(alike), key=lambda key: key[0]):
            weights = [0] * len(instance.network.links)
            for link, sums in self.links.items():
                weights[link] = sums.within(ranges)
            cut_prices = [(cut, price) for cut, sums in self.cuts.items() if (price := sums.within(ranges))]
            for cut, price in cut_prices:
                for link in self.crossing[cut]:
                    weights[link] += price
            for key in group:
                _, source, target, worth, pinned_route = key
                rebate = sum(price for cut, price in cut_prices if (source in insides[cut]) != (target in insides[cut]))
                if pinned_route:
                    paid += alike[key] * (sum(weights[link] for link in pinned_route) - rebate)
                    continue
                for distance, node in routes.nearest_first(source, weights):
                    if node == target or distance - rebate >= worth:
                        paid += alike[key] * Fraction(min(distance - rebate, worth))
                        break
        return paid


def _sums(prices: list[tuple[tuple[int, int], ...]], count: int, what: str) -> dict[int, _Sums]:
    """The running sums for each link or cut, from each instant's (number, price) pairs."""
    by_number: dict[int, list[tuple[int, int]]] = {}
    for position, pairs in enumerate(prices):
        check_weights(price for _, price in pairs)
        for number, price in pairs:
            if type(number) is not int or not 0 <= number < count:
                raise CheckError(f"it prices the {what} {quoted(number)}, and there is none")
            by_number.setdefault(number, []).append((position, price))
    return {number: _Sums(own) for number, own in by_number.items()}


def _instants_of(instance: "Instance", demand: Demand, times: list[Time], timeless: int) -> tuple[int, int]:
    """The range of the priced instants at which it is active."""
    if demand.start is None or demand.end is None:
        return 0, timeless + len(times)
    stop = (bisect_right if instance.intervals == "closed" else bisect_left)(times, demand.end)
    return timeless + bisect_left(times, demand.start), timeless + stop
