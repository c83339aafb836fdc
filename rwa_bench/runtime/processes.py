"""Measure and end a process together with all that it started."""

import contextlib
import os
import signal
import threading
from typing import Any

import psutil


class _Killed:
    """The system credits a process's CPU time to the parent that waits for it. Nobody waits for these."""

    lock = threading.Lock()
    cpu_seconds = 0.0


def descendants(pid: int) -> list[Any]:
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def resident_bytes(pid: int) -> int:
    """The memory that a process and its descendants hold now."""
    total = 0
    with contextlib.suppress(psutil.Error):
        for process in [psutil.Process(pid), *descendants(pid)]:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def children_cpu_seconds() -> float:
    """The CPU time of all descendants of this process, ended or still running."""
    running = descendants(os.getpid()) if _has_children() else []
    times = os.times()
    return times.children_user + times.children_system + _cpu_seconds(running) + _Killed.cpu_seconds


def kill_process_tree(pid: int) -> None:
    """Kill the leader of a session, its descendants, and any orphans left in its process group."""
    below = descendants(pid)
    with _Killed.lock:
        _Killed.cpu_seconds += _cpu_seconds(below)
    for process in below:
        with contextlib.suppress(psutil.Error):
            process.kill()
    with contextlib.suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(pid, signal.SIGKILL)
        else:
            os.kill(pid, signal.SIGTERM)


def _has_children() -> bool:
    """Far quicker than listing them, which reads the system's whole table of processes."""
    if not hasattr(os, "waitid"):
        return True
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _cpu_seconds(processes: list[Any]) -> float:
    total = 0.0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total
