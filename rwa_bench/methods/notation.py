"""How users write methods: `gr+[layers=10]`, `Ours=mine:f+[k=3]`, and sweeps such as `gr+[layers=1|5|10]`."""

import itertools
import re
from typing import NamedTuple

from rwa_bench.runtime.errors import InputError, quoted

_MOST_COMBINATIONS = 1000


class Written(NamedTuple):
    """One method, with its parameters still as text."""

    name: str
    parameters: dict[str, str]
    label: str | None = None
    """The user's own name for it."""

    @property
    def text(self) -> str:
        return _with_brackets(self.name, self.parameters)


def split_methods(text: str) -> list[str]:
    """At the commas outside brackets."""
    return [name.strip() for name in re.split(r",(?![^\[]*\])", text) if name.strip()]


def parse(text: object) -> Written:
    parts = isinstance(text, str) and re.fullmatch(r"(?:([^\[\]=]*)=)?([^\[\]=]+)(?:\[([^\[\]]*)\]\s*(\+?))?\s*", text)
    if not parts or not parts[2].strip() or (parts[1] is not None and not parts[1].strip()):
        raise InputError(f"method {quoted(text)}: expected a name, then any parameters as in gr+[layers=10]")
    pairs = [item.partition("=") for item in (parts[3] or "").split(",") if item.strip()]
    parameters = {key.strip(): value.strip() for key, _, value in pairs}
    if len(parameters) < len(pairs) or not all(parameters.values()):
        raise InputError(f"method {quoted(text)}: give each parameter once, as name=value")
    return Written(parts[2].strip() + (parts[4] or ""), parameters, parts[1] and parts[1].strip())


def expand_sweep(written: Written) -> list[Written]:
    """One for each combination of values. A label gets those values in brackets."""
    values = {key: [each.strip() for each in text.split("|")] for key, text in written.parameters.items()}
    if not all(map(all, values.values())):
        raise InputError(f"method {quoted(written.text)}: a value is missing beside a '|'")
    expanded = []
    for combination in itertools.product(*values.values()):
        parameters = dict(zip(values, combination, strict=True))
        swept = {key: value for key, value in parameters.items() if len(values[key]) > 1}
        expanded.append(Written(written.name, parameters, written.label and _with_brackets(written.label, swept)))
        if len(expanded) > _MOST_COMBINATIONS:
            raise InputError(f"method {quoted(written.text)}: more than {_MOST_COMBINATIONS} combinations")
    return expanded


def _with_brackets(name: str, parameters: dict[str, str]) -> str:
    return f"{name}[{','.join(f'{key}={value}' for key, value in parameters.items())}]" if parameters else name
