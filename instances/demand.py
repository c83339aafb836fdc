"""A scheduled lightpath demand."""

from typing import Literal, NamedTuple

from rwa_bench.instances.exact_times import Time

Intervals = Literal["closed", "half-open"]
FOR_EVER = "for ever"
"""The `end_text` of a demand that was given a start and no end."""


class Demand(NamedTuple):
    """One lightpath wanted from `start` to `end`; without an end, for ever; without times, always."""

    id: str
    source: str
    target: str
    start: Time | None = None
    end: Time | None = None
    start_text: str | None = None
    """The start as the user wrote it, where that was not a plain number."""
    end_text: str | None = None

    @property
    def shown_start(self) -> str:
        return self.start_text or str(self.start)

    @property
    def shown_end(self) -> str:
        return self.end_text or str(self.end)
