"""Which column is which: the names that people give them, and the option that overrides those."""

import re
import unicodedata
from collections.abc import Sequence

from rwa_bench.runtime.errors import InputError, quoted, suggestion

Roles = dict[str, int]

_SYNONYMS = {
    "source": "source src origin origem origen origine quelle ingress node1 nodea aend site1 sitea startnode "
    "fromnode fromsite fromcity fromid",
    "target": "target dst dest tgt destination destino ziel sink egress node2 nodeb nodez bend zend site2 siteb "
    "sitez endnode tonode tosite tocity toid",
    "start": "start starts begin begins beginn setup arrival inicio debut tstart t0 validfrom fromtime fromdate alpha",
    "end": "end ends finish stop until ende teardown departure release fim fin tend t1 validto totime todate bis beta",
    "duration": "duration dur holding hold servicetime dauer duracao duracion duree",
    "count": "count lightpaths quantity qty anzahl nlightpaths numlightpaths numberoflightpaths "
    "nooflightpaths lightpathcount wavelengthcount "
    "wavelengths waves channels noofwaves noofwavelengths numberofwavelengths",
    "id": "id demand demandid request requestid bookingid orderid orderno ordernumber routeid",
    "date": "date day datum fecha bookingdate servicedate",
    "traffic": "traffic trafficvolume trafficdemand offeredtraffic bitrate datarate linerate rate bandwidth bw "
    "pathbandwidth throughput volume demandvalue capacity kbps mbps gbps tbps gbs gbits mbits",
    "value": "value revenue profit",
    "wavelength": "wavelength channel channelno channelnumber lambda wavelengthno wavelengthnumber",
    "path": "path route",
    "links": "links",
    "hops": "hops",
    "parallel_links": "parallellinks",
    "length": "km",
    "fibres": "fibres fibers fibrecount fibercount nfibres nfibers numfibres numfibers numberoffibres numberoffibers "
    "nooffibres nooffibers fibrepairs fiberpairs fasern fibras multiplicity",
}
_ROLE_OF = {word: role for role, words in _SYNONYMS.items() for word in words.split()}
# These name the ends, unless other columns do; then they name the times.
_FROM_TO = {"from": ("source", "start"), "von": ("source", "start"), "to": ("target", "end"), "nach": ("target", "end")}
_SUFFIXES = {
    "source": "node|id|nodeid|name|site|city",
    "target": "node|id|nodeid|name|site|city",
    "start": "time|at|datetime|timestamp|date|day|slot",
    "end": "time|at|datetime|timestamp|date|day|slot",
    "duration": "time",
    "traffic": "(in)?[kmgt](bps|bs|bits?)",
}
_UNIT = re.compile(
    r"\s*[(\[]([^)\]]*)[)\]]\s*$|[_ ](?:in[_ ])?(ms|s|secs?|seconds|min|mins|minutes|h|hrs?|hours|days)$"
)
ENDS, PLAN_KEYS = ("source", "target"), ("id", "wavelength")
"""The two roles by which a header is known: of demands or links, and of a plan."""
PIN_ROLES = ("wavelength", "path", "links", "hops", "parallel_links")
PLAN_ROLES = ("id", *PIN_ROLES, *ENDS, "start", "end")
OPTIONS_HEADING = "plan_options"
PLAN_HEADINGS = ("hops", "km", "parallel_links", "blocked_at", "change", "in_warm_up", OPTIONS_HEADING)
"""The columns of a plan that the suite works out, and writes anew each time."""
FROM_INPUT = " (input)"
"""In a plan, it ends the heading of a user's column that must get no role."""
DEMAND_ROLES = ("id", *ENDS, "start", "end", "duration", "date", "start_date", "end_date", "count", "traffic", "value")
_TOTAL = re.compile("(grand)?totals?|sum|summe|gesamt")


def unit_in(heading: str, folded: bool = True) -> str:
    """The 'min' of 'Duration (min)' or 'duration_min'."""
    match = _UNIT.search(heading[-60:].casefold() if folded else heading[-60:])
    return (match[1] or match[2] or "").strip() if match else ""


def plain(heading: str) -> str:
    bare = _UNIT.sub("", heading[:60].casefold())
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare)))


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(plain(name)))


def states_channels(heading: str) -> bool:
    """Whether a link table's column with this heading says which channels a link offers."""
    return bool(re.fullmatch("(n|num|noof|numberof)?(channels|wavelengths)", plain(heading)))


def is_plan_header(headings: Sequence[str]) -> bool:
    folded = {heading[:60].casefold().replace(" ", "_") for heading in headings}
    return {"demand", "wavelength"} <= folded or OPTIONS_HEADING in folded


def plan_columns(headings: Sequence[str]) -> dict[str, int]:
    """The column of each of the `PLAN_HEADINGS` that the table has, whatever its case and spacing."""
    words = ["" if heading.endswith(FROM_INPUT) else plain(heading) for heading in headings]
    return {heading: words.index(plain(heading)) for heading in PLAN_HEADINGS if plain(heading) in words}


def headed_as(role: str, headings: Sequence[str]) -> list[int]:
    """The columns whose headings suggest the role."""
    return _candidates(headings).get(role, [])


def role_of(word: str) -> str | None:
    for role, suffixes in _SUFFIXES.items():
        if _ROLE_OF.get(re.sub(f"({suffixes})$", "", word)) == role:
            return role
    return _ROLE_OF.get(word)


def _candidates(headings: Sequence[str]) -> dict[str, list[int]]:
    words = ["" if heading.endswith(FROM_INPUT) else plain(heading) for heading in headings]
    found: dict[str, list[int]] = {}
    for column, word in enumerate(words):
        if role := role_of(word):
            found.setdefault(role, []).append(column)
    named_ends = "source" in found and "target" in found
    for column, word in enumerate(words):
        if word in _FROM_TO:
            found.setdefault(_FROM_TO[word][named_ends], []).append(column)
    # A bare 'time' is the start, or the start's time of day.
    if "time" in words and all(words[column].endswith("date") for column in found.get("start", [])):
        starts = found.setdefault("start", [])
        if "end" in found or "duration" in found:
            starts.append(words.index("time"))
    for role in ("start", "end"):
        days = [column for column in found.get(role, []) if words[column].endswith(("date", "day"))]
        if len(days) == 1 and len(found[role]) == 2:
            found[f"{role}_date"] = days
            found[role].remove(days[0])
    return found


def names_both_ends(headings: Sequence[str], keys: tuple[str, str] = ENDS) -> bool:
    return len(headings) < 500 and {*keys} <= _candidates(headings).keys()


def is_known_header(headings: Sequence[str]) -> bool:
    return names_both_ends(headings) or names_both_ends(headings, PLAN_KEYS)


def roles_of(headings: Sequence[str], place: str, option: str, named: dict[str, str], wanted: Sequence[str]) -> Roles:
    """The column of each wanted role: as `named` by the user, else by its heading."""
    folded = [heading.casefold() for heading in headings]
    roles: Roles = {}
    for role, name in named.items():
        if name and folded.count(name.casefold()) != 1:
            raise InputError(f"{place}: no single column is headed {quoted(name)}{suggestion(name, headings)}")
        if name:
            roles[role] = folded.index(name.casefold())
    taken, is_plan = set(roles.values()), is_plan_header(headings)
    for role, found in _candidates(headings).items():
        columns = [column for column in found if column not in taken]
        # A plan has our own headings, and after them any of the user's.
        own = {"id": "demand"}.get(role, role) if is_plan or role in PIN_ROLES else "id"
        exact = [column for column in columns if folded[column] == own]
        if role in wanted and role not in (*named, "length") and columns:  # lengths have more forms of heading
            if len(exact or columns) > 1:
                first, second = (headings[column] for column in columns[:2])
                way_out = f"choose with {option} '{role}={first}'"
                if first.casefold() == second.casefold():
                    way_out = f"give the roles in column order with {option}"
                raise InputError(f"{place}: both {quoted(first)} and {quoted(second)} could be the {role}; {way_out}")
            roles[role] = (exact or columns)[0]
    return roles


def parse_columns(text: str | None, option: str, wanted: Sequence[str]) -> tuple[Roles, dict[str, str]]:
    """'start,source,-,target' gives roles by position; 'source=A-end,start=' gives them by heading."""
    items = [item.strip() for item in text.split(",")] if text else []
    if len({"=" in item for item in items}) > 1:
        raise InputError(f"{option}: give either roles in column order, or role=heading pairs, not both")
    by_position: Roles = {}
    by_heading: dict[str, str] = {}
    for column, item in enumerate(items):
        word, is_pair, heading = (part.strip() for part in item.partition("="))
        if word in ("", "-", "_", "skip", "ignore"):
            continue
        role = word if word in wanted else role_of(plain(word)) or _FROM_TO.get(plain(word), ("",))[0]
        if role not in wanted or role in by_position or role in by_heading:
            raise InputError(f"{option}: {quoted(word)} is repeated or is none of {', '.join(wanted)}, -")
        if is_pair:
            by_heading[role] = heading
        else:
            by_position[role] = column
    if items and not by_heading and not {"source", "target"} <= by_position.keys():
        raise InputError(f"{option}: it must name a source and a target")
    return by_position, by_heading
