"""Runs a comparison on a Dask cluster, and watches that the cluster can still finish it."""

from __future__ import annotations

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from rrap import signals
from rrap.compare.task import Result, Task, failure
from rrap.compare.workers import Finished
from rrap.errors import ClusterError, InputError, RrapWarning
from rrap.version import VERSION

WORKER_WAIT = 60
"""Seconds for which a cluster may be without workers."""
SCHEDULER_WAIT = 30
"""Seconds for which a scheduler may be silent."""


def _job(version: str) -> Callable[..., Any]:
    """What a worker runs. It returns the worker's version of rrap or None, and the result if that is `version`.

    A nested function is sent as code and not by name, so this works also where rrap is missing or different.
    """

    def run_if_same_version(pickled: bytes | None = None) -> tuple[str | None, Any]:
        try:
            from rrap import __version__ as found
        except ImportError:
            return None, None
        if found != version or pickled is None:
            return found, None
        from rrap.compare.task import perform

        return found, perform(pickled)

    return run_if_same_version


def _require_same_version(found: str | None, worker: str) -> None:
    if found != VERSION:
        has = f"has rrap {found}" if found else "cannot import rrap"
        raise ClusterError(
            f"{worker} {has}, but this is rrap {VERSION}. Install this version on every worker, and restart them."
        )


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Dask and the libraries under it log a traceback for each call that a lost scheduler fails."""
    former = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(former)


class _Cluster:
    """A connection to a scheduler, whose failures are errors that name the mend."""

    def __init__(self, address: str) -> None:
        from distributed import Client

        self.address = address
        self._deserted_since: float | None = None
        self._next_look = 0.0
        try:
            self.client: Any = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address} ({error}). Start one, or check the address."
            ) from None

    @contextmanager
    def talking(self) -> Iterator[None]:
        """For calls to the scheduler. They can block, and fail in many ways when it has gone."""
        try:
            with signals.at_once():
                yield
        except (ClusterError, MemoryError):
            raise
        except Exception as error:
            raise ClusterError(
                f"lost the Dask scheduler at {self.address} ({type(error).__name__}). "
                "Finished runs are kept: start it again, and the same command continues from here."
            ) from None

    def check_versions(self) -> None:
        """Of the workers that are there now. One that joins later is checked by each run that it gets."""
        with self.talking():
            answers = self.client.run(_job(VERSION), on_error="ignore")
        for worker, (found, _) in answers.items():
            _require_same_version(found, f"the Dask worker at {worker}")

    def watch(self) -> None:
        """Raises if the scheduler has gone, or has been without workers for too long."""
        now = time.monotonic()
        if now < self._next_look:
            return
        self._next_look = now + 0.5
        with self.talking():
            if self.client.status != "running":
                raise ConnectionError
            workers = self.client.sync(self.client.scheduler.ncores, callback_timeout=SCHEDULER_WAIT)
        if workers:
            self._deserted_since = None
        elif self._deserted_since is None:
            self._deserted_since = now
            message = f"the Dask scheduler at {self.address} has no workers; waiting up to {WORKER_WAIT} s for one."
            warnings.warn(message, RrapWarning, stacklevel=2)
        elif now - self._deserted_since > WORKER_WAIT:
            raise ClusterError(
                f"the Dask scheduler at {self.address} had no workers for {WORKER_WAIT} s. "
                f"Start one with: dask worker {self.address}"
            )

    def result(self, future: Any) -> Result | None:
        """None if it is not to be had yet, as when its worker has just died."""
        with self.talking():
            try:
                if future.status == "error":
                    return failure(repr(future.exception(timeout=5)))
                found, result = future.result(timeout=5)
            except TimeoutError:
                return None
        _require_same_version(found, "a Dask worker that joined later")
        return result

    def close(self) -> None:
        # A scheduler that has gone cannot be taken leave of.
        with suppress(Exception):
            self.client.close(timeout=2)


def on_dask(tasks: Sequence[Task], address: str) -> Finished:
    """The scheduler itself moves a dead worker's runs to another."""
    try:
        from distributed import as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'dask[distributed]'") from None
    with _without_dask_logs():
        with signals.at_once():
            cluster = _Cluster(address)
        try:
            cluster.check_versions()
            job = _job(VERSION)
            with cluster.talking():
                futures = {cluster.client.submit(job, pickle.dumps(task.system), pure=False): task for task in tasks}
                finished = as_completed(futures, loop=cluster.client.loop)
            while futures:
                cluster.watch()
                if not finished.has_ready():
                    signals.check()
                    time.sleep(0.02)
                    continue
                future = next(finished)
                if result := cluster.result(future):
                    yield futures.pop(future), result
                else:
                    finished.add(future)
        finally:
            cluster.close()
