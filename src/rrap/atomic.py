"""Writes a file whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from rrap import signals
from rrap.errors import InputError

_MOST_LINKS = 40


def _descriptor(path: str) -> int | None:
    """The open file descriptor that a path such as /dev/stdout or /proc/self/fd/1 stands for."""
    folders = {os.path.realpath(folder) for folder in ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd")}
    # Links are followed one at a time, since the last one leads on to the descriptor's file.
    with suppress(OSError):
        for _ in range(_MOST_LINKS):
            folder, name = os.path.split(path)
            if name.isdecimal() and os.path.realpath(folder) in folders:
                return int(name)
            path = os.path.join(folder, os.readlink(path))
    return None


def is_stream(path: str) -> bool:
    """A pipe, a device or an open descriptor, such as /dev/stdout, which must be written in place."""
    if _descriptor(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _refusal(path: str, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        mend = "Create the folder, or choose another path."
    else:
        mend = "Choose another path, or close the file if it is open."
    return InputError(f"cannot write '{path}': {error.strerror or error}. {mend}")


def _beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".rrap-{secrets.token_hex(6)}.tmp")


def probe(path: str) -> None:
    """Raise now what writing to `path` would raise later."""
    try:
        if os.path.isdir(path) or not os.path.basename(path):
            raise InputError(f"cannot write '{path}': it is a folder. Give a file's name.")
        with suppress(FileNotFoundError):
            os.close(os.open(path, os.O_WRONLY))
        trial = _beside(os.path.realpath(path))
        with signals.postponed(signals.STOPPING):
            os.close(os.open(trial, os.O_WRONLY | os.O_CREAT | os.O_EXCL))
            os.unlink(trial)
    except OSError as error:
        raise _refusal(path, error) from None


def _open(file: str | int, mode: str, binary: bool) -> IO[Any]:
    if binary:
        return open(file, mode + "b")
    return open(file, mode, encoding="utf-8", newline="", errors="backslashreplace")


def _in_place(path: str, binary: bool) -> IO[Any]:
    descriptor = _descriptor(path)
    if descriptor is None:
        return _open(path, "a", binary)
    # Opening it by name would give a second position in the file, and the two would overwrite each other.
    return _open(os.dup(descriptor), "w", binary)


@contextmanager
def _through_temporary(path: str, binary: bool) -> Iterator[IO[Any]]:
    target = os.path.realpath(path)
    temporary = _beside(target)
    with signals.postponed():
        try:
            with _open(temporary, "x", binary) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            with suppress(OSError):
                os.unlink(temporary)


@contextmanager
def replacing(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """An open file that takes the place of `path` only if the block finishes. SIGTERM and SIGHUP wait for that."""
    path = os.fspath(path)
    try:
        opened = _in_place if is_stream(path) else _through_temporary
        with opened(path, binary) as file:
            yield file
    except OSError as error:
        raise _refusal(path, error) from None
