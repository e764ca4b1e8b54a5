"""Endpointing and timers: decides when a caller has begun, and when they have finished.

Time here is the audio's own. Every decision falls on a frame, and waits for the recognition that
it depends on, so the same audio gives the same events however fast it comes.
"""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeVar

from trunkline.arrays import Floats
from trunkline.errors import TrunklineError
from trunkline.gateway.config import Config
from trunkline.gateway.live import events
from trunkline.gateway.live.frames import FRAME_SECONDS
from trunkline.gateway.live.keypad import MAX_KEYS, Keypad
from trunkline.gateway.live.settings import Settings, read_settings
from trunkline.gateway.live.speech import LEAD_FRAMES, MAX_NEW_FRAMES, Frame, Speech, Verdict
from trunkline.gateway.live.tones import ToneDetector
from trunkline.gateway.live.voice import VoiceDetector
from trunkline.gateway.pipeline import Pipeline
from trunkline.rpc.proto.rerank_pb2 import InterpretResponse
from trunkline_client._proto import stream_pb2 as pb

PAUSE_SECONDS = 0.31
"""How far into a pause recognition runs, so that its result is ready when the timer ends."""
_ONSET_FRAMES, _MAX_LATE_FRAMES = 2, 16
_HISTORY_FRAMES = 94
_PARTIAL_EVERY_FRAMES = 16
_HYSTERESIS = 0.65
_LAST_LOOK_SECONDS = 0.25
_BURST_TAIL_SECONDS = 4 * FRAME_SECONDS
Value = TypeVar("Value")


@dataclass
class _Recognition:
    config: Config
    settings: Settings
    waiting_since: float | None
    """When the no-input timer started."""
    speech: Speech | None = None
    began: float = 0.0
    verdict: Verdict | None = None
    """For all the speech so far, once the caller has paused."""
    partial_text: str = ""
    keys: str = ""
    keyed: InterpretResponse | None = None
    last_key: float = 0.0


class Listener:
    """Its methods must not overlap. `emit` gets each event; `repeats` restarts after a result."""

    def __init__(
        self,
        pipeline: Pipeline,
        threads: Executor,
        rate_hz: int,
        emit: Callable[[events.Event], Awaitable[None]],
        repeats: bool,
    ) -> None:
        self._pipeline, self._threads, self._rate_hz = pipeline, threads, rate_hz
        self._emit, self._repeats = emit, repeats
        self._voice, self._tones, self._keypad = (
            VoiceDetector(rate_hz),
            ToneDetector(rate_hz),
            Keypad(),
        )
        self._history: deque[Frame] = deque(maxlen=_HISTORY_FRAMES)
        self._frames = 0
        self._stalled = 0.0
        self._speech_frames = 0
        self._onset = 0
        """The frame at which the speech now going on began."""
        self._last_speech = -1e9
        self._spare_term_until = 0.0
        self._active: _Recognition | None = None

    @property
    def is_active(self) -> bool:
        return self._active is not None

    @property
    def has_input(self) -> bool:
        return bool(self._active and (self._active.speech or self._active.keyed))

    @property
    def is_quiet(self) -> bool:
        return not (self.has_input or self._voice.loud_frames)

    async def listen(self, listen: pb.Listen) -> None:
        settings = read_settings(listen)
        old = self._active
        if old and (old.verdict or old.keyed):
            await self.finish()
            old = None
        try:
            config = await self._run(self._pipeline.configure, listen.recognition)
            await self._run(self._pipeline.prepare, config)
        except TrunklineError as error:
            await self._end(events.failure(error))
            return
        self._active = _Recognition(config, settings, None if settings.defer_timers else self._now)
        if old and old.speech:
            self._active.speech, self._active.began = old.speech, old.began
        await self._take_typed_ahead()

    def start_timers(self) -> None:
        if self._active and self._active.waiting_since is None:
            self._active.waiting_since = self._now

    async def frame(self, samples: Floats) -> None:
        self._history.append((self._frames, samples))
        self._frames += 1
        probability = self._voice.speech_probability(samples)
        tones = self._tones
        for key in tones.feed(samples, self._voice.level_db if self._voice.is_loud else -120.0):
            await self.key(key, is_tone=True)
        if tones.held:
            self._keypad.still_held(tones.held, self._now)
            if self._active:
                self._active.last_key = self._now
        self._track_speech(0.0 if tones.hears_tone else probability)
        if self._voice.burst_frames and self._active and not self._active.keyed:
            await self._check_burst(self._active, self._frames - self._voice.burst_frames)
        await self._advance()

    async def stall(self, seconds: float) -> None:
        """Time passes with no audio, as when a gateway suppresses silence."""
        self._stalled += seconds
        self._speech_frames = 0
        await self._advance()

    async def key(self, key: str, is_tone: bool = False) -> None:
        if not self._keypad.is_echo(key, is_tone, self._now):
            self._keypad.keep(key, self._now)
            await self._take_typed_ahead(max_age=1.0)

    async def finish(self) -> None:
        """End the utterance now, with what there is."""
        active = self._active
        if active and active.keyed:
            await self._end_keys(active)
        elif active and active.speech:
            await self._end_speech(active, ran_out=False)
        elif active:
            await self._end(events.no_input())

    async def cancel(self) -> None:
        if self._active:
            await self._end(events.cancelled())

    @property
    def _now(self) -> float:
        return self._frames * FRAME_SECONDS + self._stalled

    def _track_speech(self, probability: float) -> None:
        threshold = self._active.settings.speech_threshold if self._active else 0.5
        in_speech = self._now - self._last_speech < PAUSE_SECONDS
        is_speech = probability > threshold * (_HYSTERESIS if in_speech or self.has_input else 1)
        self._speech_frames = self._speech_frames + 1 if is_speech else 0
        if is_speech and (in_speech or self._speech_frames >= _ONSET_FRAMES):
            if not in_speech:
                # The network can be slow to make up its mind; the energy rose when speech began.
                since = min(self._voice.loud_frames, _MAX_LATE_FRAMES)
                earliest = self._frames - int((self._now - self._last_speech) / FRAME_SECONDS)
                self._onset = max(self._frames - max(since, self._speech_frames), earliest)
            self._last_speech = self._now

    async def _check_burst(self, active: _Recognition, onset: int) -> None:
        """The voice detector misses some short words, so the recognizer is asked too."""
        if self._last_speech > self._now - (self._frames - onset) * FRAME_SECONDS:
            return
        before, speech = active.verdict, active.speech or Speech(self._pipeline, self._rate_hz)
        speech.extend(frame for frame in self._history if frame[0] >= onset - LEAD_FRAMES)
        verdict = await self._attempt(speech.judge, active.config)
        if verdict is None:
            return
        if active.speech:
            active.verdict = verdict
            if before is None or len(verdict.text.split()) > len(before.text.split()):
                self._last_speech = self._now - _BURST_TAIL_SECONDS
            return
        needed = active.settings.speech_threshold
        if verdict.result.HasField("match") and verdict.result.match.confidence >= needed:
            active.speech, active.verdict, active.began = speech, verdict, self._now
            self._last_speech = self._now - _BURST_TAIL_SECONDS
            await self._emit(events.start_of_input(onset * FRAME_SECONDS, pb.INPUT_MODE_SPEECH))

    async def _advance(self) -> None:
        active, now = self._active, self._now
        if active is None:
            return
        settings = active.settings
        if active.keyed:
            closed = active.keyed.result.HasField("match") and not active.keyed.can_continue
            if now - active.last_key >= (
                settings.dtmf_term_timeout if closed else settings.dtmf_interdigit_timeout
            ):
                await self._end_keys(active)
        elif active.speech or self._last_speech == now:
            await self._advance_speech(active, now)
        elif (
            active.waiting_since is not None
            and 0 < settings.no_input_timeout <= now - active.waiting_since
        ):
            await self._end(events.no_input())

    async def _advance_speech(self, active: _Recognition, now: float) -> None:
        settings, silence = active.settings, now - self._last_speech
        if active.speech is None:
            active.speech, active.began = Speech(self._pipeline, self._rate_hz), now
            await self._emit(
                events.start_of_input(self._onset * FRAME_SECONDS, pb.INPUT_MODE_SPEECH)
            )
        speech = active.speech
        if silence == 0 and (active.verdict or not speech.unscored_frames):
            active.verdict = None
            speech.extend(frame for frame in self._history if frame[0] >= self._onset - LEAD_FRAMES)
        elif active.verdict is None and self._history:
            speech.extend([self._history[-1]])

        timers = settings.speech_complete_timeout, settings.speech_incomplete_timeout
        if now - active.began >= settings.recognition_timeout:
            await self._end_speech(active, ran_out=True)
        elif active.verdict is None and silence > 0 and silence >= min(PAUSE_SECONDS, *timers):
            active.verdict = await self._attempt(speech.judge, active.config)
            await self._emit_partial(active, active.verdict.text if active.verdict else "")
        elif speech.unscored_frames >= MAX_NEW_FRAMES:
            await self._attempt(speech.judge, active.config)
        elif (
            settings.partial_results
            and silence == 0
            and speech.unscored_frames % _PARTIAL_EVERY_FRAMES == 0
        ):
            await self._emit_partial(
                active, await self._attempt(speech.words_so_far, active.config) or ""
            )
        if self._active is active and active.verdict:
            await self._wait_out_silence(active, silence)

    async def _wait_out_silence(self, active: _Recognition, silence: float) -> None:
        def time_left() -> float:
            settings, is_complete = active.settings, active.verdict and active.verdict.is_complete
            limit = (
                settings.speech_complete_timeout
                if is_complete
                else settings.speech_incomplete_timeout
            )
            return limit - silence

        if active.speech and active.speech.is_patchy and time_left() <= _LAST_LOOK_SECONDS:
            active.verdict = await self._attempt(active.speech.judge_whole, active.config)
        if active.verdict and time_left() <= 0:
            await self._end_speech(active, ran_out=False)

    async def _emit_partial(self, active: _Recognition, text: str) -> None:
        if active.settings.partial_results and text and text != active.partial_text:
            active.partial_text = text
            await self._emit(events.partial(self._frames * FRAME_SECONDS, text))

    async def _end_speech(self, active: _Recognition, ran_out: bool) -> None:
        assert active.speech is not None
        verdict, speech = active.verdict, active.speech
        if verdict is None or speech.is_patchy:
            judge = speech.judge_whole if speech.is_patchy else speech.judge
            verdict = await self._attempt(judge, active.config)
        if verdict:
            await self._end(
                events.heard(verdict.result, pb.INPUT_MODE_SPEECH, verdict.is_partial, ran_out)
            )

    async def _take_typed_ahead(self, max_age: float | None = None) -> None:
        while (active := self._active) and (
            key := self._keypad.next_typed_ahead(
                self._now, max_age or active.settings.dtmf_buffer_time
            )
        ):
            await self._press(active, key)

    async def _press(self, active: _Recognition, key: str) -> None:
        is_term = key == active.settings.dtmf_term_char
        # The term character of an entry that had already ended by being complete.
        is_spare, self._spare_term_until = is_term and self._now < self._spare_term_until, 0.0
        if is_spare:
            return
        keyed = await self._attempt(
            self._pipeline.interpret, active.config, None, active.keys + key
        )
        if keyed is None:
            return
        if active.keyed is None:
            await self._emit(
                events.start_of_input(self._frames * FRAME_SECONDS, pb.INPUT_MODE_DTMF)
            )
        fits = keyed.can_continue or keyed.result.HasField("match")
        if is_term and not fits:
            active.keyed = active.keyed or keyed
            await self._end_keys(active, was_terminated=True)
            return
        active.keys, active.keyed, active.last_key, active.speech = (
            active.keys + key,
            keyed,
            self._now,
            None,
        )
        if len(active.keys) >= MAX_KEYS:
            await self._end_keys(active)
        else:
            await self._advance()

    async def _end_keys(self, active: _Recognition, was_terminated: bool = False) -> None:
        assert active.keyed is not None
        result, can_continue = active.keyed.result, active.keyed.can_continue
        if not (
            was_terminated or can_continue or active.keys.endswith(active.settings.dtmf_term_char)
        ):
            self._spare_term_until = self._now + active.settings.dtmf_interdigit_timeout
        await self._end(events.heard(result, pb.INPUT_MODE_DTMF, can_continue, False, active.keys))

    async def _end(self, final: pb.FinalResult) -> None:
        ended, self._active = self._active, None
        if (
            ended
            and self._repeats
            and not final.error
            and final.cause != pb.COMPLETION_CAUSE_CANCELLED
        ):
            self._active = _Recognition(ended.config, ended.settings, self._now)
        if ended and ended.speech:
            # What that utterance heard must not be heard again by the next.
            self._onset = self._frames
            if ended.verdict is None:
                self._history.clear()
        final.offset.FromTimedelta(events.offset(self._frames * FRAME_SECONDS))
        await self._emit(events.Event(final_result=final))

    async def _attempt(self, work: Callable[..., Value], *arguments: Any) -> Value | None:
        """A failure ends the recognition, and not the call."""
        try:
            return await self._run(work, *arguments)
        except TrunklineError as error:
            await self._end(events.failure(error))
            return None

    async def _run(self, work: Callable[..., Value], *arguments: Any) -> Value:
        return await asyncio.get_running_loop().run_in_executor(self._threads, work, *arguments)
