"""Run a stored campaign again with the same work, so that the machine's speed does not decide the result.

Where a method counts no work and the clock ends its runs, its time limit is scaled by the machine's speed instead.
"""

import math
import pickle
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, median

from rwa_bench.campaign.execution.pools import dispatching
from rwa_bench.campaign.execution.runner import Execution, Progress, run_missing, show_traceback
from rwa_bench.campaign.storage.folder import RUNS, Folder, locked
from rwa_bench.campaign.storage.manifest import definition_of, machine, versions
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Cost
from rwa_bench.methods.choice import Choice
from rwa_bench.methods.method import Program
from rwa_bench.methods.run import Request
from rwa_bench.regression.comparison import PROOF_FACTOR, Finding, compare
from rwa_bench.regression.stored_methods import stored_choices
from rwa_bench.runs.jobs import Done, Job, clock_decided, spec_of
from rwa_bench.runs.rows import Key, Row, by_cell, costs_of
from rwa_bench.runs.user_files import main_file_hash, merged_files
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
    as_stored: dict[Key, Done]
    """The runs that were done under the campaign's own limits. Only those can take the place of stored ones."""
    by_clock: set[Key]
    """The runs that the clock ended, then or now."""
    incomparable: set[Key]
    """The runs of `by_clock` for which no machine's speed is stored. They were checked for validity only."""
    findings: list[Finding]

    @property
    def objective(self) -> Objective:
        return self.folder.manifest.objective

    @property
    def is_worse(self) -> bool:
        return any(finding.verdict == "worse" for finding in self.findings)

    @property
    def any_mean_rose(self) -> bool:
        """Also in the incomparable runs."""
        change: dict[tuple[str, str], Cost] = defaultdict(int)
        for key in self.fresh:
            new = self.as_stored.get(key, self.fresh[key]).row.cost
            if new is not None and (old := self.folder.rows[key].cost) is not None:
                change[key[:2]] += new - old
        return max(change.values(), default=0) > 0

    @property
    def has_errors(self) -> bool:
        return any(done.row.status == "error" for done in self.fresh.values())


def replay(
    path: Path, where: Execution, progress: Progress, programs: list[Program], may_lack_runs: bool = False
) -> Replay:
    """`programs` take the place of the stored ones of the same names."""
    folder = Folder.open(path)
    if (lacking := folder.describe_missing()) and not may_lack_runs:
        raise InputError(f"{path / RUNS}: {lacking}. Resume it with its bench command, or run them with --update")
    choices = stored_choices(folder, programs)
    if not (stored := [row for row in folder.runs if row.method in choices]) and not lacking:
        raise InputError(f"{path}: it holds no runs of a method that can be run again")
    names = dict.fromkeys(key[0] for key in [*folder.rows, *folder.missing()])
    instances = {name: folder.instance(name) for name in names}
    jobs = _RepeatedRuns(folder, instances, choices, where)
    waiting, fresh = deque(jobs.first_attempts(stored)), {}
    with dispatching(where.jobs, where.scheduler, list(choices.values()), folder.manifest.objective) as dispatcher:
        for done in dispatcher.results(waiting, lambda job: job):
            show_traceback(done)
            if again := jobs.second_attempt(done):
                waiting.append(again)
            else:
                fresh[done.row.key] = done
                progress(len(fresh), len(stored))
    rows = {key: done.row for key, done in fresh.items()}
    Folder(path, folder.manifest, [*folder.rows.values(), *rows.values()])  # raises if a bound exceeds any solution
    findings = compare(stored, rows, folder.manifest.objectives, jobs.by_clock, jobs.incomparable)
    findings += jobs.slower(fresh)
    return Replay(folder, instances, choices, fresh, jobs.as_stored, jobs.by_clock, jobs.incomparable, findings)


class _RepeatedRuns:
    def __init__(
        self, folder: Folder, instances: dict[str, Instance], choices: dict[str, Choice], where: Execution
    ) -> None:
        self._folder, self._instances, self._choices, self._where = folder, instances, choices, where
        self._pickled = {name: pickle.dumps(instance) for name, instance in instances.items()}
        self._specs = {label: spec_of(choice, bool(where.scheduler)) for label, choice in choices.items()}
        self._under_stored_limits: set[Key] = set()
        self._given_longer: set[Key] = set()
        self.as_stored: dict[Key, Done] = {}
        self.by_clock: set[Key] = set()
        self.incomparable: set[Key] = set()

    def first_attempts(self, stored: list[Row]) -> list[Job]:
        jobs = []
        for rows in by_cell(stored).values():
            choice = self._choices[rows[0].method]
            speeds = [row.workload_seconds for row in rows if row.workload_seconds]
            for row in rows:
                request = asked = self._stored_request(row.key)
                workload_seconds = None
                if _was_timed(row, choice, asked):
                    self.by_clock.add(row.key)
                    if speeds:
                        workload_seconds = median(speeds)
                    elif row.is_solved:
                        self.incomparable.add(row.key)
                elif not choice.method.user_code:  # which may plan by its limit, and so keeps it
                    request = replace(asked, time_limit=None, iterations=_iterations(row, rows, choice, asked))
                has_equal_time = bool(choice.method.equal_time_to)
                if request == asked and not (has_equal_time and row.key in self.by_clock):
                    self._under_stored_limits.add(row.key)
                is_by_work = has_equal_time and row.key not in self.by_clock
                job = self._job(row.key, request, math.inf if is_by_work else None)
                jobs.append(replace(job, workload_seconds=workload_seconds))
        return jobs

    def second_attempt(self, done: Done) -> Job | None:
        key, choice = done.row.key, self._choices[done.row.method]
        request = self._stored_request(key)
        if key in self._given_longer and clock_decided(done.row, choice, _SECOND_CHANCE * (request.time_limit or 0)):
            self.by_clock.add(key)
        if key in self._given_longer or key not in self._under_stored_limits or done.time_scale != 1:
            return None
        self.as_stored[key] = done
        if key in self.by_clock or not request.time_limit or not clock_decided(done.row, choice, request.time_limit):
            return None
        self._given_longer.add(key)
        return self._job(key, replace(request, time_limit=_SECOND_CHANCE * request.time_limit))

    def slower(self, fresh: dict[Key, Done]) -> Iterator[Finding]:
        """A slower machine and slower code look alike, so neither passes for unchanged."""
        stored = [row for row in self._folder.runs if row.key in self._given_longer]
        for (instance, method), rows in by_cell(stored).items():
            before, after = costs_of(rows), costs_of(self.as_stored[row.key].row for row in rows)
            seconds = fmean(row.seconds for row in rows), fmean(fresh[row.key].row.seconds for row in rows)
            detail = f"{len(rows)} run(s) took {seconds[0]:.3g} s and now {seconds[1]:.3g} s, so were given more time"
            if before and after:
                symbol = self._folder.manifest.objective.symbol
                detail += f"; within the stored limit, mean {symbol} is {fmean(after) - fmean(before):+.2f}"
            yield Finding("unclear", instance, method, detail)

    def _stored_request(self, key: Key) -> Request:
        return self._folder.request_of(self._folder.rows[key], self._choices[key[1]])

    def _job(self, key: Key, request: Request, cpu_seconds: float | None = None) -> Job:
        kill_after = self._where.hung_after(request.time_limit, len(self._instances[key[0]].demands))
        return Job(
            key,
            self._pickled[key[0]],
            self._instances[key[0]].objective,
            self._specs[key[1]],
            request,
            kill_after,
            cpu_seconds,
        )


def _was_timed(row: Row, choice: Choice, request: Request) -> bool:
    has_no_count = choice.method.counts_work and row.iterations is None and row.status != "skipped"
    return has_no_count or clock_decided(row, choice, request.time_limit)


def _iterations(row: Row, rows: list[Row], choice: Choice, asked: Request) -> int | None:
    """The work with which to repeat one of a method's runs on an instance."""
    if not choice.method.counts_work or (asked.iterations is not None and asked.time_limit is None):
        return asked.iterations
    if row.status != "optimal":
        return row.iterations_to_repeat or 0
    # A run that ended at its proof could have gone on as long as the others did. More would flatter the new code.
    if allowed := [other.iterations for other in rows if other.status == "feasible" and other.iterations]:
        return max(row.iterations or 0, int(median(allowed)))
    return PROOF_FACTOR * (row.iterations or 0) + choice.method.spare_iterations


def accept(replayed: Replay, where: Execution, progress: Progress) -> Folder:
    """Store today's results. A run that was repeated under other limits, or was missing, is done as bench would."""
    choices = replayed.choices
    with locked(replayed.folder.path):
        old = Folder.open(replayed.folder.path)
        if old.rows != replayed.folder.rows:
            raise InputError(f"{old.path}: its runs changed during the check, so it was not updated")
        manifest = old.manifest
        manifest.asked = old.highest_seeds() if manifest.asked is None else manifest.asked
        folder = old.without_runs_of(list(choices))
        manifest.methods |= {label: main_file_hash(choice) for label, choice in choices.items()}
        manifest.definitions |= {label: found for label, choice in choices.items() if (found := definition_of(choice))}
        manifest.versions, manifest.machine = versions(), machine()
        folder.save()
        for row, result, loaded, _ in replayed.as_stored.values():
            if loaded:
                folder.set_files(
                    row.method, merged_files(choices[row.method], manifest.files.get(row.method, {}), loaded)
                )
            folder.record(replayed.instances[row.instance], row, result)
        if missing := [key for key in folder.missing() if key[1] in choices]:
            run_missing(folder, replayed.instances, choices, missing, where, progress)
        folder.save()
    return folder
