"""Sessions in Redis, so that any replica can take a turn.

A turn holds a lease on its session, and a write counts only while it does. The lease is short and
is renewed, so that a replica which dies holds a caller up for only a moment.
"""

import contextlib
import secrets
import threading
import time
from collections.abc import Iterator
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from trunkline.dialog.store import WAIT_SECONDS, Held, StoreError
from trunkline.errors import InputError

TIMEOUT_SECONDS = 0.5
LEASE_SECONDS = 2.0
_POLL_SECONDS = 0.01
_IF_HELD = "if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end {} return 1"
_WRITE = _IF_HELD.format("redis.call('SET', KEYS[2], ARGV[2], 'PX', ARGV[3])")
_RENEW = _IF_HELD.format("redis.call('PEXPIRE', KEYS[1], ARGV[2])")
_RELEASE = _IF_HELD.format("redis.call('DEL', KEYS[1])")


class RedisStore:
    def __init__(self, url: str, session_seconds: float) -> None:
        self._milliseconds = max(round(session_seconds * 1000), 1)
        try:
            self._redis = redis.Redis.from_url(
                url,
                socket_timeout=TIMEOUT_SECONDS,
                socket_connect_timeout=TIMEOUT_SECONDS,
                retry=Retry(NoBackoff(), 0),
            )
        except ValueError:
            # The URL is left out, since it may hold a password.
            raise InputError(
                "The Redis URL cannot be read. Write it as redis://HOST:PORT/DB, or rediss:// "
                "for TLS."
            ) from None

    def peek(self, key: str) -> bytes | None:
        with _as_store_error():
            data: Any = self._redis.get(_data_key(key))
        return None if data is None else bytes(data)

    @contextlib.contextmanager
    def hold(self, key: str) -> Iterator[Held]:
        lease = _Lease(self, self._redis, key, self._milliseconds)
        lease.take()
        try:
            yield lease
        finally:
            lease.release()


class _Lease:
    def __init__(self, store: RedisStore, client: redis.Redis, key: str, keep_ms: int) -> None:
        self._store, self._redis, self._key, self._keep_ms = store, client, key, keep_ms
        self._lock_key, self._token = f"{_data_key(key)}:lease", secrets.token_hex(16)
        self._lease_ms = round(LEASE_SECONDS * 1000)
        self._ended = threading.Event()

    def take(self) -> None:
        deadline = time.monotonic() + WAIT_SECONDS
        with _as_store_error():
            while not self._redis.set(self._lock_key, self._token, px=self._lease_ms, nx=True):
                if time.monotonic() > deadline:
                    raise StoreError("another turn of the session does not end")
                time.sleep(_POLL_SECONDS)
        threading.Thread(target=self._renew, name="lease", daemon=True).start()

    def read(self) -> bytes | None:
        return self._store.peek(self._key)

    def write(self, data: bytes) -> None:
        if not self._run(_WRITE, data, self._keep_ms):
            raise StoreError("the lease on the session ran out")

    def release(self) -> None:
        self._ended.set()
        with contextlib.suppress(StoreError):
            self._run(_RELEASE)

    def _renew(self) -> None:
        while not self._ended.wait(LEASE_SECONDS / 4):
            with contextlib.suppress(StoreError):
                self._run(_RENEW, self._lease_ms)

    def _run(self, script: str, *arguments: Any) -> bool:
        keys = self._lock_key, _data_key(self._key)
        with _as_store_error():
            return bool(self._redis.eval(script, len(keys), *keys, self._token, *arguments))


def _data_key(key: str) -> str:
    """The braces keep a session and its lease on one shard."""
    return f"trunkline:session:{{{key}}}"


@contextlib.contextmanager
def _as_store_error() -> Iterator[None]:
    try:
        yield
    except (redis.RedisError, OSError) as error:
        # Its message can quote the command, and so the session.
        raise StoreError(f"Redis gave {type(error).__name__}") from None
