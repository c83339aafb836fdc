"""Find and end all that a process has started."""

import contextlib
import ctypes
import os
import signal
import sys
import time
from functools import cache
from typing import Any

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_MOST_KILL_ROUNDS = 500


def descendants(pid: int) -> list[Any]:
    """This reads the system's whole table of processes, so it is first asked whether we have any children."""
    try:
        if pid == os.getpid() and hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        return list(psutil.Process(pid).children(recursive=True))
    except (ChildProcessError, psutil.Error):
        return []


@cache
def adopt_orphans() -> None:
    """On Linux, a descendant whose parent ends then stays our descendant, even if it has made itself a daemon."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def ask_descendants_to_end(seconds: float) -> None:
    """Send SIGTERM, and wait up to so long for all of them to end."""
    deadline = time.monotonic() + seconds
    for process in descendants(os.getpid()):
        with contextlib.suppress(psutil.Error):
            process.terminate()
    while _running_descendants(os.getpid()) and time.monotonic() < deadline:
        time.sleep(0.005)


def kill_descendants(pid: int, group: int | None = None) -> None:
    """Again and again, since one may fork meanwhile; and any orphans in this process group."""
    if group and hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(group, signal.SIGKILL)
    for _ in range(_MOST_KILL_ROUNDS):
        if not (running := _running_descendants(pid)):
            return
        for process in running:
            with contextlib.suppress(psutil.Error):
                process.kill()
        time.sleep(0.001)


def reap_children() -> None:
    """Wait for all children, which must have been killed. That credits us with their CPU time."""
    with contextlib.suppress(ChildProcessError):
        while hasattr(os, "wait"):
            os.wait()


def kill_session(leader: int) -> None:
    """Its descendants, any orphans left in its session, and last the leader, which may be this process."""
    kill_descendants(leader)
    members = [pid for pid in psutil.pids() if _session_of(pid) == leader]
    for pid in sorted(members, key=leader.__eq__):
        with contextlib.suppress(psutil.Error):
            psutil.Process(pid).kill()


def _session_of(pid: int) -> int | None:
    """Where there are no sessions, each process is alone in its own."""
    try:
        return os.getsid(pid) if hasattr(os, "getsid") else pid
    except OSError:
        return None


def _running_descendants(pid: int) -> list[Any]:
    running = []
    for process in descendants(pid):
        with contextlib.suppress(psutil.Error):
            # A process whose first thread has ended shows as a zombie while its other threads go on.
            if process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
                running.append(process)
    return running
