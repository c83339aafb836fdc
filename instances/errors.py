"""The two ways in which work is refused, and the wording that they share."""

import difflib
from collections.abc import Iterable, Sequence

FAULTS_SHOWN = 8


class InputError(ValueError):
    """A file, option or argument cannot be used. The message names the place and the cause."""


class CheckError(RuntimeError):
    """A solution is invalid, a certificate is false, or the two contradict each other."""


def listed(faults: Sequence[str]) -> str:
    """The first several faults, one a line."""
    if len(faults) == 1:
        return faults[0]
    lines = [f"{len(faults)} faults:", *faults[:FAULTS_SHOWN]]
    if len(faults) > FAULTS_SHOWN:
        lines.append(f"and {len(faults) - FAULTS_SHOWN} more")
    return "\n  ".join(lines)


def quoted(value: object) -> str:
    """A user's value, made safe and short enough for a message."""
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """' (did you mean ...?)' where a known name is close, else nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold()[:200], by_folded, n=1)
    return f" (did you mean {quoted(by_folded[close[0]])}?)" if close else ""
