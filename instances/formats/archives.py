"""The files of a folder, zip or tar archive, one at a time. Nothing is unpacked to disk."""

import io
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from rwa_bench.instances.formats.limits import MOST_BYTES, MOST_MEMBERS, MOST_UNPACKED_BYTES, refuse_beyond
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.text import read_bytes
from rwa_bench.runtime.errors import InputError


def members(source: Source) -> Iterator[tuple[Path, bytes]]:
    """Each with a path for messages. Hidden files are left out."""
    if source.is_folder:
        paths = sorted(path for path in source.path.iterdir() if path.is_file() and not _is_hidden(path.name))
        refuse_beyond(MOST_MEMBERS, len(paths), "files", source.path)
        yield from ((path, read_bytes(path)) for path in paths)
        return
    if not source.is_archive:
        raise InputError(f"{source.path}: not a folder, or a zip or tar archive")
    unpacked = 0
    try:
        for count, (name, size, file) in enumerate(_packed(source.data), 1):
            unpacked += size
            refuse_beyond(MOST_MEMBERS, count, "files", source.path)
            refuse_beyond(MOST_UNPACKED_BYTES, unpacked, "bytes when unpacked; give the unpacked folder", source.path)
            refuse_beyond(MOST_BYTES, size, "bytes", f"{source.path}, {name}")
            if file and not _is_hidden(name):
                yield source.path / name.lstrip("/"), file.read(size)
    except InputError:
        raise
    except Exception as error:  # each kind of compression has error types of its own
        raise InputError(f"{source.path}: not a readable archive ({error})") from None


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts)


def _packed(data: bytes) -> Iterator[tuple[str, int, IO[bytes] | None]]:
    """Each member's name, size and, if it is a file, content."""
    if data.startswith(b"PK"):
        for entry in (zipped := zipfile.ZipFile(io.BytesIO(data))).infolist():
            yield entry.filename, entry.file_size, zipped.open(entry) if entry.filename[-1:] not in "/" else None
        return
    with tarfile.open(fileobj=io.BytesIO(data), mode="r|*") as archive:
        for member in archive:
            yield member.name, member.size, archive.extractfile(member) if member.isfile() else None
