"""Rows of a kernel over all cores. Plain threads, since numba's own pool does not survive a fork."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from rrap.arrays import Floats


def over_rows(compute: Callable[[slice], Floats], rows: int, chunk: int) -> Floats:
    """`compute` on slices of `chunk` rows, joined. A chunk should take milliseconds, so that Ctrl-C is prompt."""
    if rows <= chunk:
        return compute(slice(None))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(cores)
    try:
        return np.concatenate(list(pool.map(compute, (slice(i, i + chunk) for i in range(0, rows, chunk)))))
    finally:
        pool.shutdown(cancel_futures=True)
