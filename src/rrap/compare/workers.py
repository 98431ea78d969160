"""Where the runs happen: here, on local processes, or on a Dask cluster. Each yields results as they finish."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeAlias

from rrap.compare.task import Result, Task, failure, perform
from rrap.errors import InputError

Finished: TypeAlias = Generator[tuple[Task, Result], None, None]
_TRIES = 3


def here(tasks: Sequence[Task]) -> Finished:
    for task in tasks:
        yield task, perform(pickle.dumps(task.system))


def _start_worker() -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def on_processes(tasks: Sequence[Task], jobs: int) -> Finished:
    """A pool for each worker, since one that dies breaks its whole pool and would take other runs with it."""

    def new_pool() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)

    others = set(multiprocessing.active_children())
    waiting, idle = deque((task, 1) for task in tasks), [new_pool() for _ in range(min(jobs, len(tasks)))]
    running: dict[Future[Result], tuple[ProcessPoolExecutor, Task, int]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                pool = idle.pop()
                try:
                    future = pool.submit(perform, pickle.dumps(waiting[0][0].system))
                    running[future] = pool, *waiting.popleft()
                except BrokenProcessPool:
                    idle.append(new_pool())
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, task, tries = running.pop(future)
                idle.append(pool)
                if future.exception() is None:
                    yield task, future.result()
                elif tries < _TRIES:
                    waiting.append((task, tries + 1))
                else:
                    yield task, failure(f"its process died {_TRIES} times")
    finally:
        for child in set(multiprocessing.active_children()) - others if running else ():
            child.terminate()
        for pool in (*idle, *(pool for pool, _, _ in running.values())):
            pool.shutdown(cancel_futures=True)


def on_dask(tasks: Sequence[Task], address: str) -> Finished:
    """The scheduler itself moves a dead worker's runs to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}). Start one, or check the address."
        ) from None
    with client:
        futures: dict[Any, Task] = {client.submit(perform, pickle.dumps(t.system), pure=False): t for t in tasks}
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                result = failure(repr(error))
            yield futures.pop(future), result
