"""Adjacency matrices, with or without names and a leading size."""

import re
from collections import Counter

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.link_lengths import unit_in_titles
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number, rough_value
from rwa_bench.instances.formats.tables.header import without_titles
from rwa_bench.instances.formats.tables.matrix import MARKS, ROWS_SAMPLED, Matrix, are_entries, find_matrix, is_nothing
from rwa_bench.instances.formats.tables.numbers import NumberReader
from rwa_bench.runtime.errors import InputError, blamed_on, quoted

_INFINITE = re.compile(r"(9{3,}|10{4,}|32767|65535|2147483647)([.,]0+)?|1([.,]0+)?[eE]\+?(0?[4-9]|[1-9]\d+)")
_WIDEST_LINK_TABLE = 8


def _is_matrix(source: Source) -> bool:
    return source.is_table and not source.options.link_columns and _adjacency(source.table("links")) is not None


def _adjacency(table: Table) -> Matrix | None:
    """A short link table can be square too, but not with an empty diagonal or mirrored entries."""
    matrix = find_matrix(table, may_count_from_corner=True)
    if matrix and matrix.sources and sorted(matrix.sources) == sorted(matrix.targets or ()):
        row_of = dict(zip(matrix.sources, matrix.rows, strict=True))
        matrix = matrix._replace(rows=[row_of[name] for name in matrix.targets or ()])
        if matrix.has_empty_diagonal or (len(row_of) > 3 and matrix.titles):
            return matrix
    elif matrix and not matrix.sources and max(len(row.cells) for row in matrix.rows) == len(rows := matrix.rows):
        is_telling = len(rows) > 3 or (len(rows) == 3 and len({row.cell(k) for k, row in enumerate(rows)}) == 1)
        mirrored = all(row.cell(j) == rows[j].cell(k) for k, row in enumerate(rows[:ROWS_SAMPLED]) for j in range(k))
        return (
            matrix if matrix.has_empty_diagonal or (is_telling and mirrored) or len(rows) > _WIDEST_LINK_TABLE else None
        )
    _refuse_broken(table, [row for row in without_titles(table) if len(row.cells) > 1])
    return None


def _refuse_broken(table: Table, rows: list[Row]) -> None:
    size, widest = len(rows), max((len(row.cells) for row in rows), default=0)
    is_wide = widest > _WIDEST_LINK_TABLE and sum(map(is_nothing, rows[0].cells)) > len(rows[0].cells) / 2
    if (is_wide or (min(size, widest) > 3 and Matrix(None, None, rows, []).has_empty_diagonal)) and are_entries(
        rows, 0
    ):
        raise InputError(f"{table.origin}: looks like a matrix, but its {size} rows do not all have {size} entries")


def _read(source: Source) -> Draft:
    table, draft = source.table("links"), Draft(source.path, "adjacency matrix", declares_nodes=True)
    if not (matrix := _adjacency(table)):
        raise InputError(f"{table.origin}: not a square matrix with an empty diagonal or mirrored entries")
    names, rows = matrix.targets, matrix.rows
    # Most entries are the same few texts, so each is parsed once.
    texts = {cell for row in rows for cell in row.cells} | {""}
    if strange := {text for text in texts if not (is_number(text) or is_nothing(text) or text.casefold() in MARKS)}:
        table.refuse_errors(table.rows)
        row, cell = next((row, cell) for row in rows for cell in row.cells if cell in strange)
        raise InputError(f"{table.place(row)}: the matrix entry {quoted(cell)} is not a number")
    absent = _meaning_no_link(draft, rows, texts)
    if not names:
        names = [str(node) for node in range(len(rows))]
        draft.notes.append(f"its nodes are numbered 0 to {len(rows) - 1}")
    km = {}
    if any(is_number(text) and rough_value(text) != 1 for text in texts - absent):
        unit = unit_in_titles(matrix.titles) if source.options.max_km else None
        draft.warn(
            "each positive entry is one link, " + (f"and its length in {unit}" if unit else "whatever its value")
        )
        numbers = NumberReader(sorted(texts), table.delimiter, source.options.take("decimal", if_=bool(unit)))
        with blamed_on(table.origin):
            km = (
                {text: draft.length(numbers.read(text, "the length"), unit, table.origin) for text in texts - absent}
                if unit
                else {}
            )
    for name, row in zip(names, rows, strict=True):
        draft.add_node(name, table.place(row))
        for column in [column for column, cell in enumerate(row.cells) if cell not in absent]:
            draft.add_link(name, names[column], table.place(row), km.get(row.cells[column]))
    draft.warn_if_complete()
    return draft


def _meaning_no_link(draft: Draft, rows: list[Row], texts: set[str]) -> set[str]:
    """Zeros and their like. A matrix without any may use its diagonal's value, or one such as 9999."""
    absent, diagonal = set(filter(is_nothing, texts)), {row.cell(k) for k, row in enumerate(rows)}
    if len(diagonal) == 1 and absent == {""} != diagonal:
        draft.warn(f"took {quoted(min(diagonal))}, which fills the diagonal, to mean no link")
        return absent | diagonal
    lengths = sorted(filter(is_number, texts - absent), key=rough_value)
    if len(lengths) > 1 and _INFINITE.fullmatch(lengths[-1]):
        entries = Counter(cell for row in rows for cell in row.cells)
        if entries[lengths[-1]] > 2 and sum(entries[text] for text in absent) <= len(rows):
            draft.warn(f"took {quoted(lengths[-1])}, the largest entry, to mean no link")
            return absent | {lengths[-1]}
    return absent


FORMAT = Format("adjacency-matrix", "a square table in which each positive entry is a link", _is_matrix, _read)
