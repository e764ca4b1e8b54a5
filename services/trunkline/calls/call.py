"""A live call: the one thing that every protocol's adapter drives."""

import asyncio
import time
import uuid
from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from trunkline.audio.frames import Framer
from trunkline.audio.signal import Signal
from trunkline.calls import events, redaction
from trunkline.calls.admission import Switchboard
from trunkline.calls.listening.keypad import checked_keys
from trunkline.calls.listening.listener import Listener, WholeAnswer
from trunkline.calls.playback import Line, Playback, Sound
from trunkline.calls.sinks.outcomes import MAX_RESULTS, check_call_id
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.errors import InputError, TrunklineError, UnavailableError
from trunkline.runtime.telemetry import tracing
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
# The first is added to the time that a key or a no-input takes, and the second to barge-in's.
_MOST_SLACK_SECONDS, _SLACK_IN_A_PROMPT_SECONDS = 0.2, 0.06
Value = TypeVar("Value")


class Call:
    def __init__(
        self,
        switchboard: Switchboard,
        framer: Framer,
        utterances: pb.StreamConfig.Utterances,
        on_event: Callable[[events.Event], Awaitable[None]],
        call_id: str,
        pipeline: Pipeline | None = None,
    ) -> None:
        self._switchboard, self._framer, self._on_event = switchboard, framer, on_event
        self._is_single = utterances in (
            pb.StreamConfig.UTTERANCES_UNSPECIFIED,
            pb.StreamConfig.UTTERANCES_ONE,
        )
        repeats = utterances == pb.StreamConfig.UTTERANCES_MANY
        self._listener = Listener(
            pipeline or switchboard.pipeline,
            switchboard,
            framer.rate_hz,
            self._emit,
            repeats,
        )
        self._outcome = recognizer_pb2.Call(call_id=check_call_id(call_id) if call_id else "")
        self._trace = tracing.begin_call(self._outcome.call_id or uuid.uuid4().hex)
        self._turn = asyncio.Lock()
        self._playback: Playback | None = None
        self._last_audio = self._last_message = time.monotonic()
        self._steps = 0
        self._is_owed_result = False
        self._over = asyncio.Event()
        self._fault: BaseException | None = None
        self.is_latest_withheld = False

    async def run(self, receive: Callable[[], Awaitable[None]]) -> None:
        """Run an adapter's receiving loop until it ends, or the call does. Then hang up."""
        await self._run(receive())

    async def _run(self, *jobs: Awaitable[None]) -> None:
        self._record()
        self._switchboard.hang_ups.add(self._cut_off)
        tasks = [
            asyncio.ensure_future(job) for job in (*jobs, self._watch_clock(), self._over.wait())
        ]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
            if self._fault:
                raise self._fault
        except TrunklineError as error:
            self._outcome.results.append(events.failure(error))
            raise
        finally:
            self._switchboard.hang_ups.discard(self._cut_off)
            tasks += [self._playback.task] if self._playback else []
            for task in tasks:
                task.cancel()
            if not (self._outcome.results or self._outcome.turns):
                self._outcome.results.append(events.cancelled())
            self._outcome.finished = True
            self._record()
            await asyncio.gather(*tasks, return_exceptions=True)
            self._trace.end_turn()
            # The dialplan asks for the outcome as soon as the line closes.
            await self._switchboard.outcomes.shared.flush("outcome", self._outcome.call_id)

    @property
    def slack_seconds(self) -> float:
        """How long more audio can wait unread, with no result or prompt the later for it."""
        is_playing = self._playback and self._playback.is_playing
        most = _SLACK_IN_A_PROMPT_SECONDS if is_playing else _MOST_SLACK_SECONDS
        return min(self._listener.slack_seconds, most)

    @property
    def latest_error(self) -> str:
        """With nothing of a sensitive input."""
        return self._outcome.results[-1].error if self._outcome.results else ""

    def hang_up(self) -> None:
        self._over.set()

    def _cut_off(self) -> None:
        self._fault = UnavailableError("The server shut down during the call.")
        self.hang_up()

    async def listen(self, listen: pb.Listen, prompt: tuple[Line, Signal] | None = None) -> None:
        """With a prompt, the no-input timer waits for its end, and the caller's input stops it."""
        listen.defer_timers |= prompt is not None
        async with self._turn:
            await self._listener.listen(listen)
            self._is_owed_result = self._listener.is_active
            self._restart_clock()
            if prompt and self._listener.is_active and not self._listener.has_input:
                line, sound = prompt
                self._play(line, [lambda: sound])

    async def audio(self, chunk: bytes) -> None:
        async with self._turn:
            for frame in self._framer.feed(chunk):
                if self._over.is_set():
                    break
                await self._listener.frame(frame)
                await self._settle()
                await self._note_activity()
            if chunk:
                self._last_audio = time.monotonic()
        await self._note_activity()

    async def change_rate(self, rate_hz: int) -> None:
        """For protocols that name the rate of their PCM audio only as it comes."""
        self._framer.set_input_rate(rate_hz)

    async def keys(self, keys: str) -> None:
        async with self._turn:
            for key in checked_keys(keys):
                await self._listener.key(key)
                await self._settle()
                await self._note_activity()

    async def answer(self, hear: WholeAnswer) -> None:
        async with self._turn:
            await self._listener.answer(hear)
            await self._settle()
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
            await self._settle()

    async def _settle(self) -> None:
        """What follows from the listener's latest step."""
        if self._playback:
            await self._playback.keep_up()

    def _backlog(self) -> float:
        return 0.0

    def _restart_clock(self) -> None:
        """The time that a grammar took to compile is not the caller's silence."""
        self._last_audio = self._last_message = time.monotonic()

    async def _note_activity(self) -> None:
        """A peer that sends faster than it is read would otherwise never let another call run."""
        self._last_message = time.monotonic()
        self._steps += 1
        if self._steps % _STEPS_PER_TURN == 0:
            await asyncio.sleep(0)

    def _play(self, line: Line, sounds: Sequence[Sound]) -> Playback:
        def end_on_fault(task: asyncio.Task[None]) -> None:
            if not task.cancelled() and task.exception():
                self._fault = task.exception()
                self.hang_up()

        self._playback = Playback(line, sounds, self._listener, self._switchboard, self._backlog)
        self._playback.task.add_done_callback(end_on_fault)
        return self._playback

    async def _watch_clock(self) -> None:
        counted = 0.0
        while True:
            began = time.monotonic()
            pause = _TICK_SECONDS if began - self._last_audio > _TICK_SECONDS else STALL_SECONDS
            await asyncio.sleep(pause)
            if time.monotonic() - began > pause + _TICK_SECONDS:
                # We were held up ourselves, so the caller's audio may be waiting unread.
                self._last_audio = time.monotonic()
                continue
            async with self._turn:
                now = time.monotonic()
                if now - self._last_message > IDLE_SECONDS:
                    raise UnavailableError(f"The call sent nothing for {IDLE_SECONDS:g} s.")
                if now - self._last_audio >= STALL_SECONDS:
                    await self._listener.stall(now - max(self._last_audio, counted))
                    await self._settle()
                    counted = now

    async def _emit(self, event: events.Event) -> None:
        if self._playback and not event.HasField("partial_result"):
            await self._playback.stop()
        if is_final := event.HasField("final_result"):
            self._is_owed_result = False
            self._keep(event.final_result)
            self._trace.end_turn()
        await within_write_limit(self._on_event(event))
        if is_final and self._is_single:
            self.hang_up()

    def _is_sensitive(self, final: pb.FinalResult) -> bool:
        config = self._listener.config
        return config is not None and redaction.is_sensitive(
            final, config.application, config.state
        )

    def _keep(self, final: pb.FinalResult) -> pb.FinalResult:
        """Returns it as the outcome has it."""
        self.is_latest_withheld = self._is_sensitive(final)
        kept = redaction.withheld(final) if self.is_latest_withheld else final
        listener, reports = self._listener, self._switchboard.reports
        about = reports.recognition(final, listener.config, listener.audio, self.is_latest_withheld)
        self._trace.turn.set_attributes(about)
        self._trace.turn.add_event("endpoint")
        self._outcome.results.append(kept)
        del self._outcome.results[:-MAX_RESULTS]
        self._record()
        return kept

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
