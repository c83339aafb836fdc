"""REPETITA's .graph files: a list of nodes, then a list of one-way links that name them by position."""

import re

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LINKS, MOST_NODES, refuse_beyond
from rwa_bench.instances.formats.source import Source
from rwa_bench.runtime.errors import InputError, quoted

Line = tuple[str, list[str]]
"""Its place and its words."""


def _is_repetita(source: Source) -> bool:
    return source.is_plain_text and bool(re.match(r"\s*NODES[ \t]+\d+\s+label\b", source.text[:2000]))


def _read(source: Source) -> Draft:
    _, nodes, rest = _section(source, source.lines, "NODES", MOST_NODES)
    headings, links, rest = _section(source, rest, "EDGES", 2 * MOST_LINKS)
    if rest:
        raise InputError(f"{rest[0][0]}: more lines than EDGES announces")
    if headings[:3] != ["label", "src", "dest"]:
        raise InputError(f"{source.path}: expected the columns 'label src dest' under EDGES")
    described = {str(position): line for position, line in enumerate(nodes)}
    draft = Draft(source.path, "REPETITA", declares_nodes=True)
    # In the order in which the links name them, as for a table of links.
    for node in dict.fromkeys([*(end for _, words in links for end in words[1:3] if end in described), *described]):
        place, words = described[node]
        label, x, y = (" ".join(words[:-2]), *words[-2:]) if len(words) > 2 else (words[0], None, None)
        draft.add_node(node, place, label, x, y)
    for place, words in links:
        if len(words) < 3:
            raise InputError(f"{place}: expected 'label src dest ...', not {quoted(' '.join(words))}")
        draft.add_link(words[1], words[2], place)
    if headings[3:]:
        draft.notes.append(f"ignored the links' {', '.join(headings[3:9])}")
    return draft


def _section(source: Source, lines: list[Line], title: str, most: int) -> tuple[list[str], list[Line], list[Line]]:
    """Its headings, its rows, and the lines after it."""
    place, words = lines[0] if lines else (f"{source.path}, at its end", [])
    if len(lines) < 2 or not re.fullmatch(rf"{title} [0-9]{{1,9}}", " ".join(words)):
        raise InputError(f"{place}: expected '{title} COUNT' and a header, not {quoted(' '.join(words))}")
    refuse_beyond(most, count := int(words[1]), title.lower(), place)
    if len(lines) < 2 + count:
        raise InputError(f"{place}: announces {count} {title.lower()}, but {len(lines) - 2} lines follow")
    return lines[1][1], lines[2 : 2 + count], lines[2 + count :]


FORMAT = Format("repetita", "a REPETITA graph", _is_repetita, _read)
