"""carried.csv: the offered load at which each method blocks 1%. It is interpolated, and never extrapolated."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.series import Series, blocking_series, method_curve, reference_curves
from rwa_bench.campaign.tables.shown_tables import kind_column
from rwa_bench.campaign.tables.table_model import Column, Heading, Medium, Part, Table, key, table_of

_BLOCKING_PCT = 1.0


class CarriedLoad(NamedTuple):
    series: str
    network: str | None
    available: int | None
    method: str
    """A method's name, or the name that stands for the best known solutions or for the bounds."""
    online: bool | None
    load: float | None
    """None unless two of the campaign's loads lie on either side."""
    lower_load: float | None
    """The campaign's last load before `upper_load`."""
    upper_load: float | None
    """The first load at which it blocks 1% or more."""


def crossing(blocking: Mapping[float, float]) -> tuple[float | None, float | None, float | None]:
    """From the blocking at rising loads: the load at 1%, and the loads that it lies between.

    The curve is taken to be straight as the plot draws it, in the logarithm of the blocking, unless that begins at 0.
    """
    loads = list(blocking)
    if blocking[loads[0]] >= _BLOCKING_PCT:
        return loads[0] if blocking[loads[0]] == _BLOCKING_PCT else None, None, loads[0]
    for (low, less), (high, more) in pairwise(blocking.items()):
        if more >= _BLOCKING_PCT:
            share = math.log(_BLOCKING_PCT / less) / math.log(more / less) if less else _BLOCKING_PCT / more
            return low + share * (high - low), low, high
    return None, loads[-1], None


def _of_series(tables: Tables, series: Series) -> Iterator[CarriedLoad]:
    factors = next(iter(series.groups.values())).factors
    row = partial(CarriedLoad, series.title, factors.network, factors.available)
    for method in tables.methods:
        if curve := method_curve(tables, series, method):
            blocking = {load: each.blocking_pct or 0.0 for load, each in curve.items()}
            yield row(method, method in tables.online, *crossing(blocking))
    for name, blocking in reference_curves(tables, series).items():
        if blocking:
            yield row(name, None, *crossing(blocking))


def carried_loads(tables: Tables) -> list[CarriedLoad]:
    return [row for series in blocking_series(tables, "load") for row in _of_series(tables, series)]


def carried_table(tables: Tables, medium: Medium) -> Table:
    def shown(row: CarriedLoad) -> str:
        if row.load is not None:
            return f"{row.load:.1f}" if row.load >= 10 else f"{row.load:.3g}"
        return f"> {row.lower_load:g}" if row.upper_load is None else f"< {row.upper_load:g}"

    def between(row: CarriedLoad) -> str:
        return "" if None in (row.lower_load, row.upper_load) else f"{row.lower_load:g} and {row.upper_load:g}"

    every_series = blocking_series(tables, "load")
    parts = [Part(list(_of_series(tables, series)), series.title) for series in every_series]
    instances = {
        series.title: [name for group in series.groups.values() for name in group.instances] for series in every_series
    }
    columns: list[Column[CarriedLoad]] = [
        Column(key("method"), lambda row: row.method),
        kind_column(tables, lambda row: row.method),
        Column(Heading("load at 1% blocking"), shown, ("mean", "optimum")),
        Column(Heading("between"), between),
    ]
    explanation = (
        "The offered load in Erlangs at which the mean blocking reaches 1%, interpolated between two of the campaign's "
        "loads. A figure with < or > lies outside the campaign's loads. The lower bound is on the blocking, so its "
        "row estimates the most load that any policy could carry on these traces."
    )
    return table_of(
        parts,
        columns,
        lambda row: [(name, row.method) for name in instances[row.series]],
        medium,
        explanation,
        tables.caveats,
    )
