"""The two ways in which work is refused, and the wording that they share."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

FAULTS_SHOWN = 8


class InputError(ValueError):
    """A file, option or argument cannot be used. The message names the place and the cause."""


class CheckError(RuntimeError):
    """A solution is invalid, a certificate is false, or the two contradict each other."""


@contextmanager
def blamed_on(place: object) -> Iterator[None]:
    """A ValueError within becomes bad input at this place."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def listed(faults: Sequence[str]) -> str:
    """The first several faults, one a line. Each is 'place: cause'; a cause that repeats makes room for others."""
    if len(faults) == 1:
        return faults[0]
    first_with: dict[str, int] = {}
    for position, fault in enumerate(faults):
        first_with.setdefault(fault.rpartition(": ")[2], position)
    wanted = dict.fromkeys([*islice(first_with.values(), FAULTS_SHOWN), *range(min(len(faults), FAULTS_SHOWN))])
    lines = [f"{len(faults)} faults:", *(faults[position] for position in sorted(islice(wanted, FAULTS_SHOWN)))]
    if len(faults) > FAULTS_SHOWN:
        lines.append(f"and {len(faults) - FAULTS_SHOWN} more")
    return "\n  ".join(lines)


def first_few(names: Sequence[str], most: int) -> str:
    return ", ".join(names if len(names) <= most else [*names[:most], "..."])


def quoted(value: object) -> str:
    """A user's value, made safe and short enough for a message."""
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def printable(text: str) -> str:
    """Control characters as escapes, so that a name cannot steer the terminal."""
    return re.sub(
        r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", lambda m: ascii(m[0])[1:-1], text
    )


def suggestion(name: str, known: Iterable[str]) -> str:
    """' (did you mean ...?)' where a known name is close, else nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold()[:200], by_folded, n=1)
    return f" (did you mean {quoted(by_folded[close[0]])}?)" if close else ""
