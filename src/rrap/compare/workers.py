"""Where the runs happen: here or on local processes. Each yields results as they finish."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import threading
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from multiprocessing import resource_tracker
from typing import NamedTuple, TypeAlias

from rrap import signals
from rrap.compare.task import Result, Task, failure, perform
from rrap.errors import RrapWarning
from rrap.muting import in_own_process

Finished: TypeAlias = Generator[tuple[Task, Result], None, None]
_Outcome: TypeAlias = Future[tuple[Result, list[str]]]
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


class _Attempt(NamedTuple):
    task: Task
    number: int


class _Workers:
    """A pool for each worker, since one that dies breaks its whole pool and would take other runs with it."""

    def __init__(self, count: int) -> None:
        _start_resource_tracker()
        self._other_children = set(multiprocessing.active_children())
        self.idle = [self._new_pool() for _ in range(count)]
        self.running: dict[_Outcome, tuple[ProcessPoolExecutor, _Attempt]] = {}

    @staticmethod
    def _new_pool() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)

    def start(self, waiting: deque[_Attempt]) -> None:
        """Gives each idle worker the next that is waiting, and replaces a worker that has died."""
        while waiting and self.idle:
            pool = self.idle.pop()
            try:
                future = pool.submit(_perform_in_worker, pickle.dumps(waiting[0].task.system))
                self.running[future] = pool, waiting.popleft()
            except BrokenProcessPool:
                self.idle.append(self._new_pool())

    def finished(self) -> Iterator[tuple[_Attempt, _Outcome]]:
        """Waits only briefly, so that the caller can look for signals."""
        for future in wait(self.running, timeout=0.1, return_when=FIRST_COMPLETED).done:
            pool, attempt = self.running.pop(future)
            self.idle.append(pool)
            yield attempt, future

    def close(self) -> None:
        if self.running:
            for child in set(multiprocessing.active_children()) - self._other_children:
                # Not SIGTERM, which a worker ignores if its parent was started so.
                child.kill()
        busy = [pool for pool, _ in self.running.values()]
        for pool in self.idle + busy:
            pool.shutdown(cancel_futures=True)


def on_processes(tasks: Sequence[Task], jobs: int) -> Finished:
    """A run whose process dies is tried again."""
    waiting = deque(_Attempt(task, 1) for task in tasks)
    with closing(_Workers(min(jobs, len(tasks)))) as workers:
        while waiting or workers.running:
            signals.check()
            workers.start(waiting)
            for attempt, future in workers.finished():
                if future.exception() is None:
                    result, messages = future.result()
                    for message in messages:
                        warnings.warn(message, RrapWarning, stacklevel=2)
                    yield attempt.task, result
                elif attempt.number < _TRIES:
                    waiting.append(_Attempt(attempt.task, attempt.number + 1))
                else:
                    yield attempt.task, failure(f"its process died {_TRIES} times")
