"""SNDlib's native text format."""

import re

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.source import Source
from rwa_bench.runtime.errors import InputError, quoted

_EXPECTED = {
    "NODES": "name ( longitude latitude )",
    "LINKS": "id ( source target ) ...",
    "DEMANDS": "id ( source target ) unit value ...",
}


def _is_sndlib(source: Source) -> bool:
    return source.is_plain_text and bool(
        re.search(r"^[ \t]{0,80}(\?SNDlib|NODES[ \t]{0,80}\()", source.text[:20_000], re.MULTILINE)
    )


def _read(source: Source) -> Draft:
    text, path = source.text, source.path
    draft = Draft(path, "SNDlib native", declares_nodes=True)
    section, depth, sections, restrictions = "", 0, set(), set()
    for number, line in enumerate(text.split("\n"), 1):
        words, place = re.findall(r"[()]|[^\s()]+", line.partition("#")[0]), f"{path}, line {number}"
        if not words or (depth == 0 and words[0].startswith("?")):
            continue
        if depth == 0:
            if words[1:] not in (["("], ["(", ")"]):
                raise InputError(f"{place}: expected a section such as 'NODES (', not {quoted(line.strip())}")
            sections.add(section := words[0])
        elif section == "META" and "=" in line:
            key, _, value = line.partition("#")[0].partition("=")
            draft.meta[key.strip()] = value.strip()
            continue  # its text may hold brackets
        elif section == "ADMISSIBLE_PATHS" and words != [")"]:
            restrictions.add("admissible paths")
        elif section in _EXPECTED and words != [")"] and not _add_entry(draft, section, words, place):
            raise InputError(f"{place}: expected '{_EXPECTED[section]}', not {quoted(line.strip())}")
        if section == "DEMANDS" and len(words) == 8 and words[-1].isdigit():
            restrictions.add("limits on their routes' length")
        depth += words.count("(") - words.count(")")
    if depth:
        raise InputError(f"{path}: the section {quoted(section)} is not closed")
    draft.traffic_unit = draft.meta.get("unit") or None
    if restrictions:
        draft.warn(f"ignored its demands' {' and '.join(sorted(restrictions))}")
    if "LINKS" not in sections and not draft.traffic:
        raise InputError(f"{path}: there is no LINKS section")
    return draft


def _add_entry(draft: Draft, section: str, words: list[str], place: str) -> bool:
    match section, words:
        case "NODES", [name]:
            draft.add_node(name, place)
        case "NODES", [name, "(", x, y, *others, ")"] if not {"(", ")"} & {x, y, *others}:
            draft.add_node(name, place, None, x, y)
        case "LINKS", [name, "(", u, v, ")", *rest] if rest.count("(") == rest.count(")") <= 1:
            draft.add_link(u, v, place, name=name)
        case "DEMANDS", [name, "(", source, target, ")", _, volume, *rest] if len(rest) <= 1:
            draft.add_traffic(name, source, target, volume, place)
        case _:
            return False
    return True


FORMAT = Format("sndlib", "an SNDlib network in its native text, with its traffic", _is_sndlib, _read, has_traffic=True)
