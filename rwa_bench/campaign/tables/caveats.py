"""Why a campaign's figures cannot all be taken at face value. Every table carries every one of these."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from rwa_bench.campaign.storage.evidence import Evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.manifest import Manifest
from rwa_bench.campaign.tables.protocol import limits_by_method, takes_seed, who_was_told_the_target
from rwa_bench.campaign.tables.statistics import shift_p_value
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.runs.rows import Row, by_cell, costs_of
from rwa_bench.runtime.errors import first_few

Cell = tuple[str, str]
"""An instance and a method."""
Figure = Literal["mean", "best", "time", "test"]
"""The kinds of figure that a caveat may touch."""

_NAMES_SHOWN = 8
_LEAST_SECONDS_FOR_CPU_SHARE = 0.2
"""CPU time comes in ticks, and a short run is mostly the start of a process."""
_LEAST_CPU_SHARE, _MOST_CPU_SHARE = 0.7, 1.25
_FALSE_ALARMS_OF_BATCHES = 0.002


class Caveat(NamedTuple):
    kind: str
    text: str
    """Whole sentences, which name what they are about."""
    marks: Mapping[Cell, str] = {}
    """A few words for each row that it touches."""
    figures: tuple[Figure, ...] = ()
    """Those of the marked rows that get a star."""
    label: str = ""
    """The same few words for a row over all instances."""
    is_warning: bool = False
    """Whether the campaign itself may be in disorder, so that it is logged too."""


class _Campaign(NamedTuple):
    folder: Folder
    manifest: Manifest
    cells: dict[Cell, list[Row]]
    evidence: dict[str, Evidence]


def caveats_of(folder: Folder, evidence: dict[str, Evidence]) -> list[Caveat]:
    campaign = _Campaign(folder, folder.manifest, by_cell(folder.runs), evidence)
    return [caveat for find in _FINDERS for caveat in find(campaign)]


def marked_cells(caveats: Iterable[Caveat], figure: Figure) -> set[Cell]:
    return {cell for caveat in caveats if figure in caveat.figures for cell in caveat.marks}


def _where(marks: Mapping[Cell, str], campaign: _Campaign) -> str:
    """As in 'A on x (1 of 3 late), y (2 of 3 late); B on every instance (3 of 3 late)'."""
    by_method: dict[str, dict[str, str]] = defaultdict(dict)
    for (instance, method), mark in marks.items():
        by_method[method][instance] = mark
    parts = []
    for method, own in by_method.items():
        if len(own) == len(campaign.evidence) > 1 and len(set(own.values())) == 1:
            parts.append(f"{method} on every instance ({next(iter(own.values()))})")
        else:
            parts.append(f"{method} on {first_few([f'{name} ({mark})' for name, mark in own.items()], 4)}")
    return "; ".join(parts)


def _marking(
    campaign: _Campaign, kind: str, figures: tuple[Figure, ...], text: str, mark: Callable[[list[Row]], str | None]
) -> Iterator[Caveat]:
    """A caveat for those cells to whose rows `mark` gives any words."""
    if marks := {cell: words for cell, rows in campaign.cells.items() if (words := mark(rows))}:
        yield Caveat(kind, f"{text}: {_where(marks, campaign)}.", marks, figures, kind)


def _share_of_runs(rows: list[Row], count: int, what: str) -> str | None:
    return f"{count} of {len(rows)} {what}" if count else None


def _missing_runs(campaign: _Campaign) -> Iterator[Caveat]:
    if missing := campaign.folder.describe_missing():
        yield Caveat("missing runs", f"{missing}.", is_warning=True)


def _unconfirmed_rows(campaign: _Campaign) -> Iterator[Caveat]:
    inside = f"{campaign.folder.path}{os.sep}"
    if doubts := [doubt.replace(inside, "") for each in campaign.evidence.values() for doubt in each.doubts]:
        text = "Not all of the rows can be confirmed, and only what the stored files show is called proven"
        yield Caveat("unconfirmed", f"{text}: {first_few(doubts, _NAMES_SHOWN)}.")


def _unsolved_runs(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        return _share_of_runs(rows, len(rows) - len(costs_of(rows)), "unsolved")

    return _marking(campaign, "unsolved", ("mean", "test"), "Means leave out the runs without a solution", mark)


def _late_runs(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        return _share_of_runs(rows, sum(bool(row.late) for row in rows), "late")

    return _marking(campaign, "late", ("mean", "test"), "Means include runs that overran their time limit", mark)


def _cut_solutions(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        return _share_of_runs(rows, sum(bool(row.layers_cut) for row in rows), "cut")

    text = "Some solutions had too many wavelengths, and were cut to the most valuable ones"
    return _marking(campaign, "cut", ("mean", "best"), text, mark)


def _uneven_instances(campaign: _Campaign) -> Iterator[Caveat]:
    instances = len({name for name, _ in campaign.cells})
    counts = Counter(method for _, method in campaign.cells)
    for count in sorted(set(counts.values()) - {instances}):
        methods = [method for method in counts if counts[method] == count]
        label, cells = f"only {count} of {instances} instances", [c for c in campaign.cells if c[1] in methods]
        text = f"Means over different instances do not compare: {', '.join(methods)} ran on {label}."
        yield Caveat("fewer instances", text, dict.fromkeys(cells, ""), ("mean", "time"), label)


def _uneven_runs(campaign: _Campaign) -> Iterator[Caveat]:
    counts = defaultdict(set)
    for (name, _), rows in campaign.cells.items():
        counts[name].add(len(rows))

    def mark(rows: list[Row]) -> str | None:
        return f"{len(rows)} run(s)" if len(counts[rows[0].instance]) > 1 else None

    text = "The best of more runs is better by chance alone, and wins count only the seeds that both methods have"
    return _marking(campaign, "uneven runs", ("best",), text, mark)


def _unused_seeds(campaign: _Campaign) -> Iterator[Caveat]:
    for method in campaign.manifest.methods:
        own = {cell: rows for cell, rows in campaign.cells.items() if cell[1] == method and len(rows) > 1}
        hashes = [{row.solution_hash for row in rows} for rows in own.values()]
        if own and not takes_seed(campaign.manifest, method):
            cause = f"The command of {method} has no {{seed}}"
        elif own and all(len(each) == 1 and None not in each for each in hashes):
            cause = f"{method} gave the same solution for every seed"
        else:
            continue
        text = f"{cause}, so its runs on an instance do not count as independent."
        yield Caveat("unseeded", text, dict.fromkeys(own, "unseeded"), ("test",), "unseeded")


def _different_limits(campaign: _Campaign) -> Iterator[Caveat]:
    if len(limits := limits_by_method(campaign.manifest, {method for _, method in campaign.cells})) > 1:
        each = "; ".join(f"{', '.join(methods)}: {limit}" for limit, methods in limits.items())
        yield Caveat("different limits", f"The methods had different limits. {each}.")


def _target(campaign: _Campaign) -> Iterator[Caveat]:
    if any(row.target is not None for rows in campaign.cells.values() for row in rows):
        yield Caveat("target", f"{who_was_told_the_target(campaign.folder.runs)} Compare the times to best.")


def _cpu_share(campaign: _Campaign) -> Iterator[Caveat]:
    threads = campaign.manifest.settings.threads

    def mark(rows: list[Row]) -> str | None:
        timed = [r for r in rows if r.cpu_seconds is not None and r.seconds >= _LEAST_SECONDS_FOR_CPU_SHARE]
        if not (timed := [row for row in timed if row.is_solved]):
            return None
        cores = sum(row.cpu_seconds or 0 for row in timed) / sum(row.seconds for row in timed)
        return None if _LEAST_CPU_SHARE <= cores <= _MOST_CPU_SHARE * threads else f"{cores:.2f} cores"

    text = f"A run had {threads} thread(s), but some used more cores than that, or far less than one"
    return _marking(campaign, "CPU share", ("mean", "time"), text, mark)


def _untraced_runs(campaign: _Campaign) -> Iterator[Caveat]:
    def mark(rows: list[Row]) -> str | None:
        limit = campaign.manifest.limits_of(rows[0].method).time_limit
        silent = [row for row in rows if len(row.improvements) == 1 and limit]
        return _share_of_runs(rows, sum((row.seconds_to_best or 0) >= 0.9 * (limit or 0) for row in silent), "untraced")

    text = "Some runs used their time limit and showed no solution before, so their time to best may be far less"
    return _marking(campaign, "untraced", ("time",), text, mark)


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
            yield Caveat(
                "mixed versions", f"Two or more different versions of {name} were used by {by}.", is_warning=True
            )


def _differing_batches(campaign: _Campaign) -> Iterator[Caveat]:
    """The last sign of changed code, or of another machine, for runs that cannot be repeated."""

    def steps_of(rows: Iterable[Row]) -> list[float]:
        entries = campaign.manifest.instances
        return [float(row.cost) / entries[row.instance].objective.step for row in rows if row.cost is not None]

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
                text = (
                    f"The runs of {method} that a later command added differ from its earlier ones by more than "
                    "chance. Its code or the machine may have changed."
                )
                label = "batches differ"
                yield Caveat(
                    label, text, dict.fromkeys(samples, label), ("mean", "best", "test"), label, is_warning=True
                )
                break


def _other_machines(campaign: _Campaign) -> Iterator[Caveat]:
    if where := campaign.manifest.machine.get("runs"):
        yield Caveat("machines", f"Runs were done {where}.")


def _reach_limits(campaign: _Campaign) -> Iterator[Caveat]:
    """An optimum within a limit says nothing of the optimum without."""
    names: dict[ReachLimit, list[str]] = defaultdict(list)
    for name, evidence in campaign.evidence.items():
        names[evidence.limit].append(name)
    for limit in filter(None, names):
        which = "" if len(names) == 1 else f" on {first_few(names[limit], _NAMES_SHOWN)}"
        yield Caveat("reach", f"Routes, bounds and optima are within {limit}{which}.")


def _unproven_optima(campaign: _Campaign) -> Iterator[Caveat]:
    bounded = [each for each in campaign.evidence.values() if each.bound]
    if any(each.lower_bound != each.best_known for each in bounded):
        yield Caveat("open", "Where the optimum is a range, the gap is to its lower end: the true gap is at most that.")
    if bounded and (without := len(campaign.evidence) - len(bounded)):
        yield Caveat("no bound", f"The mean gap leaves out {without} instance(s) for which no bound is known.")
    if by_solver := sum(bool(each.bound and not each.bound.checkable) for each in bounded):
        yield Caveat("solver's word", f"The bounds of {by_solver} instance(s) rest on a solver's word.")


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
    _cpu_share,
    _untraced_runs,
    _different_limits,
    _target,
    _other_machines,
    _reach_limits,
    _unproven_optima,
)
