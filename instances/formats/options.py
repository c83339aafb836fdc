"""What a user can say about files that do not say it themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from typing import Any, NamedTuple

from rwa_bench.runtime.errors import InputError, quoted

_CHOICES = {
    "intervals": ("closed", "half-open"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "node_names": ("id", "label"),
}


class StoredOptions(NamedTuple):
    """The options that a file carries, by the names of `ReadOptions`."""

    values: dict[str, Any]
    place: str = ""
    warning: str | None = None
    are_complete: bool = False
    """Whether an option that is not among them is known not to have been given."""


class OfPlan(NamedTuple):
    """What the plan that is being read adds to the user's options."""

    applied: frozenset[str] = frozenset()
    """The names of the options that come from the plan."""
    down: tuple[str, ...] = ()
    """The links that were down when it was made."""
    table_digest: str | None = None
    """Of the link table on which it was made, where some links have no other names than their numbers."""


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
    two_way: bool | None = None
    layer: str | None = None
    max_hops: int | None = None
    max_km: float | str | Decimal | None = None
    wavelengths: int | None = None
    reject: bool | None = None
    keep: bool | None = None
    period: float | str | Decimal | None = None
    objective: str | None = None
    warm_up: int | None = None
    channels: bool | None = None
    down: Sequence[str | int] | str | int | None = None
    plan: OfPlan = field(default=OfPlan(), init=False)
    _taken: set[str] = field(default_factory=set, init=False, compare=False, repr=False)

    @property
    def may_reject(self) -> bool:
        return self.wavelengths is not None or bool(self.channels)

    def with_plan(self, plan: OfPlan, values: dict[str, Any]) -> "ReadOptions":
        """What has been taken stays taken, and what is taken from now on counts for both."""
        options = replace(self, **values)
        object.__setattr__(options, "_taken", self._taken)
        object.__setattr__(options, "plan", plan)
        return options

    def take(self, name: str, if_: bool = True) -> Any:
        """An option's value.

        Readers take an option where it applies, so that an option which no reader took can be reported.
        """
        if if_:
            self._taken.add(name)
        return getattr(self, name)

    def untaken(self) -> list[str]:
        options = [each.name for each in fields(self) if each.init]
        given = [name for name in options if getattr(self, name) is not None and name not in self.plan.applied]
        unused = [name for name in given if name not in self._taken and getattr(self, name) is not False]
        return [f"--{name.replace('_', '-')}" for name in unused]

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                allowed = " or ".join(map(quoted, choices))
                raise InputError(f"--{name.replace('_', '-')} must be {allowed}, not {quoted(getattr(self, name))}")
