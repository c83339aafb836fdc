"""SNDlib's native text format."""

import re
from pathlib import Path

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.draft import Draft

_EXPECTED = {
    "NODES": "name ( longitude latitude )",
    "LINKS": "id ( source target ) ...",
    "DEMANDS": "id ( source target ) unit value ...",
}


def is_sndlib(text: str) -> bool:
    return bool(re.search(r"^[ \t]{0,80}(\?SNDlib|NODES[ \t]{0,80}\()", text[:20_000], re.MULTILINE))


def read_sndlib(text: str, path: Path) -> Draft:
    draft = Draft(path, "SNDlib native", declares_nodes=True)
    section, depth, sections = "", 0, set()
    for number, line in enumerate(text.split("\n"), 1):
        words, place = re.findall(r"[()]|[^\s()]+", line.partition("#")[0]), f"{path}, line {number}"
        if not words or (depth == 0 and words[0].startswith("?")):
            continue
        if depth == 0:
            if words[1:] not in (["("], ["(", ")"]):
                raise InputError(f"{place}: expected a section such as 'NODES (', not {quoted(line.strip())}")
            sections.add(section := words[0])
        elif section in _EXPECTED and words != [")"] and not _add_entry(draft, section, words, place):
            raise InputError(f"{place}: expected '{_EXPECTED[section]}', not {quoted(line.strip())}")
        depth += words.count("(") - words.count(")")
    if depth:
        raise InputError(f"{path}: the section {quoted(section)} is not closed")
    if "LINKS" not in sections:
        raise InputError(f"{path}: there is no LINKS section")
    return draft


def _add_entry(draft: Draft, section: str, words: list[str], place: str) -> bool:
    match section, words:
        case "NODES", [name]:
            draft.add_node(name, place)
        case "NODES", [name, "(", x, y, ")"]:
            draft.add_node(name, place, None, x, y)
        case "LINKS", [_, "(", u, v, ")", *rest] if rest.count("(") == rest.count(")") <= 1:
            draft.add_link(u, v, place)
        case "DEMANDS", [name, "(", source, target, ")", _, volume, *rest] if len(rest) <= 1:
            draft.add_traffic(name, source, target, volume, place)
        case _:
            return False
    return True
