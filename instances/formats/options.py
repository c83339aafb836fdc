"""What a user can say about files that do not say it themselves."""

from dataclasses import dataclass
from typing import Any

from rwa_bench.runtime.errors import InputError, quoted

_CHOICES = {
    "intervals": ("closed", "half-open"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "node_names": ("id", "label"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line option of the same name."""

    network: Any = None
    directed: bool | None = None
    intervals: str | None = None
    columns: str | None = None
    link_columns: str | None = None
    capacity: float | str | None = None
    encoding: str | None = None
    sheet: str | None = None
    link_sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    node_names: str | None = None
    format: str | None = None
    network_format: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                allowed = " or ".join(map(quoted, choices))
                raise InputError(f"--{name.replace('_', '-')} must be {allowed}, not {quoted(getattr(self, name))}")
