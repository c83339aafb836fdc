"""Adjacency matrices, with or without names and a leading size."""

import re
from collections import Counter

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.tables.columns import names_both_ends
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number, rough_value
from rwa_bench.instances.formats.tables.header import without_titles
from rwa_bench.runtime.errors import InputError, quoted

_NO_LINK = {"", "-", "inf", "infinity", "nan", "na", "false", "∞"}
_LINK = {"x", "true"}
_INFINITE = re.compile(r"(9{3,}|10{4,}|32767|65535|2147483647)([.,]0+)?|1([.,]0+)?[eE]\+?(0?[4-9]|[1-9]\d+)")
_WIDEST_LINK_TABLE = 8
_ROWS_SAMPLED, _MOST_TITLES = 20, 4


def _is_matrix(source: Source) -> bool:
    return source.is_table and not source.options.link_columns and find_matrix(source.link_table) is not None


def find_matrix(table: Table) -> tuple[list[str], list[Row]] | None:
    """The nodes' names, if it has any, and the rows of entries. None if the table is no matrix."""
    rows = without_titles(table)
    for _ in range(_MOST_TITLES):
        if not _begins_with_title(rows):
            break
        rows = rows[1:]
    if len(rows) < 2 or names_both_ends(rows[0].cells):
        return None
    names, rows = _split_names(rows)
    return (names, rows) if names or _is_square(table, rows) else None


def _read(source: Source) -> Draft:
    table, path = source.link_table, source.path
    if not (found := find_matrix(table)):
        raise InputError(f"{table.origin}: not a square matrix with an empty diagonal or mirrored entries")
    names, rows = found
    # Most entries are the same few texts, so each is parsed once.
    texts = {cell for row in rows for cell in row.cells} | {""}
    if strange := {text for text in texts if not _is_entry(text)}:
        row, cell = next((row, cell) for row in rows for cell in row.cells if cell in strange)
        raise InputError(f"{table.place(row)}: the matrix entry {quoted(cell)} is not a number")
    if too_long := [row for row in rows if len(row.cells) > len(rows)]:
        raise InputError(f"{table.place(too_long[0])}: more than {len(rows)} entries in a matrix of that many rows")
    draft = Draft(path, "adjacency matrix", declares_nodes=True)
    absent = _meaning_no_link(draft, rows, texts)
    if not names:
        names = [str(node) for node in range(len(rows))]
        draft.notes.append(f"its nodes are numbered 0 to {len(rows) - 1}")
    for name, row in zip(names, rows, strict=True):
        draft.add_node(name, table.place(row))
        for column in [column for column, cell in enumerate(row.cells) if cell not in absent]:
            draft.add_link(name, names[column], table.place(row))
    if any(is_number(text) and rough_value(text) != 1 for text in texts - absent):
        draft.warn("each positive entry is one link, whatever its value")
    draft.warn_if_complete()
    return draft


def _begins_with_title(rows: list[Row]) -> bool:
    """Titles and sizes may stand above the matrix. They are narrower than its rows, or are words."""
    if not rows or _has_blank_diagonal(rows):
        return False
    first, size = rows[0].cells, len(rows[-1].cells)
    is_size = len(rows) > 2 and len(first) == 1 and first[0].isdigit()
    return is_size or (len(rows) > size > 3 and len(first) != size and not _split_names(rows)[0])


def _meaning_no_link(draft: Draft, rows: list[Row], texts: set[str]) -> set[str]:
    """Zeros and their like. A matrix without any may use its diagonal's value, or one such as 9999."""
    absent, diagonal = set(filter(_is_absent, texts)), {row.cell(k) for k, row in enumerate(rows)}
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


def _is_entry(text: str) -> bool:
    return is_number(text) or text.casefold() in _NO_LINK | _LINK


def _is_absent(text: str) -> bool:
    return rough_value(text) <= 0 if is_number(text) else text.casefold() in _NO_LINK


def _has_empty_diagonal(rows: list[Row], offset: int = 0) -> bool:
    return all(_is_absent(row.cell(k + offset)) for k, row in enumerate(rows))


def _has_blank_diagonal(rows: list[Row]) -> bool:
    """Where no link is an empty cell, rows end early."""
    is_square = max((len(row.cells) for row in rows), default=-1) == len(rows)
    return is_square and not any(row.cell(k) for k, row in enumerate(rows))


def _is_square(table: Table, rows: list[Row]) -> bool:
    """A short link table can be square too, but not with an empty diagonal or mirrored entries."""
    size, widths, sample = len(rows), {len(row.cells) for row in rows}, rows[:_ROWS_SAMPLED]
    if widths == {size} or _has_blank_diagonal(rows):
        is_telling = size > 3 or (size == 3 and len({row.cell(k) for k, row in enumerate(rows)}) == 1)
        mirrored = is_telling and all(row.cell(j) == rows[j].cell(k) for k, row in enumerate(sample) for j in range(k))
        return _has_empty_diagonal(rows) or ((mirrored or size > _WIDEST_LINK_TABLE) and _all_entries(sample))
    is_wide = max(widths) > _WIDEST_LINK_TABLE and sum(map(_is_absent, rows[0].cells)) > len(rows[0].cells) / 2
    if _all_entries(sample) and (is_wide or (size > 3 and max(widths) > 3 and _has_empty_diagonal(rows))):
        raise InputError(f"{table.origin}: looks like a matrix, but its {size} rows do not all have {size} entries")
    return False


def _all_entries(rows: list[Row]) -> bool:
    return all(map(_is_entry, {cell for row in rows for cell in row.cells}))


def _split_names(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Names above the columns, before the rows, or both; and the entries without them."""

    def after_names(named: list[Row]) -> list[Row]:
        return [Row(row.line, row.cells[1:]) for row in named]

    top, body = rows[0].cells, rows[1:]
    if not is_number(top[0]) and len(top) > 3 and sorted(top[1:]) == sorted(row.cells[0] for row in body):
        column_of = {name: column for column, name in enumerate(top)}
        body = sorted(body, key=lambda row: column_of[row.cells[0]])
    side = [row.cells[0] for row in body]
    distinct = len(set(side)) == len(side) > (1 if not top[0] else 2)
    # Any symmetric matrix repeats its first row in its first column, so numbers are names only if they count.
    has_corner = not is_number(top[0]) or side == [str(node) for node in range(1, len(top))]
    is_named = distinct and (side == top or (side == top[1:] and has_corner))
    if is_named and (_has_empty_diagonal(body, 1) or (len(side) > 3 and _all_entries(after_names(body)))):
        return side, after_names(body)
    headed = len(top) == len(set(top)) == len(body) > 2 and all(len(row.cells) == len(top) for row in body)
    if headed and _has_empty_diagonal(body):
        return top, body
    labelled = len(rows) > 2 and all(len(row.cells) == len(rows) + 1 for row in rows)
    if labelled and _has_empty_diagonal(rows, 1):
        return [row.cells[0] for row in rows], after_names(rows)
    return [], rows


FORMAT = Format("adjacency-matrix", "a square table in which each positive entry is a link", _is_matrix, _read)
