"""XML as a tree. Entities are refused, never expanded."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError
from xml.etree.ElementTree import iterparse as unguarded_iterparse

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from rwa_bench.instances.formats.limits import MOST_NESTING, refuse_beyond
from rwa_bench.runtime.errors import InputError


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|network|gexf|html)\b)", text[:2000]))


def declared_encoding(data: bytes) -> str | None:
    """The encoding that an XML file names, unless it has since been saved as UTF-8."""
    declared = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w.-]+)""", data[:200])
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        return declared[1].decode()
    return None


def parse_xml(text: str, path: Path) -> Element:
    """The tree, with namespaces dropped from its tags."""
    body = re.sub(r"\A\s*<\?xml[^>]*>", lambda declaration: "\n" * declaration[0].count("\n"), text)
    # Only a DOCTYPE can declare entities, and the guarded parser takes several times as long.
    parse, depth = iterparse if "<!DOCTYPE" in body else unguarded_iterparse, 0
    try:
        for event, element in parse(io.BytesIO(body.encode()), events=("start", "end")):
            depth += 1 if event == "start" else -1
            refuse_beyond(MOST_NESTING, depth, "levels of nesting", path)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{path}: declares XML entities, which are not expanded; remove its DOCTYPE") from None
    except ParseError as error:
        raise InputError(f"{path}: not well-formed XML: {error}") from None
    root: Element = element
    return root


def xml_value(element: Element, name: str, place: str) -> str:
    """An attribute, or the text of a child."""
    value = element.get(name) or element.findtext(name)
    if not value:
        raise InputError(f"{place}: it has no {name}")
    return value.strip()
