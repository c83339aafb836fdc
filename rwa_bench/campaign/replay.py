"""Run a stored campaign again with fixed amounts of work, so that no clock decides the result."""

import logging
import pickle
from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path

from rwa_bench.campaign.comparison import Finding, compare
from rwa_bench.campaign.folder import Folder, locked
from rwa_bench.campaign.jobs import Done, Job
from rwa_bench.campaign.plan import Settings, versions
from rwa_bench.campaign.pools import dispatching
from rwa_bench.campaign.rows import Key, Row
from rwa_bench.campaign.runner import Progress, Where, source_hash
from rwa_bench.instances.bound_checker import check_consistent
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
    def has_errors(self) -> bool:
        return any(row.status == "error" for row, _ in self.fresh.values())


def replay(path: Path, where: Where, progress: Progress) -> Replay:
    folder = Folder.open(path)
    settings, choices = folder.plan.settings, {method: choose(method) for method in folder.plan.methods}
    stored = [row for row in folder.runs if not _ended_by_the_clock(row, choices[row.method], settings)]
    if skipped := len(folder.runs) - len(stored):
        logging.getLogger("rwa_bench").warning(
            "%d run(s) are not checked: only the clock ended them. Store the campaign with --iterations", skipped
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
    _check_against_stored(folder, list(rows.values()))
    return Replay(folder, instances, choices, fresh, compare(stored, rows))


def _ended_by_the_clock(row: Row, choice: Choice, settings: Settings) -> bool:
    limit = choice.time_limit or settings.time_limit
    return row.iterations is None and row.status != "error" and limit is not None and row.seconds >= 0.95 * limit


def _work(row: Row, choice: Choice, settings: Settings) -> int | None:
    asked = choice.iterations or settings.iterations
    counts_work = choice.name == "rgr" or (choice.built_in and choice.built_in.open_ended)
    if not counts_work or (asked is not None and not (choice.time_limit or settings.time_limit)):
        return asked
    if row.status != "optimal":
        return row.iterations or 0
    spare = _SPARE_TURNS if choice.built_in and choice.built_in.exact else _SPARE_STEPS
    return _PROOF_FACTOR * (row.iterations or 0) + spare


def _check_against_stored(folder: Folder, rows: list[Row]) -> None:
    lower_bound, best_known = dict(folder.lower_bound), dict(folder.best_known)
    for row in rows:
        lower_bound[row.instance] = max(lower_bound.get(row.instance, 0), row.lower_bound or 0)
        if row.wavelengths:
            best_known[row.instance] = min(best_known.get(row.instance, row.wavelengths), row.wavelengths)
    for name, wavelengths in best_known.items():
        check_consistent(name, lower_bound.get(name, 0), wavelengths)


def accept(replayed: Replay) -> Folder:
    """Make the fresh results the stored ones."""
    old = replayed.folder
    sources = {method: source_hash(choice) for method, choice in replayed.choices.items()}
    plan = replace(old.plan, methods=sources, versions=versions())
    with locked(old.path):
        folder = Folder(old.path, plan, [row for key, row in old.rows.items() if key not in replayed.fresh])
        for row, result in replayed.fresh.values():
            folder.record(replayed.instances[row.instance], row, result)
        folder.save()
    return folder
