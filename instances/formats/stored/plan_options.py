"""The options that shaped a plan's instance. The plan carries them, so that reading it gives the same instance.

They stand in every row of the column `plan_options`, as in "period=24h max_hops=3". So they survive sorting, deleting
rows, and saving a workbook's sheet as CSV. A workbook of version 1.2 or before has some of them on its summary sheet.
"""

import shlex
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from rwa_bench.instances.formats.link_names import LinkNames
from rwa_bench.instances.formats.options import OfPlan, ReadOptions, StoredOptions
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.columns import OPTIONS_HEADING, is_plan_header, plan_columns
from rwa_bench.instances.formats.tables.delimited import Table
from rwa_bench.instances.formats.tables.numbers import whole_number
from rwa_bench.instances.formats.tables.spreadsheets import PLAN_SHEETS
from rwa_bench.instances.formats.text import exact_number
from rwa_bench.instances.objectives.table import name_to_store, objective_type
from rwa_bench.instances.periods import parse_period
from rwa_bench.instances.problem import Instance, checked_wavelengths
from rwa_bench.instances.reach import checked_limit
from rwa_bench.runtime.errors import InputError, blamed_on, quoted, suggestion
from rwa_bench.runtime.time_units import DAY

SUMMARY = PLAN_SHEETS[1]
_MOST_TITLE_ROWS = 50


def _truth(text: str) -> bool:
    if text.casefold() not in ("true", "false"):
        raise ValueError(f"expected true or false, not {quoted(text)}")
    return text.casefold() == "true"


def _period(text: str) -> str:
    parse_period(text)
    return text


_PARSERS: dict[str, Callable[[str], Any]] = {
    "directed": _truth,
    "intervals": lambda text: ReadOptions(intervals=text).intervals,
    "period": _period,
    "max_hops": lambda text: checked_limit(whole_number(text, "max_hops"), None).hops,
    "max_km": lambda text: checked_limit(None, text).km,
    "objective": lambda text: objective_type(text).name,
    "wavelengths": lambda text: checked_wavelengths(whole_number(text, "wavelengths")),
    "warm_up": lambda text: whole_number(text, "warm_up"),
    "channels": _truth,
    "down": str,
    "decimal": lambda text: ReadOptions(decimal=text).decimal,
    "date_order": lambda text: ReadOptions(date_order=text).date_order,
    "table_digest": str,
}
_ON_THE_SUMMARY = {"period": "period", "max_hops": "max_hops", "max_km": "max_km", "available": "wavelengths"}
_DEFAULTS = {"directed": False, "intervals": "closed", "period": None}
"""Of the options that change what a plan's own lightpaths mean."""
_NEED_REJECTION = ("wavelengths", "warm_up", "channels")


def options_cell(instance: Instance, names: LinkNames, spelling: ReadOptions, is_in_seconds: bool) -> str:
    """Empty if the instance has no such option. `spelling` says how the plan's times and values are to be read."""
    network, period = instance.network, instance.period
    down = [
        link
        for link, ranges in enumerate(instance.channels or ())
        if ranges == () and network.filed_channels(link) != "0"
    ]
    options: dict[str, object] = {
        "directed": "true" if network.directed else "false" if network.as_filed.is_directed else None,
        "intervals": instance.intervals if instance.intervals != "closed" else None,
        "period": period and (_with_unit(period) if is_in_seconds else f"{Decimal(period):f}"),
        "max_hops": instance.max_hops,
        "max_km": instance.max_km and f"{Decimal(instance.max_km):f}",
        "objective": name_to_store(instance.objective),
        "wavelengths": instance.objective.available,
        "warm_up": instance.warm_up,
        "channels": "true"
        if any(ranges is not None for k, ranges in enumerate(instance.channels or ()) if k not in down)
        else None,
        "decimal": spelling.decimal,
        "date_order": spelling.date_order,
        "table_digest": names.table_digest() if any(map(names.is_twin, range(len(network.links)))) else None,
    }
    pairs = [*options.items(), *(("down", name) for name in names.names_of(down))]
    return " ".join(f"{name}={shlex.quote(str(value))}" for name, value in pairs if value)


def _with_unit(seconds: int | Decimal) -> str:
    if seconds > DAY and not seconds % DAY:
        return f"{int(seconds // DAY)}d"
    return f"{Decimal(seconds):f}s" if seconds % 3600 else f"{int(seconds // 3600)}h"


def summary_of(source: Source) -> dict[str, str]:
    """The cells of a workbook's summary sheet, by heading."""
    rows = [cells for sheet in source.sheets if sheet.title == SUMMARY for cells in sheet.cells.values()]
    return dict(zip(*rows[:2], strict=False)) if len(rows) > 1 else {}


def stored_options(source: Source) -> StoredOptions:
    return options_of_plan(source, source.table("demands"))


def options_of_plan(source: Source, table: Table) -> StoredOptions:
    header = next((row for row in table.rows[:_MOST_TITLE_ROWS] if is_plan_header(row.cells)), None)
    if header is None:
        return StoredOptions({})
    sheet, summary = f"{source.path}, sheet {quoted(SUMMARY)}", summary_of(source)
    with blamed_on(sheet):
        older = _parsed([(name, _plain(summary[key])) for key, name in _ON_THE_SUMMARY.items() if summary.get(key)])
    if (column := plan_columns(header.cells).get(OPTIONS_HEADING)) is None:
        return StoredOptions(older, f"the sheet {quoted(SUMMARY)}", are_complete="objective" in summary)
    found: dict[str, tuple[int, dict[str, Any]]] = {}
    for row in sorted([*table.rows, *table.comments]):
        if row.line > header.line and (cell := row.cell(column)) and cell not in found:
            with blamed_on(f"{table.place(row)}: the cell {OPTIONS_HEADING!r}"):
                found[cell] = row.line, _parsed([word.partition("=")[::2] for word in shlex.split(cell)])
    (first_line, values), *others = found.values() or [(0, {})]
    if line := next((line for line, own in others if own != values), None):
        raise InputError(
            f"{table.origin}: lines {first_line} and {line} differ in the cell {OPTIONS_HEADING!r}; "
            "a plan has one set of options, so make those cells equal or clear all but one"
        )
    stale = [name for name, value in older.items() if _differ(name, value, values.get(name))]
    warning = (
        f"its sheet {quoted(SUMMARY)} is stale in {stale[0]}, and the column {OPTIONS_HEADING!r} counts"
        if stale
        else None
    )
    return StoredOptions(values, f"the column {OPTIONS_HEADING!r}", warning, are_complete=True)


def _plain(number: str) -> str:
    return f"{Decimal(exact_number(number)):f}"


def _parsed(pairs: list[tuple[str, str]]) -> dict[str, Any]:
    """Raises ValueError."""
    values: dict[str, Any] = {}
    for name, text in pairs:
        if name not in _PARSERS:
            raise ValueError(f"{quoted(name)} is no option of a plan{suggestion(name, _PARSERS)}")
        value = _PARSERS[name](text)
        values[name] = [*values.get(name, []), value] if name == "down" else value
    return values


def _differ(name: str, stored: Any, other: Any) -> bool:
    if other is None:
        return True
    if name == "period":
        return parse_period(stored)[0] != parse_period(other)[0]
    if name == "max_km":
        return bool(stored != checked_limit(None, other).km)
    return bool(stored != other)


def _is_with_its_unit(stored: str, given: object) -> bool:
    """A plan of plain numbers states a period of 24 where the user's own table, in hours, took 24h."""
    (length, has_unit), (seconds, is_in_seconds) = parse_period(stored), parse_period(given)
    return is_in_seconds and not has_unit and length < 3600 and seconds in (length * 60, length * 3600, length * DAY)


def with_stored(options: ReadOptions, stored: StoredOptions) -> tuple[ReadOptions, list[str], list[str]]:
    """Merge a plan's options with the user's, which win. Returns the merged options, notes and warnings."""
    values, warnings = dict(stored.values), [stored.warning] if stored.warning else []
    down, table_digest = tuple(values.pop("down", ())), values.pop("table_digest", None)
    is_repeated = (
        "period" in values and options.period is not None and _is_with_its_unit(values["period"], options.period)
    )
    overruled = {
        name for name in values if getattr(options, name) is not None and not (name == "period" and is_repeated)
    }
    replaced = [name for name in overruled if _differ(name, values[name], getattr(options, name))]
    if options.objective and not objective_type(options.objective).may_reject:
        replaced += values.keys() & _NEED_REJECTION
    elif options.may_reject and not options.objective:
        replaced += values.keys() & {"objective"}
    for name in sorted(set(replaced)):
        warnings.append(f"the plan was made with {_as_option(name, values[name])}, but the options that were given win")
    for name, default in _DEFAULTS.items() if stored.are_complete else ():
        if name not in values and (given := getattr(options, name)) not in (None, default):
            warnings.append(f"the plan was made without {_as_option(name, given)}, but the options that were given win")
    applied = {name: value for name, value in values.items() if name not in (*overruled, *replaced)}
    shown = [_as_option(name, value) for name, value in applied.items()]
    notes = [f"the plan's own options apply, from {stored.place}: {' '.join(shown)}"] if shown else []
    return options.with_plan(OfPlan(frozenset(applied), down, table_digest), applied), notes, warnings


def _as_option(name: str, value: object) -> str:
    if name == "directed":
        return "--directed" if value else "--undirected"
    flag = name.replace("_", "-")
    return f"--{flag}" if value is True else f"--no-{flag}" if value is False else f"--{flag} {value}"
