"""Take methods out of a campaign."""

from collections.abc import Sequence
from pathlib import Path

from rwa_bench.campaign.storage.evidence import gather_evidence
from rwa_bench.campaign.storage.folder import Folder, locked
from rwa_bench.runs.rows import DROPPED


def drop_methods(path: Path, written: Sequence[str]) -> Folder:
    """What they have shown about the optimum stays true, and is kept: their bounds, and any best known solution."""
    Folder.open(path)  # before locking, which would make the folder
    with locked(path):
        folder = Folder.open(path)
        manifest = folder.manifest
        labels = list(dict.fromkeys(label for text in written for label in folder.labels_in(text)))
        for name, evidence in gather_evidence(folder).items():
            others = [cost for method, cost in evidence.costs.items() if method not in labels]
            best = min(evidence.costs, key=evidence.costs.__getitem__, default=None)
            if best and best in labels and evidence.costs[best] < min(others, default=evidence.costs[best] + 1):
                folder.solution_path(name, best).replace(folder.solution_path(name, DROPPED))
        folder = folder.without_runs_of(labels)
        for label in labels:
            for by_label in (manifest.methods, manifest.definitions, manifest.asked or {}):
                by_label.pop(label, None)
        if manifest.against in labels:
            manifest.against = None
        folder.save()
    return folder
