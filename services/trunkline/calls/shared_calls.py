"""What gateways tell each other through Redis, since a request about a call may reach any."""

import asyncio
import logging
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Literal

from trunkline.runtime.errors import StoreError
from trunkline.runtime.telemetry.tracing import on_thread

if TYPE_CHECKING:
    from trunkline.runtime.rpc.redis import Redis

FORMAT_VERSION = 1
KEEP_SECONDS = 600
_FLUSH_SECONDS = 6.0
_THREADS, _MAX_MISSED = 8, 10_000
Kind = Literal["outcome", "parameters"]
_log = logging.getLogger(__name__)


class SharedCalls:
    """For use on the event loop only. With no Redis, or one that is down, it holds nothing."""

    def __init__(self, redis: "Redis | None") -> None:
        self._redis, self._threads = redis, ThreadPoolExecutor(_THREADS, "redis")
        self._latest: dict[str, bytes] = {}
        """Those that Redis does not have yet."""
        self._sending: dict[str, asyncio.Task[None]] = {}
        self.missed: deque[str] = deque(maxlen=_MAX_MISSED)
        """The latest calls of which Redis missed a write."""

    def put(self, kind: Kind, call_id: str, data: bytes) -> None:
        if self._redis:
            self._latest[key := _key(kind, call_id)] = data
            if key not in self._sending:
                self._sending[key] = asyncio.create_task(self._send(self._redis, key, call_id))

    async def flush(self, kind: Kind, call_id: str) -> None:
        if sending := self._sending.get(_key(kind, call_id)):
            await asyncio.wait([sending], timeout=_FLUSH_SECONDS)

    async def get(self, kind: Kind, call_id: str) -> bytes | None:
        key = _key(kind, call_id)
        if self._redis is None or key in self._latest:
            return self._latest.get(key)
        try:
            data: bytes | None = await on_thread(
                self._threads, self._redis.run, lambda r: r.get(key)
            )
        except StoreError as error:
            _log.warning("The call's %s cannot be looked up: %s.", kind, error)
            return None
        return data

    async def _send(self, redis: "Redis", key: str, call_id: str) -> None:
        """One write at a time, so that an older state never replaces a newer."""

        def write(data: bytes) -> None:
            redis.run(lambda client: client.set(key, data, ex=KEEP_SECONDS))

        try:
            sent = None
            while sent is not self._latest[key]:
                await on_thread(self._threads, write, sent := self._latest[key])
        except StoreError as error:
            self.missed.append(call_id)
            _log.warning("Other gateways will not know of the call: %s.", error)
        finally:
            del self._latest[key], self._sending[key]


def _key(kind: Kind, call_id: str) -> str:
    return f"trunkline:{kind}:{FORMAT_VERSION}:{call_id}"
