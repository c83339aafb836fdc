"""Times of day, and their zones. Functions raise ValueError with the cause and the way out."""

import datetime
import re
import zoneinfo
from decimal import Decimal

from rwa_bench.instances.exact_times import Time, add
from rwa_bench.runtime.errors import quoted

# Minutes east of UTC. Names with several meanings (CST, IST, BST) are left out.
_ZONES = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "WET": 0,
    "WEST": 60,
    "CET": 60,
    "CEST": 120,
    "EET": 120,
    "EEST": 180,
    "JST": 540,
    "EST": -300,
    "EDT": -240,
    "CDT": -300,
    "MST": -420,
    "MDT": -360,
    "PST": -480,
    "PDT": -420,
}
_CLOCK = re.compile(
    r"(?P<h>\d{1,6})(?:[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    r"\s*(?P<zone>.*)",
    re.I | re.A,
)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?):?(\d\d)?", re.I | re.A)


def parse_clock(text: str, day: datetime.date | None = None) -> tuple[Time, int | None]:
    """The seconds from midnight, in UTC if it has a zone; and that zone's offset. A zone's name needs the day."""
    clock = _CLOCK.fullmatch(text.removesuffix(" Uhr"))
    if not clock:
        raise ValueError("it is not a number, a clock time (14:30) or a date with a time (2024-05-31 14:30)")
    hours, minutes, seconds = (int(clock["h"]), int(clock["m"] or 0), Decimal((clock["s"] or "0").replace(",", ".")))
    if minutes > 59 or seconds >= 60 or (clock["half"] and not 1 <= hours <= 12):
        raise ValueError("there is no such time of day")
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"] in "pP" else 0)
    local = 3600 * hours + 60 * minutes
    offset = _offset(clock["zone"], day, local + int(seconds))
    return add(local - offset, seconds), offset if clock["zone"] else None


def is_clock(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text[:200].removesuffix(" Uhr")))


def _offset(zone: str, day: datetime.date | None, local: int) -> int:
    """Seconds east of UTC."""
    zone = re.sub(r"(?<=\d)\s*[\[(][\w/ +-]+[\])]$|(?<=\d) [A-Z]{3,4}$", "", zone).strip("[]()")
    if not zone or zone.upper() in _ZONES:
        return 60 * _ZONES.get(zone.upper(), 0)
    if offset := _OFFSET.fullmatch(zone):
        return (-60 if offset[1] == "-" else 60) * (60 * int(offset[2]) + int(offset[3] or 0))
    try:
        if day is None or "/" not in zone:
            raise KeyError(zone)
        midnight = datetime.datetime.combine(day, datetime.time(), zoneinfo.ZoneInfo(zone))
        moment = midnight + datetime.timedelta(seconds=local)
        offsets = {moment.replace(fold=fold).utcoffset() or datetime.timedelta() for fold in (0, 1)}
    except (KeyError, ValueError, OSError, OverflowError):
        raise ValueError(f"the zone {quoted(zone)} is unknown or ambiguous; write an offset such as +02:00") from None
    if len(offsets) > 1:
        raise ValueError(f"the clocks change then in {zone}; write an offset such as +02:00")
    return int(offsets.pop().total_seconds())
