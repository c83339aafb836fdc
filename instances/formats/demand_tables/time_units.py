"""The units of a demand table's times, from its headings. Starts that a duration would not add to are refused."""

import re
from decimal import Decimal
from typing import NamedTuple

from rwa_bench.instances.formats.tables.columns import unit_in
from rwa_bench.instances.formats.tables.delimited import Table, is_number
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.time_units import unit_seconds

_COMPACT_DATE, _COMPACT_CLOCK = r"(19|20)\d\d[01]\d[0-3]\d([0-2]\d[0-5]\d(\d\d)?)?", re.compile(r"0\d[0-5]\d")
# Numbers that are seldom in the unit of the durations beside them, and the one unit in which they are.
_OWN_UNITS = [
    ("clock times", r"([01]?\d|2[0-4])[.,][0-5]\d", None),
    ("a spreadsheet's day numbers", r"(3[6-9]|4\d)\d{3}([.,]\d+)?", "days"),
    ("Unix times", r"1\d{9}([.,]\d+)?", "s"),
    ("Unix times in milliseconds", r"1\d{12}", "ms"),
]


class TimeUnits(NamedTuple):
    seconds: dict[str, Decimal | None]
    """For the start, the end and the duration: what one stands for, if the heading says."""
    written: dict[str, str]
    """The same units as the headings name them."""
    assumed: str
    """The duration's unit, where the starts are numbers without one."""

    @property
    def are_mixed(self) -> bool:
        return self.seconds["start"] is not None and len(set(self.seconds.values()) - {None}) > 1


def time_units(table: Table, layout: Layout) -> TimeUnits:
    roles = layout.roles
    written = {role: unit_in(layout.heading(roles.get(role))) for role in ("start", "end", "duration")}
    seconds = {role: unit_seconds(unit) for role, unit in written.items()}
    starts = [start for row in layout.rows if (start := row.cell(roles.get("start")))]
    is_numeric = any(map(is_number, starts[:20]))
    # With clock times or dates, the start's heading gives a format or zone, which the duration need not share.
    compared = {role: unit for role, unit in written.items() if unit and (is_numeric or role != "duration")}
    is_unknown = any(seconds[role] is None for role in compared)
    if written["duration"] == "mm:ss" or (is_unknown and len(set(compared.values())) > 1):
        raise InputError(f"{table.origin}: the times' headings give units that cannot be reconciled")
    units = TimeUnits(seconds, written, written["duration"] if is_numeric and not written["start"] else "")
    if is_numeric and "duration" in roles and not written["start"]:
        _refuse_disguised(table, starts, units)
    return units


def _refuse_disguised(table: Table, starts: list[str], units: TimeUnits) -> None:
    def all_match(pattern: str) -> bool:
        return all(map(re.compile(pattern).fullmatch, starts))

    first = f"{table.origin}: starts such as {quoted(starts[0])} may be"
    way_out = (
        f"write them as 08:30 or 2024-05-31, or give their unit in the heading, as in 'start ({units.assumed or 's'})'"
    )
    if all_match(_COMPACT_DATE) or any(map(_COMPACT_CLOCK.fullmatch, starts)):
        raise InputError(f"{first} times or dates without separators; {way_out}")
    for kind, pattern, unit in _OWN_UNITS if units.assumed else []:
        if all_match(pattern) and not (unit and unit_seconds(unit) == units.seconds["duration"]):
            raise InputError(f"{first} {kind}, and not in the unit of the durations; {way_out}")
