"""Exit statuses, and Ctrl-C."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from rwa_bench.runtime.errors import printable

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def fail(message: str, status: int) -> NoReturn:
    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(status)


@contextmanager
def stopping_on_ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C asks the method to return what it has. The second one does not wait."""
    stop = threading.Event()

    def handle(number: int, frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)
