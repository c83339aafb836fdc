"""Begin a campaign or add to one. Whatever would make old and new rows incomparable is refused."""

import logging
import platform
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Literal

from rwa_bench.campaign.execution.changed_code import change_in_behaviour, change_in_definition
from rwa_bench.campaign.execution.runner import Execution
from rwa_bench.campaign.storage.folder import MANIFEST, REFERENCES, RUNS, Folder, locked
from rwa_bench.campaign.storage.manifest import (
    InstanceEntry,
    Manifest,
    Settings,
    definition_of,
    label_to_compare_with,
    machine,
    versions,
)
from rwa_bench.instances import bundled
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read
from rwa_bench.methods.choice import Choice
from rwa_bench.runs.rows import REFERENCE
from rwa_bench.runs.user_files import main_file_hash
from rwa_bench.runtime.errors import InputError, quoted
from rwa_bench.runtime.settings import check_whole

log = logging.getLogger("rwa_bench")

_FILE_SUFFIXES = {".csv", ".html", ".json", ".ods", ".pdf", ".png", ".svg", ".tex", ".tsv", ".txt", ".xls", ".xlsx"}

StoredRuns = Literal["test", "trust", "redo"]
"""What becomes of the stored runs of the user's own methods: some are repeated, or none, or all are replaced."""


@contextmanager
def open_campaign(
    path: Path,
    instances: list[Instance],
    choices: Sequence[Choice],
    runs: int,
    settings: Settings,
    where: Execution,
    stored_runs: StoredRuns,
    against: str | None,
) -> Iterator[Folder]:
    """The folder, locked, with these instances, methods and seeds added to its manifest."""
    check_whole(runs, "--runs", most=10**6)
    settings.request(seed=1)  # it checks them
    entries = _entries(instances)
    _refuse_mixed_objectives(entries.values())
    if path.suffix.lower() in _FILE_SUFFIXES and not path.is_dir():
        raise InputError(f"--out {path}: a campaign needs a folder's name; 'solve --out' writes a solution to a file")
    with locked(path):
        folder = _open_or_begin(path, settings)
        _refuse_mixed_objectives([*folder.manifest.instances.values(), *entries.values()])
        _refuse_other_settings(folder, settings, entries, instances)
        if against is not None and against not in {choice.text for choice in choices}:
            label_to_compare_with(folder.manifest, against, [choice.label for choice in choices])
        folder = _without_outdated_runs(folder, choices, where, stored_runs)
        _extend(folder, entries, choices, runs, settings.reference_time)
        if against is not None:
            folder.manifest.against = label_to_compare_with(folder.manifest, against)
        for instance in instances:
            folder.store_instance(instance)
        folder.save()
        if folder.manifest.versions != versions():
            log.warning("%s was begun with other versions: %s", path, folder.manifest.versions)
        if folder.manifest.machine.get("processor") not in (machine()["processor"], platform.machine()):
            log.warning(
                "%s was begun on another processor, so its times do not compare: %s", path, folder.manifest.machine
            )
        try:
            yield folder
        finally:
            folder.save()


def _entries(instances: list[Instance]) -> dict[str, InstanceEntry]:
    entries: dict[str, InstanceEntry] = {}
    files = bundled.instance_files()
    for instance in instances:
        name, objective = instance.name, instance.objective
        if "\r" in name or "\0" in name:
            raise InputError(f"the name {quoted(name)} has a character that CSV files cannot keep; rename it")
        is_bundled = name in files and read(files[name], ReadOptions()).instance == instance
        entry = InstanceEntry(name, instance.fingerprint, objective.demands, is_bundled, objective)
        if entries.setdefault(name.casefold(), entry) != entry:
            raise InputError(f"two different instances are named {quoted(name)}; rename one")
    return {entry.name: entry for entry in entries.values()}


def _refuse_mixed_objectives(entries: Iterable[InstanceEntry]) -> None:
    if len(names := {entry.objective.noun: entry.name for entry in entries}) > 1:
        each = " and ".join(f"the least {noun} on {quoted(name)}" for noun, name in names.items())
        raise InputError(f"a campaign has one objective, not {each}; give each its own --out")


def _open_or_begin(path: Path, settings: Settings) -> Folder:
    if (path / MANIFEST).exists():
        return Folder.open(path)
    if taken := [name for name in (RUNS, REFERENCES, "gaps.csv", "report.html") if (path / name).exists()]:
        raise InputError(f"{path}: holds a {taken[0]} but no {MANIFEST}; give a new folder with --out")
    return Folder(path, Manifest(settings), [])


def _refuse_other_settings(
    folder: Folder, settings: Settings, entries: dict[str, InstanceEntry], instances: list[Instance]
) -> None:
    changes = [
        f"--{name.replace('_', '-')} was {_shown(old)} and is now {_shown(new)}"
        for name, old in asdict(folder.manifest.settings).items()
        if old != (new := getattr(settings, name)) and not (name == "reference_time" and new > old)
    ]
    folded = {name.casefold(): entry for name, entry in folder.manifest.instances.items()}
    for instance in instances:
        if not (old := folded.get(instance.name.casefold())):
            continue
        if (old.name, old.fingerprint) != (instance.name, entries[instance.name].fingerprint):
            changes.append(f"the instance {quoted(instance.name)} has changed")
        # The fingerprint leaves ids out, but the stored solutions name them.
        elif folder.has_instance(old.name) and _ids(folder.instance(old.name)) != _ids(instance):
            changes.append(f"the demands of {quoted(instance.name)} had other ids")
    _refuse(folder, changes)


def _shown(value: object) -> str:
    return "not given" if value is None else str(value)


def _ids(instance: Instance) -> list[str]:
    return [demand.id for demand in instance.demands]


def _refuse(folder: Folder, changes: list[str]) -> None:
    if changes:
        raise InputError(f"{folder.path} holds another campaign: {'; '.join(changes)}. Give a new folder with --out")


def _without_outdated_runs(
    folder: Folder, choices: Sequence[Choice], where: Execution, stored_runs: StoredRuns
) -> Folder:
    """Remove the runs of a user's method under --redo. A changed method also loses its runs if they all failed."""
    manifest, succeeded = folder.manifest, {row.method for row in folder.runs if row.status != "error"}
    by_folded = {label.casefold(): label for label in manifest.methods}
    outdated, refused, redo = [], [], stored_runs == "redo"
    for choice in choices:
        if (label := by_folded.get(choice.label.casefold())) is None:
            continue
        change = change_in_definition(manifest, choice) if label == choice.label else None
        if label == choice.label and choice.method.user_code and not change and stored_runs == "test":
            change = change_in_behaviour(folder, choice, where)
        if label != choice.label:
            refused.append(f"it has a method {quoted(label)}, whose files {quoted(choice.label)} might overwrite")
        elif change and label in succeeded and not redo:
            refused.append(f"{change} (--redo replaces its runs)")
        elif change or (redo and choice.method.user_code):
            outdated.append(label)
        elif choice.method.user_code and label in succeeded and manifest.asked is None:
            log.warning(
                "%s does not record which other files %s loaded, so an edit to those could go unnoticed; "
                "--redo replaces its runs",
                folder.path,
                label,
            )
    _refuse(folder, refused)
    return folder.without_runs_of(outdated) if outdated else folder


def _extend(
    folder: Folder, entries: dict[str, InstanceEntry], choices: Sequence[Choice], runs: int, reference_time: float
) -> None:
    manifest = folder.manifest
    if manifest.reference_times is None:
        had = manifest.settings.reference_time
        manifest.reference_times = {row.instance: had for row in folder.rows.values() if row.method == REFERENCE}
    manifest.settings = replace(manifest.settings, reference_time=reference_time)
    for choice in choices:
        manifest.definitions.pop(choice.label, None)
        if definition := definition_of(choice):
            manifest.definitions[choice.label] = definition
    manifest.instances |= {name: entry for name, entry in entries.items() if name not in manifest.instances}
    manifest.methods |= {choice.label: main_file_hash(choice) for choice in choices}
    manifest.runs = max(manifest.runs, runs)
    stored = folder.highest_seeds()
    manifest.asked = stored if manifest.asked is None else manifest.asked
    for choice in choices:
        seeds = stored.get(choice.label, {})
        manifest.asked.setdefault(choice.label, {}).update({name: max(runs, seeds.get(name, 0)) for name in entries})
    leaders = {choice.gets_time_of for choice in choices} - {None}
    if leaders and manifest.rgr_matches_gr_plus is None:
        is_beside = any(manifest.label_of(leader) for leader in leaders if leader)
        manifest.rgr_matches_gr_plus = manifest.settings.iterations is None and (
            is_beside or not manifest.settings.time_limit
        )
