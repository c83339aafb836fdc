"""An instance that exists, as if it had been read with further options."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rwa_bench.instances.channels import split_by_outage, with_down
from rwa_bench.instances.formats.demand_tables.money import ValueReader
from rwa_bench.instances.formats.link_options import links_named
from rwa_bench.instances.formats.tables.columns import headed_as
from rwa_bench.instances.objectives.table import Aim, combined
from rwa_bench.instances.problem import Instance, checked_wavelengths
from rwa_bench.instances.results import Cost
from rwa_bench.runtime.errors import InputError, blamed_on, quoted


def with_aim(instance: Instance, objective: str | None, wavelengths: int | None, reject: bool = False) -> Instance:
    """As if it had been read with the options `--objective`, `--wavelengths` and `--reject`."""
    stated = Aim(instance.objective.name, instance.objective.available)
    aim, _ = combined(stated, Aim(objective, checked_wavelengths(wavelengths)), reject)
    if aim == stated:
        return instance
    has_unread_values = aim.available and not (instance.values or stated.available)
    values = values_in(instance.columns, instance.name, None) if has_unread_values else instance.values
    return replace(instance, objective=aim.objective, wavelengths=aim.available, values=values)


def with_warm_up(instance: Instance, warm_up: int | None) -> Instance:
    """As if it had been read with the option `--warm-up`."""
    with blamed_on(instance.name):
        return instance if warm_up is None else replace(instance, warm_up=warm_up)


def with_links_down(instance: Instance, down: Any) -> Instance:
    """As if it had been read with the option `--down`."""
    if down is None or not (links := links_named(instance.network, down)):
        return instance
    pinned, displaced = split_by_outage(instance.pinned, links)
    with blamed_on(instance.name):
        return replace(
            instance,
            channels=with_down(instance.channels, len(instance.network.links), links),
            pinned=pinned,
            displaced={**(instance.displaced or {}), **displaced} or instance.displaced,
        )


def values_in(columns: Mapping[str, Mapping[str, str]], origin: object, decimal: str | None) -> dict[str, Cost]:
    """By id, from the other columns of an instance that was read without a number of wavelengths."""
    headings = [list(columns)[column] for column in headed_as("value", list(columns))]
    if len(headings) > 1:
        raise InputError(f"{origin}: both {quoted(headings[0])} and {quoted(headings[1])} could be the value")
    cells = columns[headings[0]] if headings else {}
    reader, values = ValueReader(cells.values(), ";", decimal, None), {}  # ';' leaves the decimal mark open
    for name, cell in cells.items():
        with blamed_on(f"{origin}, demand {quoted(name)}"):
            values[name] = reader.read(cell)
    return values
