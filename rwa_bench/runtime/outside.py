"""Run an outside program, time it with all its children, and leave none of them behind.

This belongs in a `Worker` of its own: every descendant of this process is taken to be the program's.
"""

import os
import subprocess
import threading
import time
from collections.abc import Callable
from typing import IO, Literal, NamedTuple

from rwa_bench.runtime import processes
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.usage import children_cpu_seconds

_SHORTEST_PAUSE, _PAUSE_SHARE, _LONGEST_PAUSE = 0.002, 0.1, 0.1
"""Between two looks, by the time so far. Each takes time from the program, and a file's own date is exact anyway."""
_SHORT_CHUNK, _PAUSE_AFTER_SHORT_CHUNK = 1024, 0.004
"""Waking for each line of a program that logs much would take time from it."""

Ending = Literal["by itself", "stopped", "flooded"]


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float | None


class Finished(NamedTuple):
    ending: Ending
    status: int
    """Negative for a signal."""
    output: bytes
    errors: bytes
    usage: Usage


class _Reader(threading.Thread):
    """Empties a pipe, so that the program never waits for us, and keeps its last `most` bytes."""

    def __init__(self, pipe: IO[bytes] | None, most: int, has_ended: threading.Event) -> None:
        super().__init__(daemon=True)
        self._pipe, self._most, self._has_ended = pipe, most, has_ended
        self.data, self.total = bytearray(), 0
        self.start()

    def run(self) -> None:
        assert self._pipe
        with self._pipe:
            while chunk := os.read(self._pipe.fileno(), 1 << 16):
                self.total += len(chunk)
                self.data += chunk
                del self.data[: -self._most]
                if len(chunk) < _SHORT_CHUNK:
                    self._has_ended.wait(_PAUSE_AFTER_SHORT_CHUNK)


def run_program(
    command: list[str],
    folder: str,
    budget: Budget,
    time_limit: float | None,
    look_at_file: Callable[[float], int] | None,
    most_bytes: int,
) -> Finished:
    """An interrupted `budget` stops it too, and so does a result of over `most_bytes`.

    Its result is its standard output, or else a file. `look_at_file` is then told the seconds since its start, again
    and again and after its end, and gives the file's size.
    """
    processes.adopt_orphans()
    cpu_before, began = children_cpu_seconds(), time.perf_counter()
    process = subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        process_group=0,  # so that its own `kill 0` spares us
    )
    ended_at: list[float] = []
    has_ended = threading.Event()

    def wait() -> None:
        process.wait()
        ended_at.append(time.perf_counter())
        has_ended.set()

    def is_flooding(seconds: float) -> bool:
        return (look_at_file(seconds) if look_at_file else output.total) > most_bytes

    waiter = threading.Thread(target=wait, daemon=True)
    waiter.start()
    output, errors = (_Reader(pipe, most_bytes, has_ended) for pipe in (process.stdout, process.stderr))
    # A program that keeps to the limit by its own clock, which starts later, must not be signalled while it writes.
    signal_at = began + 1.01 * time_limit + 0.2 if time_limit else float("inf")
    ending: Ending = "by itself"
    try:
        while waiter.is_alive() and ending == "by itself":
            now = time.perf_counter()
            waiter.join(max(_SHORTEST_PAUSE, min(_PAUSE_SHARE * (now - began), _LONGEST_PAUSE, signal_at - now)))
            if is_flooding(time.perf_counter() - began):
                ending = "flooded"
            elif waiter.is_alive() and (time.perf_counter() >= signal_at or budget.is_interrupted):
                ending = "stopped"
        if ending == "stopped":
            processes.ask_descendants_to_end(1.5 + 0.1 * (time_limit or 0))
        seconds = (ended_at[0] if ending == "by itself" else time.perf_counter()) - began
    finally:
        processes.kill_descendants(os.getpid(), group=process.pid)
        waiter.join()
        processes.reap_children()
    usage = Usage(seconds, None if cpu_before is None else (children_cpu_seconds() or 0) - cpu_before)
    for reader in (output, errors):
        reader.join(5)
    ending = "flooded" if is_flooding(seconds) else ending
    return Finished(ending, process.returncode, bytes(output.data), bytes(errors.data), usage)
