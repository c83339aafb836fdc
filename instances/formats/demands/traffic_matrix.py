"""A table of traffic with a row per source and a column per target, with or without their names."""

import re
from typing import NamedTuple

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.node_names import NodeNames, without_float_form
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.columns import is_total, names_both_ends, unit_in
from rwa_bench.instances.formats.tables.delimited import Row, Table
from rwa_bench.instances.formats.tables.numbers import NumberReader, looks_like_number
from rwa_bench.instances.formats.traffic import Capacity, Traffic, as_lightpaths, rate_unit
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import InputError, first_few, quoted

_UNKNOWN = {"nan", "NaN", "NA"}
_NO_TRAFFIC = {"", "-", "–", "x", "X", *_UNKNOWN}
_MOST_TITLES, _ROWS_SAMPLED = 6, 50
# No table with a row per demand has more columns of numbers.
_WIDEST_DEMAND_TABLE = 6


class Matrix(NamedTuple):
    sources: list[str] | None
    targets: list[str] | None
    rows: list[Row]
    """Entries only."""
    titles: list[Row]

    @property
    def has_empty_diagonal(self) -> bool:
        return all(not row.cell(k).strip("0.,") or row.cell(k) in _NO_TRAFFIC for k, row in enumerate(self.rows))


def find_traffic_matrix(table: Table) -> Matrix | None:
    """By its shape alone, below any titles or a line with its size."""
    if any(names_both_ends(row.cells) for row in table.rows[:_ROWS_SAMPLED]):
        return None
    rows = table.rows
    for skipped in range(min(_MOST_TITLES, len(rows) - 1)):
        if matrix := _matrix_in(_without_margin(rows[skipped:]), table.delimiter, rows[:skipped]):
            return matrix
        if sum(map(bool, rows[skipped].cells)) > 1 and _are_entries([rows[skipped]], 0):
            break
    return None


def _without_margin(rows: list[Row]) -> list[Row]:
    """Without the empty columns at its left."""
    margin = min(next((column for column, cell in enumerate(row.cells) if cell), 0) for row in rows)
    return [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows


def refuse_broken_matrix(table: Table, network: Network) -> None:
    """For a table that is no sound matrix, though a first row lists nodes and no later row has a pair of them."""
    names = {*network.nodes, *network.labels.values()}
    for position, row in enumerate(table.rows[:_MOST_TITLES]):
        listed = {cell for cell in row.cells if cell in names and not looks_like_number(cell)}
        below = table.rows[position + 1 : position + _ROWS_SAMPLED]
        if len(listed) > 2 and all(sum(cell in listed for cell in each.cells) < 2 for each in below):
            raise InputError(
                f"{table.place(row)}: this looks like the header of a traffic matrix. Each row under it needs "
                "a node's name and then one number for each of these nodes, and nothing else"
            )


def _are_entries(rows: list[Row], first: int) -> bool:
    """Nearly all: a stray word gets a message of its own later."""
    cells = [cell for row in rows[:_ROWS_SAMPLED] for cell in row.cells[first : first + _ROWS_SAMPLED]]
    return (
        bool(cells) and sum(not (cell in _NO_TRAFFIC or looks_like_number(cell)) for cell in cells) <= len(cells) // 9
    )


def _matrix_in(rows: list[Row], delimiter: str, titles: list[Row]) -> Matrix | None:
    top, body = [without_float_form(cell) for cell in rows[0].cells], rows[1:]
    side = [without_float_form(row.cells[0]) for row in body]
    is_corner = not top[0] or (not looks_like_number(top[0]) and top[0] not in side)
    columns = top[1:] if is_corner else top
    # Numbers could be entries as well as names, unless they count the nodes.
    counts_up = any(columns == [str(k) for k in range(base, base + len(columns))] for base in (0, 1))
    are_names = len(set(columns)) == len(columns) > 1 and (
        is_corner or counts_up or not all(map(looks_like_number, columns))
    )
    widest = max(len(row.cells) for row in body)
    is_shared = not top[0] or 2 * len(set(side) & set(columns)) > len(side)
    fits = widest <= len(columns) + 1 and (is_corner or widest > len(columns) or not counts_up)
    if are_names and is_shared and fits and all(side) and _are_entries(body, 1):
        return _without_totals(Matrix(side, columns, [Row(row.line, row.cells[1:]) for row in body], titles + rows[:1]))
    if len(set(top)) == len(top) == len(body) >= widest > 1 and _are_entries(body, 0):
        is_header = not any(map(looks_like_number, top)) or counts_up
        return Matrix(top, top, body, titles) if is_header else None
    names = [row.cells[0] for row in rows]
    if max(len(row.cells) for row in rows) == len(rows) + 1 == len(set(names)) + 1 and _are_entries(rows, 1):
        matrix = Matrix(names, names, [Row(row.line, row.cells[1:]) for row in rows], titles)
        return matrix if matrix.has_empty_diagonal and not any(map(looks_like_number, names)) else None
    widths, matrix = {len(row.cells) for row in rows}, Matrix(None, None, rows, titles)
    # Between spaces an empty cell leaves no trace, so a short row could not be placed.
    is_square = widths == {len(rows)} or (delimiter != " " and max(widths) == len(rows) and matrix.has_empty_diagonal)
    is_wide = min(widths) > _WIDEST_DEMAND_TABLE and len(rows) <= 2 * max(widths)
    return matrix if (is_square or is_wide) and _are_entries(rows, 0) else None


def _without_totals(matrix: Matrix) -> Matrix:
    sources, targets, rows = matrix.sources or [], matrix.targets or [], matrix.rows
    if is_total(sources[-1]):
        sources, rows = sources[:-1], rows[:-1]
    if is_total(targets[-1]):
        targets, rows = targets[:-1], [Row(row.line, row.cells[: len(targets) - 1]) for row in rows]
    return Matrix(sources, targets, rows, matrix.titles)


def _is_matrix(source: Source) -> bool:
    return source.is_table and not source.options.columns and find_traffic_matrix(source.demand_table) is not None


def _read(source: Source, network: Network) -> DemandList:
    table, options, warnings = source.demand_table, source.options, []
    if not (matrix := find_traffic_matrix(table)):
        raise InputError(f"{table.origin}: not a square matrix of numbers, with or without the nodes' names")
    if matrix.sources is None or matrix.targets is None:
        sources = targets = _unnamed_nodes(table, matrix, network, is_told=options.format is not None)
        if not all(node.isdecimal() for node in sources):
            shown = first_few([network.shown_node(node) for node in sources], 4)
            warnings.append(f"it names no nodes, so its rows were taken in the network's order: {shown}")
    else:
        sources, targets = (_named_nodes(table, names, network, source) for names in (matrix.sources, matrix.targets))
    traffic = _entries(table, matrix, sources, targets, source)
    matrix = matrix._replace(titles=[*table.comments[:_MOST_TITLES], *matrix.titles])
    unit = _unit(matrix)
    warnings += _title_warnings(matrix, unit)
    capacity = (
        None if options.capacity is None else Capacity(options.take("capacity"), unit, table.origin, "the matrix")
    )
    if not capacity and (volume := next((each for each in traffic if unit or each.volume != int(each.volume)), None)):
        raise InputError(
            f"{volume.place}: {volume.volume}{f' {unit}' if unit else ''} is traffic, not a number of lightpaths; "
            "say how much one lightpath carries with --capacity"
        )
    rows = as_lightpaths(traffic, capacity)
    if unknown := sum(
        cell in _UNKNOWN for k, row in enumerate(matrix.rows) for cell in row.cells[:k] + row.cells[k + 1 :]
    ):
        warnings.append(f"took {unknown} entries of NaN or NA as no traffic")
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
    """From a title or the corner, as in 'Traffic (Gb/s)'."""
    texts = [row.cells[0] for row in matrix.titles] + [" ".join(row.cells)[:200] for row in matrix.titles[:-1]]
    words = (word for text in texts for word in (unit_in(text, folded=False), *re.findall(r"[\w/]{3,}", text[:200])))
    return next(filter(None, map(rate_unit, words)), None)


def _unnamed_nodes(table: Table, matrix: Matrix, network: Network, is_told: bool) -> list[str]:
    size = len(matrix.rows)
    if uneven := [
        row for row in matrix.rows if len(row.cells) > size or (table.delimiter == " " and len(row.cells) < size)
    ]:
        raise InputError(
            f"{table.place(uneven[0])}: {len(uneven[0].cells)} entries, in what looks like a matrix of {size} rows"
        )
    if size <= _WIDEST_DEMAND_TABLE and not (matrix.has_empty_diagonal or is_told):
        raise InputError(
            f"{table.origin}: {size} rows of {size} numbers could be a traffic matrix or a row per demand. "
            "Give it the nodes' names or a header, or say --format traffic-matrix"
        )
    if size != len(network.nodes):
        raise InputError(
            f"{table.origin}: it looks like a traffic matrix of {size} nodes, but the network has "
            f"{len(network.nodes)}. Put the nodes' names above its columns, or a header if it has a row per demand"
        )
    is_numbered = all(node.isdecimal() and len(node) < 19 for node in network.nodes)
    return sorted(network.nodes, key=int) if is_numbered else list(network.nodes)


def _named_nodes(table: Table, names: list[str], network: Network, source: Source) -> list[str]:
    resolver = NodeNames(network, source.options.take("node_names", if_=bool(network.labels)))
    try:
        nodes = [resolver.resolve(name) for name in names]
    except ValueError as error:
        raise InputError(f"{table.origin}: {error}") from None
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
        if (
            len(row.cells) < len(targets)
            and origin in targets
            and row.cell(targets.index(origin)).strip("0.,") not in _NO_TRAFFIC
        ):
            raise InputError(
                f"{table.place(row)}: the row is short, and has traffic from its node to itself; "
                "if it is part of a triangle, keep its empty cells"
            )
        for target, cell in zip(targets, row.cells, strict=False):
            if cell not in _NO_TRAFFIC and cell != "0":
                place = f"{table.place(row)}, column {quoted(target)}"
                try:
                    volume = numbers.read(cell)
                except ValueError as error:
                    raise InputError(f"{place}: {quoted(cell)}: {error}") from None
                if volume < 0 and origin != target:
                    raise InputError(f"{place}: the traffic {quoted(cell)} is negative")
                traffic.append(Traffic(Demand(f"d{len(traffic)}", origin, target), max(volume, 0), place))
        refuse_beyond(MOST_LIGHTPATHS, len(traffic), "lightpaths", table.origin)
    return traffic


# As a test of what a file is, it says nothing without --network: an adjacency matrix looks the same.
FORMAT = Format(
    "traffic-matrix", "a traffic matrix, in text or a workbook", _is_matrix, read_demands=_read, is_guess=True
)
