"""One run, done in a child process so that a crash or a hang costs only that run.

A job carries all that it needs, so it can be sent to a machine that shares no disk with ours.
"""

import math
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Cost, Result
from rwa_bench.methods.choice import Choice, choose, resolve
from rwa_bench.methods.method import Program
from rwa_bench.methods.run import Request
from rwa_bench.methods.users import user_functions
from rwa_bench.methods.users.programs import placeholders
from rwa_bench.runs.checked_run import refuse_unusable, run_checked
from rwa_bench.runs.loaded_files import FileWatch
from rwa_bench.runs.rows import REFERENCE, Key, Row, row_of
from rwa_bench.runs.user_files import FileHashes
from rwa_bench.runs.warm_up import load_solver, warm_up
from rwa_bench.runtime import machine_speed, usage
from rwa_bench.runtime import worker as child
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.errors import InputError
from rwa_bench.runtime.logs import log_to_standard_error
from rwa_bench.runtime.settings import hung_after, is_late
from rwa_bench.runtime.worker import Worker, WorkerError

_WARM_UP_SECONDS = 900
_MOST_GROWTH = 1.05

_last_instance: dict[bytes, Instance] = {}


class MethodSpec(NamedTuple):
    """What another process needs in order to choose the same method."""

    text: str
    is_users: bool = False
    module: str | None = None
    """The user's module that holds it."""
    source: bytes | None = None
    """That module's file, for a machine that lacks it."""
    program: Program | None = None
    pickled: bytes | None = None
    """A function that cannot be imported."""


def spec_of(choice: Choice, is_remote: bool = False) -> MethodSpec:
    """A user's module travels to a cluster if it is a single file."""
    if not (code := choice.method.user_code):
        return MethodSpec(choice.text)
    if code.program or code.pickled:
        return MethodSpec(choice.text, True, program=code.program, pickled=code.pickled)
    travels = is_remote and code.file and code.file.name == f"{code.module}.py"
    return MethodSpec(choice.text, True, code.module, code.file.read_bytes() if code.file and travels else None)


@dataclass(frozen=True)
class Job:
    key: Key
    """Instance, method and seed, as the row will have them."""
    instance: bytes
    """Pickled once for all its jobs."""
    objective: Objective
    spec: MethodSpec
    request: Request
    """With the limits that hold for this run, whatever the method's own parameters say."""
    kill_after: float = math.inf
    cpu_seconds: float | None = None
    """For a method that gets the CPU time of another."""
    least_cost: Cost | None = None
    """A solution above this need not be sent back."""
    sends_progress: bool = False
    workload_seconds: float | None = None
    """The speed of the machine for which its time limit is meant. The limit is then scaled to this machine."""


class Done(NamedTuple):
    row: Row
    result: Result
    files: FileHashes
    """The user's files that the method has loaded."""
    time_scale: float = 1.0
    """The run's time limit, divided by the limit that the job asked for."""


class _Past(NamedTuple):
    """What a worker has done so far."""

    bytes_after_warm_up: int
    largest_instance: int
    """In bytes."""


def clock_decided(row: Row, choice: Choice, time_limit: float | None) -> bool:
    """Whether the time limit may have had a part in the result, so that no amount of work repeats it."""
    if time_limit is None or row.status == "skipped":
        return False
    if choice.method.counts_work:
        return row.status != "optimal" and row.iterations_to_repeat is None
    # We cannot see why a user's method ended, so half of its time is taken as a sign.
    return row.seconds >= time_limit * (0.5 if choice.method.user_code else 0.95)


def failed(job: Job, reason: str, seconds: float = 0.0) -> Done:
    result = Result(*job.key, "error", seconds=seconds, reason=reason, late=is_late(seconds, job.request.time_limit))
    return Done(row_of(result)._replace(target=job.request.target), result, {})


def supervise(
    job: Job,
    worker: Worker,
    stop: threading.Event | None = None,
    progress: Callable[[Cost], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Done:
    """Run the job in the worker. `stop` kills it, and `interrupt` asks it to finish. Only a false bound raises."""
    budget = Budget(_WARM_UP_SECONDS, stop)
    _close_if_grown(worker, job)
    try:
        if worker.memo.get(job.spec) or worker.call(budget, f"{__name__}:prepare", job.spec, job.objective):
            past = worker.memo.get(_Past) or _Past(worker.resident_bytes, 0)
            largest = max(past.largest_instance, len(job.instance))
            worker.memo |= {job.spec: True, _Past: past._replace(largest_instance=largest)}
            job, scale = _for_this_machine(job, worker, budget)
            budget = Budget(job.kill_after, stop)
            done: Done | None = worker.call(budget, f"{__name__}:execute", job, progress=progress, interrupt=interrupt)
            if done:
                return done._replace(time_scale=scale)
    except (WorkerError, InputError) as error:
        return failed(job, str(error), budget.elapsed)
    return failed(job, f"it hung, and was killed after {budget.elapsed:.0f} s", budget.elapsed)


def _for_this_machine(job: Job, worker: Worker, budget: Budget) -> tuple[Job, float]:
    """The speed is measured where and when the job runs, so that other work on that core counts."""
    if not (job.workload_seconds and (limit := job.request.time_limit)):
        return job, 1.0
    now = worker.call(budget, f"{machine_speed.__name__}:workload_seconds") or job.workload_seconds
    scaled = limit * machine_speed.time_scale(job.workload_seconds, now)
    if job.spec.program and "time_limit" not in placeholders(job.spec.program.command):
        scaled = max(scaled, limit)  # it may keep to a limit of its own, and must not be ended before that
    elif job.spec.program and limit == int(limit):
        scaled = float(math.ceil(scaled))  # it may read its limit as a whole number
    request, scale = replace(job.request, time_limit=scaled), scaled / limit
    return replace(job, request=request, kill_after=job.kill_after * max(scale, 1)), scale


def start_early(worker: Worker, spec: MethodSpec, objective: Objective, stop: threading.Event) -> None:
    """Whatever fails here fails again in the method's first run, which reports it."""
    with suppress(WorkerError, InputError):
        worker.call(Budget(_WARM_UP_SECONDS, stop), f"{__name__}:load_libraries", spec, objective)


def _close_if_grown(worker: Worker, job: Job) -> None:
    """What a far larger instance has left in it would count in this run's memory. Libraries would only load again."""
    past: _Past | None = worker.memo.get(_Past)
    is_smaller = past and past.largest_instance > 2 * len(job.instance)
    if past and is_smaller and worker.resident_bytes > _MOST_GROWTH * past.bytes_after_warm_up:
        worker.close()


def run_once(
    instance: Instance,
    choice: Choice,
    request: Request,
    interrupt: threading.Event,
    progress: Callable[[Cost], None],
    kill_after: float | None,
) -> Result:
    """A program, or a user's function that has a limit, runs in a child, where it can be ended whatever it does."""
    request, code = choice.limited(request), choice.method.user_code
    kill_after = kill_after or hung_after(request.time_limit, len(instance.demands))
    if not (code and (kill_after or code.program)):
        return run_checked(instance, choice, request, interrupt, progress)
    refuse_unusable(instance, choice, request)
    key = instance.name, choice.label, request.seed
    job = Job(
        key,
        pickle.dumps(instance),
        instance.objective,
        spec_of(choice),
        request,
        kill_after or math.inf,
        sends_progress=True,
    )
    with closing(Worker()) as worker:
        return supervise(job, worker, progress=progress, interrupt=interrupt).result


@cache
def _load(spec: MethodSpec) -> tuple[Choice, FileWatch | None]:
    """A process serves at most one method of the user's, and watches its files from before they are loaded."""
    if not spec.is_users:
        return choose(spec.text), None
    if spec.program:
        return choose(spec.text, [spec.program]), FileWatch(Path(spec.program.folder).absolute())
    if spec.pickled:
        sys.path.insert(0, os.getcwd())
        watch = FileWatch(Path.cwd())
        return choose(pickle.loads(spec.pickled)), watch
    assert spec.module
    if spec.source is None:
        watch = FileWatch(user_functions.root_of(spec.module), spec.module)
    else:
        Path(folder := child.scratch_folder(), f"{spec.module}.py").write_bytes(spec.source)
        sys.path.insert(0, str(folder))
        watch = FileWatch(folder, spec.module)
        __import__(spec.module)  # before the current folder is searched
    return choose(spec.text), watch


def _instance(pickled: bytes) -> Instance:
    """It is kept for the next seed. The one before it goes first, with all that was derived from it."""
    if pickled not in _last_instance:
        _last_instance.clear()
        _last_instance[pickled] = pickle.loads(pickled)
    return _last_instance[pickled]


def load_libraries(spec: MethodSpec, objective: Objective) -> None:
    """It calls no kernel, since one that the worker had to compile would count in its runs' memory."""
    choice, _ = _load(spec)
    resolve(choice.method.function)
    if choice.method.load_parts:
        resolve(choice.method.load_parts)(objective.name)
    load_solver(choice)


def prepare(spec: MethodSpec, objective: Objective) -> bool:
    log_to_standard_error()
    choice, _ = _load(spec)
    warm_up(choice, objective, choice.method.shortens_routes, is_supervised=True)
    return True


def execute(job: Job) -> Done:
    choice, watch = _load(job.spec)
    choice, instance = replace(choice, time_limit=None, iterations=None), _instance(job.instance)
    if job.cpu_seconds is not None:
        choice = replace(choice, parameters={**choice.parameters, "cpu_seconds": job.cpu_seconds})
    progress = child.send_progress if job.sends_progress else None
    with usage.sampling(choice.method.starts_processes) as samples:
        result = run_checked(instance, choice, job.request, child.interrupted, progress)
    peak = samples.children_peak_bytes + (0 if job.spec.program else samples.own_peak_bytes)
    result = replace(result, method=job.key[1], memory_mb=peak / 2**20 or None)
    is_worse = job.least_cost is not None and (result.cost or 0) > job.least_cost
    row, files = row_of(result, instance), watch.collect(samples.commands) if watch else {}
    if row.is_solved and job.key[1] != REFERENCE and clock_decided(row, choice, job.request.time_limit):
        row = row._replace(workload_seconds=round(machine_speed.workload_seconds(), 4))
    return Done(
        row._replace(target=job.request.target),
        replace(result, lightpaths=None, cost=None) if is_worse else result,
        files,
    )
