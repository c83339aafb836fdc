"""An instance without the parts that cannot matter to a method, and the way back to the whole.

Serving a demand of the warm-up gains nothing, unless it is pinned. No route takes a link that is down. A demand that
has no route is rejected by every solution, and so adds the same to each cost and to each bound.
"""

from dataclasses import replace
from typing import NamedTuple

from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import (
    AnyCertificate,
    Bound,
    Certificate,
    Cost,
    Lightpath,
    Solution,
)
from rwa_bench.instances.values import exact_cost


class Reduction(NamedTuple):
    whole: Instance
    part: Instance
    demands: list[int]
    links: list[int]
    """Both are the positions in the whole of what the part has."""
    lost: Cost
    """The value of the demands that were left out because they have no route."""

    def cost_in_whole(self, cost: Cost) -> Cost:
        return exact_cost(exact_cost(cost) + self.lost) if self.lost else cost

    def solution_of_part(self, solution: Solution) -> Solution:
        return self._rerouted([solution[position] for position in self.demands], _positions(self.links))

    def solution_of_whole(self, solution: Solution) -> Solution:
        whole: list[Lightpath | None] = [None] * len(self.whole.demands)
        for position, lightpath in zip(self.demands, self._rerouted(solution, self.links), strict=True):
            whole[position] = lightpath
        return whole

    def _rerouted(self, solution: Solution, number: list[int] | dict[int, int]) -> Solution:
        if len(self.links) == len(self.whole.network.links):
            return solution
        return [each and _renumbered(each, number) for each in solution]

    def bound_of_whole(self, bound: Bound) -> Bound:
        proof = bound.proof and replace(
            bound.proof,
            value=self.cost_in_whole(bound.proof.value),
            demands=tuple(self.demands[demand] for demand in bound.proof.demands),
            fingerprint=self.whole.fingerprint,
        )
        return Bound(self._certificate_of_whole(bound.certificate), proof)

    def _certificate_of_whole(self, certificate: AnyCertificate) -> AnyCertificate:
        links = self.links
        if isinstance(certificate, Certificate):
            weight = dict(zip(links, certificate.weights, strict=True))
            return replace(certificate, weights=tuple(weight.get(k, 0) for k in range(len(self.whole.network.links))))
        prices = certificate.prices
        if len(links) < len(self.whole.network.links):
            prices = tuple(each._replace(links=tuple((links[k], p) for k, p in each.links)) for each in prices)
        return replace(certificate, value=self.cost_in_whole(certificate.value), prices=prices)


def reduced(instance: Instance, keeps_warm_up: bool = False, keeps_outages: bool = False) -> Reduction | None:
    """None if nothing is left out. It is made once, and kept with the instance."""
    has_warm_up, has_outages = bool(instance.warm_up), bool(instance.links_down or instance.unroutable)
    wanted = has_warm_up and not keeps_warm_up, has_outages and not keeps_outages
    if not any(wanted):
        return None
    cache: dict[tuple[bool, bool], Reduction] = vars(instance).setdefault("_reductions", {})
    if wanted not in cache:
        cache[wanted] = _reduce(instance, *wanted)
    return cache[wanted]


def part_of(instance: Instance, keeps_warm_up: bool = False) -> Instance:
    """The instance as a built-in method sees it."""
    return reduction.part if (reduction := reduced(instance, keeps_warm_up)) else instance


def _reduce(instance: Instance, drops_warm_up: bool, drops_outages: bool) -> Reduction:
    dropped = {k for k in instance.warm_up_positions if drops_warm_up and instance.demands[k].id not in instance.pinned}
    unroutable, down = (instance.unroutable, instance.links_down) if drops_outages else ({}, frozenset())
    demands = [k for k in range(len(instance.demands)) if k not in dropped and k not in unroutable]
    links = [link for link in range(len(instance.network.links)) if link not in down]
    number = _positions(links)
    part = replace(
        instance,
        network=instance.working_network if down else instance.network,
        demands=[instance.demands[position] for position in demands],
        pinned={name: _renumbered(lightpath, number) for name, lightpath in instance.pinned.items()},
        channels=instance.channels and [instance.channels[link] for link in links],
        warm_up=None,  # a method that is offered the warm-up cannot tell it from the other demands
        displaced=None,
    )
    return Reduction(instance, part, demands, links, exact_cost(sum(instance.counted_values[k] for k in unroutable)))


def _positions(links: list[int]) -> dict[int, int]:
    return {link: position for position, link in enumerate(links)}


def _renumbered(lightpath: Lightpath, number: list[int] | dict[int, int]) -> Lightpath:
    return Lightpath(lightpath.wavelength, tuple(number[link] for link in lightpath.links))
