"""A live call: the one thing that every protocol's adapter drives."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Protocol, TypeVar

from trunkline.audio.signal import Signal
from trunkline.errors import InputError, TrunklineError, UnavailableError
from trunkline.gateway.live import events
from trunkline.gateway.live.frames import Framer
from trunkline.gateway.live.listener import Listener
from trunkline.gateway.live.outcomes import MAX_RESULTS, check_call_id
from trunkline.gateway.live.switchboard import Switchboard
from trunkline.gateway.live.tones import KEYPAD
from trunkline_client._proto import recognizer_pb2
from trunkline_client._proto import stream_pb2 as pb

SETUP_SECONDS = 10.0
"""How long a new connection may take to say what it wants."""
WRITE_SECONDS = 10.0
"""How long a peer may leave what it is sent unread."""
STALL_SECONDS = 1.0
IDLE_SECONDS = 300.0
_TICK_SECONDS = 0.25
_STEPS_PER_TURN = 8
Value = TypeVar("Value")


class Line(Protocol):
    """The way back to a telephone."""

    async def play(self, prompt: Signal) -> None:
        """Returns when the caller has heard it. Cancelling it stops the sound at once."""


class Call:
    def __init__(
        self,
        switchboard: Switchboard,
        framer: Framer,
        utterances: pb.StreamConfig.Utterances,
        on_event: Callable[[events.Event], Awaitable[None]],
        call_id: str,
    ) -> None:
        self._switchboard, self._framer, self._on_event = switchboard, framer, on_event
        self._is_single = utterances in (
            pb.StreamConfig.UTTERANCES_UNSPECIFIED,
            pb.StreamConfig.UTTERANCES_ONE,
        )
        repeats = utterances == pb.StreamConfig.UTTERANCES_MANY
        self._listener = Listener(
            switchboard.pipeline, switchboard.threads, framer.rate_hz, self._emit, repeats
        )
        self._outcome = recognizer_pb2.Call(call_id=check_call_id(call_id) if call_id else "")
        self._turn = asyncio.Lock()
        self._playing: asyncio.Task[None] | None = None
        self._last_audio = self._last_message = time.monotonic()
        self._steps = 0
        self._is_owed_result = False
        self._over = asyncio.Event()

    async def run(self, receive: Callable[[], Awaitable[None]]) -> None:
        """Run an adapter's receiving loop until it ends, or the call does. Then hang up."""
        self._record()
        tasks = [
            asyncio.ensure_future(job)
            for job in (receive(), self._watch_clock(), self._over.wait())
        ]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
        except TrunklineError as error:
            self._outcome.results.append(events.failure(error))
            raise
        finally:
            tasks += [self._playing] if self._playing else []
            for task in tasks:
                task.cancel()
            if not self._outcome.results:
                self._outcome.results.append(events.cancelled())
            self._outcome.finished = True
            self._record()
            await asyncio.gather(*tasks, return_exceptions=True)

    @property
    def is_quiet(self) -> bool:
        """No prompt is playing and nothing is being heard, so audio can wait a moment."""
        return self._listener.is_quiet and (self._playing is None or self._playing.done())

    def hang_up(self) -> None:
        self._over.set()

    async def listen(self, listen: pb.Listen, prompt: tuple[Line, Signal] | None = None) -> None:
        """With a prompt, the no-input timer waits for its end, and the caller's input stops it."""
        listen.defer_timers |= prompt is not None
        async with self._turn:
            await self._listener.listen(listen)
            self._is_owed_result = self._listener.is_active
            self._last_audio = self._last_message = time.monotonic()
            if prompt and self._listener.is_active and not self._listener.has_input:
                self._playing = asyncio.create_task(self._play(*prompt))

    async def audio(self, chunk: bytes) -> None:
        async with self._turn:
            for frame in self._framer.feed(chunk):
                if self._over.is_set():
                    break
                await self._listener.frame(frame)
                await self._note_activity()
            if chunk:
                self._last_audio = time.monotonic()
        await self._note_activity()

    def change_rate(self, rate_hz: int) -> None:
        """For protocols that name the rate of their PCM audio only as it comes."""
        self._framer.set_input_rate(rate_hz)

    async def keys(self, keys: str) -> None:
        if not set(keys.upper()) <= set(KEYPAD):
            raise InputError("Keys must be 0-9, *, # or A-D.")
        async with self._turn:
            for key in keys.upper():
                await self._listener.key(key)
                await self._note_activity()

    async def control(self, control: pb.StreamingRecognizeRequest.Control) -> None:
        async with self._turn:
            if control == pb.StreamingRecognizeRequest.CONTROL_START_TIMERS:
                self._listener.start_timers()
            elif control == pb.StreamingRecognizeRequest.CONTROL_FINISH:
                await self._listener.finish()
            elif control == pb.StreamingRecognizeRequest.CONTROL_CANCEL:
                await self._listener.cancel()
            else:
                raise InputError(f"The control {control} is unknown.")
        await self._note_activity()

    async def end_of_audio(self) -> None:
        """Answer what was said up to here."""
        async with self._turn:
            for frame in self._framer.flush():
                await self._listener.frame(frame)
            if self._listener.has_input or self._is_owed_result:
                await self._listener.finish()

    async def _note_activity(self) -> None:
        """A peer that sends faster than it is read would otherwise never let another call run."""
        self._last_message = time.monotonic()
        self._steps += 1
        if self._steps % _STEPS_PER_TURN == 0:
            await asyncio.sleep(0)

    async def _play(self, line: Line, prompt: Signal) -> None:
        try:
            await line.play(prompt)
        finally:
            self._listener.start_timers()

    async def _watch_clock(self) -> None:
        counted = 0.0
        while True:
            await asyncio.sleep(
                _TICK_SECONDS
                if time.monotonic() - self._last_audio > _TICK_SECONDS
                else STALL_SECONDS
            )
            async with self._turn:
                now = time.monotonic()
                if now - self._last_message > IDLE_SECONDS:
                    raise UnavailableError(f"The call sent nothing for {IDLE_SECONDS:g} s.")
                if now - self._last_audio >= STALL_SECONDS:
                    await self._listener.stall(now - max(self._last_audio, counted))
                    counted = now

    async def _emit(self, event: events.Event) -> None:
        if self._playing and not event.HasField("partial_result"):
            self._playing.cancel()
        if is_final := event.HasField("final_result"):
            self._is_owed_result = False
            self._outcome.results.append(event.final_result)
            del self._outcome.results[:-MAX_RESULTS]
            self._record()
        await within_write_limit(self._on_event(event))
        if is_final and self._is_single:
            self.hang_up()

    def _record(self) -> None:
        if self._outcome.call_id:
            self._switchboard.record(self._outcome)


async def within_write_limit(write: Awaitable[object]) -> None:
    try:
        async with asyncio.timeout(WRITE_SECONDS):
            await write
    except TimeoutError:
        raise UnavailableError(f"The peer read nothing for {WRITE_SECONDS:g} s.") from None


async def within_setup_limit(read: Awaitable[Value]) -> Value:
    try:
        async with asyncio.timeout(SETUP_SECONDS):
            return await read
    except TimeoutError:
        raise InputError(f"The call did not begin within {SETUP_SECONDS:g} s.") from None
