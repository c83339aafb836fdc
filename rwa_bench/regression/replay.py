"""Run a stored campaign again with fixed amounts of work, so that no clock decides the result."""

import math
import pickle
import sys
from collections import Counter, deque
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from rwa_bench.campaign.folder import RUNS, Folder, locked
from rwa_bench.campaign.manifest import versions
from rwa_bench.campaign.pools import dispatching
from rwa_bench.campaign.runner import Execution, Progress, clock_decided, run_missing, show_traceback
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.methods.run import Request
from rwa_bench.regression.comparison import PROOF_FACTOR, Finding, compare
from rwa_bench.runs.jobs import Done, Job, spec_of
from rwa_bench.runs.rows import Key, Row, by_cell
from rwa_bench.runs.user_files import FileHashes, main_file_hash, merged_files
from rwa_bench.runtime.errors import InputError

BUNDLED = Path(__file__).with_name("stored")

# A user's method that now meets a limit which it did not need before, as on a slow machine, gets this much longer.
_SECOND_CHANCE = 10


@dataclass(frozen=True)
class Replay:
    folder: Folder
    instances: dict[str, Instance]
    choices: dict[str, Choice]
    fresh: dict[Key, Done]
    by_clock: set[Key]
    """The runs that the clock ended. They were checked for validity, and their W was not compared."""
    findings: list[Finding]

    @property
    def is_worse(self) -> bool:
        return any(finding.verdict == "worse" for finding in self.findings)

    @property
    def any_mean_rose(self) -> bool:
        change: Counter[tuple[str, str]] = Counter()
        for key in self.fresh.keys() - self.by_clock:
            if (new := self.fresh[key].row.wavelengths) and (old := self.folder.rows[key].wavelengths):
                change[key[:2]] += new - old
        return max(change.values(), default=0) > 0

    @property
    def has_errors(self) -> bool:
        return any(done.row.status == "error" for done in self.fresh.values())


def replay(path: Path, where: Execution, progress: Progress, may_lack_runs: bool = False) -> Replay:
    folder = Folder.open(path)
    if (lacking := folder.describe_missing()) and not may_lack_runs:
        raise InputError(f"{path / RUNS}: {lacking}. Resume it with its bench command, or run them with --update")
    if not (stored := folder.runs) and not (lacking and may_lack_runs):
        raise InputError(f"{path / RUNS}: it holds no runs")
    sys.path.append(str(path.resolve().parent))  # a stored campaign usually lies beside its heuristic
    choices = {method: choose(method) for method in folder.manifest.methods}
    names = dict.fromkeys(key[0] for key in [*folder.rows, *folder.missing()])
    instances = {name: folder.instance(name) for name in names}
    jobs = _Jobs(folder, instances, choices, where)
    waiting, fresh = deque(jobs.first_attempts()), {}
    with dispatching(where.jobs, None) as dispatcher:
        while waiting or dispatcher.is_busy:
            while waiting and dispatcher.has_room:
                dispatcher.submit(waiting.popleft())
            if not (done := dispatcher.next_done()):
                continue
            show_traceback(done)
            if again := jobs.second_attempt(done):
                waiting.append(again)
            else:
                fresh[done.row.key] = jobs.counted(done)
                progress(len(fresh), len(stored))
    rows = {key: done.row for key, done in fresh.items()}
    Folder(path, folder.manifest, [*folder.rows.values(), *rows.values()])  # raises if a bound exceeds any solution
    return Replay(folder, instances, choices, fresh, jobs.by_clock, compare(stored, rows, jobs.by_clock))


class _Jobs:
    def __init__(
        self, folder: Folder, instances: dict[str, Instance], choices: dict[str, Choice], where: Execution
    ) -> None:
        self._folder, self._instances, self._choices, self._where = folder, instances, choices, where
        self._pickled = {name: pickle.dumps(instance) for name, instance in instances.items()}
        self._first_attempts: dict[Key, Done] = {}
        self.by_clock: set[Key] = set()

    def first_attempts(self) -> list[Job]:
        jobs = []
        for rows in by_cell(self._folder.runs).values():
            choice = self._choices[rows[0].method]
            for row in rows:
                request = self._stored_request(row.key)
                if _was_timed(row, choice, request):
                    self.by_clock.add(row.key)
                    jobs.append(self._job(row.key, request))
                elif choice.method.user_code:  # it may plan by its limit, so it must be given one
                    jobs.append(self._job(row.key, request))
                else:
                    request = replace(request, time_limit=None, iterations=_iterations(row, rows, choice, request))
                    jobs.append(self._job(row.key, request, math.inf if choice.method.equal_time_to else None))
        return jobs

    def second_attempt(self, done: Done) -> Job | None:
        key, choice = done.row.key, self._choices[done.row.method]
        request = self._stored_request(key)
        if key in self.by_clock or key in self._first_attempts or not choice.method.user_code:
            return None
        if done.row.status == "error" or not (
            request.time_limit and clock_decided(done.row, choice, request.time_limit)
        ):
            return None
        self._first_attempts[key] = done
        return self._job(key, replace(request, time_limit=_SECOND_CHANCE * request.time_limit))

    def counted(self, done: Done) -> Done:
        """The attempt that counts: a second one only if the clock did not end that too."""
        key = done.row.key
        if key not in self._first_attempts:
            return done
        limit = _SECOND_CHANCE * (self._stored_request(key).time_limit or 0)
        if done.row.status != "error" and clock_decided(done.row, self._choices[done.row.method], limit):
            self.by_clock.add(key)
            return self._first_attempts[key]
        return done

    def _stored_request(self, key: Key) -> Request:
        return self._choices[key[1]].limited(self._folder.manifest.settings.request(key[2]))

    def _job(self, key: Key, request: Request, cpu_seconds: float | None = None) -> Job:
        kill_after = self._where.hung_after(request.time_limit, len(self._instances[key[0]].demands))
        return Job(key, self._pickled[key[0]], spec_of(self._choices[key[1]]), request, kill_after, cpu_seconds)


def _was_timed(row: Row, choice: Choice, request: Request) -> bool:
    if choice.method.counts_work:
        return row.iterations is None and row.status != "skipped"
    return clock_decided(row, choice, request.time_limit)


def _iterations(row: Row, rows: list[Row], choice: Choice, asked: Request) -> int | None:
    """The work with which to repeat one of a method's runs on an instance."""
    if not choice.method.counts_work or (asked.iterations is not None and asked.time_limit is None):
        return asked.iterations
    if row.status != "optimal":
        return row.iterations or 0
    # A run that ended at its proof could have gone on as long as the others did. More would flatter the new code.
    if allowed := [other.iterations for other in rows if other.status == "feasible" and other.iterations]:
        return max(row.iterations or 0, int(median(allowed)))
    return PROOF_FACTOR * (row.iterations or 0) + choice.method.spare_iterations


def accept(replayed: Replay, where: Execution, progress: Progress) -> Folder:
    """Make the fresh results the stored ones, and do the runs that are missing."""
    with locked(replayed.folder.path):
        old = Folder.open(replayed.folder.path)
        if old.rows != replayed.folder.rows:
            raise InputError(f"{old.path}: its runs changed during the check, so it was not updated")
        files: dict[str, FileHashes] = {}
        for row, _, loaded in replayed.fresh.values():
            if loaded:
                files[row.method] = merged_files(replayed.choices[row.method], files.get(row.method, {}), loaded)
        folder = old.without_runs_of(list(replayed.choices))
        folder.manifest.methods |= {label: main_file_hash(choice) for label, choice in replayed.choices.items()}
        folder.manifest.files, folder.manifest.versions = files, versions()
        folder.manifest.asked = old.highest_seeds() if old.manifest.asked is None else old.manifest.asked
        folder.save()
        for row, result, _ in replayed.fresh.values():
            folder.record(replayed.instances[row.instance], row, result)
        if missing := folder.missing():
            run_missing(folder, replayed.instances, replayed.choices, missing, where, progress)
        folder.save()
    return folder
