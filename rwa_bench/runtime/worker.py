"""A child process that runs calls and can be killed: the one sure way to stop code that is not ours."""

import contextlib
import math
import os
import pickle
import pkgutil
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Literal

from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.errors import CheckError, InputError
from rwa_bench.runtime.processes import kill_descendants, kill_session
from rwa_bench.runtime.usage import count_before_kill, resident_bytes

_SHORTEST_PAUSE, _PAUSE_SHARE, _LONGEST_PAUSE = 0.05, 0.1, 0.25
"""Between two looks at a call, by its time so far. On a full machine each takes time from it."""
# With a random hash seed, the order of a set of names would differ from one process to the next.
_DEFAULT_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_SCRATCH_VARIABLE = "RWA_BENCH_SCRATCH"

_Message = tuple[Literal["progress", "returned", "raised", "died"], Any]
"""From the child to the parent."""

interrupted = threading.Event()
"""In the child: whether the parent has asked the present call to end early."""


class WorkerError(RuntimeError):
    """The call raised an exception, or the child died."""


class Worker:
    """The child starts with the first call and is kept for the next, since it takes a while to start."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.Queue[_Message] = queue.Queue()
        self._scratch = os.path.join(tempfile.gettempdir(), f"rwa-bench-{uuid.uuid4().hex}")
        self.memo: dict[object, Any] = {}
        """For callers to note what this child has been told. It is emptied when the child goes."""

    @property
    def resident_bytes(self) -> int:
        """The memory that the child and its descendants hold now."""
        return resident_bytes(self._process.pid) if self._process else 0

    def call(
        self,
        budget: Budget,
        function: str,
        *arguments: object,
        memory: float = math.inf,
        progress: Callable[[Any], None] | None = None,
        interrupt: threading.Event | None = None,
    ) -> Any:
        """Run 'module:function'. None, and the child is killed, if it exceeds the budget or the memory.

        `progress` gets what the child passes to `send_progress`, and `interrupt` sets its `interrupted`.
        """
        process = self._process if self._process and self._process.poll() is None else self._start()
        kind, began = "progress", time.monotonic()
        value: Any = None
        try:
            _send(process.stdin, pickle.dumps((function, arguments)))
            while kind == "progress" and not budget.expired:
                if interrupt and interrupt.is_set():
                    _send(process.stdin, None)
                    interrupt = None
                pause = min(max(_SHORTEST_PAUSE, _PAUSE_SHARE * (time.monotonic() - began)), _LONGEST_PAUSE)
                try:
                    kind, value = self._messages.get(timeout=min(pause, budget.remaining))
                except queue.Empty:
                    if process.poll() is not None:  # a process that it forked may hold the pipe open
                        kill_session(process.pid)
                        kind = "died"
                    elif memory < math.inf and self.resident_bytes > memory:
                        break
                    continue
                if kind == "progress" and progress:
                    progress(value)
        finally:
            if kind in ("progress", "died"):
                self.close()
        if kind == "died":
            raise WorkerError(f"its process died with status {process.returncode}")
        if kind == "raised":
            raise value
        return value if kind == "returned" else None

    def close(self) -> None:
        if process := self._process:
            self._process, self.memo = None, {}
            if process.poll() is None:
                count_before_kill(process.pid)
                kill_session(process.pid)
            process.wait()
            assert process.stdin
            with contextlib.suppress(OSError):
                process.stdin.close()
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _start(self) -> "subprocess.Popen[bytes]":
        self.close()
        search_path = os.pathsep.join(entry for entry in sys.path if entry and entry != os.getcwd())
        # multiprocessing would need fork, or run the user's main script again.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                **_DEFAULT_ENVIRONMENT,
                **os.environ,
                "PYTHONPATH": search_path,
                _SCRATCH_VARIABLE: self._scratch,
            },
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        self._messages = queue.Queue()
        threading.Thread(target=_listen, args=(self._process, self._messages), daemon=True).start()
        return self._process


def _send(pipe: IO[bytes] | None, message: object) -> None:
    """A reader that is gone is noticed elsewhere."""
    assert pipe
    with contextlib.suppress(OSError):
        pipe.write(pickle.dumps(message))
        pipe.flush()


def _listen(process: "subprocess.Popen[bytes]", messages: "queue.Queue[_Message]") -> None:
    assert process.stdout
    with process.stdout as output, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(output))
    process.wait()
    kill_session(process.pid)
    messages.put(("died", None))


class _Parent:
    """In the child: the pipe to the parent, which several threads may write to."""

    pipe: IO[bytes] | None = None
    lock = threading.Lock()

    @classmethod
    def tell(cls, message: _Message) -> None:
        with cls.lock:
            _send(cls.pipe, message)


def send_progress(value: object) -> None:
    """In the child: pass a value to the `progress` of the present call."""
    _Parent.tell(("progress", value))


def scratch_folder() -> Path:
    """In the child: a folder of its own, which is removed when the child goes."""
    folder = Path(os.environ[_SCRATCH_VARIABLE])
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def serve() -> None:
    """The child's main loop. It ends, even in mid-call, when the parent is gone."""
    signal.signal(signal.SIGINT, lambda number, frame: None)  # unlike SIG_IGN, children do not inherit this
    # The pipes are ours alone: what the called code prints goes to standard error, and it reads nothing.
    requests, _Parent.pipe = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.Queue[bytes] = queue.Queue()

    def receive() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                if (request := pickle.load(requests)) is None:
                    interrupted.set()
                else:
                    interrupted.clear()
                    calls.put(request)
        kill_descendants(os.getpid())
        shutil.rmtree(os.environ[_SCRATCH_VARIABLE], ignore_errors=True)
        kill_session(os.getpid())

    threading.Thread(target=receive, daemon=True).start()
    while True:
        call = calls.get()
        answer: _Message
        try:
            function, arguments = pickle.loads(call)
            answer = "returned", pkgutil.resolve_name(function)(*arguments)
        except (InputError, CheckError) as error:
            answer = "raised", error
        except Exception as error:
            answer = "raised", WorkerError(f"{type(error).__name__}: {error}")
        sys.stdout.flush()
        _Parent.tell(answer)
