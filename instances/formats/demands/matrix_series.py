"""A folder or archive of SNDlib traffic matrices with time stamps, as scheduled demands.

A pair's k-th lightpath is one demand for each unbroken run of matrices in which the pair needs k or more.
"""

import calendar
import datetime
import re
from array import array
from collections import Counter
from itertools import islice, pairwise
from typing import NamedTuple

from rwa_bench.instances.formats.archives import members
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.limits import MOST_LIGHTPATHS, refuse_beyond
from rwa_bench.instances.formats.networks import sndlib_native, sndlib_xml
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.formats.traffic import Capacity, is_two_way
from rwa_bench.instances.network import Network
from rwa_bench.instances.periods import parse_period
from rwa_bench.instances.problem import Demand
from rwa_bench.runtime.errors import InputError, first_few, quoted
from rwa_bench.runtime.time_units import unit_seconds

_STAMP = re.compile(r"(?<!\d)((?:19|20)\d\d)-?(\d\d)(?:-?(\d\d)(?:[-T_ ]?(\d\d):?(\d\d)(?::?(\d\d))?)?)?(?!\d)")
_GRANULARITY = re.compile(r"(?<![\d.])(\d{1,6}) ?(sec|s|min|hour|h|day|d|week|month)s?\b", re.IGNORECASE)
_EPOCH = datetime.datetime(1970, 1, 1)
_FILES_TRIED = 8

Pair = tuple[str, str]
_Run = tuple[int, Pair, int, int, str]
"""Its start, its pair, which of the pair's lightpaths it is, its end, and its place."""


class _Matrix(NamedTuple):
    """Compact, since a month has thousands."""

    start: int
    end: int
    place: str
    pairs: "array[int]"
    lightpaths: "array[int]"


def _is_series(source: Source) -> bool:
    if not (source.is_folder or source.is_archive):
        return False
    return source.is_archive or any(
        _STAMP.search(path.name) or b"granularity" in data[:2000]
        for path, data in islice(members(source), _FILES_TRIED)
        if re.search(rb"sndlib|networkStructure", data[:2000].replace(b"\0", b""), re.IGNORECASE)
    )


def _read(source: Source, network: Network) -> DemandList:
    if source.options.capacity is None:
        raise InputError(
            f"{source.path}: its matrices hold traffic; say how much one lightpath carries with --capacity"
        )
    two_way, rows = is_two_way(source.options, network.directed), DemandList(intervals="half-open", is_two_way=True)
    numbers: dict[Pair, int] = {}
    capacities: dict[str | None, Capacity] = {}
    matrices, others, ignored = [], [], set()
    for path, data in members(source):
        if not (draft := _sndlib_draft(Source(path, source.options, data))):
            others.append(path.name)
            continue
        if draft.traffic_unit not in capacities:
            capacities[draft.traffic_unit] = Capacity(source.options.take("capacity"), draft.traffic_unit, path)
        needed = _lightpaths_by_pair(draft, capacities[draft.traffic_unit], two_way)
        pairs = array("I", (numbers.setdefault(pair, len(numbers)) for pair in needed))
        matrices.append(_Matrix(*_span(draft), str(path), pairs, array("I", needed.values())))
        ignored.update(draft.warnings)
    if not matrices:
        raise InputError(f"{source.path}: it holds no SNDlib demand matrix")
    if len({capacity.unit for capacity in capacities.values()}) > 1:
        units = first_few(sorted(map(str, capacities)), 3)
        raise InputError(f"{source.path}: its matrices have the units {units}; give --capacity with one, as in 100Gb/s")
    matrices.sort(key=lambda matrix: matrix[:3])
    for earlier, later in pairwise(matrices):
        if later.start < earlier.end:
            raise InputError(f"{later.place}: it begins at {_shown(later.start)}, before {earlier.place} has ended")
    _add_runs(matrices, list(numbers), rows, source)
    rows.notes.append(f"{len(matrices)} matrices from {_shown(matrices[0].start)} to {_shown(matrices[-1].end)}")
    next(iter(capacities.values())).describe_in(rows)
    rows.warnings += sorted(ignored)[:3]
    if gaps := [earlier.end for earlier, later in pairwise(matrices) if later.start > earlier.end]:
        rows.warnings.append(
            f"matrices are missing in {len(gaps)} place(s), first at {_shown(gaps[0])}; every lightpath ends there"
        )
    if others:
        rows.warnings.append(f"left out {len(others)} file(s) that are no SNDlib matrices: {first_few(others, 3)}")
    return rows


def _sndlib_draft(member: Source) -> Draft | None:
    """A file that is named like a matrix must be one: a damaged one would leave a gap in the series."""
    if member.path.suffix.lower() not in (".xml", ".txt", ""):
        return None
    for reader in (sndlib_xml.FORMAT, sndlib_native.FORMAT):
        if reader.read_network and reader.recognises(member):
            draft = reader.read_network(member)
            is_network = draft.records and not (draft.meta.get("time") or _STAMP.search(member.path.name))
            return None if is_network else draft
    if _STAMP.search(member.path.name):
        raise InputError(f"{member.path}: not an SNDlib demand matrix")
    return None


def _lightpaths_by_pair(draft: Draft, capacity: Capacity, two_way: bool) -> dict[Pair, int]:
    needed: Counter[Pair] = Counter()
    for demand, volume, _ in draft.traffic:
        if volume and demand.source != demand.target:
            needed[demand.source, demand.target] += capacity.lightpaths(volume)
    refuse_beyond(MOST_LIGHTPATHS, max(needed.values(), default=0), "lightpaths", draft.path)
    if not two_way:
        return needed
    return {(min(u, v), max(u, v)): max(count, needed[v, u]) for (u, v), count in needed.items()}


def _span(draft: Draft) -> tuple[int, int]:
    """In seconds from 1970. What its meta data do not give may be in the file's name."""
    time, granularity = draft.meta.get("time"), draft.meta.get("granularity")
    if not (stamp := _STAMP.fullmatch(time) if time else _STAMP.search(draft.path.name)):
        stated = f"the time {quoted(time)} is not" if time else "it has no time,"
        raise InputError(f"{draft.path}: {stated} such as 20050505-0015")
    if not (length := _GRANULARITY.search(granularity or draft.path.name)) or not int(length[1]):
        stated = f"the granularity {quoted(granularity)} is not" if granularity else "it has no granularity,"
        raise InputError(f"{draft.path}: {stated} such as 15min")
    count, unit = int(length[1]), length[2].lower()
    try:
        year, month, day, *clock = (int(part) if part else None for part in stamp.groups())
        start = datetime.datetime(year or 0, month or 0, day or 1, clock[0] or 0, clock[1] or 0, clock[2] or 0)
        if unit == "month":
            years, month_index = divmod(start.month - 1 + count, 12)
            end = start.replace(year=start.year + years, month=month_index + 1)
        else:
            end = start + datetime.timedelta(seconds=count * int(unit_seconds(unit) or 0))
    except (ValueError, OverflowError):
        raise InputError(
            f"{draft.path}: there is no such time as {quoted(stamp[0])}, or none {length[0]} later"
        ) from None
    return calendar.timegm(start.timetuple()), calendar.timegm(end.timetuple())


def _add_runs(matrices: list[_Matrix], pairs: list[Pair], rows: DemandList, source: Source) -> None:
    began: dict[int, list[_Matrix]] = {}  # for each pair, the matrix in which each of its lightpaths began
    runs: list[_Run] = []

    def keep_only(needed: dict[int, int], until: int) -> None:
        for pair, lightpaths in list(began.items()):
            while len(lightpaths) > needed.get(pair, 0):
                first = lightpaths.pop()
                runs.append((first.start, pairs[pair], len(lightpaths) + 1, until, first.place))
            if not lightpaths:
                del began[pair]

    for previous, matrix in zip([matrices[0], *matrices], matrices, strict=False):
        needed = dict(zip(matrix.pairs, matrix.lightpaths, strict=True))
        keep_only(needed if previous.end == matrix.start else {}, previous.end)
        refuse_beyond(MOST_LIGHTPATHS, len(runs) + sum(needed.values()), "lightpaths", source.path)
        for pair, count in needed.items():
            lightpaths = began.setdefault(pair, [])
            lightpaths += [matrix] * (count - len(lightpaths))
    keep_only({}, matrices[-1].end)
    span = matrices[0].start, matrices[-1].end
    if source.options.period is not None and parse_period(source.options.period)[0] == span[1] - span[0]:
        runs = _joined(runs, *span)
    for position, (start, (u, v), _, end, place) in enumerate(sorted(runs)):
        rows.add(Demand(f"d{position}", u, v, start, end, _shown(start), _shown(end)), place)


def _joined(runs: list[_Run], begins: int, ends: int) -> list[_Run]:
    """A lightpath of the last matrix goes on in the first, as the same pair's with the same number."""
    early = {(pair, k): end for start, pair, k, end, _ in runs if start == begins and end < ends}
    late = {(pair, k) for _, pair, k, end, _ in runs if end == ends} & early.keys()
    return [
        (start, pair, k, end + early[pair, k] - begins if end == ends and (pair, k) in late else end, place)
        for start, pair, k, end, place in runs
        if not (start == begins and (pair, k) in late)
    ]


def _shown(seconds: int) -> str:
    return (_EPOCH + datetime.timedelta(seconds=seconds)).isoformat(" ", "seconds" if seconds % 60 else "minutes")


FORMAT = Format(
    "sndlib-series", "a folder or archive of SNDlib matrices with time stamps", _is_series, read_demands=_read
)
