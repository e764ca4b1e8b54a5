"""Numba's `njit`, with a cache that also works where nothing can be written.

Numba refuses a cache folder that it cannot write. A read-only image could therefore neither load
the kernels that were compiled into it, nor import a module that has any.

Numba's public settings do not suffice. `NUMBA_CACHE_DIR` needs a folder that can be written, and
the image has none. `NUMBA_CACHE_LOCATOR_CLASSES` can name a read-only one, but a kernel that is not
in it then fails when it is saved. So this builds on Numba's internals, and its version is limited.
"""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])


class _ReadOnlyLocator(caching.InTreeCacheLocator):
    def ensure_cache_path(self) -> None:
        if not any(Path(self._cache_path).glob("*.nbi")):
            raise FileNotFoundError(self._cache_path)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = [  # noqa: RUF012
        caching.UserProvidedCacheLocator,
        caching.InTreeCacheLocator,
        _ReadOnlyLocator,
        caching.UserWideCacheLocator,
    ]


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compiled on first use, or loaded from the cache. It runs without the interpreter's lock."""

    def decorate(function: Function) -> Function:
        dispatcher: Any = numba.njit(nogil=True, **options)(function)
        # With no folder to read or write, each process compiles for itself.
        with contextlib.suppress(RuntimeError):
            dispatcher._cache = _Cache(function)  # type: ignore[no-untyped-call]
        compiled: Function = dispatcher
        return compiled

    return decorate
