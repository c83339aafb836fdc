"""Warnings and notices, for the command line and the processes that it starts."""

import logging
import sys

from rwa_bench.runtime.errors import printable


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # sys.stderr is looked up each time, because a progress bar replaces it while it is shown.
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage()), file=sys.stderr, flush=True)


def log_to_standard_error() -> None:
    log = logging.getLogger("rwa_bench")
    if not any(isinstance(handler, _Handler) for handler in log.handlers):
        log.addHandler(_Handler())
        log.setLevel(log.level or logging.INFO)
