"""The decorator of every kernel.

numba's cache goes stale when a callee in another file changes, so a kernel calls only kernels of its own file.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from rrap.kernels import cache

F = TypeVar("F", bound=Callable[..., Any])


def inlined(function: F) -> F:
    """For a small helper of a hot loop, where counting references to its arrays would cost more than its work."""
    return numba.njit(inline="always", error_model="numpy")(function)


def kernel(function: F) -> F:
    """Compile on first call, without the GIL, and cache on disk where a folder is writable."""
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except (RuntimeError, OSError):
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
        cache.warn_when_compiled(compiled)
    else:
        cache.guard(compiled)
    return compiled
