"""Run what a campaign's folder still lacks."""

import logging
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from rwa_bench.campaign.execution.pools import dispatching
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.library import record_from_library
from rwa_bench.instances.checking.claims import read_solution
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Solution
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.methods.run import Request
from rwa_bench.methods.table import STRONGEST
from rwa_bench.runs.jobs import Done, Job, MethodSpec, spec_of
from rwa_bench.runs.rows import REFERENCE, Key
from rwa_bench.runs.user_files import merged_files
from rwa_bench.runtime.errors import InputError
from rwa_bench.runtime.settings import check_whole, hung_after

log = logging.getLogger("rwa_bench")

Progress = Callable[[int, int], None]
"""Told the runs that are done and their total."""

_KILL_UNLIMITED_AFTER = 3600.0


@dataclass(frozen=True)
class Execution:
    """How runs are carried out. Results do not depend on it."""

    jobs: int = 1
    scheduler: str | None = None
    kill_after: float | None = None

    def __post_init__(self) -> None:
        check_whole(self.jobs, "--jobs", most=1024)

    def hung_after(self, time_limit: float | None, demands: int) -> float:
        return self.kill_after or hung_after(time_limit, demands) or _KILL_UNLIMITED_AFTER


def show_traceback(done: Done) -> None:
    if done.result.traceback:
        log.debug("%s on %s, seed %d:\n%s", done.row.method, done.row.instance, done.row.seed, done.result.traceback)


def run_missing(
    folder: Folder,
    instances: Mapping[str, Instance],
    choices: Mapping[str, Choice],
    keys: Iterable[Key],
    where: Execution,
    progress: Progress,
) -> None:
    """Do the requested runs that are missing or have failed. All other runs on disk are kept."""
    settings, keys = folder.manifest.settings, list(keys)
    if not where.scheduler and where.jobs * settings.threads > (cores := os.cpu_count() or 1):
        log.warning("%d jobs of %d thread(s) on %d cores will distort times", where.jobs, settings.threads, cores)
    jobs = _MissingRuns(folder, instances, choices, where)
    missing = dict.fromkeys(key for key in keys if folder.needs(key))
    for name, method, seed in list(missing):
        if method == REFERENCE and record_from_library(folder, instances[name], jobs.earlier_reference(name)):
            del missing[name, method, seed]
    followers: dict[Key, list[Key]] = {}
    ready: deque[Key] = deque()
    for key in missing:
        leader = jobs.waits_for(key)
        (followers.setdefault(leader, []) if leader and leader in missing else ready).append(key)
    total = sum(method != REFERENCE for _, method, _ in keys)  # nobody asked for the reference runs
    finished = total - sum(method != REFERENCE for _, method, _ in missing)
    labels = dict.fromkeys(method for _, method, _ in missing)
    methods = [choose(STRONGEST) if label == REFERENCE else choices[label] for label in labels]
    progress(finished, total)
    with dispatching(where.jobs, where.scheduler, methods, folder.manifest.objective) as dispatcher:
        for done in dispatcher.results(ready, jobs.make):
            row, choice = done.row, choices.get(done.row.method)
            show_traceback(done)
            if choice and done.files:
                folder.set_files(
                    row.method, merged_files(choice, folder.manifest.files.get(row.method, {}), done.files)
                )
            folder.record(instances[row.instance], row, done.result)
            ready.extendleft(reversed(followers.pop(row.key, [])))
            progress(finished := finished + (row.method != REFERENCE), total)


class _MissingRuns:
    def __init__(
        self, folder: Folder, instances: Mapping[str, Instance], choices: Mapping[str, Choice], where: Execution
    ) -> None:
        self._folder, self._instances, self._choices, self._where = folder, instances, choices, where
        self._specs = {label: spec_of(choice, bool(where.scheduler)) for label, choice in choices.items()}
        self._pickled = lru_cache(maxsize=4)(lambda name: pickle.dumps(instances[name]))

    def waits_for(self, key: Key) -> Key | None:
        """The run that gives this one its target or its CPU time."""
        name, method, _ = key
        takes_target = method in self._choices and self._choices[method].method.takes_target
        return (name, REFERENCE, 1) if takes_target else self._gets_time_of(key)

    def _gets_time_of(self, key: Key) -> Key | None:
        name, method, seed = key
        other = self._choices[method].gets_time_of if method in self._choices else None
        label = other and self._folder.manifest.rgr_matches_gr_plus and self._folder.manifest.label_of(other)
        return (name, label, seed) if label else None

    def earlier_reference(self, name: str) -> Solution | None:
        """A longer reference run goes on from the shorter one, so that it cannot end worse."""
        path = self._folder.solution_path(name, REFERENCE)
        try:
            return read_solution(self._instances[name], path) if (name, REFERENCE, 1) in self._folder.rows else None
        except InputError:
            return None

    def make(self, key: Key) -> Job:
        name, method, seed = key
        folder, settings, demands = self._folder, self._folder.manifest.settings, len(self._instances[name].demands)
        objective = self._instances[name].objective
        if method == REFERENCE:
            start = self.earlier_reference(name)
            request = Request(seed, settings.reference_time, None, settings.threads, start, wants_short_routes=False)
            kill_after = Execution().hung_after(request.time_limit, demands)
            return Job(key, self._pickled(name), objective, MethodSpec(STRONGEST), request, kill_after)
        request = self._choices[method].limited(settings.request(seed))
        # Only the reference run's bound, so that no target depends on the order of the runs.
        if self._choices[method].method.takes_target and (reference := folder.rows.get((name, REFERENCE, 1))):
            request = replace(request, target=objective.target(reference.lower_bound))
        # Without such a run, and without a limit, the method measures the other by itself.
        leader = folder.rows.get(other) if (other := self._gets_time_of(key)) else None
        return Job(
            key,
            self._pickled(name),
            objective,
            self._specs[method],
            request,
            self._where.hung_after(request.time_limit, demands),
            leader.cpu_seconds if leader and leader.is_solved else None,
            folder.least_cost(name, method),
        )
