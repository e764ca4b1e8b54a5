"""Keeps a long-running server's memory flat."""

import ctypes
import gc
import threading
import time

_M_ARENA_MAX, _ARENAS = -8, 2
_LEAST_SECONDS, _MOST_SECONDS, _REST_PER_PAUSE = 10.0, 300.0, 1000
_libc = ctypes.CDLL(None)
_is_glibc = hasattr(_libc, "malloc_trim")


def limit_arenas() -> None:
    """glibc keeps a heap for each of many threads, and each grows to its own busiest moment."""
    if _is_glibc:
        _libc.mallopt(_M_ARENA_MAX, _ARENAS)


def keep_tidy() -> None:
    """Call it once the models are loaded. They stay, so no collection need look through them."""
    gc.collect()
    gc.freeze()
    threading.Thread(target=_tidy_for_ever, name="memory", daemon=True).start()


def _tidy_for_ever() -> None:
    """A finished call is a cycle of a few objects that hold much audio. The collector goes by
    their count, and would leave them for many minutes."""
    while True:
        began = time.thread_time()
        gc.collect()
        if _is_glibc:
            _libc.malloc_trim(0)
        pause = time.thread_time() - began
        time.sleep(min(max(_REST_PER_PAUSE * pause, _LEAST_SECONDS), _MOST_SECONDS))
