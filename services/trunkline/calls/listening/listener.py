"""Listens for one answer after another, in speech or keys, under a `Listen`'s timers.

Time here is the audio's own. Every decision falls on a frame, and waits for the recognition that
it depends on, so the same audio gives the same events however fast it comes.
"""

import dataclasses
import math
from collections.abc import Awaitable, Callable

from trunkline.audio.signal import Signal
from trunkline.audio.voice_activity import VoiceDetector
from trunkline.calls import events, redaction
from trunkline.calls.admission import Switchboard
from trunkline.calls.echo.filter import EchoFilter
from trunkline.calls.listening.endpointer import SpeechInput
from trunkline.calls.listening.key_collector import KeyInput
from trunkline.calls.listening.recognition import Hearing, Recognition
from trunkline.calls.listening.settings import Settings, read_settings
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.arrays import Floats
from trunkline_client._proto import stream_pb2 as pb

_KEY_SLACK_SECONDS = 0.04
WholeAnswer = Callable[[Pipeline, Config, Settings], pb.FinalResult]


class Listener:
    """Its methods must not overlap. `emit` gets each event; `repeats` restarts after a result."""

    def __init__(
        self,
        pipeline: Pipeline,
        switchboard: Switchboard,
        rate_hz: int,
        emit: Callable[[events.Event], Awaitable[None]],
        repeats: bool,
    ) -> None:
        threads, allows_partial = switchboard.threads, switchboard.allows_partial
        self._hearing = Hearing(pipeline, threads, allows_partial, emit, self._end)
        self._repeats = repeats
        self._voice = VoiceDetector(rate_hz)
        self._speech = SpeechInput(self._hearing, self._voice, rate_hz)
        self._keys = KeyInput(self._hearing, rate_hz)
        self.echo = EchoFilter(rate_hz)
        self.config: Config | None = None
        """That of the latest recognition."""
        self.audio: Signal | None = None
        """The speech that the latest result is of."""

    @property
    def now(self) -> float:
        return self._hearing.now

    @property
    def offset(self) -> float:
        """How much audio it has heard."""
        return self._hearing.offset

    @property
    def is_active(self) -> bool:
        return self._hearing.active is not None

    @property
    def has_input(self) -> bool:
        active = self._hearing.active
        return bool(active and (active.speech or active.keyed))

    @property
    def slack_seconds(self) -> float:
        """The least audio after which an input that has begun could be heard or ended."""
        active = self._hearing.active
        if active and active.keyed:
            return _KEY_SLACK_SECONDS
        return self._speech.slack_seconds(active) if active and active.speech else math.inf

    @property
    def speech_seconds(self) -> float:
        return self._speech.seconds

    async def listen(self, listen: pb.Listen) -> None:
        settings, hearing = read_settings(listen), self._hearing
        old = hearing.active
        if old and (old.verdict or old.keyed):
            await self.finish()
            old = None
        if (config := await hearing.attempt(self._prepared, listen)) is None:
            return
        if redaction.sensitive_slots(config.application):
            # Until an utterance is parsed, nothing says that it does not hold such a value.
            settings = dataclasses.replace(settings, partial_results=False)
        if old and old.speech and old.config.acoustic_model is not config.acoustic_model:
            old.speech.rehear()
        self.config = config
        hearing.active = Recognition(config, settings, None if settings.defer_timers else self.now)
        if old and old.speech:
            hearing.active.speech, hearing.active.began = old.speech, old.began
        await self._keys.take_typed_ahead()

    def start_timers(self) -> None:
        active = self._hearing.active
        if active and active.waiting_since is None:
            active.waiting_since = self.now

    async def frame(self, samples: Floats) -> None:
        voice = self._voice
        cleaned, is_echo = self.echo.clean(samples, voice.floor_db)
        if self.echo.has_found_echo:
            samples = cleaned
        elif is_echo:
            self._speech.doubt()
        self._hearing.frames += 1
        probability = voice.speech_probability(cleaned)
        await self._keys.frame(samples, voice.level_db if voice.is_loud else -120.0)
        await self._speech.frame(samples, 0.0 if is_echo or self._keys.hears_tone else probability)
        await self._advance()

    async def stall(self, seconds: float) -> None:
        """Time passes with no audio, as when a gateway suppresses silence."""
        self._hearing.stalled += seconds
        self.echo.skip(seconds)
        self._speech.stall()
        await self._advance()

    async def key(self, key: str) -> None:
        await self._keys.key(key)

    async def answer(self, hear: WholeAnswer) -> None:
        """End the recognition with what `hear` makes, whatever else was being heard."""
        hearing, active = self._hearing, self._hearing.active
        if active and (
            final := await hearing.attempt(hear, hearing.pipeline, active.config, active.settings)
        ):
            await self._end(final, is_typed=True)

    async def finish(self) -> None:
        """End the utterance now, with what there is."""
        active = self._hearing.active
        if active and active.keyed:
            await self._keys.finish(active)
        elif active and active.speech:
            await self._speech.finish(active, ran_out=False)
        elif active:
            await self._end(events.no_input())

    async def cancel(self) -> None:
        if self.is_active:
            await self._end(events.cancelled())

    def _prepared(self, listen: pb.Listen) -> Config:
        config = self._hearing.pipeline.configure(listen.recognition)
        self._hearing.pipeline.prepare_once(config)
        return config

    async def _advance(self) -> None:
        active = self._hearing.active
        if active is None:
            return
        if active.keyed:
            await self._keys.advance(active)
        elif active.speech or self._speech.is_speaking:
            await self._speech.advance(active)
        elif (
            active.waiting_since is not None
            and 0 < active.settings.no_input_timeout <= self.now - active.waiting_since
        ):
            await self._end(events.no_input())

    async def _end(self, final: pb.FinalResult, is_typed: bool = False) -> None:
        hearing = self._hearing
        ended, hearing.active = hearing.active, None
        is_broken_off = final.error or final.cause == pb.COMPLETION_CAUSE_CANCELLED
        if ended and self._repeats and not is_broken_off:
            hearing.active = Recognition(ended.config, ended.settings, self.now)
        is_spoken = final.mode == pb.INPUT_MODE_SPEECH and not is_typed
        self.audio = ended.speech.audio() if ended and ended.speech and is_spoken else None
        if ended and ended.speech:
            self._speech.forget(ended)
        final.offset.FromTimedelta(events.offset(hearing.offset))
        await hearing.emit(events.Event(final_result=final))
