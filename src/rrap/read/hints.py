"""Tells a misspelling from a name that was meant."""

from collections.abc import Iterable

from rrap.errors import suggest


def near_miss(name: str, valid: Iterable[str]) -> str | None:
    """The sentence "Did you mean ...?" if a valid name is near, and otherwise None."""
    hint = suggest(name, valid)
    return hint if hint.startswith("Did") else None
