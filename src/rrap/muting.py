"""Keeps what a C library writes to file descriptor 1 out of a CSV or JSON there.

The descriptor belongs to the whole process, so it is redirected only when no other thread can lose output by it.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_own_process = threading.Event()


@contextmanager
def in_own_process() -> Iterator[None]:
    """Declares that every thread is rrap's, and that only the main one prints results."""
    _own_process.set()
    try:
        yield
    finally:
        _own_process.clear()


def _may_redirect() -> bool:
    if sys.stdout is None or threading.current_thread() is not threading.main_thread():
        return False
    return _own_process.is_set() or threading.active_count() == 1


@contextmanager
def muted() -> Iterator[None]:
    """Points file descriptor 1 at the null device, if that harms no other thread."""
    if not _may_redirect():
        yield
        return
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        discard(1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def discard(descriptor: int) -> None:
    """Points a file descriptor at the null device."""
    with open(os.devnull, "w") as sink:
        os.dup2(sink.fileno(), descriptor)
