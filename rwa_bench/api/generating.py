"""Generate instances."""

import itertools
import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, overload

from rwa_bench.api.files import read_network
from rwa_bench.api.types import Kilometres, Links, NetworkLike, Period, Weights
from rwa_bench.instances import generator
from rwa_bench.instances.channels import HIGHEST_CHANNEL, LinkChannels, checked_channels, highest_channel
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.pair_weights import read_pair_weights
from rwa_bench.instances.generated import RANDOM_NETWORK
from rwa_bench.instances.instance_sets import MOST_INSTANCES, name_in_set
from rwa_bench.instances.objectives.table import Aim, combined
from rwa_bench.instances.periods import parse_period
from rwa_bench.instances.problem import Instance, checked_wavelengths
from rwa_bench.instances.random_networks import random_network
from rwa_bench.instances.reach import checked_limit
from rwa_bench.instances.reading import read_fibres
from rwa_bench.instances.reshaping import with_links_down
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.settings import check_whole
from rwa_bench.runtime.time_units import DAY


@overload
def generate(
    network: NetworkLike,
    demands: int,
    *,
    seed: int = 1,
    pattern: str = "uniform",
    load: float | None = None,
    days: int = 1,
    name: str | None = None,
    max_hops: int | None = None,
    max_km: Kilometres | None = None,
    wavelengths: int | None = None,
    period: Period | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    traffic: Weights | None = None,
    channels: bool | LinkChannels | None = None,
    down: Links | None = None,
) -> Instance: ...


@overload
def generate(
    network: NetworkLike,
    demands: Sequence[int],
    *,
    seed: int | Sequence[int] = 1,
    pattern: str = "uniform",
    load: float | Sequence[float] | None = None,
    days: int = 1,
    name: str | None = None,
    max_hops: int | None = None,
    max_km: Kilometres | None = None,
    wavelengths: int | None = None,
    period: Period | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    traffic: Weights | None = None,
    channels: bool | LinkChannels | None = None,
    down: Links | None = None,
) -> list[Instance]: ...


@overload
def generate(
    network: NetworkLike,
    demands: int,
    *,
    seed: int | Sequence[int] = 1,
    pattern: str = "uniform",
    load: float | Sequence[float] | None = None,
    days: int = 1,
    name: str | None = None,
    max_hops: int | None = None,
    max_km: Kilometres | None = None,
    wavelengths: int | None = None,
    period: Period | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    traffic: Weights | None = None,
    channels: bool | LinkChannels | None = None,
    down: Links | None = None,
) -> Instance | list[Instance]: ...


def generate(
    network: NetworkLike,
    demands: int | Sequence[int],
    *,
    seed: int | Sequence[int] = 1,
    pattern: str = "uniform",
    load: float | Sequence[float] | None = None,
    days: int = 1,
    name: str | None = None,
    max_hops: int | None = None,
    max_km: Kilometres | None = None,
    wavelengths: int | None = None,
    period: Period | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    traffic: Weights | None = None,
    channels: bool | LinkChannels | None = None,
    down: Links | None = None,
) -> Instance | list[Instance]:
    """Make random demands between random pairs of nodes. The same arguments give the same instance.

    Args:
        network: Whatever `read_network` takes, or 'random:NODES:LINKS' for a mesh on random points.
        demands: The number of demands, without the warm-up.
        seed: The seed of the demands, and of a random network.
        pattern: When demands come: 'uniform', 'working-hours', 'permanent', or 'poisson' for a trace of arrivals.
        load: The mean number of simultaneous demands. By default a fifth of a day's demands, up to 300. For 'poisson'
            it is the offered load in Erlangs, and must be given.
        days: The days over which the demands are spread. Times are whole seconds.
        name: The instance's name. By default the network's name and the number of demands.
        max_hops: The most links that a route may have. A demand that has no such route gets other ends.
        max_km: The most kilometres that a route may have.
        wavelengths: The number on each fibre, so that the rejected demands are minimised.
        period: The length of the `days`, as in '24h'. The days then repeat, and have no quiet ends.
        objective: What is minimised, as in `read_instance`.
        warm_up: How many further demands come first, and count for nothing. It needs `wavelengths`.
        traffic: Weights for the pairs of nodes, which are else equally likely: a traffic matrix, a network file with
            traffic, or a mapping from (source, target).
        channels: True to take each link's channels from the link table, or a list of them as `Instance` takes it.
        down: The links that carry nothing, as in `read_instance`. The demands are drawn as if they worked.

    Returns:
        An instance. If `demands`, `seed` or `load` is a list, a list with an instance for each combination.
    """
    check_whole(days, "--days", most=100_000)
    check_whole(warm_up, "--warm-up", least=0)
    length, has_days = 0 if period is None else parse_period(period)[0], generator.pattern_named(pattern).has_days
    if length and not has_days:
        logging.getLogger("rwa_bench").warning("--period has no effect on %s demands", pattern)
    if repeats := bool(length) and has_days:
        if length % DAY or length > 100_000 * DAY or days not in (1, length // DAY):
            raise InputError(f"--period must be the length of the --days, as in 24h or 7d, not {quoted(period)}")
        days = int(length // DAY)
    limit = checked_limit(max_hops, max_km)
    is_set = any(isinstance(value, Iterable) for value in (demands, load, seed))
    sizes, loads, seeds = map(_as_list, (demands, load, seed))
    if len(sizes) * len(loads) * len(seeds) > MOST_INSTANCES:
        raise InputError(f"that makes more than the limit of {MOST_INSTANCES:,} instances")
    is_random = isinstance(network, str) and network.startswith(RANDOM_NETWORK)
    fixed, stated = (None, None) if is_random else read_fibres(network, ReadOptions(channels=channels is True))
    if channels and not fixed:
        raise InputError("--channels needs a given network, not a random one")
    offered = stated if isinstance(channels, bool) else channels
    if offered and fixed:
        offered = checked_channels(offered, len(fixed.links), wavelengths or HIGHEST_CHANNEL)
        wavelengths = wavelengths or highest_channel(offered)
    weights = None if traffic is None or not fixed else read_pair_weights(traffic, fixed)
    if traffic is not None and not fixed:
        raise InputError("--traffic needs a given network, not a random one")
    instances = []
    for size, mean, number in itertools.product(sizes, loads, seeds):
        check_whole(number, "--seed", least=0)
        base = fixed or read_network(random_network(str(network), number))
        recipe = generator.Recipe(size, number, pattern, mean, days, limit, repeats, warm_up or 0, weights)
        own_name = name_in_set(name or base.name, recipe) if is_set else name
        aim = combined(Aim(), Aim(objective, checked_wavelengths(wavelengths)))[0]
        instance = generator.random_instance(base, recipe, own_name, aim, None if fixed else str(network))
        instances.append(with_links_down(replace(instance, channels=offered) if offered else instance, down))
    return instances if is_set else instances[0]


def _as_list(value: object) -> list[Any]:
    return list(value) if isinstance(value, Iterable) else [value]
