"""A prompt on its way to the caller, a sentence at a time."""

import asyncio
import bisect
import contextlib
from collections.abc import Callable, Sequence
from typing import Protocol

from trunkline.audio.signal import Signal
from trunkline.calls.admission import Switchboard
from trunkline.calls.listening.listener import Listener
from trunkline.runtime.telemetry import tracing

_AHEAD_SECONDS = 1.0
Sound = Callable[[], Signal]
"""Makes one sentence. It blocks."""


class Line(Protocol):
    """The way back to a telephone."""

    rate_hz: int
    tells_end: bool
    """Whether `played` waits for the caller. If not, the caller's audio keeps the time."""

    @property
    def held_seconds(self) -> float:
        """Of sound that it has been given and has not yet sent on."""

    async def send(self, sound: Signal, is_last: bool) -> None:
        """Queue it behind the sounds before it."""

    async def played(self) -> None: ...

    async def stop(self) -> None:
        """Fall silent at once, and drop what is queued."""


class Playback:
    """It starts at once. The listener's timers start when it has played."""

    def __init__(
        self,
        line: Line,
        sounds: Sequence[Sound],
        listener: Listener,
        switchboard: Switchboard,
        backlog: Callable[[], float],
    ) -> None:
        """`backlog` is how far the caller is ahead of the listener, in seconds."""
        self._line, self._sounds, self._listener = line, sounds, listener
        self._starts: list[float] = []
        self._end = listener.now
        self._queued, self._wanted = asyncio.Event(), asyncio.Event()
        self._is_stopped = False
        self.task = asyncio.create_task(self._play(switchboard, backlog))
        self.task.add_done_callback(lambda _: self._queued.set())

    @property
    def is_playing(self) -> bool:
        has_time_left = not self._line.tells_end and self._listener.now < self._end
        return not self._is_stopped and (has_time_left or not self.task.done())

    async def keep_up(self) -> None:
        """Hold the call's clock until what plays at this moment has been made."""
        while not self.task.done() and self._listener.now >= self._end:
            if self._line.tells_end and len(self._starts) == len(self._sounds):
                return
            self._queued.clear()
            self._wanted.set()
            await self._queued.wait()
        if not (self.is_playing or self._is_stopped):
            self._listener.start_timers()

    async def stop(self) -> Sequence[Sound]:
        """Returns the sentences that the caller has not heard to their end."""
        if not self.is_playing:
            return ()
        self._is_stopped = True
        self.task.cancel()
        self._listener.echo.stop()
        with contextlib.suppress(OSError):
            await self._line.stop()
        return self._sounds[max(bisect.bisect(self._starts, self._listener.now) - 1, 0) :]

    async def _until_needed(self) -> None:
        """A caller who speaks over a prompt never needs the rest of it."""
        seconds = min(self._end - self._listener.now, self._line.held_seconds) - _AHEAD_SECONDS
        if seconds > 0:
            self._wanted.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._wanted.wait()

    async def _play(self, switchboard: Switchboard, backlog: Callable[[], float]) -> None:
        listener, line = self._listener, self._line

        def make(sound: Sound) -> tuple[Signal, Signal]:
            made = sound()
            return made.at_rate(line.rate_hz), made.at_rate(listener.echo.rate_hz)

        def first(sound: Sound) -> tuple[Signal, Signal]:
            return switchboard.speak(lambda: make(sound))

        with contextlib.suppress(OSError):
            for number, sound in enumerate(self._sounds, 1):
                await self._until_needed()
                work = first if number == 1 else make
                sent, heard = await tracing.on_thread(switchboard.threads, work, sound)
                if number == 1:
                    self._end = listener.now + backlog()
                    listener.echo.begin_prompt()
                listener.echo.expect(heard.samples, self._end - listener.now)
                await line.send(sent, is_last=number == len(self._sounds))
                self._starts.append(self._end)
                self._end += heard.seconds
                self._queued.set()
            await line.played()
        if line.tells_end:
            listener.start_timers()
