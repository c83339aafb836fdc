"""Seeded random demands.

Only `random.random` is drawn from: it is the one stream that Python keeps the same in every version.
"""

import logging
import math
import random
import re
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate, repeat
from statistics import NormalDist
from typing import NamedTuple

from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS
from rwa_bench.instances.formats.pair_weights import PairWeights
from rwa_bench.instances.generated import Generated
from rwa_bench.instances.network import Network, measured_for
from rwa_bench.instances.objectives.table import Aim
from rwa_bench.instances.problem import Demand, Instance, Intervals
from rwa_bench.instances.reach import Reachable, ReachLimit
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.time_units import DAY

_WORKING_HOURS, _WORKING_SHARE = NormalDist(13 * 3600, 2.5 * 3600), 0.8
MEAN_HOLDING_TIME = 1_000_000
"""Of a trace. Its times are whole numbers, and fine enough that rounding them changes no blocking."""
_LEAST_ERLANGS, _MOST_ERLANGS = 0.001, 100_000
_DEFAULT_LOAD_SHARE, _MOST_DEFAULT_LOAD = 0.2, 300
_LEAST_PAIRS_COMPARED, _PAIRS_COMPARED, _SEEDS_TRIED = 5, 20, 101

log = logging.getLogger("rwa_bench")


class Recipe(NamedTuple):
    demands: int
    """The number of demands, not counting the warm-up."""
    seed: int
    pattern: str
    load: float | None
    """The mean number of demands at a time."""
    days: int
    limit: ReachLimit
    repeats: bool = False
    warm_up: int = 0
    weights: PairWeights | None = None


_Times = Iterator[tuple[int, int] | tuple[None, None]]


def _within_days(recipe: Recipe, load: float, rng: random.Random, working_share: float = 0) -> _Times:
    """In whole seconds."""
    horizon = recipe.days * DAY
    mean = load * horizon / (recipe.demands + recipe.warm_up)
    spread = min(mean, horizon - mean)
    while True:
        duration = max(1, round(mean + spread * (2 * rng.random() - 1)))
        start = int(rng.random() * (horizon if recipe.repeats else horizon - duration + 1))
        if working_share and rng.random() < working_share:
            middle = below(recipe.days, rng) * DAY + _WORKING_HOURS.inv_cdf(max(rng.random(), 1e-9))
            start = round(middle - duration / 2)
            start = start % horizon if recipe.repeats else min(max(0, start), horizon - duration)
        yield start, start + duration


def _poisson(recipe: Recipe, load: float, rng: random.Random) -> _Times:
    """From a stream of its own, so that a longer trace begins as the shorter. No two requests arrive together."""
    draw, clock, start = random.Random(f"arrivals {recipe.seed}").random, 0.0, -1
    while True:
        clock -= math.log(1 - draw()) * MEAN_HOLDING_TIME / load
        start = max(round(clock), start + 1)
        yield start, start + max(1, round(-math.log(1 - draw()) * MEAN_HOLDING_TIME))


class Pattern(NamedTuple):
    times: Callable[[Recipe, float, random.Random], _Times]
    has_days: bool = True
    has_load: bool = True
    intervals: Intervals = "closed"


PATTERNS = {
    "uniform": Pattern(_within_days),
    "working-hours": Pattern(partial(_within_days, working_share=_WORKING_SHARE)),
    "permanent": Pattern(lambda *_: repeat((None, None)), has_days=False, has_load=False),
    "poisson": Pattern(_poisson, has_days=False, intervals="half-open"),
}


def pattern_named(name: str) -> Pattern:
    if not isinstance(name, str) or name not in PATTERNS:
        raise InputError(f"--pattern must be one of {', '.join(PATTERNS)}, not {quoted(name)}")
    return PATTERNS[name]


@collector_paused()
def random_instance(network: Network, recipe: Recipe, name: str | None, aim: Aim, drawn_as: str | None) -> Instance:
    """`drawn_as` is the 'random:...' from which the network was drawn with the same seed."""
    pattern, limit, count = pattern_named(recipe.pattern), recipe.limit, recipe.demands + recipe.warm_up
    if not 1 <= recipe.demands <= count <= MOST_LIGHTPATHS:
        raise InputError(f"--demands must be from 1 to {MOST_LIGHTPATHS - recipe.warm_up:,}, not {recipe.demands}")
    load, (network, note) = _checked_load(recipe, pattern), measured_for(network, limit.km)
    if note:
        log.warning("%s: %s", network.name, note)
    pairs = _pairs_within(network, count, rng := random.Random(recipe.seed), limit, recipe.weights)
    timed = zip(pairs, pattern.times(recipe, load, rng), strict=False)
    return Instance(
        network,
        [Demand(f"d{number}", *ends, *times) for number, (ends, times) in enumerate(timed)],
        pattern.intervals,
        name or f"{network.name}-{recipe.demands}",
        *limit,
        wavelengths=aim.available,
        period=recipe.days * DAY if recipe.repeats else None,
        objective=aim.objective,
        generated=Generated(
            drawn_as or network.name,
            recipe.pattern,
            int(recipe.demands),
            load if pattern.has_load else None,
            recipe.days,
            int(recipe.seed),
            recipe.weights.name if recipe.weights else None,
        ),
        warm_up=recipe.warm_up,
    )


def _checked_load(recipe: Recipe, pattern: Pattern) -> float:
    load, demands = recipe.load, recipe.demands
    if pattern.has_load and not pattern.has_days:
        if load is None or not _LEAST_ERLANGS <= load <= _MOST_ERLANGS:
            wanted = f"a positive number of Erlangs, from {_LEAST_ERLANGS} to {_MOST_ERLANGS:,}"
            raise InputError(
                f"--pattern {recipe.pattern} needs --load: {wanted}" + f", not {load}" * (load is not None)
            )
    elif load is None:
        load = min(_DEFAULT_LOAD_SHARE * demands / recipe.days, _MOST_DEFAULT_LOAD)
    elif not 0 < load <= demands:
        raise InputError(f"--load must be above 0 and at most the {demands} demands, not {load}")
    return float(load)


def below(limit: int, rng: random.Random) -> int:
    return int(rng.random() * limit)


def _pairs_within(
    network: Network, count: int, rng: random.Random, limit: ReachLimit, weights: PairWeights | None
) -> list[tuple[str, str]]:
    """Uniform pairs beyond the limit are drawn again from a stream of their own, so that all else stays the same."""
    reachable = Reachable(network, limit)
    targets = {node: reachable.routes_from(node).keys() - {node} for node in network.nodes} if limit else {}
    if weights:
        return _weighted_pairs(weights, count, rng, lambda u, v: not limit or v in targets[u])
    pairs = _RandomPairs(network).draw(count, rng)
    if not limit:
        return pairs
    if beyond := [position for position, (u, v) in enumerate(pairs) if v not in targets[u]]:
        if not (within := [(u, v) for u in network.nodes for v in sorted(targets[u])]):
            raise InputError(f"{network.name}: no two nodes are within {limit} of each other")
        again = random.Random(str(pairs[:100]))
        for position in beyond:
            pairs[position] = within[below(len(within), again)]
        log.warning("%s: %d demand(s) had no route within %s, and got other ends", network.name, len(beyond), limit)
    return pairs


def _weighted_pairs(
    weights: PairWeights, count: int, rng: random.Random, is_within_reach: Callable[[str, str], bool]
) -> list[tuple[str, str]]:
    if not (pairs := [pair for pair in weights.weights if is_within_reach(*pair)]):
        raise InputError("--traffic: none of its pairs is within the reach limit")
    if beyond := len(weights.weights) - len(pairs):
        log.warning("--traffic: %d of its pairs are beyond the reach limit, and get no demands", beyond)
    totals = list(accumulate(weights.weights[pair] for pair in pairs))
    return [pairs[bisect(totals, rng.random() * totals[-1], hi=len(pairs) - 1)] for _ in range(count)]


class _RandomPairs:
    """Uniform over the ordered pairs that have a route."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._totals = list(accumulate(len(network.reachable[node]) - 1 for node in network.nodes))
        if not self._totals or not self._totals[-1]:
            raise InputError(f"{network.name}: no two nodes are connected")
        self._in_order = {reached: sorted(reached) for reached in set(network.reachable.values())}

    def draw(self, count: int, rng: random.Random) -> list[tuple[str, str]]:
        pairs = []
        for _ in range(count):
            source = target = self._network.nodes[bisect(self._totals, below(self._totals[-1], rng))]
            reached = self._in_order[self._network.reachable[source]]
            while target == source:
                target = reached[below(len(reached), rng)]
            pairs.append((source, target))
        return pairs


def traffic_seed_of(instance: Instance) -> int | None:
    """Files of version 1.2 and before do not state it. There it is the seed that draws their first pairs again."""
    if instance.generated:
        return instance.generated.seed
    first = instance.demands[:_PAIRS_COMPARED]
    if len(first) < _LEAST_PAIRS_COMPARED or any(demand.id != f"d{k}" for k, demand in enumerate(first)):
        return None
    pairs, ends = _RandomPairs(instance.network), [(demand.source, demand.target) for demand in first]
    seeds = *map(int, re.findall(r"[0-9]{1,18}", instance.name)), *range(_SEEDS_TRIED)
    return next((seed for seed in seeds if pairs.draw(len(ends), random.Random(seed)) == ends), None)
