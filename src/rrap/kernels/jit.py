"""The decorators of every kernel.

A kernel may call one that its file imports by name from another file: `cache` then watches that file too. It does
not watch a file from which only constants are imported.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from rrap.kernels import cache

F = TypeVar("F", bound=Callable[..., Any])


def inlined(function: F) -> F:
    """For a small helper of a hot loop, where counting references to its arrays would cost more than its work."""
    return numba.njit(inline="always", error_model="numpy")(function)


def step(function: F) -> F:
    """For a longer step of a hot loop, called only from kernels. It must not make or return an array.

    It counts no references, and is quicker to compile than if it were `inlined`.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return numba.njit(error_model="numpy", **options)(function)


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
