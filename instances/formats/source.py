"""What the user points at. Each view of it is made when a format first asks, and only once."""

import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from rwa_bench.instances import bundled
from rwa_bench.instances.formats import xml_documents
from rwa_bench.instances.formats.limits import MOST_LINES, refuse_beyond
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.tables import spreadsheets
from rwa_bench.instances.formats.tables.delimited import Table, parse_table, without_program_syntax
from rwa_bench.instances.formats.tables.sheet import Sheet
from rwa_bench.instances.formats.text import decode, has_byte_order_mark, parse_json, read_bytes
from rwa_bench.runtime.errors import InputError, quoted


class Source:
    """`given` is a file, a bundled name, 'topohub:GROUP/NAME', a networkx graph or a pandas frame."""

    def __init__(self, given: Any, options: ReadOptions, data: bytes | None = None) -> None:
        """With `data`, the file has been read already."""
        self.given, self.options, self._data = given, options, data
        self.sheets: list[Sheet] = []
        self._tables: dict[str, Table] = {}
        self.is_graph, self.is_frame = hasattr(given, "is_multigraph"), hasattr(given, "itertuples")
        is_name = isinstance(given, str | os.PathLike)
        if not (is_name or self.is_graph or self.is_frame):
            raise InputError(f"expected a file, a name, a graph or a frame, not {quoted(type(given).__name__)}")
        self.is_topohub_name = is_name and data is None and str(given).startswith("topohub:")
        self.is_path = is_name and not self.is_topohub_name
        is_folder = data is None and self.is_path and os.path.isdir(given)
        self.is_folder = is_folder and str(given) not in bundled.instance_files()
        self.is_file = self.is_path and not self.is_folder
        if self.is_file and data is None:
            self.path = bundled.locate(os.fspath(given))
        else:  # unless it is a folder, only for messages
            self.path = Path(given if is_name else "graph" if self.is_graph else "frame")

    @property
    def name(self) -> str:
        """For an instance that it holds."""
        return self.path.resolve().name if self.is_folder else self.path.stem.removesuffix(".tar")

    @cached_property
    def data(self) -> bytes:
        if not self.is_file:
            raise InputError(f"{self.path}: this format is read from a file")
        return read_bytes(self.path) if self._data is None else self._data

    @cached_property
    def text(self) -> str:
        """With Unix line ends."""
        declared = xml_documents.declared_encoding(self.data)
        asked = self.options.take("encoding", if_=not (declared or has_byte_order_mark(self.data)))
        return decode(self.data, self.path, declared or asked)

    @cached_property
    def is_workbook(self) -> bool:
        return self.is_file and spreadsheets.is_workbook(self.data)

    @cached_property
    def is_archive(self) -> bool:
        if not self.is_file or self.is_workbook:
            return False
        is_tar = self.data[257:263] in (b"ustar\0", b"ustar ")
        return is_tar or self.data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b", b"\xfd7zXZ"))

    @property
    def is_text(self) -> bool:
        return self.is_file and not (self.is_workbook or self.is_archive)

    @cached_property
    def is_json(self) -> bool:
        if not self.is_text:
            return False
        return self.path.suffix.lower() == ".json" or bool(re.match(r"\s*(\{\s*[\"}]|\[\s*[{\]])", self.text[:2000]))

    @cached_property
    def is_xml(self) -> bool:
        return self.is_text and not self.is_json and xml_documents.is_xml(self.text)

    @property
    def is_plain_text(self) -> bool:
        return self.is_text and not (self.is_json or self.is_xml)

    @property
    def is_table(self) -> bool:
        """Whether it can be taken as rows of cells."""
        return self.is_frame or self.is_workbook or self.is_plain_text

    @cached_property
    def record(self) -> dict[str, Any]:
        """The JSON object. A bare list is taken as {"links": list}."""
        document = parse_json(self.text, self.path)
        record = document if isinstance(document, dict) else {"links": document} if isinstance(document, list) else {}
        if len(record) == 1 and isinstance(inner := next(iter(record.values())), dict):
            return inner  # GNPy's YANG form wraps its content in one key
        return record

    @cached_property
    def xml(self) -> Element:
        """The root, with namespaces dropped from the tags."""
        return xml_documents.parse_xml(self.text, self.path)

    @cached_property
    def lines(self) -> list[tuple[str, list[str]]]:
        """The place and the words of each that has any."""
        refuse_beyond(MOST_LINES, self.text.count("\n"), "lines", self.path)
        numbered = enumerate(self.text.split("\n"), 1)
        return [(f"{self.path}, line {number}", words) for number, line in numbered if (words := line.split())]

    def table(self, holding: spreadsheets.Holding) -> Table:
        if holding in self._tables:
            return self._tables[holding]
        if self.is_frame:
            table = spreadsheets.frame_table(self.given, f"{holding.removesuffix('s')} frame")
        elif self.is_workbook:
            asked = self.options.take("link_sheet" if holding == "links" else "sheet")
            self.sheets = spreadsheets.read_sheets(self.data, self.path, asked)
            table = spreadsheets.chosen_table(self.sheets, self.path, holding, asked)
        else:  # a plan's ids may begin as comments do
            text = without_program_syntax(self.text) if holding == "links" else self.text
            table = parse_table(text, str(self.path), has_comments=holding != "plan")
        return self._tables.setdefault(holding, table)
