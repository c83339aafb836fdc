"""Write a solution as a *plan*: a table with a row per lightpath, in CSV or xlsx."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from rwa_bench.instances.blocking import blocking_links
from rwa_bench.instances.changes import changes_of
from rwa_bench.instances.channels import shown_channels
from rwa_bench.instances.formats.demand_tables.layout import demand_layout
from rwa_bench.instances.formats.link_names import LinkNames
from rwa_bench.instances.formats.safe_text import csv_text
from rwa_bench.instances.formats.stored.bound_json import cost_record, limit_record
from rwa_bench.instances.formats.stored.plan_options import options_cell
from rwa_bench.instances.formats.stored.plan_routes import PARALLEL, parallel_cell, path_cell
from rwa_bench.instances.formats.stored.plan_spelling import spelling_of
from rwa_bench.instances.formats.tables.columns import FROM_INPUT, OPTIONS_HEADING, PLAN_HEADINGS, plan_columns
from rwa_bench.instances.formats.tables.delimited import TYPED, Row, Table
from rwa_bench.instances.formats.tables.spreadsheets import PLAN_SHEETS
from rwa_bench.instances.formats.tables.workbook_writer import workbook_bytes
from rwa_bench.instances.formats.text import write_bytes, write_text, writing
from rwa_bench.instances.lengths import shown_km, total_km
from rwa_bench.instances.loads import peak_loads
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Cost, Result, Solution
from rwa_bench.instances.values import exact_cost
from rwa_bench.runtime.errors import InputError

SUFFIXES = (".csv", ".xlsx")
_FACTS = ("method", "seed", "wavelengths", "lower_bound", "status")
_Columns = dict[str, Sequence[object]]


def write_table(instance: Instance, result: Result, path: Path) -> None:
    is_workbook, names = path.suffix.lower() != ".csv", LinkNames(instance.network)
    solution = result.lightpaths or [None] * len(instance.demands)
    spelling = spelling_of(instance, is_workbook)
    blocking = blocking_links(instance, solution) if result.lightpaths else {}
    columns: _Columns = {
        "demand": [demand.id for demand in instance.demands],
        "source": [instance.network.shown_node(demand.source) for demand in instance.demands],
        "target": [instance.network.shown_node(demand.target) for demand in instance.demands],
        "start": [start for start, _ in spelling.times],
        "end": [end for _, end in spelling.times],
        **_lightpath_columns(instance, solution),
    }
    if instance.objective.may_reject:
        columns["blocked_at"] = [_blocked_at(instance, k, blocking.get(k)) for k in range(len(instance.demands))]
    if spelling.values:
        columns["value"] = spelling.values
    columns |= _users_columns(instance, columns)
    columns |= _further_columns(instance, result, solution, names)
    if options := options_cell(instance, names, spelling.options, spelling.is_in_seconds):
        columns[OPTIONS_HEADING] = [options] * len(instance.demands)
    rows = _rows(columns)[: None if result.lightpaths else 1]
    if not is_workbook:
        return write_text(path, csv_text(rows))
    facts = {
        "instance": instance.name,
        "network": instance.network.name,
        **{key: getattr(result, key) for key in _FACTS},
    }
    facts |= {instance.objective.column: result.cost} | limit_record(instance) | cost_record(instance, result)
    sheets = rows, [tuple(facts), tuple(facts.values())], _rows(_link_columns(instance, solution, blocking))
    with writing(path):  # openpyxl uses temporary files
        return write_bytes(path, workbook_bytes(dict(zip(PLAN_SHEETS, sheets, strict=True))))


def _rows(columns: _Columns) -> list[tuple[object, ...]]:
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _lightpath_columns(instance: Instance, solution: Solution) -> _Columns:
    network, pairs = instance.network, list(zip(instance.demands, solution, strict=True))
    columns: _Columns = {
        "wavelength": [each and each.wavelength for each in solution],
        "path": [each and path_cell(network, demand, each.links) for demand, each in pairs],
        "links": [each and " ".join(map(str, each.links)) for each in solution],
        "hops": [each and len(each.links) for each in solution],
    }
    if lengths := network.link_km:
        columns["km"] = [each and Decimal(shown_km(total_km(lengths, each.links))) for each in solution]
    return columns


def _blocked_at(instance: Instance, position: int, links: list[int] | None) -> str | None:
    if position in instance.unroutable:
        return instance.unroutable[position]
    return None if links is None else "; ".join(map(instance.network.shown_link, links))


def _further_columns(instance: Instance, result: Result, solution: Solution, names: LinkNames) -> _Columns:
    """They stand after the user's own, so that rows which are appended to a plan still fit its first columns."""
    network, columns = instance.network, _Columns()
    if any(len(links) > 1 for links in names.between.values()):
        pairs = zip(instance.demands, solution, strict=True)
        columns[PARALLEL] = [each and parallel_cell(network, names, demand, each.links) for demand, each in pairs]
    if changes := changes_of(instance, result):
        columns["change"] = changes
    if warm_up := instance.warm_up_positions:
        columns["in_warm_up"] = ["yes" if k in warm_up else None for k in range(len(solution))]
    return columns


def _users_columns(instance: Instance, ours: _Columns) -> _Columns:
    """A heading is marked if a reader of the plan would take its column for one of ours, or for times or a count."""
    columns = _Columns()
    for heading, cells in instance.columns.items():
        taken = {each.casefold() for each in (*ours, *PLAN_HEADINGS, *columns)}
        if heading.strip().casefold() not in taken and (
            plan_columns([heading]) or _changes_the_reading(ours, heading, cells)
        ):
            heading += FROM_INPUT
        while heading.strip().casefold() in taken:
            heading += FROM_INPUT
        columns[heading] = [cells.get(demand.id) for demand in instance.demands]
    return columns


def _changes_the_reading(ours: _Columns, heading: str, cells: Mapping[str, str]) -> bool:
    first = [str(column[0] or "") for column in ours.values() if column]
    rows = [Row(1, [*ours, heading]), Row(2, [*first, next(iter(cells.values()), "")])]
    try:
        layout = demand_layout(Table("", rows, TYPED), None, has_capacity=False, may_reject=False, keeps=True)
    except InputError:
        return True
    return len(ours) in layout.roles.values()


def _link_columns(instance: Instance, solution: Solution, blocking: Mapping[int, list[int]]) -> _Columns:
    network, links = instance.network, range(len(instance.network.links))
    offered, blocked = instance.offered_channels, Counter(link for own in blocking.values() for link in own)
    columns: _Columns = {
        "link": links,
        "from": [network.shown_node(u) for u, _ in network.links],
        "to": [network.shown_node(v) for _, v in network.links],
        "peak_load": peak_loads(instance, solution),
        "channels": [shown_channels(offered[k]) if k in offered else instance.objective.available for k in links],
        "blocks": [blocked[link] for link in links],
    }
    if network.link_ids:
        columns["id"] = [min(ids, default=None) for ids in network.link_ids]
    if network.lengths:
        columns["km"] = network.lengths
    if any(instance.counted_values[position] != 1 for position in blocking):
        values: list[Cost] = [0] * len(links)
        for position, own in blocking.items():
            for link in own:
                values[link] += instance.counted_values[position]
        columns["blocked_value"] = list(map(exact_cost, values))
    return columns
