"""In a run's process: note which of the user's files a method loads, be they modules, data or executables.

This cannot be complete, since we do not see what other programs open. So a campaign tests a method's behaviour too.
"""

import itertools
import os
import re
import shutil
import site
import sys
import sysconfig
import time
from collections.abc import Iterable
from importlib import machinery
from pathlib import Path
from types import CodeType
from typing import Any

from rwa_bench.runs.user_files import FileHashes, file_hash, name_of
from rwa_bench.runtime.sources import package_folders
from rwa_bench.runtime.usage import Command
from rwa_bench.runtime.worker import scratch_folder

_SYSTEM_FOLDERS = ("/bin", "/dev", "/etc", "/lib", "/lib64", "/run", "/sbin", "/sys", "/usr", "/var/cache")
_CACHE_SUFFIXES = (".nbi", ".nbc", ".pyc", ".lock")
_CLOCK_SLACK_NS = 20_000_000
"""A file's time comes from a coarser clock than ours."""

_Version = tuple[int, int]
"""A file's time of change and its size."""


class _WithoutBytecode(machinery.SourceFileLoader):
    """Python would take old bytecode for current if the edited source has the same size and second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class FileWatch:
    """Listens to Python's audit events from its making to the end of the process."""

    def __init__(self, root: Path, module: str | None = None) -> None:
        self._root, self._search_path, self._own_folders = root, list(sys.path), (root, Path.cwd())
        self._package = root / module.partition(".")[0] if module else None
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")]
        libraries += [*site.getsitepackages(), site.getusersitepackages(), os.path.realpath(sys.executable)]
        self._libraries = [*map(Path, libraries), *package_folders().values(), scratch_folder()]
        self._read: dict[Path, _Version] = {}
        self._written: set[Path] = set()
        self._commands: set[Command] = set()
        self._hashes: dict[Path, tuple[_Version, str | None]] = {}
        self._began_ns = time.time_ns()
        sys.addaudithook(self._hear)
        sys.path_hooks.insert(0, self._finder_for)
        sys.path_importer_cache.clear()

    def collect(self, seen_running: Iterable[Command]) -> FileHashes:
        """All files so far. Call it after each run, since hashing them is no part of the method's time."""
        for command in {*self._commands, *seen_running}:
            for path in _files_named(command):
                self._note(path)
        for path, version in list(self._read.items()):
            if path not in self._hashes or self._hashes[path][0] != version:
                if version[0] > self._began_ns - _CLOCK_SLACK_NS and path.suffix != ".py":
                    self._written.add(path)  # by a program that the method started
                self._hashes[path] = version, file_hash(path) if _version(path) == version else "changed since read"
        self._hashes = {path: known for path, known in self._hashes.items() if path.exists()}
        self._read, self._commands, self._began_ns = {}, set(), time.time_ns()
        return {
            name_of(path, self._root, self._search_path): None if path in self._written else digest
            for path, (_, digest) in self._hashes.items()
        }

    def _finder_for(self, folder: str) -> machinery.FileFinder:
        if not (os.path.isdir(folder) and self._is_users(_absolute(folder) / "module.py")):
            raise ImportError  # the next hook has it
        return machinery.FileFinder(
            folder,
            (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
            (_WithoutBytecode, machinery.SOURCE_SUFFIXES),
            (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
        )

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        match event, arguments:
            case "open", (path, _, flags) if not isinstance(path, int) and not str(path).startswith("/proc/"):
                if flags & (os.O_WRONLY | os.O_TRUNC):
                    self._written.add(_absolute(path))
                elif flags & os.O_RDWR:
                    self._add_command([path])
                else:
                    self._note(_absolute(path))
            case "os.rename", (_, path, *_):
                self._written.add(_absolute(path))
            case ("import", (_, path, *_)) | ("ctypes.dlopen", (path,)) | ("exec", (CodeType(co_filename=path),)):
                self._note(_absolute(path or ""))
            case "subprocess.Popen", (_, command, folder, _):
                self._add_command(command if isinstance(command, list) else [command], folder)
            case "os.system" | "sqlite3.connect", (text,):
                self._add_command([text])

    def _add_command(self, arguments: list[Any], folder: Any = None) -> None:
        """What it names may be input or output. Whether that changes during the run will tell."""
        self._commands.add(Command(tuple(map(os.fsdecode, arguments)), str(_absolute(folder or "."))))

    def _note(self, path: Path) -> None:
        if path not in self._read and self._is_users(path) and (version := _version(path)):
            self._read[path] = version

    def _is_users(self, path: Path) -> bool:
        if path.suffix in _CACHE_SUFFIXES:
            return False
        if self._package and (path.is_relative_to(self._package) or path.parent / path.stem == self._package):
            return True
        if any(map(path.is_relative_to, self._libraries)):
            return False
        inside = [path.relative_to(folder) for folder in self._own_folders if path.is_relative_to(folder)]
        if not inside and path.parent.name == "bin" and path.parent.parent.name in ("local", ".local"):
            return True  # where users install their own programs
        if not inside and any(map(path.is_relative_to, _SYSTEM_FOLDERS)):
            return False
        parts = (inside[0] if inside else path).parts[:-1]
        return not any(part[0] == "." or part.endswith(("-packages", ".egg-info", ".dist-info")) for part in parts)


def _files_named(command: Command) -> set[Path]:
    """Its executable, and each word that is a path. The name of a Java class stands for the classes beside it too."""
    words = [word for argument in command.arguments for word in (*re.split(r"[\s\"'=:;<>|]+", argument), argument)]
    paths = {_absolute(Path(command.folder, word)) for word in (".", shutil.which(words[0]) or ".", *words)}
    for folder, word in itertools.product(filter(os.path.isdir, paths), words):
        if os.path.isfile(main := folder / f"{word.replace('.', '/')}.class"):
            paths.update(main.parent.glob("**/*.class" if "." in word else "*.class"))
    return paths


def _absolute(path: Any) -> Path:
    return Path(os.path.abspath(os.fsdecode(path)))


def _version(path: Path) -> _Version | None:
    return ((facts := path.stat()).st_mtime_ns, facts.st_size) if os.path.isfile(path) else None
