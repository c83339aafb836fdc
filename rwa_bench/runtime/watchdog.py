"""End a hung call within this process, where a child process would cut it off from its caller's objects."""

import ctypes
import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_ATTEMPTS = 0.5


class Hung(BaseException):
    """No `Exception`, so that the hung code's own `except Exception` lets it pass."""


@contextmanager
def ending_after(seconds: float) -> Iterator[None]:
    """Raise `Hung` in the block once it has run so long. Compiled code is ended only when it returns to Python."""
    if seconds == math.inf:
        yield
        return
    thread, is_over = threading.get_ident(), threading.Event()
    # Only a signal wakes a thread that sleeps or waits, and only the main thread can be sent one.
    by_signal = hasattr(signal, "pthread_kill") and threading.current_thread() is threading.main_thread()

    def raise_hung(number: int, frame: object) -> None:
        if not is_over.is_set():
            raise Hung

    def watch() -> None:
        wait = min(seconds, threading.TIMEOUT_MAX)
        while not is_over.wait(wait):
            if by_signal:
                signal.pthread_kill(thread, signal.SIGUSR2)
            else:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Hung))
            wait = _SECONDS_BETWEEN_ATTEMPTS

    previous = signal.signal(signal.SIGUSR2, raise_hung) if by_signal else None
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()
        if by_signal:
            signal.signal(signal.SIGUSR2, signal.SIG_DFL if previous is None else previous)
