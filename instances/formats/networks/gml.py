"""GML as the Topology Zoo writes it. networkx refuses its repeated labels and parallel links."""

import html
import re
from pathlib import Path
from typing import NamedTuple

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_NESTING, refuse_beyond
from rwa_bench.instances.formats.link_lengths import unit_among
from rwa_bench.instances.formats.source import Source
from rwa_bench.runtime.errors import InputError, quoted

_TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]]|[^\s\[\]"]+')


class _Block(NamedTuple):
    key: str
    line: int
    values: dict[str, str]
    blocks: list["_Block"]


def _is_gml(source: Source) -> bool:
    return source.is_plain_text and bool(
        re.search(r"(?:^|[\s\]\"])graph\s{0,200}\[", source.text[:20_000], re.IGNORECASE)
    )


def _read(source: Source) -> Draft:
    text, path = source.text, source.path
    graphs = [block for block in _parse(text, path).blocks if block.key == "graph"]
    if len(graphs) != 1:
        raise InputError(f"{path}: expected one GML graph, not {len(graphs)}")
    directed = graphs[0].values.get("directed") == "1"
    draft = Draft(path, "GML", listing="directions" if directed else "fibres", declares_nodes=True)
    draft.directed, draft.length_unit = directed, unit_among(graphs[0].values)
    for block in graphs[0].blocks:
        place, values = f"{path}, line {block.line}", block.values
        for key in {"node": ["id"], "edge": ["source", "target"]}.get(block.key, []):
            if key not in values:
                raise InputError(f"{place}: the {block.key} has no {key}")
        if block.key == "node":
            drawn = next((inner.values for inner in block.blocks if inner.key == "graphics"), {})
            draft.add_described_node(values["id"], place, drawn | values)
        elif block.key == "edge":
            draft.add_described_link(values["source"], values["target"], place, values)
    return draft


def _parse(text: str, path: Path) -> _Block:
    open_blocks, key, line, position = [_Block("", 1, {}, [])], None, 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        line, position = line + text.count("\n", position, match.start()), match.start()
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise InputError(f"{path}, line {line}: expected a GML key, not {quoted(token)}")
            key = token.casefold()
        elif token == "[":
            open_blocks[-1].blocks.append(block := _Block(key, line, {}, []))
            open_blocks.append(block)
            refuse_beyond(MOST_NESTING, len(open_blocks), "levels of nesting", f"{path}, line {line}")
            key = None
        elif token == "]" or token.count('"') == 1:
            raise InputError(f"{path}, line {line}: the key {quoted(key)} has no complete value")
        elif key in ("id", "source", "target") and key in open_blocks[-1].values and open_blocks[-1].key == "node":
            raise InputError(f"{path}, line {line}: the node has a second {key}")
        else:
            open_blocks[-1].values.setdefault(key, _unquoted(token))
            key = None
    if key or len(open_blocks) > 1:
        raise InputError(f"{path}: the file ends inside the block that begins on line {open_blocks[-1].line}")
    return open_blocks[0]


def _unquoted(token: str) -> str:
    # Only whole references: html.unescape alone would also change 'R&reg' or 'AT&T&amp'.
    return re.sub(r"&#?\w{1,12};", lambda reference: html.unescape(reference[0]), token.strip('"')).strip()


FORMAT = Format("gml", "GML, as in the Topology Zoo", _is_gml, _read)
