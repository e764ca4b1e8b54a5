"""How a front hands over what the caller sends, and the clock that notices when it does not."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Protocol

from trunkline.calls.call import Call
from trunkline.calls.listening.keypad import checked_keys
from trunkline.calls.listening.listener import WholeAnswer
from trunkline.calls.timeouts import IDLE_SECONDS
from trunkline.runtime.errors import UnavailableError

STALL_SECONDS = 1.0
_TICK_SECONDS = 0.25
_STEPS_PER_TURN = 8
# The first is added to the time that a key or a no-input takes, and the second to barge-in's.
_MOST_SLACK_SECONDS, _SLACK_IN_A_PROMPT_SECONDS = 0.2, 0.06


class CallerInput(Protocol):
    @property
    def slack_seconds(self) -> float:
        """How long more audio can wait unread, with no result or prompt the later for it."""

    async def audio(self, chunk: bytes) -> None: ...

    async def change_rate(self, rate_hz: int) -> None:
        """For protocols that name the rate of their PCM audio only as it comes."""

    async def keys(self, keys: str) -> None: ...

    async def answer(self, hear: WholeAnswer) -> None:
        """One that came whole, as text or a recording."""

    async def end_of_audio(self) -> None:
        """Answer what was said up to here."""


Receive = Callable[[CallerInput], Awaitable[None]]
"""A front's loop, which reads the line until it closes."""


class DirectInput:
    """A `CallerInput` whose methods return once the input has been heard."""

    def __init__(self, call: Call) -> None:
        self._call, self._listener, self._framer = call, call.listener, call.line.framer
        self._last_audio = self._last_message = time.monotonic()
        self._steps = 0

    @property
    def slack_seconds(self) -> float:
        is_playing = self._call.playback and self._call.playback.is_playing
        most = _SLACK_IN_A_PROMPT_SECONDS if is_playing else _MOST_SLACK_SECONDS
        return min(self._listener.slack_seconds, most)

    async def audio(self, chunk: bytes) -> None:
        async with self._call.lock:
            for frame in self._framer.feed(chunk):
                if self._call.is_over:
                    break
                await self._listener.frame(frame)
                await self._call.settle()
                await self.note_activity()
            if chunk:
                self._last_audio = time.monotonic()
        await self.note_activity()

    async def change_rate(self, rate_hz: int) -> None:
        self._framer.set_input_rate(rate_hz)

    async def keys(self, keys: str) -> None:
        async with self._call.lock:
            for key in checked_keys(keys):
                await self._listener.key(key)
                await self._call.settle()
                await self.note_activity()

    async def answer(self, hear: WholeAnswer) -> None:
        async with self._call.lock:
            await self._call.stop_holding_back()
            await self._listener.answer(hear)
            await self._call.settle()
        await self.note_activity()

    async def end_of_audio(self) -> None:
        async with self._call.lock:
            for frame in self._framer.flush():
                await self._listener.frame(frame)
            self._listener.end_recording("hang_up")
            if self._listener.has_input or self._call.is_owed_result:
                await self._listener.finish()
            await self._call.settle()

    async def note_activity(self) -> None:
        """A peer that sends faster than it is read would otherwise never let another call run."""
        self._last_message = time.monotonic()
        self._steps += 1
        if self._steps % _STEPS_PER_TURN == 0:
            await asyncio.sleep(0)

    async def watch_clock(self) -> None:
        """Lets time pass while no audio comes. It ends only by an error."""
        counted = 0.0
        while True:
            began = time.monotonic()
            is_quiet = began - self._since(self._last_audio) > _TICK_SECONDS
            await asyncio.sleep(pause := _TICK_SECONDS if is_quiet else STALL_SECONDS)
            if time.monotonic() - began > pause + _TICK_SECONDS:
                # We were held up ourselves, so the caller's audio may be waiting unread.
                self._last_audio = time.monotonic()
                continue
            async with self._call.lock:
                now, quiet_since = time.monotonic(), self._since(self._last_audio)
                if now - self._since(self._last_message) > IDLE_SECONDS:
                    raise UnavailableError(f"The call sent nothing for {IDLE_SECONDS:g} s.")
                if now - quiet_since >= STALL_SECONDS:
                    await self._listener.stall(now - max(quiet_since, counted))
                    await self._call.settle()
                    counted = now

    def _since(self, moment: float) -> float:
        """The time that a grammar took to compile is not the caller's silence."""
        return max(moment, self._call.listened_at)
