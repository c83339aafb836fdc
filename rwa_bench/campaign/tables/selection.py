"""Which of a campaign's methods its tables and plots show, in which order and under which names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.manifest import Manifest, label_to_compare_with
from rwa_bench.runs.rows import Row
from rwa_bench.runtime.errors import InputError, quoted

Fact = TypeVar("Fact")


class Selection(NamedTuple):
    """The campaign as if it had only these methods, under these names. Nothing of it is stored."""

    manifest: Manifest
    runs: list[Row]
    names: dict[str, str]
    """The name to show for each stored label."""
    against: str


def select(
    folder: Folder, methods: str | None = None, renamings: Sequence[str] = (), against: str | None = None
) -> Selection:
    stored = folder.manifest
    labels = list(stored.methods) if methods is None else folder.labels_in(methods)
    if methods is not None and not labels:
        raise InputError("--methods names no method")
    names = _names(folder, labels, renamings)

    def renamed(by_label: Mapping[str, Fact]) -> dict[str, Fact]:
        return {name: by_label[label] for label, name in names.items() if label in by_label}

    definitions = {
        label: ({} if name == label else {"method": stored.text_of(label)}) | stored.definitions.get(label, {})
        for label, name in names.items()
    }
    manifest = replace(
        stored,
        methods=renamed(stored.methods),
        definitions={name: definition for name, definition in renamed(definitions).items() if definition},
        files=renamed(stored.files),
        against=names.get(stored.against or ""),
    )
    if against in stored.methods and against not in manifest.methods:
        if against not in names:
            raise InputError(f"--against: {quoted(against)} is not among the --methods")
        against = names[against]
    places = {name: place for place, name in enumerate(stored.instances)}, {label: k for k, label in enumerate(names)}
    runs = sorted(
        (row for row in folder.runs if row.method in names),
        key=lambda row: (places[0][row.instance], places[1][row.method], row.seed),
    )
    shown = [row._replace(method=names[row.method]) for row in runs]
    return Selection(manifest, shown, names, label_to_compare_with(manifest, against))


def _names(folder: Folder, labels: list[str], renamings: Iterable[str]) -> dict[str, str]:
    names = {label: label for label in labels}
    for renaming in renamings:
        # A label may have a = in its brackets, and so may the new name.
        splits = [(renaming[:k].strip(), renaming[k + 1 :].strip()) for k, c in enumerate(renaming) if c == "="]
        old, new = next(((old, new) for old, new in splits if old.count("[") == old.count("]")), ("", ""))
        if not (old and new) or set(new) & set("\r\n\0"):
            raise InputError(f"--rename {quoted(renaming)}: expected METHOD=NAME, as in 'mine:f=Ours'")
        if len(found := folder.labels_in(old)) != 1 or found[0] not in names:
            raise InputError(f"--rename {quoted(renaming)}: {quoted(old)} must be one of the methods that are shown")
        names[found[0]] = new
    if twice := [name for name in names.values() if list(names.values()).count(name) > 1]:
        raise InputError(f"--rename: two methods would be named {quoted(twice[0])}")
    return names
