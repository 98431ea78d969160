"""Rows of a kernel over all cores. Plain threads, since numba's own pool does not survive a fork."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def over_rows(compute: Callable[[slice], T], rows: int, chunk: int) -> list[T]:
    """`compute` on slices of `chunk` rows. A chunk should take milliseconds, so that Ctrl-C is prompt."""
    if rows <= chunk:
        return [compute(slice(None))]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    chunks = [slice(start, start + chunk) for start in range(0, rows, chunk)]
    pool = ThreadPoolExecutor(cores)
    try:
        return list(pool.map(compute, chunks))
    finally:
        pool.shutdown(cancel_futures=True)
