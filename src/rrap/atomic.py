"""Writes a file whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from rrap.errors import InputError


def is_stream(path: str) -> bool:
    """A pipe or a device, such as /dev/stdout, which must be written in place."""
    return path.startswith(("/dev/std", "/dev/fd/")) or (
        os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    )


def _refusal(path: str, error: OSError) -> InputError:
    missing = isinstance(error, FileNotFoundError)
    mend = (
        "Create the folder, or choose another path."
        if missing
        else "Choose another path, or close the file if it is open."
    )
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
        os.close(os.open(trial, os.O_WRONLY | os.O_CREAT | os.O_EXCL))
        os.unlink(trial)
    except OSError as error:
        raise _refusal(path, error) from None


@contextmanager
def replacing(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """An open file that takes the place of `path` only if the block finishes."""
    path = os.fspath(path)
    target = os.path.realpath(path)
    direct, temporary = is_stream(path), _beside(target)
    text: dict[str, Any] = {} if binary else {"encoding": "utf-8", "newline": "", "errors": "backslashreplace"}
    try:
        with open(path if direct else temporary, ("a" if direct else "x") + "b" * binary, **text) as file:
            yield file
            if direct:
                return
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)
