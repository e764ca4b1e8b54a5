"""A caller's audio that has arrived and has not been heard yet.

While a slow back end holds up a turn, audio piles up. The next prompt begins after all of it, and
its echo and its timers can be placed only by knowing how much that is.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable

_MAX_CHUNKS, _MAX_SECONDS = 2000, 30.0
_NEGLIGIBLE_SECONDS = 0.2
"""Ignoring this little keeps the events of audio that is sent fast the same on every run."""


class Inbox:
    def __init__(self) -> None:
        self._chunks: asyncio.Queue[tuple[bytes, float]] = asyncio.Queue(_MAX_CHUNKS)
        self._received_seconds = 0.0
        self._oldest_arrival: float | None = None

    async def put(self, chunk: bytes, seconds: float, heard_seconds: float) -> None:
        """Waits if it is full, so that a flood slows only its sender."""
        if self._received_seconds - heard_seconds > _MAX_SECONDS:
            await self.empty()
        await self._chunks.put((chunk, time.monotonic()))
        self._received_seconds += seconds
        self._oldest_arrival = self._oldest_arrival or time.monotonic()

    async def empty(self) -> None:
        await self._chunks.join()

    async def feed(self, hear: Callable[[bytes], Awaitable[None]]) -> None:
        while True:
            chunk, self._oldest_arrival = await self._chunks.get()
            await hear(chunk)
            self._oldest_arrival = None
            self._chunks.task_done()

    @property
    def is_empty(self) -> bool:
        return self._oldest_arrival is None and self._chunks.empty()

    @property
    def waited_seconds(self) -> float:
        """Since the audio that is now being heard arrived."""
        return time.monotonic() - self._oldest_arrival if self._oldest_arrival else 0.0

    def backlog(self, heard_seconds: float) -> float:
        """How far the caller is ahead. Audio sent faster than real time is not ahead for that."""
        seconds = min(self._received_seconds - heard_seconds, self.waited_seconds)
        return seconds if seconds > _NEGLIGIBLE_SECONDS else 0.0
