"""How a command ends when it is signalled, or when its terminal has gone."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from typer import Exit

from rrap import signals
from rrap.muting import discard


def abandon(stream: TextIO) -> None:
    """Sends the rest of a broken stream nowhere. Python would otherwise fail on it again as it exits."""
    with suppress(OSError, ValueError):
        discard(stream.fileno())


class Forgiving:
    """A stream for messages and progress, which are not worth losing a search for."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError:
            abandon(self._stream)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError:
            abandon(self._stream)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def stoppable() -> Iterator[None]:
    """SIGINT, SIGTERM and SIGHUP only ask the block to stop. The exit status is then 128 plus the signal."""
    with signals.absorbed():
        try:
            yield
        except KeyboardInterrupt:
            if not signals.pending():
                raise
        if number := signals.pending():
            raise Exit(128 + number)


@contextmanager
def last_words() -> Iterator[None]:
    """For what is printed once the files are written, when the terminal or a signalled pipeline may have gone."""
    try:
        yield
        print(end="", flush=True)
    except OSError as error:
        if error.errno != errno.EIO and not signals.pending():
            raise
        abandon(sys.stdout)
