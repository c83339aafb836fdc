"""In a run's process: note which of the user's files a method loads, be they modules, data or executables."""

import contextlib
import importlib.util
import os
import site
import stat
import sys
import sysconfig
import time
from pathlib import Path
from typing import Any, NamedTuple

from rwa_bench.runs.user_files import FileHashes, file_hash, name_of
from rwa_bench.runtime.sources import package_folders

_SYSTEM_FOLDERS = ("/bin", "/dev", "/etc", "/lib", "/lib64", "/proc", "/run", "/sbin", "/sys", "/usr", "/var/cache")
_CACHE_SUFFIXES = (".nbi", ".nbc", ".pyc")
# A file's time comes from a coarser clock than ours.
_CLOCK_SLACK_NS = 20_000_000


class _Version(NamedTuple):
    modified_ns: int
    size: int


class FileWatch:
    """Listens to Python's audit events from its making to the end of the process."""

    def __init__(self, module: str, root: Path) -> None:
        self._root, self._search_path = root, list(sys.path)
        self._own_folders = (root, Path.cwd())
        self._package = root / module.partition(".")[0]
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")]
        libraries += [*site.getsitepackages(), site.getusersitepackages()]
        self._libraries = [*map(Path, libraries), *package_folders().values()]
        self._opened: dict[Path, _Version] = {}
        self._arguments: set[Path] = set()
        self._written: set[Path] = set()
        self._hashes: dict[Path, tuple[_Version, str | None]] = {}
        self._is_on, self._began_ns = True, time.time_ns()
        sys.addaudithook(self._hear)

    def collect(self) -> FileHashes:
        """All files so far. Call it after each run, since hashing them is no part of the method's time."""
        self._is_on = False
        try:
            for path, version in list(self._opened.items()):
                self._settle(path, version)
            self._opened.clear()
            self._arguments.clear()
            self._hashes = {path: known for path, known in self._hashes.items() if path.exists()}
            self._written = {path for path in self._written if path.exists()}
            return {
                name_of(path, self._root, self._search_path): None if path in self._written else digest
                for path, (_, digest) in self._hashes.items()
            }
        finally:
            self._is_on, self._began_ns = True, time.time_ns()

    def _settle(self, path: Path, opened: _Version) -> None:
        if path in self._hashes and self._hashes[path][0] == opened:
            return
        is_unchanged = _version(path) == opened
        is_new = opened.modified_ns > self._began_ns - _CLOCK_SLACK_NS and path.suffix != ".py"
        if is_new or (path in self._arguments and not is_unchanged):
            self._written.add(path)  # by a program that the method started
        self._hashes[path] = opened, file_hash(path) if is_unchanged else "changed since it was opened"

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and self._is_on and not isinstance(arguments[0], int):
            self._hear_open(_absolute(arguments[0]), bool(arguments[2] & (os.O_WRONLY | os.O_RDWR)))
        elif event == "os.rename":
            self._written.add(_absolute(arguments[1]))
        elif event == "import" and arguments[1]:  # a compiled extension
            self._note(_absolute(arguments[1]))
        elif event == "ctypes.dlopen" and arguments[0]:
            self._note(_absolute(arguments[0]))
        elif event == "subprocess.Popen":
            self._hear_command(arguments[1], arguments[2])
        elif event == "os.system":
            self._hear_command([arguments[0]], None)

    def _hear_open(self, path: Path, is_for_writing: bool) -> None:
        if is_for_writing:
            self._written.add(path)
        elif path.suffix != ".pyc":
            self._note(path)
        elif (source := _source_of(path)) and self._is_users(source):
            # Python takes bytecode for current if the source has the same size and second. This makes it compile.
            raise FileNotFoundError(path)

    def _hear_command(self, command: Any, folder: Any) -> None:
        arguments = [os.fsdecode(argument) for argument in (command if isinstance(command, list) else [command])]
        for word in {*arguments, *(word for argument in arguments for word in argument.split())}:  # for a shell
            self._arguments.add(path := _absolute(os.path.join(os.fsdecode(folder or ""), word)))
            self._note(path)

    def _note(self, path: Path) -> None:
        if path not in self._opened and self._is_users(path) and (version := _version(path)):
            self._opened[path] = version

    def _is_users(self, path: Path) -> bool:
        if path.suffix in _CACHE_SUFFIXES:
            return False
        if path.is_relative_to(self._package) or path.with_suffix("") == self._package:
            return True
        if any(map(path.is_relative_to, self._libraries)):
            return False
        inside = [path.relative_to(folder) for folder in self._own_folders if path.is_relative_to(folder)]
        if not inside and any(map(path.is_relative_to, _SYSTEM_FOLDERS)):
            return False
        parts = (inside[0] if inside else path).parts[:-1]
        return not any(
            part.startswith(".") or part.endswith(("-packages", ".egg-info", ".dist-info")) for part in parts
        )


def _absolute(path: Any) -> Path:
    return Path(os.path.abspath(os.fsdecode(path)))


def _source_of(bytecode: Path) -> Path | None:
    try:
        return Path(importlib.util.source_from_cache(str(bytecode)))
    except ValueError:
        return None


def _version(path: Path) -> _Version | None:
    with contextlib.suppress(OSError, ValueError):
        if stat.S_ISREG((facts := path.stat()).st_mode):
            return _Version(facts.st_mtime_ns, facts.st_size)
    return None
