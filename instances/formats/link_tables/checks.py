"""Refuse a table that does not seem to have one link in each row. No list of nodes could expose the mistake later."""

from itertools import takewhile
from statistics import median_low

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.link_tables.counts import Counts
from rwa_bench.instances.formats.link_tables.sections import declares
from rwa_bench.instances.formats.node_names import loosely
from rwa_bench.instances.formats.tables.delimited import TYPED, Row, Table, is_number
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.runtime.errors import InputError, quoted

_IF_LINKS = "if every row is a link, put the header 'source target' above them"


def refuse_uneven(table: Table, rows: list[Row]) -> None:
    """Between spaces, a name with a space in it would shift the columns unseen."""
    if table.delimiter != " " or not rows:
        return
    words = [sum(not is_number(cell) for cell in row.cells) for row in rows]
    usual_width, usual_words = median_low(len(row.cells) for row in rows), median_low(words)
    for row, count in zip(rows, words, strict=True):
        if len(row.cells) > usual_width and count > usual_words:
            cause = "has more cells than the other rows; put names with spaces in quotes"
            raise InputError(f"{table.place(row)}: {quoted(' '.join(row.cells))} {cause}")


def refuse_split_cells(table: Table, layout: Layout) -> None:
    """A list of channels such as 1-8, 12 falls into several cells unless it is in quotes."""
    for row in layout.rows if layout.headings and table.delimiter != TYPED else ():
        if len(row.cells) > len(layout.headings):
            raise InputError(f"{table.place(row)}: it has more cells than the header; put a list of channels in quotes")


def refuse_other_lists(table: Table, rows: list[Row]) -> None:
    """Without a header, lists of neighbours or of nodes would pass for links."""
    if _lists_neighbours(rows):
        raise InputError(f"{table.place(rows[0])}: this looks like a list of neighbours; give one link a row")
    nodes = next((position for position, row in enumerate(rows) if is_number(row.cell(1))), 0)
    if nodes > 2 and declares(rows[:nodes], rows[nodes:]):
        raise InputError(f"{table.place(rows[0])}: the first {nodes} rows look like a list of nodes; {_IF_LINKS}")


def _lists_neighbours(rows: list[Row]) -> bool:
    if rows and rows[0].cells[0].endswith(":"):
        return True
    neighbours = {row.cells[0]: {*row.cells[1:]} for row in rows}
    widths = {len(row.cells) for row in rows}
    if len(neighbours) < len(rows) or max(widths, default=0) < 3:
        return False
    if not all(others <= neighbours.keys() and node not in others for node, others in neighbours.items()):
        return False
    return len(widths) > 1 or all(node in neighbours[other] for node in neighbours for other in neighbours[node])


def refuse_second_table(table: Table, layout: Layout, counts: Counts | None) -> None:
    """Its header repeats the first, or is a row of new words after an empty line; or it follows the counted links."""
    if counts and len(counts.numbers) == 2:
        (nodes, links), rows = counts.numbers, layout.rows
        if 0 < links == len(rows) - nodes and len(rows) != 2 * links and nodes:
            raise InputError(
                f"{table.place(rows[links])}: a second table begins after the {links} links that were announced, "
                "perhaps of the nodes' coordinates; keep only the links in the file"
            )
    if layout.headings and layout.rows and (above := _links_above(table, layout.rows[0].line)):
        raise InputError(
            f"{table.origin}: a second table has the header {quoted(' '.join(layout.headings))}, and the rows from "
            f"line {above.line} look like links too; keep one table in the file"
        )
    ends = layout.roles["source"], layout.roles["target"]
    for previous, row in zip([None, *layout.rows], layout.rows, strict=False):
        names = row.cell(ends[0]).casefold(), row.cell(ends[1]).casefold()
        is_header = row.cells == layout.headings or names in (("source", "target"), ("from", "to"))
        if is_header or (previous and _turns_to_words(previous, row)):
            raise InputError(f"{table.place(row)}: a second header; keep one table in the file")


def _links_above(table: Table, line: int) -> Row | None:
    """Titles and lists of nodes do not name one thing in their first column and in their second, as links do."""
    above = [row for row in takewhile(lambda row: row.line < line, table.rows) if row.cell(0) and row.cell(1)]
    firsts = {row.cells[0] for row in above}
    linked = [row for row in above if row.cells[1] in firsts and row.cells[1] != row.cells[0]]
    is_named = any(not is_number(row.cells[1]) for row in linked)
    return linked[0] if len(linked) > 1 and (is_named or len(firsts) < len(above)) else None


def _turns_to_words(previous: Row, row: Row) -> bool:
    if row.line <= previous.line + 1 or len(row.cells) < len(previous.cells):
        return False
    return any(map(is_number, previous.cells)) and not any(map(is_number, row.cells))


def refuse_odd_nodes(draft: Draft) -> None:
    """Weights or coordinates that were taken for nodes, and one node spelt in two ways."""
    if sum(u == v for u, v, *_ in draft.records) > max(2, len(draft.records) / 3):
        raise InputError(f"{draft.path}: neither a square matrix nor a link table, where most rows would be self-loops")
    fractions = {node for node in draft.nodes if "." in node and is_number(node)}
    is_numbered = sum(map(str.isdigit, draft.nodes)) > len(draft.nodes) / 4
    if fractions and (is_numbered or not any(u in fractions for u, *_ in draft.records)):
        node = next(node for node in draft.nodes if node in fractions)
        raise InputError(f"{_first_place(draft, node)}: {quoted(node)} is no node; keep only the links in the file")
    first_spelling: dict[str, str] = {}
    for node in draft.nodes:
        if len(node) > 2 and (other := first_spelling.setdefault(loosely(node), node)) != node:
            place = _first_place(draft, node)
            raise InputError(f"{place}: {quoted(node)} and {quoted(other)} look like one node; spell them alike")
    if padded := [node for node in draft.nodes if node.isdigit() and node != node.lstrip("0") in draft.nodes]:
        draft.warn(f"{quoted(padded[0])} and {quoted(padded[0].lstrip('0'))} are taken as different nodes")


def _first_place(draft: Draft, node: str) -> str:
    return next(place for u, v, place, *_ in draft.records if node in (u, v))
