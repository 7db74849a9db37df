"""Where a batch runs: in processes of its own, on the user's executor, or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from fastplan._core.errors import InputError
from fastplan._core.workers import worker_count
from fastplan.batch._item import Item, Outcome, run_packed

_THREAD_SETTINGS = "FASTPLAN_WORKERS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"
_CENSUS_SECONDS = 5


class Place:
    """The user's executor, which stays open."""

    can_recover = False  # after a worker has died and broken the executor

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def slots(self) -> int:
        """How many items it can work on at once."""
        return getattr(self._executor, "_max_workers", None) or worker_count(None)

    def start(self, item: Item) -> Future[Any]:
        if isinstance(self._executor, ThreadPoolExecutor):
            return self._executor.submit(item)
        return self._executor.submit(run_packed, item.packed())

    def abandon(self, futures: Iterable[Future[Any]]) -> None:
        for future in futures:
            future.cancel()

    def recover(self) -> None:
        pass

    def close(self) -> None:
        pass


class Cluster(Place):
    """Dask itself runs again what a dead worker had."""

    def __init__(self, client: Any) -> None:
        super().__init__(client.get_executor(pure=False))
        self._client, self._slots, self._next_census = client, 0, 0.0

    def slots(self) -> int:
        if time.monotonic() >= self._next_census:
            self._slots = max(sum(self._client.nthreads().values()), 1)
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        return self._slots


class LocalCores(Place):
    """loky's processes start afresh, and do not run the user's script again. So that needs no `__main__` guard."""

    can_recover = True

    def __init__(self, workers: int) -> None:
        self._workers = workers
        super().__init__(self._processes())

    def abandon(self, futures: Iterable[Future[Any]]) -> None:
        """Closing kills the workers."""

    def recover(self) -> None:
        self.close()
        self._executor = self._processes()

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]

    def _processes(self) -> Executor:
        from loky import ProcessPoolExecutor

        settings = dict.fromkeys(_THREAD_SETTINGS, "1")
        executor: Executor = ProcessPoolExecutor(
            self._workers, initializer=_serve, initargs=(os.getpid(),), env=settings
        )
        return executor


def place_of(executor: Any, workers: int | None) -> Place:
    if executor is None:
        return LocalCores(worker_count(workers))
    if hasattr(executor, "get_executor"):
        return Cluster(executor)
    if not isinstance(executor, Executor):
        raise InputError(f"executor: expected an Executor or a Dask client, got {type(executor).__name__}")
    return Place(executor)


def outcome_of(future: Future[Any]) -> Outcome:
    answer = future.result()
    outcome: Outcome = pickle.loads(answer) if isinstance(answer, bytes) else answer
    return outcome


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
