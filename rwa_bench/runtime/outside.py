"""Run an outside program, measure it with all its children, and leave none of them behind.

This belongs in a `Worker` of its own: every descendant of this process is taken to be the program's.
"""

import contextlib
import os
import stat
import subprocess
import threading
import time
from pathlib import Path
from typing import IO, Literal, NamedTuple

from rwa_bench.runtime import processes
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.processes import Usage

_ERROR_TAIL_BYTES, _ERROR_TAIL_LINES = 600, 5
_FIRST_PAUSE, _LONGEST_PAUSE = 0.001, 0.05
_PAUSE_WITH_CHILDREN = 0.004
"""Finding its children takes a few milliseconds, so the first samples are of the program alone."""

Ending = Literal["by itself", "stopped", "flooded"]


class Finished(NamedTuple):
    ending: Ending
    status: int
    """Negative for a signal."""
    output: bytes
    error_tail: str
    usage: Usage


class _Reader(threading.Thread):
    """Empties a pipe, so that the program never waits for us, and keeps its last `most` bytes."""

    def __init__(self, pipe: IO[bytes] | None, most: int) -> None:
        super().__init__(daemon=True)
        self._pipe, self._most = pipe, most
        self.data, self.total = bytearray(), 0
        self.start()

    def run(self) -> None:
        if self._pipe:
            with self._pipe:
                while chunk := os.read(self._pipe.fileno(), 1 << 16):
                    self.total += len(chunk)
                    self.data += chunk
                    del self.data[: -self._most]


def run_program(
    command: list[str], folder: str, budget: Budget, time_limit: float | None, output: Path | None, most_bytes: int
) -> Finished:
    """Its output is the file `output`, or else its standard output. An interrupted `budget` stops it too."""
    processes.adopt_orphans()
    cpu_before, began, memory = processes.children_cpu_seconds(), time.perf_counter(), processes.TreeMemory()
    process = subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL if output else subprocess.PIPE,
        stderr=subprocess.PIPE,
        process_group=0,  # so that its own `kill 0` spares us
    )
    printed, errors = _Reader(process.stdout, most_bytes), _Reader(process.stderr, _ERROR_TAIL_BYTES)
    ended_at: list[float] = []

    def wait() -> None:
        process.wait()
        ended_at.append(time.perf_counter())

    waiter = threading.Thread(target=wait, daemon=True)
    waiter.start()
    # A program that keeps to the limit by its own clock, which starts later, must not be signalled while it writes.
    signal_at = began + 1.01 * time_limit + 0.2 if time_limit else float("inf")
    ending: Ending = "by itself"
    try:
        pause = _FIRST_PAUSE
        while waiter.is_alive() and ending == "by itself":
            waiter.join(pause)
            memory.sample(only=process.pid if pause < _PAUSE_WITH_CHILDREN else None)
            pause = min(1.5 * pause, _LONGEST_PAUSE)
            if max(printed.total, _size(output)) > most_bytes:
                ending = "flooded"
            elif waiter.is_alive() and (time.perf_counter() >= signal_at or budget.is_interrupted):
                ending = "stopped"
        if ending == "stopped":
            processes.ask_descendants_to_end(1.5 + 0.1 * (time_limit or 0))
        seconds = (ended_at[0] if ending == "by itself" else time.perf_counter()) - began
    finally:
        processes.kill_descendants(process.pid)
        waiter.join()
        processes.reap_children()
    usage = Usage(seconds, processes.children_cpu_seconds() - cpu_before, memory.peak_mb())
    for reader in (printed, errors):
        reader.join(5)
    if max(printed.total, _size(output)) > most_bytes:
        ending = "flooded"
    data = output.read_bytes() if output and _size(output) and ending != "flooded" else bytes(printed.data)
    lines = errors.data.decode(errors="replace").strip().splitlines()[-_ERROR_TAIL_LINES:]
    return Finished(ending, process.returncode, data, " | ".join(lines), usage)


def _size(path: Path | None) -> int:
    with contextlib.suppress(OSError):
        if path and stat.S_ISREG((facts := path.stat()).st_mode):
            return facts.st_size
    return 0
