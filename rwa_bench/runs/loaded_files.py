"""In a run's process: note which of the user's files a method loads, be they modules, data or executables."""

import contextlib
import importlib.util
import os
import re
import shutil
import site
import stat
import sys
import sysconfig
import time
from pathlib import Path
from typing import Any, NamedTuple

from rwa_bench.runs.user_files import FileHashes, file_hash, name_of
from rwa_bench.runtime.sources import package_folders
from rwa_bench.runtime.worker import scratch_folder

_SYSTEM_FOLDERS = ("/bin", "/dev", "/etc", "/lib", "/lib64", "/proc", "/run", "/sbin", "/sys", "/usr", "/var/cache")
_LONGEST_SCRIPT = 50_000
_CACHE_SUFFIXES = (".nbi", ".nbc", ".pyc")
# A file's time comes from a coarser clock than ours.
_CLOCK_SLACK_NS = 20_000_000


class _Version(NamedTuple):
    modified_ns: int
    size: int


class FileWatch:
    """Listens to Python's audit events from its making to the end of the process."""

    def __init__(self, root: Path, module: str | None = None) -> None:
        self._root, self._search_path = root, list(sys.path)
        self._own_folders = (root, Path.cwd())
        self._package = root / module.partition(".")[0] if module else None
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")]
        libraries += [*site.getsitepackages(), site.getusersitepackages()]
        self._libraries = [*map(Path, libraries), *package_folders().values(), scratch_folder()]
        self._opened: dict[Path, _Version] = {}
        self._perhaps_written: set[Path] = set()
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
            self._perhaps_written.clear()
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
        if is_new or (path in self._perhaps_written and not is_unchanged):
            self._written.add(path)  # by a program that the method started
        self._hashes[path] = opened, file_hash(path) if is_unchanged else "changed since it was opened"

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and self._is_on and not isinstance(arguments[0], int):
            self._hear_open(_absolute(arguments[0]), arguments[2])
        elif event == "os.rename":
            self._written.add(_absolute(arguments[1]))
        elif event == "import" and arguments[1]:  # a compiled extension
            self._note(_absolute(arguments[1]))
        elif event == "sqlite3.connect":
            self._note_read_or_written(_absolute(arguments[0]))
        elif event == "ctypes.dlopen" and arguments[0]:
            self._note(_absolute(arguments[0]))
        elif event == "subprocess.Popen":
            self._hear_command(arguments[1], arguments[2])
        elif event == "os.system":
            self._hear_command([arguments[0]], None)

    def _hear_open(self, path: Path, flags: int) -> None:
        if flags & (os.O_WRONLY | os.O_TRUNC):
            self._written.add(path)
        elif flags & os.O_RDWR:
            self._note_read_or_written(path)
        elif path.suffix != ".pyc":
            self._note(path)
        elif (source := _source_of(path)) and self._is_users(source):
            # Python takes bytecode for current if the source has the same size and second. This makes it compile.
            raise FileNotFoundError(path)

    def _hear_command(self, command: Any, folder: Any) -> None:
        """We cannot see what a program opens. Its executable, and the files that its command names, stand for that."""
        arguments = [os.fsdecode(argument) for argument in (command if isinstance(command, list) else [command])]
        folder, self._is_on = _absolute(folder or "."), False
        try:
            named = _files_named(arguments, folder)
            scripts = [text for path in named if self._is_users(path) and (text := _script_text(path))]
            for path in named | _files_named(scripts, folder):
                self._note_read_or_written(path)
        finally:
            self._is_on = True

    def _note_read_or_written(self, path: Path) -> None:
        """Whether it changes during the run will tell."""
        self._perhaps_written.add(path)
        self._note(path)

    def _note(self, path: Path) -> None:
        if path not in self._opened and self._is_users(path) and (version := _version(path)):
            self._opened[path] = version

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
        return not any(
            part.startswith(".") or part.endswith(("-packages", ".egg-info", ".dist-info")) for part in parts
        )


def _files_named(texts: list[str], folder: Path) -> set[Path]:
    """The files that arguments or a script name: by path, on PATH, or as a Java class and class path."""
    words = {*texts, *(word for text in texts for word in re.split(r"[\s\"'=:;<>|()]+", text))} - {""}
    words = {word for word in words if len(word) < 1000 and "\0" not in word}
    found = {_absolute(folder / word) for word in words}
    found |= {_absolute(path) for text in texts[:1] for word in text.split()[:1] if (path := shutil.which(word))}
    if any(Path(word).stem == "java" for word in words):
        for class_path in {folder, *filter(os.path.isdir, found)}:
            for word in filter(re.compile(r"\w[\w.]*").fullmatch, words):
                if os.path.isfile(main := class_path / f"{word.replace('.', '/')}.class"):
                    found.update(main.parent.rglob("*.class") if "." in word else main.parent.glob("*.class"))
    return set(filter(os.path.isfile, found))


def _script_text(path: Path) -> str | None:
    with contextlib.suppress(OSError), path.open("rb") as file:
        start = file.read(_LONGEST_SCRIPT)
        if path.suffix == ".sh" or re.match(rb"#!.*sh\b", start):
            return start.decode(errors="replace")
    return None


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
