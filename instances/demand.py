"""A scheduled lightpath demand."""

from typing import Literal, NamedTuple

from rwa_bench.instances.exact_times import Time

Intervals = Literal["closed", "half-open"]
FOR_EVER = "for ever"
"""The `end_text` of a demand that was given a start and no end."""


class Demand(NamedTuple):
    """A request for one lightpath.

    Args:
        id: Its name.
        source: The id of a node.
        target: The id of another node.
        start: A number. A demand without a start and an end is permanent. In an instance, times are `int` or
            `Decimal`, and a `Fraction` gets as many digits as keep every overlap.
        end: A number. A demand with a start and no end lasts for ever.
        start_text: The start as the user wrote it, if that was not a plain number.
        end_text: The end as the user wrote it.
    """

    id: str
    source: str
    target: str
    start: Time | None = None
    end: Time | None = None
    start_text: str | None = None
    end_text: str | None = None

    @property
    def shown_start(self) -> str:
        return self.start_text or str(self.start)

    @property
    def shown_end(self) -> str:
        return self.end_text or str(self.end)
