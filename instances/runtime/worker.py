"""A child process that runs calls and can be killed: the one sure way to stop code that is not ours."""

import contextlib
import math
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

import psutil

from rwa_bench.instances.errors import InputError
from rwa_bench.instances.runtime.budget import Budget

_POLL_SECONDS = 0.05


class WorkerError(RuntimeError):
    """The call raised an exception, or the child died."""


class Worker:
    """The child starts with the first call and is kept for the next, since it takes a while to start."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.Queue[tuple[Any, Exception | None]] = queue.Queue()
        self._cpu_of_the_dead = 0.0
        self.memo: dict[object, Any] = {}
        """For callers to note what this child has been told. It is emptied when the child goes."""

    def call(self, budget: Budget, function: str, *arguments: object, memory: float = math.inf) -> Any:
        """Run 'module:function'. None, and the child is killed, if it exceeds the budget or the memory."""
        process = self._process if self._process and self._process.poll() is None else self._start()
        assert process.stdin
        reply = None
        try:
            with contextlib.suppress(OSError):  # a dead child is reported by the listener
                pickle.dump(pickle.dumps((function, arguments)), process.stdin)
                process.stdin.flush()
            while reply is None and not budget.expired:
                try:
                    reply = self._replies.get(timeout=min(_POLL_SECONDS, budget.remaining))
                except queue.Empty:
                    if memory < math.inf and self._total(lambda each: each.memory_info().rss) > memory:
                        break
        finally:
            if reply is None:
                self.close()
        value, failure = reply or (None, None)
        if failure:
            if isinstance(failure, _Died):
                self.close()
            raise failure
        return value

    def cpu_seconds(self) -> float:
        """What this worker's children, and theirs, have used."""
        return self._cpu_of_the_dead + self._total(lambda each: sum(each.cpu_times()[:4]))

    def close(self) -> None:
        if process := self._process:
            self._cpu_of_the_dead = self.cpu_seconds()
            self._process, self.memo = None, {}
            if process.poll() is None:
                _kill_family(process.pid)
            process.wait()
            assert process.stdin
            with contextlib.suppress(OSError):
                process.stdin.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        self.close()
        search_path = os.pathsep.join(entry for entry in sys.path if entry and entry != os.getcwd())
        # multiprocessing would need fork, or run the user's main script again.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": search_path},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        self._replies = queue.Queue()
        threading.Thread(target=_listen, args=(self._process, self._replies), daemon=True).start()
        return self._process

    def _total(self, measure: Callable[[Any], float]) -> float:
        try:
            return sum(map(measure, _family(self._process.pid))) if self._process else 0.0
        except psutil.Error:
            return 0.0


class _Died(WorkerError):
    pass


def _listen(process: "subprocess.Popen[bytes]", replies: "queue.Queue[tuple[Any, Exception | None]]") -> None:
    assert process.stdout
    with process.stdout as output, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(output))
    replies.put((None, _Died(f"its process died with status {process.wait()}")))


def _family(pid: int) -> list[Any]:
    process = psutil.Process(pid)
    return [*process.children(recursive=True), process]


def _kill_family(pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        for process in _family(pid):
            with contextlib.suppress(psutil.Error):
                process.kill()


def serve() -> None:
    """The child's main loop. It ends, even in mid-call, when the parent is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes are ours alone: what the called code prints goes to standard error, and it reads nothing.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.Queue[bytes] = queue.Queue()

    def receive() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                calls.put(pickle.load(requests))
        _kill_family(os.getpid())

    threading.Thread(target=receive, daemon=True).start()
    while True:
        call = calls.get()
        try:
            function, arguments = pickle.loads(call)
            answer = pickle.dumps((pkgutil.resolve_name(function)(*arguments), None))
        except InputError as error:
            answer = pickle.dumps((None, error))
        except Exception as error:
            answer = pickle.dumps((None, WorkerError(f"{type(error).__name__}: {error}")))
        sys.stdout.flush()
        with contextlib.suppress(OSError):
            answers.write(answer)
            answers.flush()
