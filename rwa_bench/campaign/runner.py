"""Run what a campaign's folder still lacks."""

import hashlib
import logging
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from rwa_bench.campaign.folder import Folder, locked
from rwa_bench.campaign.jobs import Job
from rwa_bench.campaign.plan import Entry, Plan, Settings, versions
from rwa_bench.campaign.pools import dispatching
from rwa_bench.campaign.rows import REFERENCE, Key
from rwa_bench.instances import bundled
from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read
from rwa_bench.methods import own
from rwa_bench.methods.choice import Choice
from rwa_bench.settings import DEFAULT_TIME_LIMIT, check_whole
from rwa_bench.solving import Request

log = logging.getLogger("rwa_bench")

Progress = Callable[[int, int], None]
"""Told the runs that are done and their total."""

_KILL_UNLIMITED_AFTER = 3600.0


@dataclass(frozen=True)
class Where:
    """How runs are carried out. Results do not depend on it."""

    jobs: int = 1
    scheduler: str | None = None
    kill_after: float | None = None

    def __post_init__(self) -> None:
        check_whole(self.jobs, "--jobs", most=1024)

    def patience(self, time_limit: float | None, demands: int) -> float:
        """The seconds after which a run counts as hung. The margin covers checking its solution."""
        if self.kill_after or not time_limit:
            return self.kill_after or _KILL_UNLIMITED_AFTER
        return 1.5 * time_limit + 5 + demands / 2000


@contextmanager
def open_campaign(
    path: Path, instances: list[Instance], choices: Sequence[Choice], runs: int, settings: Settings, redo: bool
) -> Iterator[Folder]:
    """The folder, locked, with these instances, methods and seeds added to its plan."""
    check_whole(runs, "--runs", most=10**6)
    Request(iterations=settings.iterations, threads=settings.threads)
    plan = Plan(settings, runs, _entries(instances), {choice.label: source_hash(choice) for choice in choices})
    if "rgr" in plan.methods:
        plan.rgr_matches_gr_plus = settings.iterations is None and ("gr+" in plan.methods or not settings.time_limit)
    with locked(path):
        folder = Folder.open_for(path, plan, instances, redo)
        if folder.plan.versions != versions():
            log.warning("%s was begun with other versions: %s", path, folder.plan.versions)
        try:
            yield folder
        finally:
            folder.save()


def _entries(instances: list[Instance]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    files = bundled.instance_files()
    for instance in instances:
        name = instance.name
        if "\r" in name or "\0" in name:
            raise InputError(f"the name {quoted(name)} has a character that CSV files cannot keep; rename it")
        is_bundled = name in files and read(files[name], ReadOptions()).instance == instance
        entry = Entry(name, instance.fingerprint, len(instance.demands), is_bundled)
        if entries.setdefault(name.casefold(), entry) != entry:
            raise InputError(f"two different instances are named {quoted(name)}; rename one")
    return {entry.name: entry for entry in entries.values()}


def source_hash(choice: Choice) -> str | None:
    file = own.source_file(choice.target) if choice.target else None
    return hashlib.sha256(file.read_bytes()).hexdigest() if file else None


def _shipped_module(choice: Choice) -> tuple[str, bytes] | None:
    """A user's heuristic travels with its jobs if it is a single file."""
    file = own.source_file(choice.target) if choice.target else None
    if choice.target and file and file.name == f"{choice.target.partition(':')[0]}.py":
        return file.stem, file.read_bytes()
    return None


def run_missing(
    folder: Folder, instances: list[Instance], choices: Sequence[Choice], runs: int, where: Where, progress: Progress
) -> None:
    """Failed runs are tried again; all others on disk are kept."""
    settings, by_name = folder.plan.settings, {instance.name: instance for instance in instances}
    if not where.scheduler and where.jobs * settings.threads > (cores := os.cpu_count() or 1):
        log.warning("%d jobs of %d thread(s) on %d cores will distort times", where.jobs, settings.threads, cores)
    jobs = _Jobs(folder, by_name, choices, where)
    keys: list[Key] = []
    for name in by_name:
        keys += [(name, REFERENCE, 1)] * (settings.reference_time > 0)
        keys += [(name, method, seed) for method in jobs.choices for seed in range(1, runs + 1)]
    missing = [key for key in keys if key not in folder.rows or folder.rows[key].status == "error"]
    # RGr waits for the Gr+ run whose time it gets.
    awaited = {(name, "gr+", seed) for name, method, seed in missing if method == "rgr"} & set(missing)
    awaited = awaited if folder.plan.rgr_matches_gr_plus else set()
    ready = deque(key for key in missing if key[1] != "rgr" or (key[0], "gr+", key[2]) not in awaited)
    total = len(by_name) * len(jobs.choices) * runs  # the reference runs were not asked for, so they do not count
    finished = total - sum(method != REFERENCE for _, method, _ in missing)
    progress(finished, total)
    with dispatching(where.jobs, where.scheduler) as dispatcher:
        while ready or dispatcher.is_busy:
            while ready and dispatcher.has_room:
                dispatcher.submit(jobs.make(ready.popleft()))
            if done := dispatcher.next_done():
                row = done[0]
                folder.record(by_name[row.instance], *done)
                if row.key in awaited:
                    ready.appendleft((row.instance, "rgr", row.seed))
                progress(finished := finished + (row.method != REFERENCE), total)


class _Jobs:
    def __init__(self, folder: Folder, instances: dict[str, Instance], choices: Sequence[Choice], where: Where) -> None:
        self._folder, self._instances, self._where = folder, instances, where
        self.choices = {choice.label: choice for choice in choices}
        self._modules = {choice.label: _shipped_module(choice) for choice in choices if where.scheduler}
        self._pickled = lru_cache(maxsize=4)(lambda name: pickle.dumps(instances[name]))

    def make(self, key: Key) -> Job:
        name, method, seed = key
        folder, settings = self._folder, self._folder.plan.settings
        request, cpu_seconds = Request(seed, settings.time_limit, settings.iterations, settings.threads), None
        if method == REFERENCE:
            request, limit = replace(request, time_limit=settings.reference_time, iterations=None), None
        else:
            choice = self.choices[method]
            unlimited = request.iterations is None and choice.iterations is None
            default = DEFAULT_TIME_LIMIT if unlimited and choice.built_in and choice.built_in.open_ended else None
            limit = choice.time_limit or request.time_limit or default
        if method == "rgr" and folder.plan.rgr_matches_gr_plus:
            # Without such a run, and without a limit, RGr measures Gr+ by itself.
            matched = folder.rows.get((name, "gr+", seed))
            cpu_seconds = matched.cpu_seconds if matched and matched.wavelengths else None
        where = replace(self._where, kill_after=None) if method == REFERENCE else self._where
        return Job(
            key,
            self._pickled(name),
            "auto" if method == REFERENCE else method,
            request,
            where.patience(limit or request.time_limit, len(self._instances[name].demands)),
            cpu_seconds,
            best_width=folder.best_width(name, method),
            module=self._modules.get(method),
        )
