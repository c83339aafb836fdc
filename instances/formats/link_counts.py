"""What stands before the links in a bare link table: titles, counts of nodes and links, a section of nodes."""

import re
from typing import NamedTuple

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.limits import MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.tables import Row, Table, is_number

_NODES, _LINKS = "nodes?|vertices|vertex", "links?|edges?|arcs?|fib(?:er|re)s?"
_COUNTED = re.compile(f"{_NODES}|{_LINKS}|number|num|total|count|of|p|sp", re.IGNORECASE)
_MOST_COUNT_LINES = 6


class Counts(NamedTuple):
    place: str
    numbers: list[int]


def split_counts(table: Table, draft: Draft) -> tuple[Counts | None, list[Row]]:
    """The counts, if there are any, and the rows of links."""
    rows, counts = _links_section(table, draft), Counts("", [])
    for position, row in enumerate(rows[:_MOST_COUNT_LINES]):
        found = _counts_in(row, rows[position + 1 :], table, draft) if len(counts.numbers) < 2 else None
        if found is None:
            break
        if found:
            counts = Counts(counts.place or table.place(row), counts.numbers + found)
    else:
        position = min(len(rows), _MOST_COUNT_LINES)
    rows, numbers = rows[position:], counts.numbers
    # As many rows of nodes as announced may come first, and then perhaps the count of links.
    if numbers and 0 < numbers[0] < len(rows) - 1 and len({row.cells[0] for row in rows[: numbers[0]]}) == numbers[0]:
        after = rows[numbers[0] :]
        if len(after[0].cells) == 1 and _whole_numbers(after[0]):
            numbers, after = [numbers[0], *_whole_numbers(after[0])], after[1:]
        if len(numbers) == 2 and numbers[1] == len(after) and len(rows) != 2 * len(after):
            draft.notes.append(f"skipped {numbers[0]} rows that list the nodes")
            rows = after
    return counts._replace(numbers=numbers) if numbers else None, rows


def _links_section(table: Table, draft: Draft) -> list[Row]:
    """The rows after a line such as '# links' or 'EDGES', where one such as '# nodes' came before."""
    marks = sorted([*table.comments, *(row for row in table.rows if len(row.cells) == 1)])

    def line_of(words: str) -> int:
        return next((r.line for r in marks if re.fullmatch(rf"\W*({words})\b\D*", " ".join(r.cells), re.IGNORECASE)), 0)

    nodes, links = line_of(_NODES), line_of(_LINKS)
    listed = [row for row in table.rows if nodes < row.line < links]
    if not nodes or len(listed) < 2:
        return table.rows
    draft.notes.append(f"skipped the list of nodes before line {links}")
    return [row for row in table.rows if row.line > links]


def _whole_numbers(row: Row) -> list[int]:
    return [int(cell) for cell in row.cells] if all(re.fullmatch("[0-9]{1,9}", cell) for cell in row.cells) else []


def _counts_in(row: Row, rest: list[Row], table: Table, draft: Draft) -> list[int] | None:
    """The counts that the row gives: none if it is a title, and None if it is where the table begins."""
    text, numbers = " ".join(row.cells), _whole_numbers(row)
    repeats = bool(rest) and rest[0].cells[0] == row.cells[0]  # as in 'link 1 2'
    if (
        len(text) < 200
        and not repeats
        and re.search(f"{_NODES}|{_LINKS}|^p ", text, re.IGNORECASE)
        and _is_only_counts(text)
    ):
        return [int(number) for number in re.findall("[0-9]{1,9}", text)]
    if sum(map(bool, row.cells)) == 1 and not is_number(row.cells[-1]):
        return []
    if len(numbers) < 2 or not rest:
        return numbers if len(numbers) == 1 else None
    if len(numbers) == 2 and min(len(other.cells) for other in rest) > 2:
        return numbers
    names, (first, second) = {cell for other in rest for cell in other.cells[:2]}, numbers[:2]
    known = [cell in names for cell in row.cells[:2]]
    for nodes, links in ((first, second), (second, first))[: 1 if all(known) else 2]:
        enough = nodes >= len(names) if nodes == first else nodes == len(names)
        fits = enough and links in (len(rest), len(rest) / 2, 2 * len(rest))
        if (fits and (len(numbers) == 2 or not all(known))) or (links == len(rest) - nodes and not known[1]):
            if any(known) and links <= nodes + 1:
                draft.warn(f"took line {row.line} as the counts of nodes and links; if it is a link, add a header")
            return [nodes, links]
    highest = max((int(name) for name in names if re.fullmatch("[0-9]{1,9}", name)), default=0)
    if len(rest) > 3 and max(first, second) > highest + 1 and min(first, second) >= highest:
        raise InputError(
            f"{table.place(row)}: {quoted(text)} looks like counts of nodes and links, but {len(names)} nodes and "
            f"{len(rest)} links follow; if it is a link, put the header 'source target' above it"
        )
    return None


def _is_only_counts(text: str) -> bool:
    """'nodes: 6' or '6 edges', but not the link 'node1 node2'."""
    words = re.findall(r"[^\W_]+", text)
    return all(word.isdigit() or (word.isalpha() and _COUNTED.fullmatch(word)) for word in words)


def apply_counts(draft: Draft, counts: Counts) -> None:
    """Hold the file to its counts, and add the nodes that they announce but no link names."""
    numbers, records, seen = counts.numbers, len(draft.records), len(draft.nodes)
    link_counts = (records, records / 2, 2 * records)
    draft.notes.append(f"it begins with the count(s) {' and '.join(map(str, numbers))}")
    if len(numbers) == 1 and numbers[0] in link_counts[:2] and numbers[0] != seen:
        return
    nodes = numbers[0]
    refuse_beyond(MOST_NODES, nodes, "nodes", counts.place)
    base = 0 if "0" in draft.nodes else 1
    announced = dict.fromkeys(str(node) for node in range(base, base + nodes))
    unnumbered = nodes > seen and not draft.nodes.keys() <= announced.keys()
    if nodes < seen or unnumbered or (len(numbers) > 1 and numbers[1] not in link_counts):
        raise InputError(
            f"{counts.place}: the counts {' and '.join(map(str, numbers))} do not match "
            f"the {seen} nodes and {records} link records that follow"
        )
    if nodes > seen:
        draft.warn(f"{nodes - seen} of the {nodes} announced nodes have no link")
        draft.nodes = announced
