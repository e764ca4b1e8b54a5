"""A caller's audio that has arrived and has not been heard yet.

While a slow back end holds up a turn, audio piles up. The next prompt begins after all of it, and
its echo and its timers can be placed only by knowing how much that is.
"""

import asyncio
import time

from trunkline.calls.call import Call
from trunkline.calls.caller_input import DirectInput
from trunkline.calls.listening.listener import WholeAnswer

_MAX_CHUNKS, _MAX_SECONDS = 2000, 30.0
_NEGLIGIBLE_SECONDS = 0.2
"""Ignoring this little keeps the events of audio that is sent fast the same on every run."""
_BUSY_SLACK_SECONDS = 0.02


class Inbox:
    """A `CallerInput` that queues audio until `feed` runs. Other input waits its turn."""

    def __init__(self, call: Call, direct: DirectInput) -> None:
        self._call, self._direct = call, direct
        self._chunks: asyncio.Queue[tuple[bytes, float]] = asyncio.Queue(_MAX_CHUNKS)
        self._received_seconds = 0.0
        self._oldest_arrival: float | None = None
        self._is_fed = asyncio.Event()

    @property
    def slack_seconds(self) -> float:
        """While the listener is behind, what it will need next is not known."""
        is_empty = self._oldest_arrival is None and self._chunks.empty()
        return self._direct.slack_seconds if is_empty else _BUSY_SLACK_SECONDS

    async def audio(self, chunk: bytes) -> None:
        """Waits if it is full, so that a flood slows only its sender."""
        if self._received_seconds - self._call.listener.offset > _MAX_SECONDS:
            await self._chunks.join()
        await self._chunks.put((chunk, time.monotonic()))
        self._received_seconds += self._call.line.framer.seconds_in(chunk)
        self._oldest_arrival = self._oldest_arrival or time.monotonic()

    async def change_rate(self, rate_hz: int) -> None:
        await self.catch_up()
        await self._direct.change_rate(rate_hz)

    async def keys(self, keys: str) -> None:
        await self.catch_up()
        await self._direct.keys(keys)

    async def answer(self, hear: WholeAnswer) -> None:
        await self.catch_up()
        await self._direct.answer(hear)

    async def end_of_audio(self) -> None:
        """It also sees the reply off."""
        await self.catch_up()
        await self._direct.end_of_audio()
        if self._call.playback:
            await asyncio.wait([self._call.playback.task])

    async def feed(self) -> None:
        self._is_fed.set()
        while True:
            chunk, self._oldest_arrival = await self._chunks.get()
            await self._direct.audio(chunk)
            self._oldest_arrival = None
            self._chunks.task_done()

    async def catch_up(self) -> None:
        await self._is_fed.wait()
        await self._chunks.join()

    @property
    def waited_seconds(self) -> float:
        """Since the audio that is now being heard arrived."""
        return time.monotonic() - self._oldest_arrival if self._oldest_arrival else 0.0

    def backlog(self) -> float:
        """How far the caller is ahead. Audio sent faster than real time is not ahead for that."""
        seconds = min(self._received_seconds - self._call.listener.offset, self.waited_seconds)
        return seconds if seconds > _NEGLIGIBLE_SECONDS else 0.0
