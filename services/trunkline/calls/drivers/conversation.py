"""A live call with an application: a prompt, an answer, and the next prompt."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from trunkline.audio.frames import Framer
from trunkline.calls import events, redaction
from trunkline.calls.admission import Switchboard
from trunkline.calls.call import Call, within_write_limit
from trunkline.calls.inbox import Inbox
from trunkline.calls.listening.listener import WholeAnswer
from trunkline.calls.listening.settings import read_settings
from trunkline.calls.playback import Line, Sound
from trunkline.calls.prompts import Prompts
from trunkline.calls.sessions import Session, new_id
from trunkline.calls.sinks.outcomes import MAX_RESULTS
from trunkline.calls.sinks.reports import ENDINGS
from trunkline.recognition.pipeline import Pipeline
from trunkline.recognition.services import Backends
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import InputError, NotFoundError
from trunkline.runtime.rpc.proto.dialog_pb2 import Step
from trunkline.runtime.telemetry import metrics, tracing
from trunkline_client._proto import stream_pb2 as pb
from trunkline_client._proto.dialog_pb2 import ConverseConfig, ConverseResponse

NOISE_SECONDS = 0.8
"""A sound that cuts a prompt short, means nothing and is no longer than this, was no answer."""
MAX_RESUMPTIONS = 3
_MAX_FAILURES = 2
_BUSY_SLACK_SECONDS = 0.02
Value = TypeVar("Value")
Tell = Callable[[ConverseResponse], Awaitable[None]]


@dataclass(frozen=True)
class Desk:
    """What conversations are held with."""

    switchboard: Switchboard
    backends: Backends
    pipeline: Pipeline
    prompts: Prompts


class VoiceCall(Call):
    """`tell` gets every event but the prompts' sound, which goes to `line`."""

    def __init__(
        self, desk: Desk, config: ConverseConfig, framer: Framer, line: Line, tell: Tell
    ) -> None:
        _check_overrides(config.listen)
        on_request = pb.StreamConfig.UTTERANCES_ON_REQUEST
        super().__init__(
            desk.switchboard, framer, on_request, self._pass_on, config.call_id, desk.pipeline
        )
        self._desk, self._config, self._line, self._tell = desk, config, line, tell
        self._session: Session | None = None
        self._inbox, self._has_greeted = Inbox(), asyncio.Event()
        self._step = Step()
        self._heard: pb.FinalResult | None = None
        """An answer that the dialog has not had yet."""
        self._endpoint: float | None = None
        """When the audio that ended it arrived."""
        self._unheard: Sequence[Sound] = ()
        """What the caller cut off of the prompt."""
        self._was_spoken_over = False
        self._resumptions = self._failures = 0

    async def run(self, receive: Callable[[], Awaitable[None]]) -> None:
        """It greets the caller, while `receive` already takes in their audio."""

        async def receive_all() -> None:
            await receive()
            await self._catch_up()

        try:
            await self._run(receive_all(), self._hear())
        finally:
            if self._session:
                name = self._session.application.name.lower()
                metrics.conversations.labels(name, ENDINGS[self._step.turn.ending]).inc()

    @property
    def slack_seconds(self) -> float:
        """While the listener is behind, what it will need next is not known."""
        return super().slack_seconds if self._inbox.is_empty else _BUSY_SLACK_SECONDS

    async def audio(self, chunk: bytes) -> None:
        await self._inbox.put(chunk, self._framer.seconds_in(chunk), self._listener.offset)

    async def change_rate(self, rate_hz: int) -> None:
        await self._catch_up()
        await super().change_rate(rate_hz)

    async def keys(self, keys: str) -> None:
        await self._catch_up()
        await super().keys(keys)

    async def answer(self, hear: WholeAnswer) -> None:
        await self._catch_up()
        await super().answer(hear)

    async def end_of_audio(self) -> None:
        """Answer what was said up to here, and see the reply off."""
        await self._catch_up()
        await super().end_of_audio()
        if self._playback:
            await asyncio.wait([self._playback.task])

    async def _hear(self) -> None:
        async with self._turn:
            await self._take(await self._on_thread(self._start))
            await self._settle()
        self._has_greeted.set()
        await self._inbox.feed(super().audio)

    async def _catch_up(self) -> None:
        await self._has_greeted.wait()
        await self._inbox.empty()

    def _backlog(self) -> float:
        return self._inbox.backlog(self._listener.offset)

    def _start(self) -> Step:
        name, given = self._config.application, self._config.listen.recognition
        today = read_today(given.today, given.time_zone).isoformat()
        self._session = Session(
            self._desk.backends, self._desk.pipeline.catalog.get(name), new_id()
        )
        self._desk.prompts.recordings(name)
        return self._session.start(today)

    async def _emit(self, event: events.Event) -> None:
        is_start = event.HasField("start_of_input")
        if self._playback and not event.HasField("partial_result") and self._playback.is_playing:
            self._unheard = await self._playback.stop()
            self._was_spoken_over = is_start
        if event.HasField("final_result"):
            self._heard = event.final_result
            self._endpoint = time.monotonic() - self._inbox.waited_seconds
        else:
            await self._pass_on(event)

    async def _pass_on(self, event: events.Event) -> None:
        await within_write_limit(self._tell(as_converse_event(event)))

    async def _settle(self) -> None:
        """Keys typed ahead may answer one prompt after another."""
        while heard := self._heard:
            self._heard = None
            if self._is_noise(heard):
                self._resumptions += 1
                self._listener.echo.expect_more()
                await self._ask(self._unheard)
            else:
                await self._pass_on(events.Event(final_result=self._keep(heard)))
                await self._take(await self._on_thread(self._answer, heard))
        await super()._settle()

    def _is_noise(self, heard: pb.FinalResult) -> bool:
        return (
            self._was_spoken_over
            and heard.mode == pb.INPUT_MODE_SPEECH
            and not heard.result.HasField("match")
            and self._listener.speech_seconds <= NOISE_SECONDS
            and self._resumptions < MAX_RESUMPTIONS
        )

    def _is_sensitive(self, final: pb.FinalResult) -> bool:
        assert self._session is not None
        turn = self._step.turn
        return turn.sensitive or redaction.is_sensitive(
            final, self._session.application, turn.state
        )

    def _answer(self, heard: pb.FinalResult) -> Step:
        assert self._session is not None
        self._failures = self._failures + 1 if heard.error else 0
        if self._failures >= _MAX_FAILURES:
            return self._session.apology(redaction.loggable_error(heard), self._step.turn)
        try:
            return self._session.answer(self._step.turn, heard, barged_in=bool(self._unheard)).step
        except NotFoundError as error:
            return self._session.apology(error, self._step.turn)

    async def _take(self, step: Step) -> None:
        self._step, self._resumptions = step, 0
        self._outcome.turns.append(step.turn)
        del self._outcome.turns[:-MAX_RESULTS]
        self._record()
        await within_write_limit(self._tell(ConverseResponse(turn=step.turn)))
        await self._ask(self._desk.prompts.sounds(step.speech, self._config.application))

    async def _ask(self, sounds: Sequence[Sound]) -> None:
        """The sound comes first: the caller need not wait while the grammars are made ready."""
        self._unheard, self._was_spoken_over = (), False
        playback = self._play(self._line, sounds)
        if self._step.turn.ending:
            playback.task.add_done_callback(lambda _: self.hang_up())
        await playback.keep_up()
        if self._endpoint:
            metrics.response_seconds.observe(seconds := time.monotonic() - self._endpoint)
            self._trace.turn.set_attribute("response_ms", round(1000 * seconds, 1))
        self._trace.end_turn()
        if not self._step.turn.ending:
            await self._listener.listen(self._listen())
            self._restart_clock()

    def _listen(self) -> pb.Listen:
        listen, overrides = pb.Listen(), self._config.listen
        listen.CopyFrom(self._step.listen)
        for field, _ in overrides.ListFields():
            if field.name != "recognition":
                listen.ClearField(field.name)
        listen.MergeFrom(overrides)
        listen.defer_timers = True
        listen.recognition.n_best = max(
            listen.recognition.n_best, self._step.listen.recognition.n_best, 1
        )
        if self._session and redaction.sensitive_slots(self._session.application):
            listen.partial_results = False
        return listen

    async def _on_thread(self, work: Callable[..., Value], *arguments: Any) -> Value:
        return await tracing.on_thread(self._switchboard.threads, work, *arguments)


def as_converse_event(event: events.Event) -> ConverseResponse:
    kind = str(event.WhichOneof("event"))
    return ConverseResponse(**{kind: getattr(event, kind)})


def _check_overrides(listen: pb.Listen) -> None:
    given = listen.recognition
    if given.grammars or given.application or given.state or listen.defer_timers:
        raise InputError(
            "In a conversation the application chooses the grammars and the state, and starts the "
            "timers. Leave them out of the config's listen."
        )
    read_settings(listen)
