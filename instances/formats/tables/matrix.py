"""Find a matrix in a table by its shape alone: with or without names, below any titles or a line with its size."""

from typing import NamedTuple

from rwa_bench.instances.formats.node_names import without_float_form
from rwa_bench.instances.formats.tables.columns import is_total, names_both_ends
from rwa_bench.instances.formats.tables.delimited import Row, Table, counts_up, is_error, is_number, rough_value
from rwa_bench.instances.formats.tables.numbers import looks_like_number

MOST_TITLES, ROWS_SAMPLED = 6, 50
WIDEST_LIST = 6
"""No table with a row per demand has more columns of numbers."""
NOTHING = {"", "-", "–", "inf", "infinity", "nan", "na", "false", "∞"}
MARKS = {"x", "true"}
"""With numbers, these are the entries, in any letter case."""


class Matrix(NamedTuple):
    sources: list[str] | None
    targets: list[str] | None
    rows: list[Row]
    """Entries only."""
    titles: list[Row]

    @property
    def has_empty_diagonal(self) -> bool:
        return all(is_nothing(row.cell(k)) or row.cell(k) in ("x", "X") for k, row in enumerate(self.rows))


def is_nothing(cell: str) -> bool:
    return rough_value(cell) <= 0 if is_number(cell) else cell.casefold() in NOTHING


def find_matrix(table: Table, may_count_from_corner: bool = False) -> Matrix | None:
    """A symmetric matrix repeats its first row in its first column, so 0, 1, 2, ... there may be entries or names."""
    if any(names_both_ends(row.cells) for row in table.rows[:ROWS_SAMPLED]):
        return None
    rows = table.rows
    for skipped, row in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        if matrix := _matrix_in(
            _without_margin(rows[skipped:]), table.delimiter, rows[:skipped], may_count_from_corner
        ):
            return matrix._replace(titles=[*table.comments[:MOST_TITLES], *matrix.titles])
        below, widest = len(rows) - skipped - 1, max(len(each.cells) for each in rows[-ROWS_SAMPLED:])
        may_be_size = len(row.cells) < min(widest, 4) and below <= widest + 1
        if sum(map(bool, row.cells)) > 1 and are_entries([row], 0) and not may_be_size:
            break
    return None


def _without_margin(rows: list[Row]) -> list[Row]:
    """Without the empty columns at its left."""
    margin = min(next((column for column, cell in enumerate(row.cells) if cell), 0) for row in rows)
    return _from_column(rows, margin) if margin else rows


def _from_column(rows: list[Row], first: int) -> list[Row]:
    return [Row(row.line, row.cells[first:]) for row in rows]


def are_entries(rows: list[Row], first: int) -> bool:
    """Nearly all: a stray word gets a message of its own later."""
    cells = [cell for row in rows[:ROWS_SAMPLED] for cell in row.cells[first : first + ROWS_SAMPLED]]
    return bool(cells) and sum(not _is_entry(cell) for cell in cells) <= len(cells) // 9


def _is_entry(cell: str) -> bool:
    return cell.casefold() in NOTHING | MARKS or looks_like_number(cell) or is_error(cell)


def _matrix_in(rows: list[Row], delimiter: str, titles: list[Row], may_count_from_corner: bool) -> Matrix | None:
    top, body = [without_float_form(cell) for cell in rows[0].cells], rows[1:]
    side = [without_float_form(row.cells[0]) for row in body]
    are_labels = not all(map(_is_entry, side)) or (may_count_from_corner and len(side) > 2 and counts_up(side))
    is_corner = (side == top[1:] and are_labels) or not (looks_like_number(top[0]) or top[0] in side)
    columns = top[1:] if is_corner or not top[0] else top
    is_numbered = columns[0].isdecimal() and counts_up(columns) if columns else False
    are_names = len(set(columns)) == len(columns) > 1 and (
        columns != top or is_numbered or top == side or not all(map(_is_entry, columns))
    )
    widest = max(len(row.cells) for row in body)
    is_shared = not top[0] or 2 * len(set(side) & set(columns)) > len(side)
    fits = widest <= len(columns) + 1 and (columns != top or widest > len(columns) or not is_numbered)
    if are_names and is_shared and fits and all(side) and are_entries(body, 1):
        matrix = Matrix(side, columns, _from_column(body, 1), titles + rows[:1])
        if not looks_like_number(top[0]) or columns == top or matrix.has_empty_diagonal or len(side) > 3:
            return _without_totals(matrix)
    if len(set(top)) == len(top) == len(body) >= widest > 1 and are_entries(body, 0):
        matrix = Matrix(top, top, body, titles)
        is_header = not any(map(looks_like_number, top)) or is_numbered or (len(top) > 2 and matrix.has_empty_diagonal)
        return matrix if is_header else None
    names = [row.cells[0] for row in rows]
    if max(len(row.cells) for row in rows) == len(rows) + 1 == len(set(names)) + 1 and are_entries(rows, 1):
        matrix = Matrix(names, names, _from_column(rows, 1), titles)
        return matrix if matrix.has_empty_diagonal and (len(rows) > 2 or not looks_like_number(names[0])) else None
    widths, matrix = {len(row.cells) for row in rows}, Matrix(None, None, rows, titles)
    # Between spaces an empty cell leaves no trace, so a short row could not be placed.
    is_square = widths == {len(rows)} or (delimiter != " " and max(widths) == len(rows) and matrix.has_empty_diagonal)
    is_wide = min(widths) > WIDEST_LIST and len(rows) <= 2 * max(widths)
    return matrix if (is_square or is_wide) and are_entries(rows, 0) else None


def _without_totals(matrix: Matrix) -> Matrix:
    sources, targets, rows = matrix.sources or [], matrix.targets or [], matrix.rows
    if is_total(sources[-1]):
        sources, rows = sources[:-1], rows[:-1]
    if is_total(targets[-1]):
        targets, rows = targets[:-1], [Row(row.line, row.cells[: len(targets) - 1]) for row in rows]
    return Matrix(sources, targets, rows, matrix.titles)
