"""The largest input that is accepted."""

from rwa_bench.runtime.errors import InputError

MOST_BYTES = 256 * 2**20
MOST_UNPACKED_BYTES = 2 * MOST_BYTES
MOST_MEMBERS = 100_000
"""The files of a folder or archive."""
MOST_NODES = 10_000
MOST_LINKS = 200_000
MOST_LIGHTPATHS = 500_000
MOST_LINES = 3 * MOST_LIGHTPATHS
MOST_COLUMNS = MOST_NODES + 1
MOST_NESTING = 64
MOST_DIGITS = 400


def refuse_beyond(limit: int, count: int, what: str, place: object) -> None:
    if count > limit:
        raise InputError(f"{place}: more than the limit of {limit:,} {what}")
