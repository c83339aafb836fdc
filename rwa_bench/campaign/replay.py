"""Run a stored campaign again with fixed amounts of work, so that no clock decides the result."""

import logging
import pickle
import sys
from collections import Counter, deque
from dataclasses import dataclass, replace
from pathlib import Path

from rwa_bench.campaign.comparison import Finding, compare
from rwa_bench.campaign.folder import Folder, locked
from rwa_bench.campaign.jobs import Done, Job
from rwa_bench.campaign.plan import Settings, versions
from rwa_bench.campaign.pools import dispatching
from rwa_bench.campaign.rows import Key, Row
from rwa_bench.campaign.runner import Progress, Where, source_hash
from rwa_bench.instances.errors import InputError
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.solving import Request

BUNDLED = Path(__file__).with_name("regression")

# A run that ended at its proof shows only that this much work was enough once. It stops there again.
_PROOF_FACTOR, _SPARE_STEPS, _SPARE_TURNS = 4, 1_000_000, 8


@dataclass(frozen=True)
class Replay:
    folder: Folder
    instances: dict[str, Instance]
    choices: dict[str, Choice]
    fresh: dict[Key, Done]
    findings: list[Finding]

    @property
    def is_worse(self) -> bool:
        return any(finding.verdict == "worse" for finding in self.findings)

    @property
    def any_mean_rose(self) -> bool:
        change: Counter[tuple[str, str]] = Counter()
        for key, (row, _) in self.fresh.items():
            change[key[:2]] += (row.wavelengths or 0) - (self.folder.rows[key].wavelengths or row.wavelengths or 0)
        return max(change.values()) > 0

    @property
    def has_errors(self) -> bool:
        return any(row.status == "error" for row, _ in self.fresh.values())


def replay(path: Path, where: Where, progress: Progress) -> Replay:
    folder = Folder.open(path)
    sys.path.append(str(path.resolve().parent))  # a stored campaign usually lies beside its heuristic
    settings, choices = folder.plan.settings, {method: choose(method) for method in folder.plan.methods}
    stored = [row for row in folder.runs if _is_repeatable(row, choices[row.method], settings)]
    if skipped := len(folder.runs) - len(stored):
        logging.getLogger("rwa_bench").warning(
            "%d run(s) are not checked: the clock ended them, so their work is unknown. Use --iterations",
            skipped,
        )
    if not stored:
        raise InputError(f"{path}: it holds no run that can be repeated")
    instances = {name: folder.instance(name) for name in dict.fromkeys(row.instance for row in stored)}
    pickled = {name: pickle.dumps(instance) for name, instance in instances.items()}
    waiting, fresh = deque(stored), {}
    with dispatching(where.jobs, None) as dispatcher:
        while waiting or dispatcher.is_busy:
            while waiting and dispatcher.has_room:
                row = waiting.popleft()
                request = Request(row.seed, None, _work(row, choices[row.method], settings), settings.threads)
                job = Job(row.key, pickled[row.instance], row.method, request, where.patience(None, 0), work_only=True)
                dispatcher.submit(job)
            if done := dispatcher.next_done():
                fresh[done[0].key] = done
                progress(len(fresh), len(stored))
    rows = {key: row for key, (row, _) in fresh.items()}
    Folder(path, folder.plan, [*folder.rows.values(), *rows.values()])  # raises if a bound exceeds any solution
    return Replay(folder, instances, choices, fresh, compare(stored, rows))


def _is_repeatable(row: Row, choice: Choice, settings: Settings) -> bool:
    """Whether its work is known: counted, fixed in advance, or ended well before the clock could matter."""
    limit = choice.time_limit or settings.time_limit
    if _counts_work(choice):
        return row.iterations is not None or row.status == "skipped"
    return limit is None or row.seconds < limit * (0.95 if choice.built_in else 0.5)


def _counts_work(choice: Choice) -> bool:
    return choice.name == "rgr" or bool(choice.built_in and choice.built_in.open_ended)


def _work(row: Row, choice: Choice, settings: Settings) -> int | None:
    asked = choice.iterations or settings.iterations
    if not _counts_work(choice) or (asked is not None and not (choice.time_limit or settings.time_limit)):
        return asked
    if row.status != "optimal":
        return row.iterations or 0
    spare = _SPARE_TURNS if choice.built_in and choice.built_in.exact else _SPARE_STEPS
    return _PROOF_FACTOR * (row.iterations or 0) + spare


def accept(replayed: Replay) -> Folder:
    """Make the fresh results the stored ones."""
    with locked(replayed.folder.path):
        old = Folder.open(replayed.folder.path)  # it may have grown since
        kept = [row for key, row in old.rows.items() if key not in replayed.fresh]
        # A method with rows that were not repeated keeps its old hash, so that bench does not mix in new ones.
        renewed = replayed.choices.keys() - {row.method for row in kept}
        sources = old.plan.methods | {method: source_hash(replayed.choices[method]) for method in renewed}
        folder = Folder(old.path, replace(old.plan, methods=sources, versions=versions()), kept)
        for row, result in replayed.fresh.values():
            folder.record(replayed.instances[row.instance], row, result)
        folder.save()
    return folder
