"""What stands before the links in a bare link table: titles, and counts of nodes and links."""

import re
from itertools import takewhile
from typing import NamedTuple

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.limits import MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.link_tables.sections import LINK_WORDS, NODE_WORDS
from rwa_bench.instances.formats.tables.delimited import Row, Table, is_number
from rwa_bench.runtime.errors import InputError, quoted

_COUNTED = re.compile(f"{NODE_WORDS}|{LINK_WORDS}|number|num|total|count|of|p|sp", re.IGNORECASE)
_MOST_COUNT_LINES = 6
_SPARSE_NUMBERING = 3
"""Numbers that run so many times as high as there are nodes are labels, such as 10, 20, 30."""


class Counts(NamedTuple):
    place: str
    numbers: list[int]


def split_counts(table: Table, draft: Draft, rows: list[Row]) -> tuple[Counts | None, list[Row]]:
    """The counts, if there are any, and the rows of links."""
    counts = Counts("", [])
    for _ in range(_MOST_COUNT_LINES):
        found = _counts_in(rows[0], rows[1:], table, draft, len(counts.numbers)) if rows else None
        if found is None:
            break
        if found:
            counts = Counts(counts.place or table.place(rows[0]), counts.numbers + found)
        rows = rows[1:]
    return _after_announced_nodes(draft, counts, rows) if counts.numbers else (None, rows)


def _after_announced_nodes(draft: Draft, counts: Counts, rows: list[Row]) -> tuple[Counts, list[Row]]:
    """As many rows of nodes as announced may come first, and then perhaps the count of links."""
    nodes = counts.numbers[0]
    if not 0 < nodes < len(rows) - 1 or len({row.cells[0] for row in rows[:nodes]}) < nodes:
        return counts, rows
    after = rows[nodes:]
    if len(after[0].cells) == 1 and (links := _whole_numbers(after[0])):
        counts, after = Counts(counts.place, [nodes, *links]), after[1:]
    if counts.numbers[1:] != [len(after)] or len(rows) == 2 * len(after):
        return counts, rows
    draft.notes.append(f"skipped {nodes} rows that list the nodes")
    return counts, after


def _whole_numbers(row: Row) -> list[int]:
    return [int(cell) for cell in row.cells] if all(re.fullmatch("[0-9]{1,9}", cell) for cell in row.cells) else []


def _counts_in(row: Row, rest: list[Row], table: Table, draft: Draft, so_far: int) -> list[int] | None:
    """The counts that the row gives: none if it is a title, and None if it is where the table begins."""
    if so_far > 1:
        return None
    text, numbers = " ".join(row.cells), _whole_numbers(row)
    if _says_counts(text) and not _names_a_linked_node(row, rest):
        return [int(number) for number in re.findall("[0-9]{1,9}", text)]
    if sum(map(bool, row.cells)) == 1 and not is_number(row.cells[-1]):
        return []
    if len(numbers) < 2 or so_far or not rest:
        return numbers if len(numbers) == 1 else None
    if len(numbers) == 2 and min(len(other.cells) for other in rest) > 2:
        return numbers
    return _counts_shaped_like_a_link(row, rest, table, draft)


def _counts_shaped_like_a_link(row: Row, rest: list[Row], table: Table, draft: Draft) -> list[int] | None:
    """'43 88' is taken for counts if the rest bears them out, and is refused if it suits no link either."""
    numbers, text = _whole_numbers(row), " ".join(row.cells)
    is_headed = len(rest) > 1 and not any(map(is_number, rest[0].cells)) and is_number(rest[1].cells[-1])
    rest = rest[is_headed:]
    names, (first, second) = {cell for other in rest for cell in other.cells[:2]}, numbers[:2]
    known = [cell in names for cell in row.cells[:2]]
    highest = max((int(name) for name in names if re.fullmatch("[0-9]{1,9}", name)), default=0)
    # A longer row has the shape of a link with an id or weight, and a row or two after it would fit by chance.
    has_shape = len(numbers) == 2 or (not all(known) and len(rest) > 2)
    is_link, is_doubtful = not is_headed and any(known) and _passes_for_a_link(row, rest, names, highest), False
    for nodes, links in ((first, second), (second, first))[: 1 if all(known) else 2]:
        enough = nodes >= len(names) if nodes == first else nodes == len(names)
        fits = has_shape and enough and (highest <= nodes or not any(known)) and links in _link_counts(len(rest))
        if fits or (2 < nodes == len(rest) - links and not known[1]):
            holds = nodes == len(names) or _has_room_for(names, nodes) if fits else _lists_nodes(rest, nodes, links)
            if is_link and not holds:
                is_doubtful = True
                continue
            if any(known) and links <= nodes + 1:
                draft.warn(f"took line {row.line} as the counts of nodes and links; if it is a link, add a header")
            return [nodes, links]
    is_large = len(rest) > 3 and max(first, second) > highest + 1 and min(first, second) >= highest
    if is_large and not is_link:
        raise InputError(
            f"{table.place(row)}: {quoted(text)} looks like counts of nodes and links, but {len(names)} nodes and "
            f"{len(rest)} links follow; if it is a link, put the header 'source target' above it"
        )
    if (is_large or is_doubtful) and _could_count_a_network(first, second):
        draft.warn(f"took line {row.line} as a link; if it holds counts, they do not match the rows that follow")
    return None


def _passes_for_a_link(row: Row, rest: list[Row], names: set[str], highest: int) -> bool:
    """Two bare numbers may be the counts of a file that was cut short, so they must suit the nodes' numbering too."""
    first, second = _whole_numbers(row)[:2]
    if first == second or any(len(other.cells) != len(row.cells) for other in rest):
        return False
    if len(row.cells) > 2 or not _could_count_a_network(first, second):
        return True
    every = names | {*row.cells}
    is_sparse = highest > _SPARSE_NUMBERING * len(every) and min(first, second) >= highest
    return is_sparse or _has_room_for(every, len(every))


def _could_count_a_network(first: int, second: int) -> bool:
    return any(nodes > 2 and nodes - 1 <= links <= nodes**2 for nodes, links in ((first, second), (second, first)))


def _has_room_for(names: set[str], nodes: int) -> bool:
    """Whether so many nodes, numbered from 0 or 1, include all of these."""
    base = 0 if "0" in names else 1
    return all(re.fullmatch("[0-9]{1,9}", name) and int(name) < base + nodes for name in names)


def _lists_nodes(rows: list[Row], nodes: int, links: int) -> bool:
    """Whether so many rows at the start or at the end name, once each, the ends of the other rows."""
    for listing, others in ((rows[:nodes], rows[nodes:]), (rows[-nodes:], rows[:-nodes])):
        listed = {row.cells[0] for row in listing}
        if len(listed) == nodes <= links + 1 and all({*row.cells[:2]} <= listed for row in others):
            return True
    return False


def _names_a_linked_node(row: Row, rest: list[Row]) -> bool:
    """As in 'Node 1,Node 2', or where a keyword begins each row."""
    if rest and rest[0].cells[0] == row.cells[0]:
        return True
    words = {cell for cell in row.cells if cell and not is_number(cell)}
    return len(words) > 1 and any(words.intersection(other.cells) for other in rest)


def _says_counts(text: str) -> bool:
    """'nodes: 6' or '6 edges', but not the link 'node1 node2'."""
    if len(text) > 200 or not re.search(f"{NODE_WORDS}|{LINK_WORDS}|^p ", text, re.IGNORECASE):
        return False
    words = re.findall(r"[^\W_]+", text)
    return all(word.isdigit() or (word.isalpha() and _COUNTED.fullmatch(word)) for word in words)


def compare_title(table: Table, draft: Draft, first_link: Row) -> None:
    """Above a header, 'links: 42' may be part of any title, so a mismatch is only mentioned."""
    for row in takewhile(lambda row: row.line < first_link.line, table.rows):
        stated = re.search(f"(?:{LINK_WORDS}) ?[:=] ?([0-9]{{1,9}})$", " ".join(row.cells)[:200], re.IGNORECASE)
        if stated and int(stated[1]) not in _link_counts(len(draft.records)):
            draft.warn(f"line {row.line} speaks of {stated[1]} links, but {len(draft.records)} rows were read as links")


def _link_counts(records: int) -> tuple[float, ...]:
    """A count may be of fibres or of their directions, and so may the records."""
    return records, records / 2, 2 * records


def apply_counts(draft: Draft, counts: Counts, records: int) -> None:
    """Hold the file to its counts, and add the nodes that they announce but no link names."""
    numbers, seen = counts.numbers, len(draft.nodes)
    link_counts = _link_counts(records)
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
