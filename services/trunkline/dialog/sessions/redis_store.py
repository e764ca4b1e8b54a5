"""Sessions in Redis, so that any replica can take a turn.

A turn holds a lease on its session. The lease is short and is renewed, so that a replica which dies
holds a caller up for only a moment. A write counts only if no other turn has come between.
"""

import contextlib
import hashlib
import secrets
import threading
import time
from collections.abc import Iterator
from typing import Any

from trunkline.dialog.sessions.store import WAIT_SECONDS, Held, Stored
from trunkline.runtime.errors import StoreError
from trunkline.runtime.rpc.redis import Redis

LEASE_SECONDS = 2.0
_POLL_SECONDS = 0.01
# The keys are the lease, the record and the notes. The arguments begin with our token and the
# lease's length.
_UNLESS_TAKEN = """
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return false end
{}
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return {}
"""
_TAKE = _UNLESS_TAKEN.format("", "redis.call('MGET', KEYS[2], KEYS[3])")
# A lease can run out while Redis restarts. It is ours again if the session is as we left it.
_WRITE = _UNLESS_TAKEN.format(
    """
local stored = redis.call('GET', KEYS[2]) or ''
if stored ~= ARGV[4] and redis.sha1hex(stored) ~= ARGV[3] then return false end
redis.call('SET', KEYS[2], ARGV[4], 'PX', ARGV[6])
if ARGV[5] == '' then redis.call('DEL', KEYS[3])
else redis.call('SET', KEYS[3], ARGV[5], 'PX', ARGV[6]) end
""",
    "1",
)
_IF_HELD = "if redis.call('GET', KEYS[1]) == ARGV[1] then {} end"
_RENEW = _IF_HELD.format("redis.call('PEXPIRE', KEYS[1], ARGV[2])")
_RELEASE = _IF_HELD.format("redis.call('DEL', KEYS[1])")


class RedisStore:
    def __init__(self, redis: Redis, session_seconds: float) -> None:
        self._redis, self._milliseconds = redis, max(round(session_seconds * 1000), 1)

    def peek(self, key: str) -> Stored | None:
        return _stored(*self._redis.run(lambda client: client.mget(_data_keys(key))))

    @contextlib.contextmanager
    def hold(self, key: str) -> Iterator[Held]:
        lease = _Lease(self._redis, key, self._milliseconds)
        lease.take()
        try:
            yield lease
        finally:
            lease.release()


class _Lease:
    def __init__(self, redis: Redis, key: str, keep_ms: int) -> None:
        self._redis, self._keep_ms = redis, keep_ms
        self._keys = f"{_record_key(key)}:lease", *_data_keys(key)
        self._token, self._ended = secrets.token_hex(16), threading.Event()
        self._data: Stored | None = None

    def take(self) -> None:
        deadline = time.monotonic() + WAIT_SECONDS
        while (data := self._run(_TAKE)) is None:
            if time.monotonic() > deadline:
                raise StoreError("another turn of the session does not end")
            time.sleep(_POLL_SECONDS)
        self._data = _stored(*data)
        threading.Thread(target=self._renew, name="lease", daemon=True).start()

    def read(self) -> Stored | None:
        return self._data

    def write(self, data: Stored) -> None:
        record = self._data.record if self._data else b""
        before = hashlib.sha1(record, usedforsecurity=False).hexdigest()
        if not self._run(_WRITE, before, *data, self._keep_ms):
            raise StoreError("the lease on the session ran out")
        self._data = data

    def release(self) -> None:
        self._ended.set()
        with contextlib.suppress(StoreError):
            self._run(_RELEASE)

    def _renew(self) -> None:
        while not self._ended.wait(LEASE_SECONDS / 4):
            with contextlib.suppress(StoreError):
                self._run(_RENEW)

    def _run(self, script: str, *more: Any) -> Any:
        arguments: tuple[Any, ...] = *self._keys, self._token, round(LEASE_SECONDS * 1000), *more
        return self._redis.run(lambda client: client.eval(script, len(self._keys), *arguments))


def _stored(record: bytes | None, notes: bytes | None) -> Stored | None:
    return Stored(record, notes or b"") if record else None


def _data_keys(key: str) -> tuple[str, str]:
    return _record_key(key), f"{_record_key(key)}:notes"


def _record_key(key: str) -> str:
    """The braces keep a session's keys on one shard."""
    return f"trunkline:session:{{{key}}}"
