"""Where sessions are kept. One turn at a time holds a session."""

import contextlib
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

from trunkline.runtime.errors import StoreError

SESSION_SECONDS = 900.0
MAX_SESSIONS = 20_000
MAX_BYTES = 256 * 2**20
WAIT_SECONDS = 25.0
"""How long a turn waits for another turn of the same session."""


class Stored(NamedTuple):
    """The two keys of a session, which are read and written together."""

    record: bytes
    notes: bytes = b""

    @property
    def size(self) -> int:
        return len(self.record) + len(self.notes)


class Held(Protocol):
    def read(self) -> Stored | None: ...

    def write(self, data: Stored) -> None: ...


class Store(Protocol):
    def peek(self, key: str) -> Stored | None: ...

    def hold(self, key: str) -> AbstractContextManager[Held]: ...


class MemoryStore:
    """Past its limits it drops the sessions that have been idle for longest."""

    def __init__(self, session_seconds: float, max_sessions: int = MAX_SESSIONS) -> None:
        self._seconds, self._max_sessions = session_seconds, max_sessions
        self._sessions: OrderedDict[str, tuple[float, Stored]] = OrderedDict()
        self._bytes = 0
        self._held: set[str] = set()
        self._changed = threading.Condition()

    def peek(self, key: str) -> Stored | None:
        with self._changed:
            self._drop_old()
            return self._sessions[key][1] if key in self._sessions else None

    @contextlib.contextmanager
    def hold(self, key: str) -> Iterator[Held]:
        with self._changed:
            if not self._changed.wait_for(lambda: key not in self._held, WAIT_SECONDS):
                raise StoreError("another turn of the session does not end")
            self._held.add(key)
        try:
            yield _HeldInMemory(self, key)
        finally:
            with self._changed:
                self._held.remove(key)
                self._changed.notify_all()

    def put(self, key: str, data: Stored) -> None:
        with self._changed:
            self._bytes += data.size - self._sessions.pop(key, (0, Stored(b"")))[1].size
            self._sessions[key] = time.monotonic() + self._seconds, data
            self._drop_old()

    def _drop_old(self) -> None:
        while self._sessions and (
            len(self._sessions) > self._max_sessions
            or self._bytes > MAX_BYTES
            or next(iter(self._sessions.values()))[0] <= time.monotonic()
        ):
            self._bytes -= self._sessions.popitem(last=False)[1][1].size


class _HeldInMemory:
    def __init__(self, store: MemoryStore, key: str) -> None:
        self._store, self._key = store, key

    def read(self) -> Stored | None:
        return self._store.peek(self._key)

    def write(self, data: Stored) -> None:
        self._store.put(self._key, data)
