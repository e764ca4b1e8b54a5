"""A prompt on its way to the caller, a sentence at a time."""

import asyncio
import bisect
import contextlib
import functools
from collections.abc import Callable, Sequence

from trunkline.audio.signal import Signal
from trunkline.calls.line import Playout
from trunkline.calls.listening.listener import Listener
from trunkline.calls.platform import Platform
from trunkline.calls.prompts import Sound
from trunkline.runtime.rpc.load import timing_the_wait
from trunkline.runtime.telemetry import tracing

_AHEAD_SECONDS = 1.0
_LAST_MOMENT_SECONDS = 0.5
"""Half of it is the silence that follows each sentence."""


class Playback:
    """It starts at once. The listener's timers start when it has played."""

    def __init__(
        self,
        playout: Playout,
        sounds: Sequence[Sound],
        listener: Listener,
        platform: Platform,
        backlog: Callable[[], float],
    ) -> None:
        """`backlog` is how far the caller is ahead of the listener, in seconds."""
        self._playout, self._sounds, self._listener = playout, sounds, listener
        self._starts: list[float] = []
        self._end = listener.now
        self._queued, self._wanted = asyncio.Event(), asyncio.Event()
        self._is_stopped = False
        self.unheard: Sequence[Sound] = ()
        """The sentences that it was stopped before the end of."""
        self.was_barged_in = False
        """It was stopped by the start of the caller's input."""
        self.was_spoken_over = False
        """The caller's input began before its last moment, so they answered without all of it."""
        self.task = asyncio.create_task(self._play(platform, backlog))
        self.task.add_done_callback(lambda _: self._queued.set())

    @property
    def is_playing(self) -> bool:
        has_time_left = not self._playout.tells_end and self._listener.now < self._end
        return not self._is_stopped and (has_time_left or not self.task.done())

    def is_nearly_over(self, seconds_ago: float) -> bool:
        """Or was, that long ago. People begin to answer on a question's last syllable."""
        left = self._end - self._listener.now + seconds_ago
        return len(self._starts) == len(self._sounds) and left <= _LAST_MOMENT_SECONDS

    async def keep_up(self) -> None:
        """Hold the call's clock until what plays at this moment has been made."""
        while not self.task.done() and self._listener.now >= self._end:
            if self._playout.tells_end and len(self._starts) == len(self._sounds):
                return
            self._queued.clear()
            self._wanted.set()
            await self._queued.wait()
        if not (self.is_playing or self._is_stopped):
            self._listener.start_timers()

    async def stop(self, is_barge_in: bool) -> None:
        if not self.is_playing:
            return
        self._is_stopped, self.was_barged_in = True, is_barge_in
        self.task.cancel()
        self._listener.echo.stop()
        with contextlib.suppress(OSError):
            await self._playout.stop()
        playing = max(bisect.bisect(self._starts, self._listener.now) - 1, 0)
        self.unheard = self._sounds[playing:]

    async def _until_needed(self) -> None:
        """A caller who speaks over a prompt never needs the rest of it."""
        seconds = min(self._end - self._listener.now, self._playout.held_seconds) - _AHEAD_SECONDS
        if seconds > 0:
            self._wanted.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._wanted.wait()

    async def _play(self, platform: Platform, backlog: Callable[[], float]) -> None:
        listener, playout = self._listener, self._playout

        def make(sound: Sound) -> tuple[Signal, Signal]:
            made = sound()
            return made.at_rate(playout.rate_hz), made.at_rate(listener.echo.rate_hz)

        def first(sound: Sound) -> tuple[Signal, Signal]:
            """The caller is waiting for this one."""
            note = functools.partial(platform.admission.pressure.note, "prompts")
            with tracing.span("gateway/prompt"), timing_the_wait(note):
                return make(sound)

        with contextlib.suppress(OSError):
            for number, sound in enumerate(self._sounds, 1):
                await self._until_needed()
                work = first if number == 1 else make
                sent, heard = await tracing.on_thread(platform.threads, work, sound)
                if number == 1:
                    self._end = listener.now + backlog()
                    listener.echo.begin_prompt()
                listener.echo.expect(heard.samples, self._end - listener.now)
                await playout.send(sent, is_last=number == len(self._sounds))
                self._starts.append(self._end)
                self._end += heard.seconds
                self._queued.set()
            await playout.played()
        if playout.tells_end:
            listener.start_timers()
