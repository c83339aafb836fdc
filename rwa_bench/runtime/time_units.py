"""The units of time that options and tables may have."""

from decimal import Decimal

DAY = 86_400
"""In seconds."""

_SECONDS = {
    **dict.fromkeys(["ms", "millisecond", "milliseconds"], Decimal("0.001")),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], Decimal(1)),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], Decimal(60)),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std"], Decimal(3600)),
    **dict.fromkeys(["d", "day", "days"], Decimal(DAY)),
    **dict.fromkeys(["w", "week", "weeks"], Decimal(7 * DAY)),
}


def unit_seconds(unit: str) -> Decimal | None:
    return _SECONDS.get(unit.casefold())
