"""What each method of a campaign was given, in words. It is read from the folder alone, so no user's code is loaded."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from rwa_bench.campaign.storage.manifest import Manifest
from rwa_bench.methods.users.programs import placeholders
from rwa_bench.runs.rows import Cell, Row


def limits_by_method(manifest: Manifest, methods: Collection[str]) -> dict[str, list[str]]:
    """Each limit that any of the methods had, with the methods that had it."""
    having = defaultdict(list)
    for method in manifest.methods:
        if method in methods:
            having[_shown_limit(manifest, method)].append(method)
    return dict(having)


def _shown_limit(manifest: Manifest, label: str) -> str:
    request, written = manifest.limits_of(label), manifest.written(label)
    parts = [f"{request.time_limit:g} s"] if request.time_limit else []
    parts += [f"{request.iterations} iterations"] if iteration_unit(manifest, label) else []
    if (entry := manifest.built_in(label)) and entry.equal_time_to:
        if own := written.parameters.get("cpu_seconds"):
            parts.append(f"a CPU time of {own}")
        elif not parts or (manifest.rgr_matches_gr_plus and not written.parameters):
            parts.append(f"the CPU time of {manifest.label_of(entry.equal_time_to) or entry.equal_time_to}")
    return " and ".join(parts) or "none"


def iteration_unit(manifest: Manifest, label: str) -> str | None:
    """What the method's limit on iterations counts. None if it has no such limit, or cannot keep to one."""
    if manifest.limits_of(label).iterations is None or not is_told(manifest, label, "iterations"):
        return None
    if entry := manifest.built_in(label):
        return entry.iteration_unit
    return f"iterations of {manifest.written(label).name.removesuffix('+')}"


def is_told(manifest: Manifest, label: str, placeholder: str) -> bool:
    """A function is told everything, and a program only what its command has a place for."""
    command = manifest.definitions.get(label, {}).get("command")
    return command is None or placeholder in placeholders(command)


def ignores_the_seed(manifest: Manifest, label: str, cells: Mapping[Cell, list[Row]]) -> bool:
    """Whether its runs on an instance are no independent trials."""
    hashes = [{row.solution_hash for row in rows} for cell, rows in cells.items() if cell[1] == label and len(rows) > 1]
    is_always_alike = all(len(each) == 1 and None not in each for each in hashes)
    return bool(hashes) and (is_always_alike or not is_told(manifest, label, "seed"))


def who_was_told_the_target(runs: Iterable[Row]) -> str:
    was_told: dict[str, set[bool]] = defaultdict(set)
    for row in runs:
        was_told[row.method].add(row.target is not None)
    told = [method + ("" if all(own) else " (in some runs)") for method, own in was_told.items() if any(own)]
    if not told:
        return "No method was told a target."
    others = [method for method, own in was_told.items() if not any(own)]
    but_not = f"; but not to {', '.join(others)}" if others else ""
    return f"The lower bound, which a method may use to stop early, was passed to {', '.join(told)}{but_not}."


def online_methods(manifest: Manifest, methods: Iterable[str]) -> list[str]:
    """Where every demand must be served, an online method is only a baseline that takes the demands by start."""
    return [method for method in methods if manifest.objective.may_reject and manifest.is_online(method)]
