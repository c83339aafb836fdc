"""Measure and end a process together with all that it started."""

import contextlib
import ctypes
import os
import re
import signal
import sys
import threading
import time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_MOST_KILL_ROUNDS = 500


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    memory_mb: float | None = None


class _Killed:
    """The system credits a process's CPU time to the parent that waits for it. Nobody waits for these."""

    lock = threading.Lock()
    cpu_seconds = 0.0


def descendants(pid: int) -> list[Any]:
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def own_descendants() -> list[Any]:
    """Listing them reads the system's whole table of processes, so it is first asked whether there are any."""
    if hasattr(os, "waitid"):
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return []
    return descendants(os.getpid())


def children_cpu_seconds() -> float:
    """The CPU time of all descendants of this process, ended or still running."""
    running, ended = _cpu_seconds(own_descendants()), _usage_of_ended_children()
    return running + _Killed.cpu_seconds + (ended.ru_utime + ended.ru_stime if ended else 0.0)


def _usage_of_ended_children() -> Any:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_CHILDREN)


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
    with contextlib.suppress(psutil.Error):
        for process in [psutil.Process(pid), *descendants(pid)]:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def peak_bytes(pid: int) -> int:
    """The most memory that a process has held, where the system records that; else what it holds now."""
    with contextlib.suppress(OSError, psutil.Error):
        if sys.platform != "linux":
            return int(psutil.Process(pid).memory_info().rss)
        if recorded := re.search(rb"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_bytes()):
            return 1024 * int(recorded[1])
    return 0


def forget_peak() -> None:
    """Have `peak_bytes` of this process count from now."""
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


class TreeMemory:
    """The peak memory of this process's descendants together, from now on."""

    def __init__(self) -> None:
        self._sampled, self._largest_ended = 0, self._largest_ended_child()

    def sample(self, only: int | None = None) -> None:
        pids = [only] if only else [process.pid for process in own_descendants()]
        self._sampled = max(self._sampled, sum(map(peak_bytes, pids)))

    def peak_mb(self) -> float | None:
        """None if they all ended before the first sample."""
        # This also sees a peak between two samples. But a child begins with our own peak on its record.
        ended = self._largest_ended_child()
        is_telling = ended > max(self._largest_ended, 1.1 * peak_bytes(os.getpid()))
        return max(self._sampled, ended if is_telling else 0) / 2**20 or None

    @staticmethod
    def _largest_ended_child() -> int:
        usage = _usage_of_ended_children()
        return int(usage.ru_maxrss) * (1 if sys.platform == "darwin" else 1024) if usage else 0


@cache
def adopt_orphans() -> None:
    """On Linux, a descendant whose parent ends then stays our descendant, even if it has made itself a daemon."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def ask_descendants_to_end(seconds: float) -> None:
    """Send SIGTERM, and wait up to so long for all of them to end."""
    deadline = time.monotonic() + seconds
    for process in own_descendants():
        with contextlib.suppress(psutil.Error):
            process.terminate()
    while _running(own_descendants()) and time.monotonic() < deadline:
        time.sleep(0.005)


def kill_descendants(group: int | None = None) -> None:
    """Those of this process, again and again since one may fork meanwhile; and any orphans in this process group."""
    if group and hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(group, signal.SIGKILL)
    _kill_all(os.getpid())


def reap_children() -> None:
    """Wait for all children, which must have been killed. That credits us with their CPU time."""
    with contextlib.suppress(ChildProcessError):
        while hasattr(os, "wait"):
            os.wait()


def kill_process_tree(pid: int) -> None:
    """Kill the leader of a session, its descendants, and any orphans left in its session."""
    with _Killed.lock:
        _Killed.cpu_seconds += _cpu_seconds(descendants(pid))
    _kill_all(pid)
    in_session = [other for other in psutil.pids() if other != pid and _session_of(other) == pid]
    for other in [*in_session, pid]:
        with contextlib.suppress(psutil.Error):
            if other != pid or _session_of(pid) in (pid, None):
                psutil.Process(other).kill()


def _kill_all(ancestor: int) -> None:
    for _ in range(_MOST_KILL_ROUNDS):
        if not (running := _running(own_descendants() if ancestor == os.getpid() else descendants(ancestor))):
            return
        for process in running:
            with contextlib.suppress(psutil.Error):
                process.kill()
        time.sleep(0.001)


def _session_of(pid: int) -> int | None:
    try:
        return os.getsid(pid)
    except (OSError, AttributeError):
        return None


def _running(processes: list[Any]) -> list[Any]:
    running = []
    for process in processes:
        with contextlib.suppress(psutil.Error):
            # A process whose first thread has ended shows as a zombie while its other threads go on.
            if process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
                running.append(process)
    return running
