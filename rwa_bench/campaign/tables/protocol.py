"""What each method of a campaign was given, in words. It is read from the folder alone, so no user's code is loaded."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from rwa_bench.campaign.storage.manifest import Manifest
from rwa_bench.methods.table import built_in
from rwa_bench.methods.users.programs import placeholders
from rwa_bench.runs.rows import Row


def limits_by_method(manifest: Manifest, methods: Collection[str]) -> dict[str, list[str]]:
    """Each limit that any of these methods had, with those that had it."""
    having = defaultdict(list)
    for method in manifest.methods:
        if method in methods:
            having[_shown_limit(manifest, method)].append(method)
    return dict(having)


def _shown_limit(manifest: Manifest, label: str) -> str:
    request, written = manifest.limits_of(label), manifest.written(label)
    parts = [f"{request.time_limit:g} s"] if request.time_limit else []
    parts += [f"{request.iterations} iterations"] if request.iterations is not None else []
    if (entry := built_in(written.name)) and entry.equal_time_to:
        if own := written.parameters.get("cpu_seconds"):
            parts.append(f"a CPU time of {own}")
        elif not parts or (manifest.rgr_matches_gr_plus and not written.parameters):
            parts.append(f"the CPU time of {manifest.label_of(entry.equal_time_to) or entry.equal_time_to}")
    return " and ".join(parts) or "none"


def takes_seed(manifest: Manifest, label: str) -> bool:
    command = manifest.definitions.get(label, {}).get("command")
    return command is None or "seed" in placeholders(command)


def who_was_told_the_target(runs: Iterable[Row]) -> str:
    was_told: dict[str, set[bool]] = defaultdict(set)
    for row in runs:
        was_told[row.method].add(row.target is not None)
    told = [method + ("" if all(own) else " (in some runs)") for method, own in was_told.items() if any(own)]
    if not told:
        return "No method was told a target."
    others = [method for method, own in was_told.items() if not any(own)]
    return f"The lower bound was given as a target to stop at to {', '.join(told)}" + (
        f"; not to {', '.join(others)}." if others else "."
    )
