"""Keep users' names as text wherever they are written."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable, Sequence

# A spreadsheet runs a cell that starts like a formula. A leading apostrophe stops that.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else str(value)


def from_csv_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV with Unix line ends."""
    lines = []
    for row in rows:
        # Written with the default line end, so that a carriage return in a cell is quoted.
        cells = list(map(csv_cell, row))
        looks_like_comment = "".join(cells[:1]).lstrip().startswith(("#", "//", "%"))
        csv.writer(line := io.StringIO(), quoting=csv.QUOTE_ALL if looks_like_comment else 0).writerow(cells)
        lines.append(line.getvalue()[:-2] + "\n")
    return "".join(lines)


def file_stem(name: str) -> str:
    """A file name that is safe on every system. A name that had to change gets a hash, to stay distinct."""
    plain = re.sub(r"[^A-Za-z0-9_+=.,\[\]-]+|\.{2,}|^[.=+-]|\.$", "_", name)[:80]
    if plain and plain == name and not _RESERVED.fullmatch(name):
        return name
    return f"{plain.replace('.', '_')}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"
