"""A table as a reader gets it, with its caveats. The terminal, the page and LaTeX each only render this."""

from collections.abc import Callable, Collection, Sequence
from typing import Generic, Literal, NamedTuple, TypeVar

from rwa_bench.campaign.tables.caveats import Caveat, Figure, touching
from rwa_bench.instances.results import Cost
from rwa_bench.runs.rows import Cell

Medium = Literal["column", "page", "terminal", "browser"]
"""Where a table is shown, from the least room to the most. The first two are widths in a paper."""
MEDIA: tuple[Medium, ...] = ("column", "page", "terminal", "browser")

Record = TypeVar("Record")


class Entry(NamedTuple):
    text: str
    """Plain text. In a figure, '<=' marks an upper estimate."""
    marks: str = ""
    """The letters of its caveats."""
    is_best: bool = False


class Heading(NamedTuple):
    text: str
    is_text: bool = False
    """Whether its column holds words, not figures."""
    is_key: bool = False
    """Whether its column says what the row is about, and so is repeated in each part of a wide table."""
    is_optional: bool = False
    """Whether a terminal may leave it out for lack of room."""


class Section(NamedTuple):
    rows: list[list[Entry]]
    title: str = ""
    facts: str = ""
    """What holds for all its rows."""
    is_proven: bool | None = None


class Table(NamedTuple):
    headings: list[Heading]
    sections: list[Section]
    explanation: str
    caveats: list[Caveat]
    """The caveats that touch any figure of the table."""

    @property
    def row_count(self) -> int:
        return sum(len(section.rows) for section in self.sections)


class Column(NamedTuple, Generic[Record]):
    heading: Heading
    text_of: Callable[[Record], str]
    figures: tuple[Figure, ...] = ()
    """What kinds of figure it holds, and so which caveats touch it."""
    media: tuple[Medium, ...] = MEDIA
    cells_of: Callable[[Record], Collection[Cell]] | None = None
    """The cells from which this column's figure is made, if they are not the row's own cells."""
    is_best: Callable[[Record], bool] = lambda record: False


class Part(NamedTuple, Generic[Record]):
    """A section, before its records are put into words."""

    records: Sequence[Record]
    title: str = ""
    facts: str = ""
    is_proven: bool | None = None


def key(heading: str) -> Heading:
    return Heading(heading, is_text=True, is_key=True)


def table_of(
    parts: Sequence[Part[Record]],
    columns: Sequence[Column[Record]],
    cells_of: Callable[[Record], Collection[Cell]],
    medium: Medium,
    explanation: str,
    caveats: list[Caveat],
) -> Table:
    """Columns without any entry are left out."""
    records = [record for part in parts for record in part.records]
    columns = [column for column in columns if medium in column.media and any(map(column.text_of, records))]
    used: set[str] = set()

    def entry(record: Record, column: Column[Record]) -> Entry:
        if not (text := column.text_of(record)) or not column.figures:
            return Entry(text)
        own = touching(caveats, column.figures, (column.cells_of or cells_of)(record))
        used.update(caveat.text for caveat in own)
        return Entry(text, "".join(caveat.mark for caveat in own), column.is_best(record))

    sections = [
        Section([[entry(record, column) for column in columns] for record in part.records], *part[1:])
        for part in parts
        if part.records
    ]
    return Table([column.heading for column in columns], sections, explanation, [c for c in caveats if c.text in used])


def shown_number(value: Cost | float | None, decimals: int = 2) -> str:
    return "" if value is None else f"{value:z.{decimals}f}" if isinstance(value, float) else str(value)


def shown_seconds(value: float | None) -> str:
    return shown_number(value, 4 if value is not None and value < 0.01 else 3)


def shown_p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else shown_number(value, 3)


def shown_gap(value: float | None, decimals: int, is_proven: bool) -> str:
    return ("" if is_proven or value is None else "<=") + shown_number(value, decimals)


def decimals_for(values: Collection[float | None]) -> int:
    """One, and more where a small value would show as nothing, up to three."""
    least = min(filter(None, values), default=1)
    return 1 if least >= 1 else 2 if least >= 0.05 else 3
