"""Lets work reach a safe point before a signal ends it.

Python handles signals in the main thread only, so in any other thread everything here does nothing.
"""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

# Windows has no SIGHUP.
ENDING = tuple(getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name))
STOPPING = (signal.SIGINT, *ENDING)

_noted: list[int] = []
_raise_at_once = False


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _note(number: int, frame: object) -> None:
    """Only Ctrl-C insists when it is repeated: shells and job schedulers repeat the others as a matter of course."""
    first = not _noted
    repeated = number in _noted
    if not repeated:
        _noted.append(number)
    if (first and _raise_at_once) or (repeated and number == signal.SIGINT):
        raise KeyboardInterrupt


def pending() -> int | None:
    """The first signal that is being held back, if there is one."""
    return _noted[0] if _noted and _in_main_thread() else None


def check() -> None:
    """Raises `KeyboardInterrupt` if a signal is being held back."""
    if pending():
        raise KeyboardInterrupt


def handled_by(*handlers: object) -> list[int]:
    """Those of SIGINT, SIGTERM and SIGHUP that have one of these handlers."""
    return [number for number in STOPPING if signal.getsignal(number) in handlers]


def _take_over(numbers: Iterable[int]) -> dict[int, Any]:
    """Starts noting the signals, and returns their former handlers. An ignored signal stays ignored."""
    if not _in_main_thread():
        return {}
    # None is a handler that was set outside Python, and could not be put back.
    free = [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None, _note)]
    return {number: signal.signal(number, _note) for number in free}


def _hand_back(handlers: dict[int, Any]) -> list[int]:
    """Sets the handlers, and returns those of their signals that were noted."""
    try:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    finally:
        arrived = [number for number in _noted if number in handlers]
        for number in arrived:
            _noted.remove(number)
    return arrived


@contextmanager
def postponed(numbers: Iterable[int] = ENDING) -> Iterator[None]:
    """Holds the signals back, and delivers them at the end of the outermost block."""
    handlers = _take_over(numbers)
    interrupted = False
    try:
        yield
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        for number in _hand_back(handlers):
            # A new KeyboardInterrupt would replace the one on its way, which may carry a front.
            if not (interrupted and handlers[number] is signal.default_int_handler):
                signal.raise_signal(number)


@contextmanager
def absorbed() -> Iterator[None]:
    """Holds all three signals back for good: for a command, which ends by itself when one is `pending`."""
    handlers = _take_over(handled_by(signal.SIG_DFL, signal.default_int_handler))
    try:
        yield
    finally:
        if pending() in ENDING:
            # The process is on its way out, and a repeat must not change its exit status.
            handlers |= {number: signal.SIG_IGN for number in handlers if number in ENDING}
        _hand_back(handlers)


@contextmanager
def at_once() -> Iterator[None]:
    """For work with nothing to lose: a signal that would be held back raises `KeyboardInterrupt` instead."""
    global _raise_at_once
    if not _in_main_thread():
        yield
        return
    report = sys.unraisablehook

    def report_others(event: Any) -> None:
        # An exception in one of the compiler's callbacks is printed and dropped; the check below makes up for it.
        if not (pending() and event.exc_type is KeyboardInterrupt):
            report(event)

    try:
        sys.unraisablehook = report_others
        _raise_at_once = True
        check()
        yield
    except Exception:
        # Compiled code turns a KeyboardInterrupt into other errors.
        check()
        raise
    finally:
        _raise_at_once = False
        sys.unraisablehook = report
    check()
