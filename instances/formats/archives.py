"""The files of a folder, zip or tar archive, one at a time. Nothing is unpacked to disk."""

import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from rwa_bench.instances.formats.limits import MOST_BYTES, MOST_MEMBERS, MOST_UNPACKED_BYTES, refuse_beyond
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.text import read_bytes
from rwa_bench.runtime.errors import InputError

_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
)


def members(source: Source) -> Iterator[tuple[Path, bytes]]:
    """Each with a path for messages. Hidden files are left out."""
    if source.is_folder:
        paths = sorted(path for path in source.path.iterdir() if path.is_file() and not _is_hidden(path.name))
        refuse_beyond(MOST_MEMBERS, len(paths), "files", source.path)
        yield from ((path, read_bytes(path)) for path in paths)
        return
    if not source.is_archive:
        raise InputError(f"{source.path}: not a folder, or a zip or tar archive")
    try:
        for name, data in _zip_members(source) if source.data.startswith(b"PK") else _tar_members(source):
            if not _is_hidden(name):
                yield source.path / name.lstrip("/"), data
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{source.path}: not a readable archive ({error})") from None


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts)


def _zip_members(source: Source) -> Iterator[tuple[str, bytes]]:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    files = [member for member in archive.infolist() if member.filename[-1:] not in ("", "/")]
    # zipfile never gives more than a member's stated size.
    _refuse_too_much(source, len(files), sum(member.file_size for member in files))
    for member in files:
        yield member.filename, _content(source, member.filename, member.file_size, archive.open(member))


def _tar_members(source: Source) -> Iterator[tuple[str, bytes]]:
    unpacked = 0
    with tarfile.open(fileobj=io.BytesIO(source.data), mode="r|*") as archive:
        for count, member in enumerate(archive, 1):
            _refuse_too_much(source, count, unpacked := unpacked + member.size)
            if member.isfile() and (file := archive.extractfile(member)):
                yield member.name, _content(source, member.name, member.size, file)


def _refuse_too_much(source: Source, files: int, unpacked: int) -> None:
    refuse_beyond(MOST_MEMBERS, files, "files", source.path)
    refuse_beyond(MOST_UNPACKED_BYTES, unpacked, "bytes when unpacked; give the unpacked folder", source.path)


def _content(source: Source, name: str, size: int, file: IO[bytes]) -> bytes:
    if size > MOST_BYTES:
        raise InputError(f"{source.path}, {name}: larger than the limit of {MOST_BYTES // 2**20} MB")
    return file.read(size)
