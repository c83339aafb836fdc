"""The message for a node that is not there."""

from collections.abc import Collection

from rwa_bench.runtime.errors import FAULTS_SHOWN, quoted, suggestion


class UnknownNodes:
    """Words the fault of naming a node that is not there. Only the first few names get the slow search for a hint."""

    def __init__(self, names: Collection[str], otherwise: str = "") -> None:
        self._names, self._otherwise = names, otherwise
        self._hints: dict[str, str] = {}

    def cause(self, name: str) -> str:
        if name not in self._hints and len(self._hints) < FAULTS_SHOWN:
            self._hints[name] = suggestion(str(name), self._names) or self._otherwise
        return f"unknown node {quoted(name)}{self._hints.get(name, '')}"
