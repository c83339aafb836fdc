"""Why some of a campaign's figures cannot be taken at face value. A table carries those that touch its figures."""

import os
import string
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import Literal, NamedTuple

from rwa_bench.campaign.storage.evidence import Evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.manifest import Manifest
from rwa_bench.campaign.tables.protocol import (
    ignores_the_seed,
    is_told,
    iteration_unit,
    limits_by_method,
    online_methods,
    who_was_told_the_target,
)
from rwa_bench.campaign.tables.selection import Selection
from rwa_bench.campaign.tables.statistics import shift_p_value
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.runs.rows import Cell, Row, by_cell, costs_of
from rwa_bench.runtime.errors import first_few

Figure = Literal["mean", "best", "spread", "comparison", "gap", "optimum", "time to best", "seconds", "overall mean"]
"""The kinds of figure that a caveat may touch. The spread is over the seeds, and an overall mean over all instances."""

_NAMES_SHOWN = 3
_LEAST_SECONDS_FOR_CPU_SHARE = 0.2
"""CPU time comes in ticks, and a short run is mostly the start of a process."""
_LEAST_CPU_SHARE, _MOST_CPU_SHARE = 0.7, 1.25
_FALSE_ALARMS_OF_BATCHES = 0.002
_RESULTS: tuple[Figure, ...] = "mean", "best", "comparison"
_TIMES: tuple[Figure, ...] = "time to best", "seconds"


class Caveat(NamedTuple):
    kind: str
    text: str
    """One or two whole sentences, which name what they are about."""
    figures: tuple[Figure, ...]
    cells: Mapping[Cell, str] = {}
    """The cells whose figures the caveat touches, each with a few words for gaps.csv.

    Without any, it is about all rows.
    """
    label: str = ""
    """A few words for summary.csv."""
    is_warning: bool = False
    """Whether the campaign itself may be in disorder, so that it is logged too."""
    mark: str = ""
    """The letter that stands beside the figures of its cells."""


class _Campaign(NamedTuple):
    folder: Folder
    manifest: Manifest
    cells: dict[Cell, list[Row]]
    evidence: dict[str, Evidence]


def caveats_of(folder: Folder, selection: Selection, evidence: dict[str, Evidence]) -> list[Caveat]:
    campaign, letters = (
        _Campaign(folder, selection.manifest, by_cell(selection.runs), evidence),
        iter(string.ascii_lowercase),
    )
    found = [caveat for find in _FINDERS for caveat in find(campaign)]
    return [caveat._replace(mark=next(letters)) if caveat.cells else caveat for caveat in found]


def marked_cells(caveats: Iterable[Caveat], figure: Figure) -> set[Cell]:
    return {cell for caveat in caveats if figure in caveat.figures for cell in caveat.cells}


def touching(caveats: Iterable[Caveat], figures: Collection[Figure], cells: Collection[Cell]) -> list[Caveat]:
    """The caveats of a figure of these kinds that is made from these cells."""
    return [
        caveat
        for caveat in caveats
        if any(figure in figures for figure in caveat.figures)
        and (not caveat.cells or any(cell in caveat.cells for cell in cells))
    ]


def _where(words: Mapping[Cell, str]) -> str:
    """As in 'A on x (1 of 3 late), B on 12 instances'."""
    if len(words) <= _NAMES_SHOWN:
        return ", ".join(f"{method} on {instance} ({each})" for (instance, method), each in words.items())
    counts = Counter(method for _, method in words)
    return first_few([f"{method} on {count} instance(s)" for method, count in counts.items()], 2 * _NAMES_SHOWN)


def _marking(
    campaign: _Campaign, kind: str, figures: tuple[Figure, ...], text: str, mark: Callable[[list[Row]], str | None]
) -> Iterator[Caveat]:
    """A caveat that touches each cell for whose rows `mark` returns any words."""
    if words := {cell: each for cell, rows in campaign.cells.items() if (each := mark(rows))}:
        yield Caveat(kind, f"{text}: {_where(words)}.", figures, words, kind)


def _share_of_runs(rows: list[Row], count: int, what: str) -> str | None:
    return f"{count} of {len(rows)} {what}" if count else None


def _missing_runs(campaign: _Campaign) -> Iterator[Caveat]:
    if missing := campaign.folder.describe_missing():
        yield Caveat("missing runs", f"{missing}.", _RESULTS, is_warning=True)


def _unconfirmed_rows(campaign: _Campaign) -> Iterator[Caveat]:
    inside = f"{campaign.folder.path}{os.sep}"
    if doubts := [doubt.replace(inside, "") for each in campaign.evidence.values() for doubt in each.doubts]:
        text = "Not all of the rows can be confirmed, and only what the stored files show is called proven"
        yield Caveat("unconfirmed", f"{text}: {first_few(doubts, _NAMES_SHOWN)}.", (*_RESULTS, "optimum"))


def _unsolved_runs(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        return _share_of_runs(rows, len(rows) - len(costs_of(rows)), "unsolved")

    return _marking(campaign, "unsolved", ("mean", "comparison"), "Means leave out the runs without a solution", mark)


def _late_runs(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        return _share_of_runs(rows, sum(bool(row.late) for row in rows), "late")

    return _marking(campaign, "late", _RESULTS, "Means include runs that overran their time limit", mark)


def _cut_solutions(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        return _share_of_runs(rows, sum(bool(row.layers_cut) for row in rows), "cut")

    text = "Some solutions had too many wavelengths, and were cut to the most valuable ones"
    return _marking(campaign, "cut", _RESULTS, text, mark)


def _uneven_instances(campaign: _Campaign) -> Iterator[Caveat]:
    instances = len({name for name, _ in campaign.cells})
    counts = Counter(method for _, method in campaign.cells)
    if fewer := {method: count for method, count in counts.items() if count < instances}:
        which = first_few([f"{method} ran on only {count}" for method, count in fewer.items()], 2 * _NAMES_SHOWN)
        text = f"Means over different instances do not compare: {which} of {instances} instances."
        cells = {cell: "" for cell in campaign.cells if cell[1] in fewer}
        label = (
            f"only {min(fewer.values())} of {instances} instances"
            if len(set(fewer.values())) == 1
            else "fewer instances"
        )
        yield Caveat("fewer instances", text, ("overall mean",), cells, label)


def _uneven_runs(campaign: _Campaign) -> Iterator[Caveat]:
    counts = defaultdict(set)
    for (name, _), rows in campaign.cells.items():
        counts[name].add(len(rows))

    def mark(rows: list[Row]) -> str | None:
        return f"{len(rows)} run(s)" if len(counts[rows[0].instance]) > 1 else None

    text = "The methods have different numbers of runs, and the best of more runs is better by chance alone"
    return _marking(campaign, "uneven runs", ("best",), text, mark)


def _unused_seeds(campaign: _Campaign) -> Iterator[Caveat]:
    """A built-in method uses its seed wherever it has a choice."""
    manifest = campaign.manifest
    users = [method for method in manifest.methods if not manifest.built_in(method)]
    if unseeded := [method for method in users if ignores_the_seed(manifest, method, campaign.cells)]:
        causes = [
            f"{method} gave the same solution for every seed"
            if is_told(manifest, method, "seed")
            else f"the command of {method} has no {{seed}}"
            for method in unseeded
        ]
        text = f"Some runs on an instance do not count as independent: {first_few(causes, _NAMES_SHOWN)}."
        cells = {cell: "unseeded" for cell, rows in campaign.cells.items() if cell[1] in unseeded and len(rows) > 1}
        yield Caveat("unseeded", text, ("spread",), cells, "unseeded")


def _different_limits(campaign: _Campaign) -> Iterator[Caveat]:
    if len(limits := limits_by_method(campaign.manifest, {method for _, method in campaign.cells})) > 1:
        each = "; ".join(f"{first_few(methods, 2 * _NAMES_SHOWN)}: {limit}" for limit, methods in limits.items())
        yield Caveat("different limits", f"The methods had different limits. {each}.", _RESULTS)


def _different_iteration_units(campaign: _Campaign) -> Iterator[Caveat]:
    units: dict[int | None, dict[str, str]] = defaultdict(dict)
    for method in dict.fromkeys(method for _, method in campaign.cells):
        if unit := iteration_unit(campaign.manifest, method):
            units[campaign.manifest.limits_of(method).iterations][method] = unit
    unlike = {
        method: f"{count} {unit}"
        for count, own in units.items()
        if len(set(own.values())) > 1
        for method, unit in own.items()
    }
    if unlike:
        limits = first_few(list(dict.fromkeys(unlike.values())), 2 * _NAMES_SHOWN)
        text = (
            "An iteration is not the same work in each method, so their results do not show which is better for equal "
            f"effort; --time-limit would. The limits were {limits}."
        )
        label = "iteration units differ"
        yield Caveat(
            "iteration units", text, _RESULTS, {cell: label for cell in campaign.cells if cell[1] in unlike}, label
        )


def _hindsight(campaign: _Campaign) -> Iterator[Caveat]:
    methods = list(dict.fromkeys(method for _, method in campaign.cells))
    if not (online := online_methods(campaign.manifest, methods)):
        return
    if len(online) < len(methods):
        text = (
            "An online method answers each request as it comes, and an offline one saw the whole trace. "
            "A comparison of the two kinds measures that knowledge too."
        )
        yield Caveat("online against offline", text, ("mean",))
    text = (
        "The bound and the best known are in hindsight. No policy does better than the bound on these traces, "
        "and an online one may be unable to come near it."
    )
    yield Caveat("hindsight", text, ("gap", "optimum"))


def _target(campaign: _Campaign) -> Iterator[Caveat]:
    runs = [row for rows in campaign.cells.values() for row in rows]
    if any(row.target is not None for row in runs):
        yield Caveat("target", f"{who_was_told_the_target(runs)} Compare the times to best.", ("seconds",))


def _cpu_share(campaign: _Campaign) -> Iterator[Caveat]:
    """The cores that a run gets change its result only if the clock ends it."""
    threads = campaign.manifest.settings.threads

    def mark(rows: list[Row], by_clock: bool) -> str | None:
        limit = campaign.manifest.limits_of(rows[0].method).time_limit
        timed = [r for r in rows if r.cpu_seconds is not None and r.seconds >= _LEAST_SECONDS_FOR_CPU_SHARE]
        if not (timed := [row for row in timed if row.is_solved]):
            return None
        if by_clock != any(limit and row.seconds >= limit / 2 and row.status != "optimal" for row in timed):
            return None
        cores = sum(row.cpu_seconds or 0 for row in timed) / sum(row.seconds for row in timed)
        return None if _LEAST_CPU_SHARE <= cores <= _MOST_CPU_SHARE * threads else f"{cores:.2f} cores"

    for by_clock, figures, text in (
        (False, _TIMES, "Times"),
        (True, (*_RESULTS, *_TIMES), "Times, and results under a time limit,"),
    ):
        text += f" depend on the CPU, and some runs used more than {threads} core(s), or far less than one"
        yield from _marking(campaign, "CPU share", figures, text, partial(mark, by_clock=by_clock))


def _misreported_runs(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        return _share_of_runs(rows, sum(row.misreported is not None for row in rows), "misreported")

    text = "Some traces do not end at the checked cost, so the time to best is that of the whole run"
    return _marking(campaign, "misreported", ("time to best",), text, mark)


def _untraced_runs(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        limit = campaign.manifest.limits_of(rows[0].method).time_limit
        silent = [row for row in rows if len(row.improvements) == 1 and limit and row.misreported is None]
        return _share_of_runs(rows, sum((row.seconds_to_best or 0) >= 0.9 * (limit or 0) for row in silent), "untraced")

    text = "Some runs used their time limit and showed no solution before, so their time to best may be far less"
    return _marking(campaign, "untraced", ("time to best",), text, mark)


def _mixed_versions(campaign: _Campaign) -> Iterator[Caveat]:
    """Old code beside new may be meant, under two names. It must not pass for the effect of a parameter."""
    users: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for method, files in campaign.manifest.files.items():
        for name, digest in files.items():
            if digest:
                users[name][digest].append(method)
    for name, versions in users.items():
        if len(versions) > 1:
            by = " and by ".join(first_few(each, 3) for each in versions.values())
            text = f"Two or more different versions of {name} were used by {by}."
            yield Caveat("mixed versions", text, _RESULTS, is_warning=True)


def _differing_batches(campaign: _Campaign) -> Iterator[Caveat]:
    """The last sign of changed code, or of another machine, for runs that cannot be repeated."""

    def steps_of(rows: Iterable[Row]) -> list[float]:
        entries = campaign.manifest.instances
        return [float(row.cost) / entries[row.instance].objective.step for row in rows if row.cost is not None]

    label, cells = "batches differ", list[Cell]()
    for method in campaign.manifest.methods:
        own = {cell: rows for cell, rows in campaign.cells.items() if cell[1] == method}
        batches = sorted({row.batch or 0 for rows in own.values() for row in rows})
        for batch in batches[1:]:
            samples = {
                cell: (before, after)
                for cell, rows in own.items()
                if (before := steps_of(row for row in rows if (row.batch or 0) < batch))
                and (after := steps_of(row for row in rows if (row.batch or 0) >= batch))
            }
            if samples and shift_p_value(samples.values()) < _FALSE_ALARMS_OF_BATCHES / (len(batches) - 1):
                cells += samples
                break
    if cells:
        text = (
            f"The runs of {first_few(list(dict.fromkeys(method for _, method in cells)), _NAMES_SHOWN)} that a later "
            "command added differ from the earlier ones by more than chance. The code or the machine may have changed."
        )
        yield Caveat(label, text, _RESULTS, dict.fromkeys(cells, label), label, is_warning=True)


def _other_machines(campaign: _Campaign) -> Iterator[Caveat]:
    if where := campaign.manifest.machine.get("runs"):
        yield Caveat("machines", f"Runs were done {where}.", _TIMES)


def _reach_limits(campaign: _Campaign) -> Iterator[Caveat]:
    """An optimum within a limit says nothing of the optimum without."""
    names: dict[ReachLimit, list[str]] = defaultdict(list)
    for name, evidence in campaign.evidence.items():
        names[evidence.limit].append(name)
    for limit in filter(None, names):
        which = "" if len(names) == 1 else f" on {first_few(names[limit], _NAMES_SHOWN)}"
        yield Caveat("reach", f"Routes, bounds and optima are within {limit}{which}.", ("mean", "best", "optimum"))


def _unproven_optima(campaign: _Campaign) -> Iterator[Caveat]:
    bounded = [each for each in campaign.evidence.values() if each.bound]
    if any(each.lower_bound != each.best_known for each in bounded):
        text = "Where the optimum is not proven, the gap is to the lower bound: the true gap is at most that."
        yield Caveat("open", text, ("gap",))
    if bounded and (without := len(campaign.evidence) - len(bounded)):
        yield Caveat(
            "no bound", f"The mean gap leaves out {without} instance(s) for which no bound is known.", ("gap",)
        )
    if by_solver := sum(bool(each.bound and not each.bound.checkable) for each in bounded):
        yield Caveat(
            "solver's word", f"The bounds of {by_solver} instance(s) rest on a solver's word.", ("gap", "optimum")
        )


_FINDERS = (
    _missing_runs,
    _unconfirmed_rows,
    _mixed_versions,
    _differing_batches,
    _unsolved_runs,
    _late_runs,
    _cut_solutions,
    _uneven_instances,
    _uneven_runs,
    _unused_seeds,
    _different_iteration_units,
    _cpu_share,
    _misreported_runs,
    _untraced_runs,
    _different_limits,
    _hindsight,
    _target,
    _other_machines,
    _reach_limits,
    _unproven_optima,
)
