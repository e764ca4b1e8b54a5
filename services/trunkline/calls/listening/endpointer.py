"""Endpointing: decides when a caller has begun to speak, and when they have finished."""

from collections import deque

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.audio.voice_activity import VoiceDetector
from trunkline.calls import events
from trunkline.calls.listening.recognition import Hearing, Recognition
from trunkline.calls.listening.utterance import LEAD_FRAMES, MAX_NEW_FRAMES, Frame, Speech
from trunkline.runtime.arrays import Floats
from trunkline_client._proto import stream_pb2 as pb

PAUSE_SECONDS = 0.31
"""How far into a pause recognition runs, so that its result is ready when the timer ends."""
_ONSET_FRAMES, _MAX_LATE_FRAMES = 2, 16
_DOUBT_GAP_FRAMES, _MAX_DOUBTED_FRAMES = 6, 40
_HISTORY_FRAMES = 94
_PARTIAL_EVERY_FRAMES = 16
_HYSTERESIS = 0.65
_LAST_LOOK_SECONDS = 0.25
_BURST_TAIL_SECONDS = 4 * FRAME_SECONDS


class SpeechInput:
    def __init__(self, hearing: Hearing, voice: VoiceDetector, rate_hz: int) -> None:
        self._hearing, self._voice, self._rate_hz = hearing, voice, rate_hz
        self._history: deque[Frame] = deque(maxlen=_HISTORY_FRAMES)
        self._speech_frames = 0
        self._onset = 0
        """The frame at which the speech now going on began."""
        self._last_speech = -1e9
        self._doubted = range(-(10**9), -(10**9))
        """The latest frames that were taken for echo on a line not known to have any."""
        self.seconds = 0.0
        """How much of the latest utterance was speech, its pauses aside."""

    @property
    def is_speaking(self) -> bool:
        return self._last_speech == self._hearing.now

    def slack_seconds(self, active: Recognition) -> float:
        """Until the next step that silence would bring."""
        if active.verdict is None:
            due = _recognition_pause(active)
        else:
            is_patchy = active.speech and active.speech.is_patchy
            due = _silence_limit(active) - (_LAST_LOOK_SECONDS if is_patchy else 0)
        return due - (self._hearing.now - self._last_speech)

    async def frame(self, samples: Floats, probability: float) -> None:
        """The frame that the clock has just passed."""
        frames, active = self._hearing.frames, self._hearing.active
        self._history.append((frames - 1, samples))
        self._track_speech(probability, active)
        if self._voice.burst_frames and active and not active.keyed:
            await self._check_burst(active, self._with_doubted(frames - self._voice.burst_frames))

    def doubt(self) -> None:
        """The next frame was taken for echo. If speech follows closely, it was its beginning."""
        frame = self._hearing.frames
        goes_on = frame - self._voice.loud_frames - self._doubted.stop <= _DOUBT_GAP_FRAMES
        self._doubted = range(self._doubted.start if goes_on else frame, frame + 1)

    def stall(self) -> None:
        """What came before the gap is no beginning of what comes after it."""
        self._speech_frames = 0
        self._history.clear()

    def forget(self, ended: Recognition) -> None:
        """What that utterance heard must not be heard again by the next."""
        self._onset = self._hearing.frames
        if ended.verdict is None:
            self._history.clear()

    async def advance(self, active: Recognition) -> None:
        now = self._hearing.now
        settings, silence = active.settings, now - self._last_speech
        if active.speech is None:
            active.speech, active.began = Speech(self._hearing.pipeline, self._rate_hz), now
            self.seconds = 0.0
            await self._hearing.emit(
                events.start_of_input(self._onset * FRAME_SECONDS, pb.INPUT_MODE_SPEECH)
            )
        speech = active.speech
        self.seconds += FRAME_SECONDS if silence == 0 else 0
        if silence == 0 and (active.verdict or not speech.unscored_frames):
            active.verdict = None
            speech.extend(frame for frame in self._history if frame[0] >= self._onset - LEAD_FRAMES)
        elif active.verdict is None and self._history:
            speech.extend([self._history[-1]])

        if now - active.began >= settings.recognition_timeout:
            await self.finish(active, ran_out=True)
        elif active.verdict is None and silence > 0 and silence >= _recognition_pause(active):
            active.verdict = await self._hearing.attempt(speech.judge, active.config)
            await self._emit_partial(active, active.verdict.text if active.verdict else "")
        elif speech.unscored_frames >= MAX_NEW_FRAMES:
            await self._hearing.attempt(speech.judge, active.config)
        elif (
            settings.partial_results
            and silence == 0
            and speech.unscored_frames % _PARTIAL_EVERY_FRAMES == 0
            and self._hearing.allows_partial()
        ):
            await self._emit_partial(
                active, await self._hearing.attempt(speech.words_so_far, active.config) or ""
            )
        if self._hearing.active is active and active.verdict:
            await self._wait_out_silence(active, silence)

    async def finish(self, active: Recognition, ran_out: bool) -> None:
        assert active.speech is not None
        verdict, speech = active.verdict, active.speech
        if verdict is None or speech.is_patchy:
            judge = speech.judge_whole if speech.is_patchy else speech.judge
            verdict = await self._hearing.attempt(judge, active.config)
        if verdict:
            await self._hearing.end(
                events.heard(verdict.result, pb.INPUT_MODE_SPEECH, verdict.is_partial, ran_out)
            )

    def _track_speech(self, probability: float, active: Recognition | None) -> None:
        threshold = active.settings.speech_threshold if active else 0.5
        has_input = active and (active.speech or active.keyed)
        in_speech = self._hearing.now - self._last_speech < PAUSE_SECONDS
        is_speech = probability > threshold * (_HYSTERESIS if in_speech or has_input else 1)
        self._speech_frames = self._speech_frames + 1 if is_speech else 0
        if is_speech and (in_speech or self._speech_frames >= _ONSET_FRAMES):
            if not in_speech:
                self._onset = self._find_onset()
            self._last_speech = self._hearing.now

    def _find_onset(self) -> int:
        """The network can be slow to make up its mind; the energy rose when speech began."""
        frames = self._hearing.frames
        onset = frames - max(min(self._voice.loud_frames, _MAX_LATE_FRAMES), self._speech_frames)
        earliest = frames - int((self._hearing.now - self._last_speech) / FRAME_SECONDS)
        return max(self._with_doubted(onset), earliest)

    def _with_doubted(self, onset: int) -> int:
        if onset - self._doubted.stop > _DOUBT_GAP_FRAMES:
            return onset
        return min(onset, max(self._doubted.start, self._hearing.frames - _MAX_DOUBTED_FRAMES))

    async def _check_burst(self, active: Recognition, onset: int) -> None:
        """The voice detector misses some short words, so the recognizer is asked too."""
        if self._last_speech > self._hearing.now - (self._hearing.frames - onset) * FRAME_SECONDS:
            return
        before, speech = (
            active.verdict,
            active.speech or Speech(self._hearing.pipeline, self._rate_hz),
        )
        speech.extend(frame for frame in self._history if frame[0] >= onset - LEAD_FRAMES)
        verdict = await self._hearing.attempt(speech.judge, active.config)
        if verdict is None:
            return
        if active.speech:
            active.verdict = verdict
            if before is None or len(verdict.text.split()) > len(before.text.split()):
                self._last_speech = self._hearing.now - _BURST_TAIL_SECONDS
            return
        needed = active.settings.speech_threshold
        if verdict.result.HasField("match") and verdict.result.match.confidence >= needed:
            active.speech, active.verdict, active.began = speech, verdict, self._hearing.now
            self.seconds = (self._hearing.frames - onset) * FRAME_SECONDS
            self._last_speech = self._hearing.now - _BURST_TAIL_SECONDS
            await self._hearing.emit(
                events.start_of_input(onset * FRAME_SECONDS, pb.INPUT_MODE_SPEECH)
            )

    async def _wait_out_silence(self, active: Recognition, silence: float) -> None:
        def time_left() -> float:
            return _silence_limit(active) - silence

        if active.speech and active.speech.is_patchy and time_left() <= _LAST_LOOK_SECONDS:
            active.verdict = await self._hearing.attempt(active.speech.judge_whole, active.config)
        if active.verdict and time_left() <= 0:
            await self.finish(active, ran_out=False)

    async def _emit_partial(self, active: Recognition, text: str) -> None:
        if active.settings.partial_results and text and text != active.partial_text:
            active.partial_text = text
            await self._hearing.emit(events.partial(self._hearing.offset, text))


def _recognition_pause(active: Recognition) -> float:
    settings = active.settings
    return min(PAUSE_SECONDS, settings.speech_complete_timeout, settings.speech_incomplete_timeout)


def _silence_limit(active: Recognition) -> float:
    settings, is_complete = active.settings, active.verdict and active.verdict.is_complete
    return settings.speech_complete_timeout if is_complete else settings.speech_incomplete_timeout
