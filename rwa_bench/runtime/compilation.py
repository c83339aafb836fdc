"""Compile kernels with numba, and keep the machine code where it can be written."""

import getpass
import hashlib
import logging
import os
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

from rwa_bench.runtime import clock, numba_internals
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.sources import imported_modules, source_files

Function = TypeVar("Function", bound=Callable[..., Any])

_CHECKSUM_BYTES = 4
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    **numba_internals.WITHOUT_RUNTIME,
    **numba_internals.QUICKLY_COMPILED,
}


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing.

    Without numba's runtime there is no reference counting, which would cost more than the work itself
    wherever a tuple of arrays is passed on.
    """
    folder = _cache_folder()
    with numba_internals.caching_in(folder):
        compiled = _jitted(function, cache=folder is not None, **_OPTIONS)
    if folder:
        numba_internals.end_cache_files_with(compiled, _checksum)
    numba_internals.load_lightly(
        compiled, clock.paused, partial(_compiling, f"{function.__module__}.{function.__name__}")
    )
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a part of a kernel, which only kernels call, into each of its callers."""
    compiled = _jitted(function, **numba_internals.ALWAYS_INLINED, **_OPTIONS)
    numba_internals.ignore_literals(compiled)
    return cast(Function, compiled)


def view(function: Function) -> Function:
    """Like `inlined`, for a function that returns part of an array, which numba allows only if pasted in."""
    return cast(Function, _jitted(function, inline="always"))


def _jitted(function: Callable[..., Any], **options: Any) -> Any:
    """Also under NUMBA_DISABLE_JIT, since kernels use intrinsics that Python cannot run."""
    with numba_internals.jit_enabled():
        return numba.njit(function, **options)


@inlined
def signed(index: int) -> int:
    """Our arrays of indices are unsigned. Mixed with -1, or subtracted, such a value would wrap or become a float."""
    return np.int64(index)  # type: ignore[return-value]


@contextmanager
def _compiling(name: str) -> Iterator[None]:
    """Only one process compiles a kernel, and the others wait to load it. Collecting would add a fifth to the time."""
    from filelock import FileLock

    with FileLock(f"{_cache_folder()}/{name}.lock"), collector_paused():
        yield


def has_cache() -> bool:
    return _cache_folder() is not None


def is_compiled(part: str) -> bool:
    return bool((folder := _cache_folder()) and (folder / f"{part}.done").exists())


def note_compiled(part: str) -> None:
    if (folder := _cache_folder()) and not is_compiled(part):
        (folder / f"{part}.done").touch()


@cache
def _cache_folder() -> Path | None:
    for base in _cache_bases():
        try:
            folder = base() / _kernel_digest()
            folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so a folder that someone else made is not trusted.
            if hasattr(os, "getuid") and folder.parent.stat().st_uid != os.getuid():
                continue
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            _remove_damaged_kernels(folder)
        except (OSError, KeyError, RuntimeError):
            continue
        return folder
    return None


def _remove_damaged_kernels(folder: Path) -> None:
    """Before any is loaded: garbled machine code can crash LLVM, and compiling within a run can look like a hang."""
    damaged = [files for files in numba_internals.cache_entries(folder) if any(map(_is_damaged, files))]
    if damaged:
        for path in chain(folder.glob("*.done"), *damaged):
            path.unlink(missing_ok=True)
        logging.getLogger("rwa_bench").warning("damaged kernels in the cache %s will be compiled again", folder)


def _is_damaged(path: Path) -> bool:
    try:
        stored = path.read_bytes()
    except OSError as error:
        return not isinstance(error, FileNotFoundError)  # another process has just removed the file
    return stored[-_CHECKSUM_BYTES:] != _checksum(stored[:-_CHECKSUM_BYTES])


def _checksum(content: bytes) -> bytes:
    """Begun at 1, so that a file of zeros fails."""
    return zlib.crc32(content, 1).to_bytes(_CHECKSUM_BYTES)


def _cache_bases() -> list[Callable[[], Path]]:
    users_folder = numba_internals.users_cache_folder()
    chosen = [lambda: Path(users_folder, "rwa-bench")] if users_folder else []
    return [
        *chosen,
        lambda: platformdirs.user_cache_path("rwa-bench"),
        lambda: Path(tempfile.gettempdir(), f"rwa-bench-{getpass.getuser()}"),
    ]


def _kernel_digest() -> str:
    """numba's own test for stale code misses a callee or a constant that comes from another file."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {__file__}".encode())
    for path in kernel_sources():
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def kernel_sources() -> list[Path]:
    """The files that define kernels, and those of ours that they import at any depth."""
    files = source_files()
    sources = {module: path.read_text(encoding="utf-8") for module, path in files.items()}
    imports = {module: imported_modules(source) for module, source in sources.items()}
    waiting = [module for module, source in sources.items() if "\n@kernel\n" in source or "\n@inlined\n" in source]
    reached = set(waiting)
    while waiting:
        new = (imports[waiting.pop()] & files.keys()) - reached
        reached |= new
        waiting += new
    return [files[module] for module in sorted(reached)]
