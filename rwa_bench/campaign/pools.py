"""Where jobs run: on this machine, or on a Dask cluster."""

import queue
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Protocol

from rwa_bench.campaign.jobs import Done, Job, failed, supervise
from rwa_bench.instances.errors import CheckError, InputError
from rwa_bench.instances.runtime.worker import Worker

_CONNECT_SECONDS = 10
# A wait without a timeout does not see Ctrl-C on Windows.
_WAKE_SECONDS = 0.5


class Pool(Protocol):
    @property
    def room(self) -> int:
        """How many jobs to have under way."""

    def submit(self, job: Job) -> Any:
        """A future of the job's `Done`."""

    def close(self) -> None: ...


class _LocalPool:
    def __init__(self, jobs: int) -> None:
        self.room, self._threads, self._stop = jobs, ThreadPoolExecutor(jobs), threading.Event()
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for _ in range(jobs):
            self._idle.put(Worker())

    def submit(self, job: Job) -> Any:
        return self._threads.submit(self._run, job)

    def _run(self, job: Job) -> Done:
        worker = self._idle.get()
        try:
            return supervise(job, worker, self._stop)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
        while not self._idle.empty():
            self._idle.get().close()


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

    @property
    def room(self) -> int:
        # Twice the threads, so that none waits for the network. Workers may come and go.
        try:
            return max(2, 2 * int(sum(self._client.nthreads().values())))
        except Exception as error:
            raise InputError(f"--scheduler: lost the connection ({error}); the same command resumes") from None

    def submit(self, job: Job) -> Any:
        return self._client.submit(_run_on_dask_worker, job, pure=False)

    def close(self) -> None:
        self._client.close()


_on_dask_worker = threading.local()


def _run_on_dask_worker(job: Job) -> Done:
    own = vars(_on_dask_worker)
    worker: Worker = own.setdefault("worker", Worker())
    # The worker outlives the campaign, and the next one may bring a new version of the same module.
    if job.module and own.setdefault("modules", {}).setdefault(job.module[0], job.module) != job.module:
        worker.close()
        own["modules"] = {job.module[0]: job.module}
    return supervise(job, worker)


class Dispatcher:
    """Keeps a pool busy, and hands back each job's outcome as it comes."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self._room = pool, pool.room
        self._finished: queue.Queue[tuple[Job, Any]] = queue.Queue()
        self._running: dict[int, Any] = {}

    @property
    def has_room(self) -> bool:
        return len(self._running) < self._room

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def submit(self, job: Job) -> None:
        future = self._running[id(job)] = self._pool.submit(job)
        future.add_done_callback(lambda finished: self._finished.put((job, finished)))

    def next_done(self) -> Done | None:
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
def dispatching(jobs: int, scheduler: str | None) -> Iterator[Dispatcher]:
    pool: Pool = _DaskPool(scheduler) if scheduler else _LocalPool(jobs)
    with closing(pool):
        yield Dispatcher(pool)
