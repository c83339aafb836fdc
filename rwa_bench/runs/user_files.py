"""The files of a user's method, by name and hash, so that no campaign mixes the results of old and new code."""

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from rwa_bench.methods.choice import Choice
from rwa_bench.runtime.errors import InputError, quoted

FileHashes = dict[str, str | None]
"""None marks a file that the method writes itself. That is its output, and may change."""


def file_hash(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def main_file_hash(choice: Choice) -> str | None:
    code = choice.method.user_code
    if not code:
        return None
    return file_hash(code.file) if code.file else code.code_hash


def name_of(path: Path, root: Path, search_path: Iterable[str]) -> str:
    """A name that holds on another machine too: the path below the first folder in which `locate` looks."""
    for folder in _folders(root, search_path):
        if path.is_relative_to(folder):
            return path.relative_to(folder).as_posix()
    try:
        return Path(os.path.relpath(path, root)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def locate(name: str, root: Path) -> list[Path]:
    """The files that the name may stand for."""
    return [folder / name for folder in _folders(root, sys.path) if (folder / name).is_file()]


def _folders(root: Path, search_path: Iterable[str]) -> list[Path]:
    entries = [*search_path, *os.get_exec_path()]
    return list(dict.fromkeys([root, Path.cwd(), *(Path(os.path.abspath(entry)) for entry in entries)]))


def changed_files(choice: Choice, stored: FileHashes) -> list[str]:
    """Those that are gone, or are no longer what the stored runs loaded."""
    if not (code := choice.method.user_code):
        return []
    return [name for name, digest in stored.items() if digest and digest not in map(file_hash, locate(name, code.root))]


def merged_files(choice: Choice, stored: FileHashes, loaded: FileHashes) -> FileHashes:
    """The stored files and those of one more run. Raises `InputError` if that run used other code."""
    merged, code = dict(stored), choice.method.user_code
    for name, digest in loaded.items():
        if digest is None or stored.get(name, "") is None:
            merged[name] = None
        elif name in stored:
            _refuse_other(choice, name, digest == stored[name])
        elif code and (here := locate(name, code.root)):  # else only a machine of the cluster has it
            _refuse_other(choice, name, digest in map(file_hash, here))
            merged[name] = digest
    return dict(sorted(merged.items()))


def _refuse_other(choice: Choice, name: str, is_same: bool) -> None:
    if not is_same:
        raise InputError(
            f"{name}: a run of {quoted(choice.label)} loaded another version of this file, so it was not recorded. "
            "The file changed during the campaign, or a machine of the cluster has another copy. "
            "Restore it to go on, or replace the method's runs with --redo"
        )
