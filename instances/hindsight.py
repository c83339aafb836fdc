"""An instance as a method sees it that knows all demands in advance: without those of the warm-up.

Serving a demand of the warm-up gains nothing, so both instances have the same optimum. A pinned one has to stay.
"""

from dataclasses import replace
from typing import NamedTuple

from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Lightpath, Solution


class Hindsight(NamedTuple):
    whole: Instance
    part: Instance
    positions: list[int]
    """Of the part's demands in the whole."""

    def solution_of_part(self, solution: Solution) -> Solution:
        return [solution[position] for position in self.positions]

    def solution_of_whole(self, solution: Solution) -> Solution:
        whole: list[Lightpath | None] = [None] * len(self.whole.demands)
        for position, lightpath in zip(self.positions, solution, strict=True):
            whole[position] = lightpath
        return whole

    def bound_of_whole(self, bound: Bound) -> Bound:
        """A certificate holds as it is."""
        if not (proof := bound.proof):
            return bound
        demands = tuple(self.positions[demand] for demand in proof.demands)
        return replace(bound, proof=replace(proof, demands=demands, fingerprint=self.whole.fingerprint))


def hindsight_of(instance: Instance) -> Hindsight | None:
    """None without a warm-up. It is made once, and kept with the instance."""
    if instance.warm_up and "_hindsight" not in (cache := vars(instance)):
        dropped = {k for k in instance.warm_up_positions if instance.demands[k].id not in instance.pinned}
        positions = [position for position in range(len(instance.demands)) if position not in dropped]
        part = replace(instance, demands=[instance.demands[position] for position in positions], warm_up=None)
        cache["_hindsight"] = Hindsight(instance, part, positions)
    hindsight: Hindsight | None = vars(instance).get("_hindsight")
    return hindsight


def in_hindsight(instance: Instance) -> Instance:
    return hindsight.part if (hindsight := hindsight_of(instance)) else instance
