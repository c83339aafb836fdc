"""groups.csv: means over the instances that differ only in the seed of their traffic."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from statistics import mean
from typing import NamedTuple

from rwa_bench.campaign.storage.evidence import Evidence
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.samples import Samples, by_sample
from rwa_bench.campaign.tables.statistics import margin
from rwa_bench.instances.generated import RANDOM_NETWORK, Generated
from rwa_bench.instances.lengths import Km
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.problem import Time
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.instances.results import Cost


class Factors(NamedTuple):
    """All that the instances of a group share. What is unknown or absent is None."""

    network: str | None
    pattern: str | None
    matrix: str | None
    demands: int | None
    warm_up: int | None
    load: Cost | None
    days: int | None
    period: Time | None
    reach: ReachLimit | None
    pinned: int | None
    channels: str | None
    fibres: str | None
    intervals: str | None
    available: int | None
    topology: int | None
    """None where each seed has drawn its own network."""
    traffic: int | None
    """The demands themselves, of an instance that was not generated."""


_WORDS = {
    "network": "{}",
    "pattern": "{}",
    "matrix": "{}",
    "demands": "{} demands",
    "warm_up": "warm-up {}",
    "load": "load {}",
    "days": "{} days",
    "period": "period {}",
    "reach": "within {}",
    "pinned": "{} pinned",
    "channels": "{}",
    "fibres": "{}",
    "intervals": "{}",
    "available": "N = {}",
}
"""For each factor that can be put into words."""


def varying(all_factors: Collection[Factors]) -> list[str]:
    """The names of the factors that differ among these."""
    return [name for name in _WORDS if len({getattr(factors, name) for factors in all_factors}) > 1]


def in_words(factors: Factors, names: Collection[str]) -> str:
    values = {name: getattr(factors, name) for name in _WORDS if name in names}
    return ", ".join(_WORDS[name].format(value) for name, value in values.items() if value is not None)


class Group(NamedTuple):
    name: str
    factors: Factors
    instances: list[str]

    @property
    def is_generated(self) -> bool:
        return self.factors.traffic is None


class GroupRow(NamedTuple):
    """docs/reading-a-report.md explains each column. What is undefined is None."""

    group: str
    network: str | None
    pattern: str | None
    load: Cost | None
    days: int | None
    period: Time | None
    max_hops: int | None
    max_km: Km | None
    matrix: str | None
    demands: int
    warm_up: int | None
    available: int | None
    objective: Objective
    method: str
    online: bool
    base_method: str
    instances: int
    cost_mean: float | None
    cost_low: float | None
    cost_high: float | None
    lower_bound_mean: float | None
    best_known_mean: float | None
    gap_pct: float | None
    proven: bool
    blocking_pct: float | None
    blocking_low_pct: float | None
    blocking_high_pct: float | None
    blocking_bound_pct: float | None
    blocking_best_known_pct: float | None
    seconds_to_best_mean: float | None
    unsolved: int
    parameters: Mapping[str, Cost | str]


def groups_of(gaps: list[GapRow], evidence: Mapping[str, Evidence]) -> list[Group]:
    """An instance that does not say how it was generated is a group of its own, under its own name."""
    members: dict[tuple[Factors, str | None], list[str]] = defaultdict(list)
    for name, gap in {gap.instance: gap for gap in gaps}.items():
        factors = _factors(gap, evidence[name])
        members[factors, None if factors.traffic is None else name].append(name)
    generated = [factors for factors, own_name in members if own_name is None]
    named_by, groups = ["network", *varying(generated)], []
    used = Counter(own_name for _, own_name in members if own_name)
    for factors, own_name in _in_order(members):
        name = own_name or in_words(factors, named_by) or "generated"
        used[name] += not own_name
        groups.append(
            Group(
                name if own_name or used[name] == 1 else f"{name} ({used[name]})", factors, members[factors, own_name]
            )
        )
    return groups


def _in_order(keys: Collection[tuple[Factors, str | None]]) -> list[tuple[Factors, str | None]]:
    """Network by network, with rising numbers; a folder lists 100 before 20. The others follow, as they were given."""
    place: dict[Hashable, int] = {}

    def rank(key: tuple[Factors, str | None]) -> tuple[Cost, ...]:
        factors = key[0]
        network = place.setdefault((factors.network, factors.topology), len(place))
        pattern = place.setdefault((factors.pattern, factors.matrix, None), len(place))
        return network, pattern, factors.demands or 0, factors.load or 0, factors.available or 0

    return [*sorted((key for key in keys if key[1] is None), key=rank), *(key for key in keys if key[1] is not None)]


def _factors(gap: GapRow, evidence: Evidence) -> Factors:
    shape = evidence.shape
    made = (shape and shape.generated) or Generated()
    is_generated, is_drawn = made.seed is not None, (made.network or "").startswith(RANDOM_NETWORK)
    return Factors(
        gap.network,
        gap.pattern,
        made.matrix,
        gap.demands,
        gap.warm_up,
        gap.load,
        made.days,
        shape.period if shape else None,
        evidence.limit or None,
        (shape.pinned or None) if shape else None,
        shape.channels if shape else None,
        ("one-way" if shape.is_directed else "two-way") if shape else None,
        shape.intervals if shape else None,
        gap.available,
        hash((shape.topology, shape.links)) if shape and not (is_generated and is_drawn) else None,
        None if is_generated else shape.traffic if shape else hash(gap.instance),
    )


def group_rows(
    groups: Iterable[Group], gaps: list[GapRow], methods: Collection[str], samples: Samples
) -> list[GroupRow]:
    cells = {gap.cell: gap for gap in gaps}
    return [
        _row(group, own, samples)
        for group in groups
        for method in methods
        if (own := [cells[name, method] for name in group.instances if (name, method) in cells])
    ]


def means_by_sample(
    gaps: Iterable[GapRow], figure: Callable[[GapRow], Cost | float | None], samples: Samples
) -> list[float]:
    """Empty unless every instance has the figure, since a mean over some of them would pass for one over all."""
    values = {gap.instance: figure(gap) for gap in gaps}
    known = {name: float(value) for name, value in values.items() if value is not None}
    return [mean(own) for own in by_sample(known, samples)] if len(known) == len(values) else []


def share_of_offered(gap: GapRow, cost: Cost | None) -> float | None:
    return 100 * float(cost) / float(gap.objective.offered) if cost is not None and gap.objective.offered else None


def _row(group: Group, gaps: list[GapRow], samples: Samples) -> GroupRow:
    """Over the instances on which the method has a solution."""
    first, factors, solved = gaps[0], group.factors, [gap for gap in gaps if gap.cost_mean is not None]

    def mean_of(figure: Callable[[GapRow], Cost | float | None]) -> float | None:
        return mean(values) if (values := means_by_sample(solved, figure, samples)) else None

    def with_interval(figure: Callable[[GapRow], float | None]) -> tuple[float | None, float | None, float | None]:
        middle, half = mean_of(figure), margin(means_by_sample(solved, figure, samples))
        return (middle, None, None) if middle is None or half is None else (middle, middle - half, middle + half)

    gap = mean_of(lambda gap: gap.gap)
    base = mean_of(lambda gap: None if gap.lower_bound is None else gap.objective.base(gap.lower_bound))
    return GroupRow(
        group.name,
        factors.network,
        factors.pattern,
        factors.load,
        factors.days,
        factors.period,
        first.max_hops,
        first.max_km,
        factors.matrix,
        first.demands,
        factors.warm_up,
        factors.available,
        first.objective,
        first.method,
        first.online,
        first.base_method,
        len({samples[gap.instance] for gap in solved}),
        *with_interval(lambda gap: gap.cost_mean),
        mean_of(lambda gap: gap.lower_bound),
        mean_of(lambda gap: gap.best_known),
        100 * gap / base if gap is not None and base else None,
        all(gap.proven for gap in gaps),
        *with_interval(lambda gap: gap.blocking_pct),
        mean_of(lambda gap: share_of_offered(gap, gap.lower_bound)),
        mean_of(lambda gap: share_of_offered(gap, gap.best_known)),
        mean_of(lambda gap: gap.seconds_to_best),
        sum(gap.unsolved for gap in gaps),
        first.parameters,
    )
