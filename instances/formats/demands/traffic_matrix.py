"""A table of traffic with a row per source and a column per target, with or without their names."""

import re

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.node_names import NodeNames, nodes_in_order
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.columns import unit_in
from rwa_bench.instances.formats.tables.delimited import Table
from rwa_bench.instances.formats.tables.matrix import MOST_TITLES, ROWS_SAMPLED, WIDEST_LIST, Matrix, find_matrix
from rwa_bench.instances.formats.tables.numbers import NumberReader, looks_like_number
from rwa_bench.instances.formats.traffic import Capacity, Traffic, as_lightpaths, rate_unit
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import InputError, blamed_on, first_few, quoted

_UNKNOWN = {"nan", "NaN", "NA"}
_NO_TRAFFIC = {"", "-", "–", "x", "X", *_UNKNOWN}


def refuse_broken_matrix(table: Table, network: Network) -> None:
    """Each row has an entry for every pair; or a first row lists nodes, and no later row has a pair of them."""
    names, pairs = {*network.nodes, *network.labels.values()}, len(network.nodes) ** 2
    if pairs > WIDEST_LIST and {len(row.cells) for row in table.rows} == {pairs}:
        raise InputError(f"{table.origin}: each line looks like a whole matrix; give one, with a row per source")
    for position, row in enumerate(table.rows[:MOST_TITLES]):
        listed = {cell for cell in row.cells if cell in names and not looks_like_number(cell)}
        below = table.rows[position + 1 : position + ROWS_SAMPLED]
        if len(listed) > 2 and all(sum(cell in listed for cell in each.cells) < 2 for each in below):
            raise InputError(
                f"{table.place(row)}: this looks like the header of a traffic matrix. Each row under it needs "
                "a node's name and then one number for each of these nodes, and nothing else"
            )


def _is_matrix(source: Source) -> bool:
    return source.is_table and not source.options.columns and find_matrix(source.table("demands")) is not None


def read_entries(source: Source, network: Network) -> tuple[list[Traffic], str | None, list[str]]:
    """The matrix's entries, their unit, and warnings."""
    table, options, warnings = source.table("demands"), source.options, []
    if not (matrix := find_matrix(table)):
        raise InputError(f"{table.origin}: not a square matrix of numbers, with or without the nodes' names")
    table.refuse_errors(row for row in table.rows if matrix.rows[0].line <= row.line <= matrix.rows[-1].line)
    if matrix.sources is None or matrix.targets is None:
        sources = targets = _unnamed_nodes(table, matrix, network, is_told=options.format is not None)
        if not all(node.isdecimal() for node in sources):
            shown = first_few([network.shown_node(node) for node in sources], 4)
            warnings.append(f"it names no nodes, so its rows were taken in the network's order: {shown}")
    else:
        sources, targets = (_named_nodes(table, names, network, source) for names in (matrix.sources, matrix.targets))
    traffic = _entries(table, matrix, sources, targets, source)
    unit = _unit(matrix)
    warnings += _title_warnings(matrix, unit)
    if unknown := sum(
        cell in _UNKNOWN for k, row in enumerate(matrix.rows) for cell in row.cells[:k] + row.cells[k + 1 :]
    ):
        warnings.append(f"took {unknown} entries of NaN or NA as no traffic")
    return traffic, unit, warnings


def _read(source: Source, network: Network) -> DemandList:
    (traffic, unit, warnings), options, origin = (
        read_entries(source, network),
        source.options,
        source.table("demands").origin,
    )
    capacity = None if options.capacity is None else Capacity(options.take("capacity"), unit, origin, "the matrix")
    if not capacity and (volume := next((each for each in traffic if unit or each.volume != int(each.volume)), None)):
        raise InputError(
            f"{volume.place}: {volume.volume}{f' {unit}' if unit else ''} is traffic, not a number of lightpaths; "
            "say how much one lightpath carries with --capacity"
        )
    rows = as_lightpaths(traffic, capacity)
    rows.warnings += warnings
    if not capacity:
        rows.notes.append("each entry counts lightpaths; if they are traffic volumes, give --capacity")
    return rows


def _title_warnings(matrix: Matrix, unit: str | None) -> list[str]:
    warnings = []
    for text in (" ".join(row.cells)[:200] for row in matrix.titles):
        if unit and re.search(r"\d ?[kmgt]b", text, re.IGNORECASE):
            warnings.append(f"its entries were taken to be in {unit}; any factor in {quoted(text)} was ignored")
        if re.match(r"(to|dst|dest\w*|target) ?[\\/|]", text, re.IGNORECASE):
            warnings.append(f"its rows were taken to be the sources, though it says {quoted(text)}")
    return warnings


def _unit(matrix: Matrix) -> str | None:
    """The unit that a title or the corner cell states, as in 'Traffic (Gb/s)'."""
    texts = [row.cells[0] for row in matrix.titles] + [" ".join(row.cells)[:200] for row in matrix.titles[:-1]]
    words = (word for text in texts for word in (unit_in(text, folded=False), *re.findall(r"[\w/]{3,}", text[:200])))
    return next(filter(None, map(rate_unit, words)), None)


def _unnamed_nodes(table: Table, matrix: Matrix, network: Network, is_told: bool) -> list[str]:
    refuse_broken_matrix(table, network)
    size = len(matrix.rows)
    if size <= WIDEST_LIST and not (matrix.has_empty_diagonal or is_told):
        raise InputError(
            f"{table.origin}: {size} rows of {size} numbers could be a traffic matrix or a row per demand. "
            "Give it the nodes' names or a header, or say --format traffic-matrix"
        )
    if size != len(network.nodes):
        raise InputError(
            f"{table.origin}: it looks like a traffic matrix of {size} nodes, but the network has "
            f"{len(network.nodes)}. Put the nodes' names above its columns, or a header if it has a row per demand"
        )
    return nodes_in_order(network)


def _named_nodes(table: Table, names: list[str], network: Network, source: Source) -> list[str]:
    resolver = NodeNames(network, source.options.take("node_names", if_=bool(network.labels)))
    with blamed_on(table.origin):
        nodes = [resolver.resolve(name) for name in names]
    if len(set(nodes)) < len(nodes):
        twice = next(node for position, node in enumerate(nodes) if node in nodes[:position])
        raise InputError(f"{table.origin}: the matrix has two rows or columns for {quoted(twice)}")
    return nodes


def _entries(table: Table, matrix: Matrix, sources: list[str], targets: list[str], source: Source) -> list[Traffic]:
    texts = {cell for row in matrix.rows for cell in row.cells} - _NO_TRAFFIC
    numbers = NumberReader(sorted(texts), table.delimiter, source.options.take("decimal"))
    traffic: list[Traffic] = []
    for origin, row in zip(sources, matrix.rows, strict=True):
        if len(row.cells) > len(targets) or (table.delimiter == " " and len(row.cells) < len(targets)):
            raise InputError(f"{table.place(row)}: {len(row.cells)} entries, but the matrix has {len(targets)} columns")
        is_short = len(row.cells) < len(targets) and origin in targets
        if is_short and row.cell(targets.index(origin)).strip("0.,") not in _NO_TRAFFIC:
            raise InputError(
                f"{table.place(row)}: the row is short, and has traffic from its node to itself; "
                "if it is part of a triangle, keep its empty cells"
            )
        for target, cell in zip(targets, row.cells, strict=False):
            if cell not in _NO_TRAFFIC and cell != "0":
                place = f"{table.place(row)}, column {quoted(target)}"
                with blamed_on(place):
                    volume = numbers.read(cell, "the traffic")
                if volume < 0 and origin != target:
                    raise InputError(f"{place}: the traffic {quoted(cell)} is negative")
                traffic.append(Traffic(Demand(f"d{len(traffic)}", origin, target), max(volume, 0), place))
        refuse_beyond(MOST_LIGHTPATHS, len(traffic), "lightpaths", table.origin)
    return traffic


# As a test of what a file is, it says nothing without --network: an adjacency matrix looks the same.
FORMAT = Format(
    "traffic-matrix", "a traffic matrix, in text or a workbook", _is_matrix, read_demands=_read, is_guess=True
)
