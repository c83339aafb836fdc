"""The solutions that an outside program writes to its file as it goes, and the trace that they give."""

import contextlib
import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from rwa_bench.instances.results import Cost, Trace
from rwa_bench.runtime.budget import Budget

_MOST_BYTES_HELD = 64 * 2**20
_SECONDS_FOR_CHECKS = 1.0
_MOST_LAG_OF_FILE_TIMES = 0.01
"""The system dates a file by a clock that advances in ticks, of up to so many seconds."""


class Version(NamedTuple):
    seconds: float
    """When it was written, counted from the program's start."""
    content: bytes


class SolutionWatch:
    """While the program runs, each version is only copied: checking it would take time from the program."""

    def __init__(self, path: Path, cost_of: Callable[[bytes], Cost | None], most_bytes: int) -> None:
        """`cost_of` gives None for what is no valid solution, such as a half-written file."""
        self._path, self._cost_of, self._most_bytes = path, cost_of, most_bytes
        self._versions: list[Version] = []
        self._costs: dict[Version, Cost | None] = {}
        self._stamps: list[tuple[int, int, int]] = []
        self._looked_at, self._bytes_held, self._began = 0.0, 0, math.inf
        self.content = b""
        """What the file held at the last look."""

    def look(self, seconds: float) -> int:
        """Copy the file if it has changed, and give its size."""
        size, self._began = 0, min(self._began, time.time() - seconds)
        with contextlib.suppress(OSError):
            facts = os.stat(self._path)
            size, stamp = facts.st_size, (facts.st_mtime_ns, facts.st_size, facts.st_ino)
            # Two versions may have one stamp, since its clock is coarse. So each stamp is read twice.
            if self._stamps != [stamp, stamp] and size <= self._most_bytes and self._path.is_file():
                self._stamps = [*self._stamps[-1:], stamp]
                self._copy(seconds)
        self._looked_at = seconds
        return size

    def look_finally(self, seconds: float) -> None:
        """Whatever its stamp says."""
        self._stamps = []
        self.look(seconds)

    def _copy(self, seconds: float) -> None:
        with self._path.open("rb") as file:
            content, dated = file.read(self._most_bytes), os.fstat(file.fileno()).st_mtime
        if content != self.content:
            # The file's date is the more exact, but only our looks are sure: a file that was moved here keeps its date.
            written = dated - self._began + _MOST_LAG_OF_FILE_TIMES
            self._versions.append(Version(written if self._looked_at < written < seconds else seconds, content))
            self.content, self._bytes_held = content, self._bytes_held + len(content)
        if self._bytes_held > _MOST_BYTES_HELD:
            self._versions, self._bytes_held = self._checked_versions(), 0
            self._costs = {version: self._costs[version] for version in self._versions}

    def last_valid(self) -> bytes | None:
        return next((each.content for each in reversed(self._versions) if self._cost(each) is not None), None)

    def trace(self) -> Trace:
        """(seconds, cost) of checked solutions, with the first of each cost."""
        return tuple((version.seconds, self._cost(version) or 0) for version in self._checked_versions())

    def _checked_versions(self) -> list[Version]:
        """Costs fall, so bisection finds where each begins. It goes from the last, which counts most, while time lasts.

        Where costs do not only fall, or time runs out, a gain shows too late; never too early.
        """
        versions, budget, found = list(self._versions), Budget(_SECONDS_FOR_CHECKS), list[Version]()
        while versions and not (found and budget.expired):
            if (cost := self._cost(last := versions.pop())) is None:
                continue
            low = 0
            while low < len(versions):
                middle = (low + len(versions)) // 2
                other = self._cost(versions[middle])
                if other is None:
                    del versions[middle]
                elif other == cost:
                    last, versions = versions[middle], versions[:middle]
                else:
                    low = middle + 1
            found.append(last)
        return found[::-1]

    def _cost(self, version: Version) -> Cost | None:
        if version not in self._costs:
            self._costs[version] = self._cost_of(version.content)
        return self._costs[version]
