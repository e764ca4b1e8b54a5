"""Listens for one answer after another, in speech or keys, under a `Listen`'s timers.

Time here is the audio's own. Every decision falls on a frame, and waits for the recognition that
it depends on, so the same audio gives the same events however fast it comes.
"""

import dataclasses
import math
from collections.abc import Awaitable, Callable

import numpy as np

from trunkline.audio.signal import Signal
from trunkline.audio.voice_activity import VoiceActivityDetector
from trunkline.calls import redaction, results
from trunkline.calls.echo.filter import EchoFilter
from trunkline.calls.listening.dictated import new_utterance
from trunkline.calls.listening.endpointer import Endpointer
from trunkline.calls.listening.key_collector import KeyCollector
from trunkline.calls.listening.recorder import Ending, Recorder
from trunkline.calls.listening.settings import Settings, read_settings
from trunkline.calls.listening.speech_tracker import SpeechTracker
from trunkline.calls.listening.state import ListenerState, Recognition
from trunkline.calls.platform import Platform
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.arrays import Floats
from trunkline_client._proto import stream_pb2 as pb
from trunkline_client._proto.result_pb2 import Result

_KEY_SLACK_SECONDS = 0.04
WholeAnswer = Callable[[Pipeline, Config, Settings], pb.FinalResult]


class Listener:
    """Its methods must not overlap. `emit` gets each event; `repeats` restarts after a result."""

    def __init__(
        self,
        platform: Platform,
        rate_hz: int,
        emit: Callable[[results.Event], Awaitable[None]],
        repeats: bool,
    ) -> None:
        threads, allows_partial = platform.threads, platform.admission.allows_partial
        self._state = ListenerState(platform.pipeline, threads, allows_partial, emit, self._end)
        self._repeats = repeats
        self._voice = VoiceActivityDetector(rate_hz)
        self._speech = SpeechTracker(self._state, self._voice)
        self._endpointer = Endpointer(self._state, self._speech, rate_hz)
        self._keys = KeyCollector(self._state, rate_hz)
        self._recorder: Recorder | None = None
        self.echo = EchoFilter(rate_hz)
        self.config: Config | None = None
        """That of the latest recognition."""
        self.audio: Signal | None = None
        """The speech that the latest result is of."""

    @property
    def now(self) -> float:
        return self._state.now

    @property
    def offset(self) -> float:
        """How much audio it has heard."""
        return self._state.offset

    @property
    def is_active(self) -> bool:
        return self._state.active is not None

    @property
    def has_input(self) -> bool:
        active = self._state.active
        return bool(active and (active.utterance or active.keyed))

    @property
    def slack_seconds(self) -> float:
        """The least audio after which an input that has begun could be heard or ended."""
        active = self._state.active
        if active and active.keyed:
            return _KEY_SLACK_SECONDS
        return self._endpointer.slack_seconds(active) if active and active.utterance else math.inf

    @property
    def speech_seconds(self) -> float:
        return self._endpointer.speech_seconds

    def utterance_so_far(self) -> tuple[Signal, Config, Result | None] | None:
        """Its audio, what it is heard with, and its result if the caller has paused."""
        active = self._state.active
        if not (active and active.utterance and active.utterance.frames) or active.keyed:
            return None
        samples = np.concatenate([samples for _, samples in active.utterance.frames])
        result = active.verdict.result if active.verdict else None
        return Signal(samples, self.echo.rate_hz), active.config, result

    def drop_utterance(self) -> None:
        """Listen on as if it had not been said."""
        if active := self._state.active:
            active.utterance, active.verdict, active.partial_text = None, None, ""
            self._speech.forget(keeps_history=False)

    async def listen(self, listen: pb.Listen) -> None:
        settings, state = read_settings(listen), self._state
        old = state.active
        if old and (old.verdict or old.keyed):
            await self.finish()
            old = None
        if (config := await state.attempt(self._prepared, listen)) is None:
            return
        if not redaction.allows_partial_results(config.application):
            settings = dataclasses.replace(settings, partial_results=False)
        if old and old.utterance and (old.config.dictation or config.dictation):
            frames = old.utterance.frames
            old.utterance = new_utterance(state.pipeline, self.echo.rate_hz, config)
            old.utterance.extend(frames)
        elif old and old.utterance and old.config.acoustic_model is not config.acoustic_model:
            old.utterance.rehear()
        self.config = config
        state.active = Recognition(config, settings, None if settings.defer_timers else self.now)
        if old and old.utterance:
            state.active.utterance, state.active.began = old.utterance, old.began
        await self._keys.take_typed_ahead()

    def record(self, max_seconds: float, silence_seconds: float) -> Recorder:
        """A key that was typed ahead does not end it."""
        self._keys.drop_typed_ahead()
        self._recorder = Recorder(self.echo.rate_hz, max_seconds, silence_seconds)
        return self._recorder

    def end_recording(self, ending: Ending) -> None:
        if self._recorder:
            self._recorder.ending, self._recorder = self._recorder.ending or ending, None
            self._speech.forget(keeps_history=False)

    def start_timers(self) -> None:
        active = self._state.active
        if active and active.waiting_since is None:
            active.waiting_since = self.now

    async def frame(self, samples: Floats) -> None:
        voice = self._voice
        cleaned, is_echo = self.echo.clean(samples, voice.floor_db)
        if self.echo.has_found_echo:
            samples = cleaned
        elif is_echo:
            self._speech.doubt()
        self._state.frames += 1
        probability = voice.speech_probability(cleaned)
        await self._keys.frame(samples, voice.level_db if voice.is_loud else -120.0)
        self._speech.frame(samples, 0.0 if is_echo or self._keys.hears_tone else probability)
        if self._recorder:
            self._recorder.frame(samples, self._speech.is_speaking)
        await self._endpointer.check_burst()
        await self._advance()

    async def stall(self, seconds: float) -> None:
        """Time passes with no audio, as when a gateway suppresses silence."""
        self._state.stalled += seconds
        self.echo.skip(seconds)
        self._speech.stall()
        if self._recorder:
            self._recorder.wait(seconds)
        await self._advance()

    async def key(self, key: str) -> None:
        await self._keys.key(key)
        self._advance_recording()

    async def answer(self, hear: WholeAnswer) -> None:
        """End the recognition with what `hear` makes, whatever else was being heard."""
        state, active = self._state, self._state.active
        if active and (
            final := await state.attempt(hear, state.pipeline, active.config, active.settings)
        ):
            await self._end(final, is_typed=True)

    async def finish(self) -> None:
        """End the utterance now, with what there is."""
        active = self._state.active
        if active and active.keyed:
            await self._keys.finish(active)
        elif active and active.utterance:
            await self._endpointer.finish(active, ran_out=False)
        elif active:
            await self._end(results.no_input())

    async def cancel(self) -> None:
        if self.is_active:
            await self._end(results.cancelled())

    def _prepared(self, listen: pb.Listen) -> Config:
        config = self._state.pipeline.configure(listen.recognition)
        self._state.pipeline.prepare_once(config)
        return config

    def _advance_recording(self) -> None:
        if self._recorder and (self._recorder.ending or self._keys.drop_typed_ahead()):
            self.end_recording("key")

    async def _advance(self) -> None:
        self._advance_recording()
        active = self._state.active
        if active is None:
            return
        if active.keyed:
            await self._keys.advance(active)
        elif active.utterance or self._speech.is_speaking:
            await self._endpointer.advance(active)
        elif (
            active.waiting_since is not None
            and 0 < active.settings.no_input_timeout <= self.now - active.waiting_since
        ):
            await self._end(results.no_input())

    async def _end(self, final: pb.FinalResult, is_typed: bool = False) -> None:
        state = self._state
        ended, state.active = state.active, None
        is_broken_off = final.error or final.cause == pb.COMPLETION_CAUSE_CANCELLED
        if ended and self._repeats and not is_broken_off:
            state.active = Recognition(ended.config, ended.settings, self.now)
        is_spoken = final.mode == pb.INPUT_MODE_SPEECH and not is_typed
        self.audio = ended.utterance.audio() if ended and ended.utterance and is_spoken else None
        if self.audio and final.result.HasField("match"):
            self._speech.level.answered()
        elif final.cause == pb.COMPLETION_CAUSE_NO_INPUT_TIMEOUT:
            self._speech.level.forget()
        if ended and ended.utterance:
            self._speech.forget(keeps_history=ended.verdict is not None)
        final.offset.FromTimedelta(results.offset(state.offset))
        await state.emit(results.Event(final_result=final))
