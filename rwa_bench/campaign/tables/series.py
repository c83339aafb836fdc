"""Groups of instances that differ in one factor, such as the load, and so make one curve of blocking."""

from collections import defaultdict
from typing import Any, NamedTuple

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.groups import Factors, Group, GroupRow, in_words, varying
from rwa_bench.instances.instance_sets import without_wavelengths


class Series(NamedTuple):
    title: str
    groups: dict[float, Group]
    """By the value of the factor that varies, in rising order."""


def blocking_series(tables: Tables, factor: str) -> list[Series]:
    """The series of groups in which this factor has more than one value."""
    alike: dict[Factors, dict[float, Group]] = defaultdict(dict)
    for group in tables.groups:
        if group.factors.available and (value := getattr(group.factors, factor)) is not None:
            unset: dict[str, Any] = {factor: None}
            alike[group.factors._replace(**unset)].setdefault(float(value), group)
    alike = {factors: dict(sorted(groups.items())) for factors, groups in alike.items() if len(groups) > 1}
    stated = ["network", "load", "available", *varying([factors for factors in alike if factors.traffic is None])]
    return [
        Series(
            in_words(factors, stated) if factors.traffic is None else without_wavelengths(groups[min(groups)].name),
            groups,
        )
        for factors, groups in alike.items()
    ]


def reference_curves(tables: Tables, series: Series) -> dict[str, dict[float, float]]:
    """The blocking of the best known solutions and of the bounds, each under its name."""
    fullest = {
        x: max(tables.rows_of_group[group.name], key=lambda row: row.instances) for x, group in series.groups.items()
    }
    return {
        name: {x: getattr(row, field) for x, row in fullest.items() if getattr(row, field) is not None}
        for name, field in ((tables.best_known_name, "blocking_best_known_pct"), ("lower bound", "blocking_bound_pct"))
    }


def method_curve(tables: Tables, series: Series, method: str) -> dict[float, GroupRow]:
    rows = ((x, row) for x, group in series.groups.items() for row in tables.rows_of_group[group.name])
    return {x: row for x, row in rows if row.method == method and row.blocking_pct is not None}
