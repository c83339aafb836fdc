"""The channels that each link offers. A link that offers none is *down*."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from rwa_bench.instances.results import Lightpath
from rwa_bench.runtime.errors import InputError, quoted

Ranges = tuple[tuple[int, int], ...]
"""Each with its first and its last channel. They rise, and do not touch."""
LinkChannels = Sequence[Ranges | None]
"""For each link; None stands for all channels."""
HIGHEST_CHANNEL = 10_000
"""Of a pinned lightpath, and where links differ. The solvers keep a table for every channel up to the highest."""
NEEDS_REJECTION = "links can differ in their channels only where demands may be rejected; give --reject"


def checked_channels(given: Iterable[Any] | None, links: int, available: int | None) -> LinkChannels | None:
    """None if every link offers all channels."""
    if given is None:
        return None
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable) or len(entries := list(given)) != links:
        raise InputError(f"channels must be a list with an entry for each of the {links} links")
    channels: list[Ranges | None] = []
    for link, entry in enumerate(entries):
        try:
            channels.append(None if entry is None else merged_ranges(entry))
        except ValueError as error:
            raise InputError(f"channels[{link}]: {error}") from None
    if any(channels) and not available:
        raise InputError(f"{NEEDS_REJECTION} with --wavelengths")
    if any(channels) and (available or 0) > HIGHEST_CHANNEL:
        raise InputError(f"where links differ in their channels, there may be at most {HIGHEST_CHANNEL:,} wavelengths")
    return tuple(channels) if any(each is not None for each in channels) else None


def merged_ranges(given: Any) -> Ranges:
    """Raises ValueError."""
    try:
        pairs = [(first, last) for first, last in given]
        if isinstance(given, str | Mapping):
            raise TypeError
    except (TypeError, ValueError):
        raise ValueError(f"expected a list of [first, last], not {quoted(given)}") from None
    for first, last in pairs:
        is_whole = all(isinstance(end, Integral) and not isinstance(end, bool) for end in (first, last))
        if not (is_whole and 1 <= first <= last <= HIGHEST_CHANNEL):
            raise ValueError(f"{quoted(first)} to {quoted(last)} is no range within channels 1 to {HIGHEST_CHANNEL:,}")
    ranges: list[tuple[int, int]] = []
    for first, last in sorted(pairs):
        if ranges and first <= ranges[-1][1] + 1:
            first, last = ranges[-1][0], max(last, ranges.pop()[1])
        ranges.append((int(first), int(last)))
    return tuple(ranges)


def parse_channels(text: str) -> Ranges | None:
    """'40' is channels 1 to 40, and '1-8, 12' is a list. No text stands for all channels. Raises ValueError."""
    if not (text := text.strip()):
        return None
    if count := re.fullmatch(r"([0-9]{1,9})(\.0)?", text):
        return merged_ranges([(1, int(count[1]))] if int(count[1]) else [])
    parts = re.split(r"\s*[,;]\s*|\s+", re.sub(r"\s*(–|-|\.\.)\s*", "-", text[:100_000]).rstrip(",; "))
    ranges = [re.fullmatch(r"([1-9][0-9]{0,8})(?:-([0-9]{1,9}))?", part) for part in parts]
    if not all(ranges):
        raise ValueError(f"the channels {quoted(text)} are neither a count such as 40 nor a list such as '1-8, 12'")
    return merged_ranges([(int(each[1]), int(each[2] or each[1])) for each in ranges if each])


def shown_channels(ranges: Ranges) -> int | str:
    """A cell that `parse_channels` reads back as these ranges."""
    if not ranges or (len(ranges) == 1 and ranges[0][0] == 1):
        return ranges[0][1] if ranges else 0
    return ", ".join(str(first) if first == last and len(ranges) > 1 else f"{first}-{last}" for first, last in ranges)


def common_channels(a: Ranges | None, b: Ranges | None) -> Ranges | None:
    if a is None or b is None:
        return b if a is None else a
    pairs = ((max(first, other_first), min(last, other_last)) for first, last in a for other_first, other_last in b)
    return tuple((first, last) for first, last in pairs if first <= last)


def highest_channel(channels: LinkChannels | None) -> int | None:
    return max((ranges[-1][1] for ranges in channels or () if ranges), default=None)


def offered_up_to(channels: LinkChannels | None, available: int | None) -> dict[int, Ranges]:
    """For each link that lacks any of the N channels, the ranges that it does offer."""
    every = ((1, available),) if available else None
    cut = {link: common_channels(ranges, every) for link, ranges in enumerate(channels or ())}
    return {link: ranges for link, ranges in cut.items() if ranges is not None and ranges != every}


def missing_bits(ranges: Ranges, available: int) -> int:
    """Bit w is set if wavelength w is one of the N, and in none of the ranges."""
    return (2 << available) - 2 - sum((2 << last) - (1 << first) for first, last in ranges)


def with_down(channels: LinkChannels | None, links: int, down: Iterable[int]) -> LinkChannels | None:
    cut = set(down)
    return [() if link in cut else own for link, own in enumerate(channels or [None] * links)] if cut else channels


def split_by_outage(
    lightpaths: Mapping[str, Lightpath], down: Iterable[int]
) -> tuple[dict[str, Lightpath], dict[str, Lightpath]]:
    """The lightpaths that can stay, and those that cross a link which is down."""
    cut = set(down)
    displaced = {name: each for name, each in lightpaths.items() if any(link in each.links for link in cut)}
    return {name: each for name, each in lightpaths.items() if name not in displaced}, displaced
