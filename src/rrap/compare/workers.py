"""Where the runs happen: here or on local processes. Each yields results as they finish."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import threading
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import resource_tracker
from typing import TypeAlias

from rrap import signals
from rrap.compare.task import Result, Task, failure, perform
from rrap.errors import RrapWarning
from rrap.muting import in_own_process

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


def _perform_in_worker(pickled: bytes) -> tuple[Result, list[str]]:
    """Also returns the warnings, so that the parent can show each once. A worker does one run at a time."""
    with in_own_process(), warnings.catch_warnings(record=True) as caught:
        result = perform(pickled)
    return result, [str(warning.message) for warning in caught]


def _start_resource_tracker() -> None:
    """multiprocessing's helper process dies noisily of a hang-up, unless it starts with that signal blocked."""
    if hasattr(signal, "pthread_sigmask"):
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
        try:
            resource_tracker.ensure_running()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def on_processes(tasks: Sequence[Task], jobs: int) -> Finished:
    """A pool for each worker, since one that dies breaks its whole pool and would take other runs with it."""

    def new_pool() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)

    _start_resource_tracker()
    others = set(multiprocessing.active_children())
    waiting, idle = deque((task, 1) for task in tasks), [new_pool() for _ in range(min(jobs, len(tasks)))]
    running: dict[Future[tuple[Result, list[str]]], tuple[ProcessPoolExecutor, Task, int]] = {}
    try:
        while waiting or running:
            signals.check()
            while waiting and idle:
                pool = idle.pop()
                try:
                    future = pool.submit(_perform_in_worker, pickle.dumps(waiting[0][0].system))
                    running[future] = pool, *waiting.popleft()
                except BrokenProcessPool:
                    idle.append(new_pool())
            for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                pool, task, tries = running.pop(future)
                idle.append(pool)
                if future.exception() is None:
                    result, messages = future.result()
                    for message in messages:
                        warnings.warn(message, RrapWarning, stacklevel=2)
                    yield task, result
                elif tries < _TRIES:
                    waiting.append((task, tries + 1))
                else:
                    yield task, failure(f"its process died {_TRIES} times")
    finally:
        for child in set(multiprocessing.active_children()) - others if running else ():
            # Not SIGTERM, which a worker ignores if its parent was started so.
            child.kill()
        for pool in (*idle, *(pool for pool, _, _ in running.values())):
            pool.shutdown(cancel_futures=True)
