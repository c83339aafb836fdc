"""Where jobs run: on this machine, or on a Dask cluster."""

import os
import queue
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from typing import Any, Protocol, TypeVar

from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.methods.choice import Choice
from rwa_bench.runs.jobs import Done, Job, MethodSpec, failed, spec_of, start_early, supervise
from rwa_bench.runs.warm_up import compile_for_campaign
from rwa_bench.runtime.errors import CheckError, InputError
from rwa_bench.runtime.worker import Worker

_CONNECT_SECONDS = 10
# A wait without a timeout does not see Ctrl-C on Windows.
_WAKE_SECONDS = 0.5
_IDLE_WORKERS_PER_JOB = 16

Task = TypeVar("Task")


class _Workers:
    """Processes that are kept between runs.

    One serves a single command and a single method; a built-in one with any parameters. So it never holds code from
    before an edit, and no method sees, or is charged for, what another has imported, cached or changed.
    """

    def __init__(self) -> None:
        self._idle: list[tuple[tuple[str, str], Worker]] = []
        self._lock = threading.Lock()
        self._busy = self._most_busy = 0

    def run(self, job: Job, command: str, stop: threading.Event | None = None) -> Done:
        use = command, job.key[1] if job.spec.is_users else _built_in_name(job.spec)
        with self._lock:
            fitting = [place for place, (served, _) in enumerate(self._idle) if served == use]
            worker = self._idle.pop(fitting[-1])[1] if fitting else Worker()
            self._busy += 1
            self._most_busy = max(self._most_busy, self._busy)
        try:
            return supervise(job, worker, stop)
        finally:
            with self._lock:
                self._busy -= 1
                self._idle.append((use, worker))
                if len(self._idle) > _IDLE_WORKERS_PER_JOB * self._most_busy:
                    self._idle.pop(0)[1].close()

    def start(self, spec: MethodSpec, objective: Objective, command: str, stop: threading.Event) -> None:
        """Start a worker for a built-in method before its first run."""
        start_early(worker := Worker(), spec, objective, stop)
        with self._lock:
            self._idle.append(((command, _built_in_name(spec)), worker))

    def close(self, command: str) -> None:
        with self._lock:
            for entry in [entry for entry in self._idle if entry[0][0] == command]:
                self._idle.remove(entry)
                entry[1].close()


def _built_in_name(spec: MethodSpec) -> str:
    return spec.text.partition("[")[0]


_workers = _Workers()


def _run(job: Job, command: str, stop: threading.Event | None = None) -> Done:
    return _workers.run(job, command, stop)


def _close(command: str) -> None:
    _workers.close(command)


class Pool(Protocol):
    @property
    def room(self) -> int:
        """How many jobs to have under way."""

    def prepare(self, choices: Sequence[Choice], objective: Objective) -> None:
        """Do on all cores what the methods' first runs would each wait for."""

    def submit(self, job: Job) -> Any:
        """A future of the job's `Done`."""

    def close(self) -> None: ...


class _LocalPool:
    def __init__(self, jobs: int) -> None:
        self.room, self._threads, self._stop = (
            jobs,
            ThreadPoolExecutor(max(jobs, os.cpu_count() or 1)),
            threading.Event(),
        )
        self._command = uuid.uuid4().hex

    def prepare(self, choices: Sequence[Choice], objective: Objective) -> None:
        # A user's code is never loaded beside other code unless --jobs says so.
        waiting = deque({_built_in_name(spec): spec for spec in map(spec_of, choices) if not spec.is_users}.values())

        def start_next() -> bool:
            try:
                spec = waiting.popleft()
            except IndexError:
                return False
            _workers.start(spec, objective, self._command, self._stop)
            return True

        compile_for_campaign(choices, objective, meanwhile=start_next)
        wait([self._threads.submit(start_next) for _ in range(len(waiting))])

    def submit(self, job: Job) -> Any:
        return self._threads.submit(_run, job, self._command, self._stop)

    def close(self) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
        _close(self._command)


class _DaskPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask (pip install 'dask[distributed]')") from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._command = uuid.uuid4().hex

    @property
    def room(self) -> int:
        # Twice the threads, so that none waits for the network. Workers may come and go.
        try:
            return max(2, 2 * int(sum(self._client.nthreads().values())))
        except Exception as error:
            raise InputError(f"--scheduler: lost the connection ({error}); the same command resumes") from None

    def prepare(self, choices: Sequence[Choice], objective: Objective) -> None:
        """Each machine does so at its first run."""

    def submit(self, job: Job) -> Any:
        return self._client.submit(_run, job, self._command, pure=False)

    def close(self) -> None:
        with suppress(Exception):  # it only frees memory
            self._client.run(_close, self._command, on_error="ignore")
        self._client.close()


class Dispatcher:
    """Keeps a pool busy, and hands back each job's outcome as it comes."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self._room = pool, pool.room
        self._finished: queue.Queue[tuple[Job, Any]] = queue.Queue()
        self._running: dict[int, Any] = {}

    def results(self, waiting: deque[Task], job_for: Callable[[Task], Job]) -> Iterator[Done]:
        """Until none is waiting or running. The caller may add to `waiting`; a job is made when its turn comes."""
        while waiting or self._running:
            while waiting and len(self._running) < self._room:
                self._submit(job_for(waiting.popleft()))
            if done := self._next_done():
                yield done

    def _submit(self, job: Job) -> None:
        future = self._running[id(job)] = self._pool.submit(job)
        future.add_done_callback(lambda finished: self._finished.put((job, finished)))

    def _next_done(self) -> Done | None:
        """None if nothing finishes for a while."""
        try:
            job, future = self._finished.get(timeout=_WAKE_SECONDS)
        except queue.Empty:
            self._room = self._pool.room
            return None
        del self._running[id(job)]
        try:
            done: Done = future.result()
        except CheckError:
            raise
        except Exception as error:  # the cluster lost the job for good
            return failed(job, f"{type(error).__name__}: {error}")
        return done


@contextmanager
def dispatching(
    jobs: int, scheduler: str | None, choices: Sequence[Choice], objective: Objective
) -> Iterator[Dispatcher]:
    """A pool that can run these methods."""
    pool: Pool = _DaskPool(scheduler) if scheduler else _LocalPool(jobs)
    with closing(pool):
        pool.prepare(choices, objective)
        yield Dispatcher(pool)
