"""The one place where files become text, and text becomes files."""

import codecs
import contextlib
import json
import logging
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from itertools import chain
from pathlib import Path
from typing import Any

from rwa_bench.instances.formats.limits import MOST_BYTES, MOST_DIGITS, MOST_NESTING
from rwa_bench.runtime.errors import InputError, quoted

log = logging.getLogger("rwa_bench")

_CONTAINERS = {dict, list}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MOST_BYTES
            data = b"" if too_large else file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > MOST_BYTES:
        raise InputError(f"{path}: larger than the limit of {MOST_BYTES // 2**20} MB")
    return data


def has_byte_order_mark(data: bytes) -> bool:
    return any(data.startswith(mark) for mark, _ in _MARKS)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with Unix line ends. A byte-order mark decides; then `encoding`; then UTF-8; then Windows-1252."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), encoding or _unmarked_utf16(data))
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{path}: unknown encoding {quoted(chosen)}") from None
    except ValueError as error:
        if chosen:
            raise InputError(f"{path}: not valid {chosen}: {error}") from None
        if isinstance(error, UnicodeDecodeError) and _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}, line {line}: a byte that is not UTF-8, in a file that otherwise is") from None
        text = data.decode("latin-1").translate(_WINDOWS_1252)
        if "\0" not in text:
            log.warning("%s: not UTF-8, so read as Windows-1252; --encoding names another code page", path)
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text


# Five bytes have no meaning in Windows-1252. They keep their Latin-1 one, so that names stay distinct.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


def _is_mostly_utf8(data: bytes) -> bool:
    """Text in a code page hardly ever forms UTF-8's sequences by chance."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    return "\0" not in text and len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)


def exact_number(text: str) -> int | Decimal:
    """A number without rounding. Raises ValueError."""
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"{quoted(text)} is not a number") from None
    if not number.is_finite() or len(text) > MOST_DIGITS or abs(number.adjusted()) > MOST_DIGITS:
        raise ValueError(f"{quoted(text)} is not a finite number of at most {MOST_DIGITS} digits")
    return int(number) if text.lstrip("+-").isdigit() else number


def parse_json(text: str, path: Path) -> Any:
    """JSON with exact decimals, and no key given twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            [(twice, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise ValueError(f"the key {quoted(twice)} is given twice in one object")
        return record

    try:
        document = json.loads(text, parse_float=exact_number, object_pairs_hook=unique)
        if _depth_exceeds(document, MOST_NESTING):
            raise RecursionError
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(document, ensure_ascii=False, default=str).encode()
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: nested deeper than the limit of {MOST_NESTING} levels") from None
    except UnicodeError:
        raise InputError(f"{path}: a \\u escape is half of a surrogate pair, and no character") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return document


def _depth_exceeds(document: object, limit: int) -> bool:
    level: list[Any] = [[document]]
    for _ in range(limit + 1):
        values = chain.from_iterable(part.values() if type(part) is dict else part for part in level)
        if not (level := [value for value in values if type(value) in _CONTAINERS]):
            return False
    return True


def format_json(document: dict[str, Any]) -> str:
    """JSON with exact decimals: a line per key, and a line per record in a list of records."""

    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode

    def inline(value: Any) -> str:
        if isinstance(value, Decimal):
            return str(value)
        with contextlib.suppress(TypeError):  # which a decimal within it raises
            return encode(value)
        if isinstance(value, dict):
            return "{" + ", ".join(f"{encode(key)}: {inline(inner)}" for key, inner in value.items()) + "}"
        return "[" + ", ".join(map(inline, value)) + "]"

    def block(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(inline, value)) + "\n ]"
        return inline(value)

    return "{\n " + ",\n ".join(f"{inline(key)}: {block(value)}" for key, value in document.items()) + "\n}\n"


def write_text(path: Path, text: str, durable: bool = False) -> None:
    write_bytes(path, text.encode(errors="replace"), durable)


def write_bytes(path: Path, data: bytes, durable: bool = False) -> None:
    """Replace a file in one step, so that a kill leaves the old content or the new. If `durable`, a power cut too."""
    with writing(path):
        if path.exists() and not path.is_file():  # a device or pipe cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.part")
        try:
            with draft.open("wb") as file:
                file.write(data)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the file in any failure. The system's own error for a full disk names none."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
