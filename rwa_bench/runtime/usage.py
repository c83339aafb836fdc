"""The CPU time and memory of this process's descendants. What a platform cannot measure is None."""

import contextlib
import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import psutil

from rwa_bench.runtime.processes import descendants

_FIRST_PAUSE, _USUAL_PAUSE = 0.001, 0.02
_FREE_CPU_SECONDS, _MOST_CPU_SHARE = 0.01, 0.003
"""Beyond its first few milliseconds, sampling takes at most this share of a core."""

_cpu_seconds_of_killed: list[float] = []


class Command(NamedTuple):
    arguments: tuple[str, ...]
    folder: str


def children_cpu_seconds() -> float | None:
    """Of all descendants, ended or still running."""
    if sys.platform == "win32":  # it keeps no account of those that have ended
        return None
    import resource

    running, ended = _cpu_seconds(descendants(os.getpid())), resource.getrusage(resource.RUSAGE_CHILDREN)
    return running + sum(_cpu_seconds_of_killed) + ended.ru_utime + ended.ru_stime


def count_before_kill(pid: int) -> None:
    """The system credits a process's CPU time to the parent that waits for it. Nobody will wait for this one's."""
    _cpu_seconds_of_killed.append(_cpu_seconds(descendants(pid)))


def _cpu_seconds(processes: list[Any]) -> float:
    total = 0.0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def resident_bytes(pid: int) -> int:
    """The memory that a process and its descendants hold now."""
    total = 0
    for member in (pid, *_descendant_pids(pid)):
        with contextlib.suppress(psutil.Error):
            total += psutil.Process(member).memory_info().rss
    return total


class Samples:
    """What was seen while a block ran. Only Linux records a peak; elsewhere both stay 0."""

    def __init__(self) -> None:
        self.own_peak_bytes = self.children_peak_bytes = 0
        self.commands: set[Command] = set()
        self._command_lines: dict[int, bytes] = {}

    def take_until(self, is_over: threading.Event) -> None:
        began, pause, overdrawn = time.monotonic(), _FIRST_PAUSE, 0.0
        while not is_over.wait(max(pause, overdrawn)):
            self.take()
            pause = min(1.5 * pause, _USUAL_PAUSE)
            overdrawn = (time.thread_time() - _FREE_CPU_SECONDS) / _MOST_CPU_SHARE - (time.monotonic() - began)

    def take(self) -> None:
        lines = {pid: _proc_file(pid, "cmdline") for pid in _descendant_pids(os.getpid())}
        # Until a new child has loaded its own program, it shows our command line and our memory.
        started = [pid for pid in lines if pid in self._command_lines or lines[pid] != _proc_file("self", "cmdline")]
        self.children_peak_bytes = max(self.children_peak_bytes, sum(map(_peak_bytes, started)))
        for process in (pid for pid, line in lines.items() if line != self._command_lines.get(pid)):
            with contextlib.suppress(psutil.Error):
                found = psutil.Process(process)
                self.commands.add(Command((found.exe(), *found.cmdline()[1:]), found.cwd()))
        self._command_lines = lines


@contextlib.contextmanager
def sampling(with_children: bool) -> Iterator[Samples]:
    """Children are sampled all along, since one that is killed takes its peak with it."""
    samples, is_over = Samples(), threading.Event()
    for pid in (os.getpid(), *_descendant_pids(os.getpid())):
        with contextlib.suppress(OSError), open(f"/proc/{pid}/clear_refs", "w") as control:
            control.write("5")  # its peak counts from now
    sampler = threading.Thread(target=samples.take_until, args=(is_over,), daemon=True)
    if with_children:
        sampler.start()
    try:
        yield samples
    finally:
        is_over.set()
    if with_children:
        sampler.join()
        samples.take()
    samples.own_peak_bytes = _peak_bytes(os.getpid())


def _peak_bytes(pid: int) -> int:
    recorded = re.search(rb"VmHWM:\s*(\d+)", _proc_file(pid, "status"))
    return 1024 * int(recorded[1]) if recorded else 0


def _descendant_pids(pid: int) -> list[int]:
    """Linux lists each thread's children, which is far quicker to read than the table of all processes."""
    if not os.path.exists("/proc/thread-self/children"):
        return [process.pid for process in descendants(pid)]
    found = [pid]
    for parent in found:
        with contextlib.suppress(OSError):
            for thread in os.listdir(f"/proc/{parent}/task"):
                found += map(int, _proc_file(parent, f"task/{thread}/children").split())
    return found[1:]


def _proc_file(pid: int | str, name: str) -> bytes:
    with contextlib.suppress(OSError), open(f"/proc/{pid}/{name}", "rb", buffering=0) as file:
        return file.read()
    return b""
