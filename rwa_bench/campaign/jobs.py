"""One run of a campaign, done in a child process so that a crash or a hang costs only that run.

A job carries all that it needs, so it can be sent to a machine that shares no disk with ours.
"""

import math
import pickle
import shutil
import sys
import tempfile
import threading
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from rwa_bench.campaign.rows import Key, Row, row_of
from rwa_bench.instances.errors import CheckError, InputError
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Result
from rwa_bench.instances.runtime.budget import Budget
from rwa_bench.instances.runtime.worker import Worker, WorkerError
from rwa_bench.logs import log_to_standard_error
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.methods.warm_up import warm_up
from rwa_bench.solving import Request, run_checked

_WARM_UP_SECONDS = 900


@dataclass(frozen=True)
class Job:
    key: Key
    """Instance, method and seed, as the row will have them."""
    instance: bytes
    """Pickled once for all its jobs."""
    method: str
    request: Request
    kill_after: float = math.inf
    cpu_seconds: float | None = None
    """For RGr: the time of the Gr+ run to match."""
    work_only: bool = False
    """Ignore the limits among the method's own parameters."""
    best_width: int | None = None
    """A solution above this need not be sent back."""
    module: tuple[str, bytes] | None = None
    """The name and source of a user's module, for a machine that lacks it."""


Done = tuple[Row, Result | None]


def failed(job: Job, reason: str, seconds: float = 0.0) -> Done:
    return row_of(Result(*job.key, "error", seconds=seconds, reason=reason)), None


def supervise(job: Job, worker: Worker, stop: threading.Event | None = None) -> Done:
    """Run the job in the worker. Only a false bound raises."""
    budget = Budget(_WARM_UP_SECONDS, stop)
    try:
        if worker.memo.get((job.method, job.module)) or worker.call(budget, f"{__name__}:prepare", job):
            worker.memo[job.method, job.module] = True
            budget = Budget(job.kill_after, stop)
            done: Done | CheckError | None = worker.call(budget, f"{__name__}:execute", job)
            if isinstance(done, CheckError):
                raise done
            if done:
                return done
    except (WorkerError, InputError) as error:
        return failed(job, str(error), budget.elapsed)
    return failed(job, f"it hung, and was killed after {budget.elapsed:.0f} s", budget.elapsed)


@cache
def _choice(method: str, module: tuple[str, bytes] | None) -> Choice:
    if module:
        folder = tempfile.mkdtemp(prefix="rwa-bench-")
        try:
            Path(folder, f"{module[0]}.py").write_bytes(module[1])
            sys.path.insert(0, folder)
            __import__(module[0])
        finally:
            sys.path.remove(folder)
            shutil.rmtree(folder, ignore_errors=True)
    return choose(method)


@lru_cache(maxsize=2)
def _instance(pickled: bytes) -> Instance:
    instance: Instance = pickle.loads(pickled)
    return instance


def prepare(job: Job) -> bool:
    log_to_standard_error()
    warm_up(_choice(job.method, job.module))
    return True


def execute(job: Job) -> Done | CheckError:
    choice = _choice(job.method, job.module)
    if job.work_only:
        timeless = {name: value for name, value in choice.parameters.items() if name != "cpu_seconds"}
        choice = replace(choice, time_limit=None, iterations=None, parameters=timeless)
    if job.cpu_seconds is not None:
        choice = replace(choice, parameters={"cpu_seconds": job.cpu_seconds})
    try:
        result = replace(run_checked(_instance(job.instance), choice, job.request), method=job.key[1])
    except CheckError as error:
        return error
    is_worse = job.best_width is not None and (result.wavelengths or 0) > job.best_width
    return row_of(result), replace(result, lightpaths=None) if is_worse else result
