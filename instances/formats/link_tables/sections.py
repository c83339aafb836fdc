"""Link tables that list their nodes too: in a section of their own, or in rows marked by a keyword."""

import re
from itertools import takewhile

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.tables.delimited import Row, Table
from rwa_bench.runtime.errors import InputError, quoted

NODE_WORDS, LINK_WORDS = "nodes?|vertices|vertex", "links?|edges?|arcs?|fib(?:er|re)s?"
# DIMACS marks its rows with letters, which are keywords only where its line 'p edge 14 22' says so.
_DIMACS_PROBLEM = re.compile(r"p [a-z]+ \d+ \d+")
_DIMACS_NODES, _DIMACS_LINKS = "n|v|c", "e|a"
_MOST_OTHER_KEYWORDS = 3


def without_node_list(table: Table, draft: Draft, keep_keyword: bool) -> list[Row]:
    """The rows of links, and whatever else is not a node's own row."""
    rows = _marked_links(table, draft, keep_keyword) or _links_section(table) or _after_names(table.rows)
    if rows is None:
        return table.rows
    if skipped := len(table.rows) - len(rows):
        draft.notes.append(f"skipped {skipped} row(s) that describe no link")
    return rows


def _marked_links(table: Table, draft: Draft, keep_keyword: bool) -> list[Row] | None:
    """'link a b' becomes 'a b' or stays, and 'node a' goes. None if the rows are not marked so."""
    rows = table.rows
    is_dimacs = any(_DIMACS_PROBLEM.fullmatch(" ".join(row.cells)) for row in rows if row.cells[0] == "p")
    node, link = (_DIMACS_NODES, _DIMACS_LINKS) if is_dimacs else (NODE_WORDS, LINK_WORDS)
    firsts = {row.cells[0] for row in rows}
    of_nodes, of_links = ({word for word in firsts if re.fullmatch(kind, word, re.I)} for kind in (node, link))
    links = [row for row in rows if row.cells[0] in of_links and len(row.cells) > 2]
    others = [row for row in rows if row.cells[0] not in of_nodes and row.cells[0] not in of_links]
    if len(links) < 2 or len(firsts - of_nodes - of_links) > _MOST_OTHER_KEYWORDS:
        return None
    if strays := [row for row in others if row.line > links[0].line]:
        stray = quoted(" ".join(strays[0].cells))
        raise InputError(f"{table.place(strays[0])}: {stray} does not begin with {quoted(links[0].cells[0])}")
    counts = [row for row in others if is_dimacs and row.cells[0] == "p"]
    if len(others) > len(counts):
        draft.warn(f"took only the rows that begin with {quoted(links[0].cells[0])} as links")
    return counts + (links if keep_keyword else [Row(row.line, row.cells[1:]) for row in links])


def _links_section(table: Table) -> list[Row] | None:
    """The rows after a line such as '# links', where one such as '# nodes' came before; or after TGF's '#'."""
    marks = sorted([*table.comments, *(row for row in table.rows if len(row.cells) == 1)])

    def line_of(pattern: str) -> int:
        matches = re.compile(pattern, re.I).fullmatch
        return next((row.line for row in marks if matches(" ".join(row.cells)[:200])), 0)

    nodes, links = (line_of(rf"\W*({words})\b\D*") for words in (NODE_WORDS, LINK_WORDS))
    divider = links if nodes else line_of("#")
    listed = [row for row in table.rows if nodes < row.line < divider]
    rows = [row for row in table.rows if row.line > divider]
    return rows if len(listed) > 1 and (nodes or declares(listed, rows)) else None


def _after_names(rows: list[Row]) -> list[Row] | None:
    """The rows after a list of nodes that has one on each line."""
    names = [row.cells[0] for row in takewhile(lambda row: len(row.cells) == 1, rows)]
    links = rows[len(names) :]
    is_list = len(names) > 2 and names[0] in {cell for row in links for cell in row.cells[:2]}
    return links if is_list and len({*names}) == len(names) and {row.cells[0] for row in links} <= {*names} else None


def declares(listed: list[Row], links: list[Row]) -> bool:
    """Whether rows such as '1 Berlin' give each node of the links once, with a name that no link uses."""
    ids = {row.cells[0] for row in listed}
    named = not any(row.cell(1) in ids or row.cell(1).isdigit() for row in listed)
    return named and len(ids) == len(listed) and bool(links) and all({r.cell(0), r.cell(1)} <= ids for r in links)
